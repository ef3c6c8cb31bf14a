"""What a frame's tag says of its burst."""

import itertools
import secrets
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from weakref import WeakValueDictionary

from .._support.checks import flag
from .._support.errors import InputError
from ..core.observation import Observation
from ..loop.receiver import Iteration, Receiver
from ..radio import BurstFormat, Header
from ..radio.attempts import Plan, estimator_of
from ..radio.decoder import FrameDecoder
from ..radio.formats.burst.packet import FRAME_NUMBERS
from ..radio.sync.capture import Lock
from ..radio.sync.pulse import Timebase
from ..radio.sync.steady import Steady
from .frame_tag import FrameTag, fields_of

_FIELDS = "length", "last", "transfer", "part"

# A tag holds only numbers and arrays, so it names its burst's first estimate by a number. One that
# has come from another process names nothing here.
_numbers = itertools.count(secrets.randbits(62))
_locks: WeakValueDictionary[int, Lock] = WeakValueDictionary()


def header_of(tag: FrameTag) -> Header:
    """The header for a frame. One that carries no packet has only a number."""
    return headers_of([tag])[0]


def headers_of(tags: list[FrameTag]) -> list[Header]:
    """The same for a batch."""
    rows = zip(tags, fields_of(tags, *_FIELDS), strict=True)
    return [
        Header(tag.index % FRAME_NUMBERS, length or 0, bool(last), transfer or 0, bool(part))
        for tag, (length, last, transfer, part) in rows
    ]


def tag_of(header: Header) -> FrameTag:
    """The tag that stands for a header."""
    flags = {"last": int(header.last), "part": int(header.part)}
    return FrameTag.of(header.number, length=header.length, transfer=header.transfer, **flags)


def burst_tag(lock: Lock) -> FrameTag:
    """The tag with a burst's header and symbols, and its estimate while that lives."""
    _locks[number := next(_numbers)] = lock
    symbols = lock.estimate.symbols  # type: ignore[attr-defined]
    return tag_of(lock.heading.memory).updated(symbols=symbols, estimate=number)


class BurstPasses:
    """The attempts at the frames that come from Burst Sync.

    ``estimator`` is the one that every burst gets, if any.
    """

    def __init__(self, receiver: Receiver, refine: bool) -> None:
        self._receiver, self._refine = receiver, flag("refine", refine)
        self.estimator = estimator_of(receiver, receiver.link)

    @cached_property
    def _bursts(self) -> BurstFormat:
        return BurstFormat(self._receiver.link)

    @cached_property
    def _decoder(self) -> FrameDecoder:
        return FrameDecoder(Plan(self._bursts, self._receiver, self._refine, live=True))

    def __call__(self, tag: FrameTag, seen: Observation, has_crc: bool) -> Iterator[Iteration]:
        """The state after each pass over one frame, which has no batch axis."""
        bursts, link = self._bursts, self._receiver.link
        if not (lock := _locks.get(tag.get("estimate"))):
            lock = Steady(bursts).of_symbols(bursts.heading, tag.get("symbols"), Timebase(0))
        if lock is None or lock.link.chips != link.chips:
            raise InputError("link must be that of Burst Sync, whose bursts differ")
        copy_of = lock.heading.copy_of if has_crc else None
        heading = replace(lock.heading, link=link, checked=has_crc, copy_of=copy_of)
        lock = replace(lock, heading=heading, link=link)
        return self._decoder.passes(lock, replace(seen, estimate=lock.estimate))
