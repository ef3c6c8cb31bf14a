"""One stream for each antenna. Elsewhere, their samples are interleaved in one stream."""

from collections.abc import Sequence

import numpy as np

from .._support.errors import InputError
from ..link import Link
from .channels import channel
from .definitions import AnyLink, link_of
from .frame_block import FrameBlock, Frames, Port, per_user
from .frame_tag import FrameTag
from .setters import with_setters


def _transmitted(link: Link) -> list[Port]:
    count = link.antennas[0]
    return per_user("tx", np.complex64, link.chips // count, count)


def _received(link: Link) -> list[Port]:
    count = link.antennas[1]
    return per_user("rx", np.complex64, link.form.samples(link.chips) // count, count)


def _deinterleaved(frames: Frames, count: int) -> list[Frames]:
    return [frames[:, antenna::count] for antenna in range(count)]


def _interleaved(streams: Sequence[Frames]) -> Frames:
    return np.stack(streams, axis=-1).reshape(len(streams[0]), -1)


@with_setters("link")
class to_antennas(FrameBlock):
    """A link's chips in; a stream for each transmit antenna out."""

    _definitions = ()

    def __init__(self, link: AnyLink) -> None:
        link = link_of(link)
        super().__init__(
            "to_antennas", [Port("chips", np.complex64, link.chips)], _transmitted(link)
        )

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        return _deinterleaved(inputs[0], len(self._outputs))


@with_setters("link")
class from_antennas(FrameBlock):
    """A stream for each receive antenna in; the frames that a receiver takes out."""

    _definitions = ()

    def __init__(self, link: AnyLink) -> None:
        link = link_of(link)
        samples = Port("samples", np.complex64, link.form.samples(link.chips))
        super().__init__("from_antennas", _received(link), [samples])

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        return [_interleaved(inputs)]


@with_setters("link", "seed")
class mimo_channel(channel):
    """``channel``, with a stream for each antenna at both ends."""

    def __init__(
        self,
        link: AnyLink,
        ebn0_db: float | None = None,
        esn0_db: float | None = None,
        seed: int = 0,
    ) -> None:
        super().__init__(link, ebn0_db, esn0_db, seed=seed)

    def _ports(self, link: Link, in_time: bool) -> tuple[list[Port], list[Port]]:
        if link.antennas == (1, 1):
            raise InputError("link must have several antennas for this block; use Channel")
        return _transmitted(link), _received(link)

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        return _deinterleaved(super().process(tags, _interleaved(inputs))[0], len(self._outputs))
