"""What a frame's tag says of its burst."""

import itertools
import secrets
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from weakref import WeakValueDictionary

from .._support.errors import InputError
from ..core.observation import Observation
from ..loop.receiver import Iteration, Receiver
from ..radio import BurstFormat, Header
from ..radio.burst_decoder import BurstDecoder
from ..radio.formats.burst.estimate import Burst
from ..radio.formats.burst.packet import FRAME_NUMBERS
from .frame_tag import FrameTag

_FIELDS = "length", "last", "transfer", "part"

# A tag holds only numbers and arrays, so it names its burst's first estimate by a number. One that
# has come from another process names nothing here.
_numbers = itertools.count(secrets.randbits(62))
_bursts: WeakValueDictionary[int, Burst] = WeakValueDictionary()


def header_of(tag: FrameTag) -> Header:
    """The header for a frame. One that carries no packet has only a number."""
    length, last, transfer, part = (tag.get(name) or 0 for name in _FIELDS)
    return Header(tag.index % FRAME_NUMBERS, length, bool(last), transfer, bool(part))


def tag_of(header: Header) -> FrameTag:
    """The tag that stands for a header."""
    return FrameTag.of(header.number, **{name: int(getattr(header, name)) for name in _FIELDS})


def burst_tag(burst: Burst) -> FrameTag:
    """The tag with a burst's header and symbols, and its estimate while that lives."""
    _bursts[number := next(_numbers)] = burst
    return tag_of(burst.header).updated(symbols=burst.symbols, estimate=number)


def burst_of(tag: FrameTag, bursts: BurstFormat) -> Burst:
    """The burst that ``burst_tag`` was given, or else one made anew from its symbols."""
    burst = _bursts.get(tag.get("estimate")) or Burst.from_symbols(bursts, tag.get("symbols"))
    if burst is None or burst.format.link.chips != bursts.link.chips:
        raise InputError("link must be that of Burst Sync, whose bursts differ")
    return burst


class BurstPasses:
    """The attempts at the frames that come from Burst Sync.

    ``estimator`` is the one that every burst gets, if any.
    """

    def __init__(self, receiver: Receiver, refine: bool) -> None:
        self._link, self._decoder = receiver.link, BurstDecoder(receiver, refine)
        self.estimator = self._decoder.estimator

    @cached_property
    def _bursts(self) -> BurstFormat:
        return BurstFormat(self._link)

    def __call__(self, tag: FrameTag, seen: Observation, has_crc: bool) -> Iterator[Iteration]:
        """The state after each pass over one frame, which has no batch axis."""
        burst = burst_of(tag, self._bursts)
        return iter(self._decoder(burst, has_crc, replace(seen, estimate=burst)))
