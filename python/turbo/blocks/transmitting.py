"""Stages that apply one of a link's functions to each frame."""

from collections.abc import Callable, Sequence

import numpy as np

from .._support.errors import InputError
from ..codes import Code
from ..link import Link
from .definitions import AnyLink, link_around, link_of
from .frame_block import FrameBlock, Frames, Port, per_user
from .frame_tag import FrameTag, indexes
from .setters import with_setters


class StageBlock(FrameBlock):
    """One stream in, one out, and a function from (frames, items) to (frames, items)."""

    _definitions = ("_function",)

    def __init__(
        self, name: str, given: Port, made: Port, function: Callable[[Frames], Frames]
    ) -> None:
        super().__init__(name, [given], [made])
        self._function = function

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        return [self._function(inputs[0])]


def join_users(link: Link, streams: Sequence[Frames]) -> Frames:
    """A stream for each user as one array, with an axis of users if the link has one."""
    return np.stack(streams, axis=1) if link.user_axis else streams[0]


def modem_samples(link: Link) -> int:
    """The samples that the OFDM modem makes of a frame, for one antenna."""
    if link.ofdm is None:
        raise InputError("link must have OFDM for this block, but has none")
    return link.chips // link.antennas[0] // link.ofdm.carriers * link.ofdm.symbol_samples


@with_setters("link", "transmission")
class transmitter(FrameBlock):
    """A whole link up to its chips: a stream of bits per user in, chips out.

    transmission: 0, or the number of one of a link file's retransmissions.
    """

    def __init__(self, link: AnyLink, transmission: int = 0) -> None:
        link = link_of(link, transmission)
        bits = per_user("bits", np.uint8, link.info_bits, link.users)
        super().__init__("transmitter", bits, [Port("chips", np.complex64, link.chips)])
        self._link = link

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        return [self._link.transmit(join_users(self._link, inputs), indexes(tags))]


@with_setters("link")
class encoder(StageBlock):
    """Information bits in, code bits out, for any code."""

    def __init__(self, link: AnyLink | Code) -> None:
        code = link_around(link).code
        bits = Port("bits", np.uint8, code.info_bits)
        super().__init__("encoder", bits, Port("coded", np.uint8, code.code_bits), code.encode)


@with_setters("link")
class bit_scrambler(StageBlock):
    """The link's scrambler behind the interleaver."""

    def __init__(self, link: AnyLink) -> None:
        link = link_of(link)
        if link.scrambler is None:
            raise InputError("link must have a scrambler behind its interleaver, but has none")
        bits = Port("bits", np.uint8, link.mapped_bits)
        super().__init__("bit_scrambler", bits, bits, link.stages[0].encode)


@with_setters("link")
class training_inserter(StageBlock):
    """The link's layout: chips in; out, those chips scrambled and among their training."""

    def __init__(self, link: AnyLink) -> None:
        link = link_of(link)
        if link.frame_layout is None:
            raise InputError("link must have a layout for this block, but has none")
        data, frame = (Port("chips", np.complex64, size) for size in (link.data_chips, link.chips))
        super().__init__("training_inserter", data, frame, link.frame_layout.place)


@with_setters("link")
class inner_encoder(StageBlock):
    """The link's rate-1 inner code, with its second interleaver if it has one."""

    def __init__(self, link: AnyLink) -> None:
        link = link_of(link)
        if link.inner_stage is None:
            raise InputError("link must have an inner code for this block, but has none")
        bits = Port("bits", np.uint8, link.mapped_bits)
        super().__init__("inner_encoder", bits, bits, link.inner_stage.encode)


@with_setters("link")
class cdma_spreader(FrameBlock):
    """A stream of symbols per user in; the sum of their chips, with their powers, out."""

    def __init__(self, link: AnyLink) -> None:
        link = link_of(link)
        if not link.user_axis:
            raise InputError(f"link must have random spreading, not {link.spreading}")
        symbols = per_user("symbols", np.complex64, link.symbols, link.users)
        super().__init__("cdma_spreader", symbols, [Port("chips", np.complex64, link.data_chips)])
        self._link = link

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        return [self._link.spread(join_users(self._link, inputs), indexes(tags))]


@with_setters("link")
class ofdm_cdm_modulator(StageBlock):
    """Chips in, samples out: frequency interleaver, carrier allocation, IFFT and prefix."""

    def __init__(self, link: AnyLink) -> None:
        link = link_of(link)
        chips, samples = _modem_ports(link)
        assert link.ofdm is not None
        super().__init__("ofdm_cdm_modulator", chips, samples, link.ofdm.modulate)


@with_setters("link")
class ofdm_cdm_demodulator(StageBlock):
    """Samples that start with a frame's first prefix in; chips, not yet equalized, out."""

    def __init__(self, link: AnyLink) -> None:
        link = link_of(link)
        chips, samples = _modem_ports(link)
        assert link.ofdm is not None
        super().__init__("ofdm_cdm_demodulator", samples, chips, link.ofdm.demodulate)


def _modem_ports(link: Link) -> tuple[Port, Port]:
    samples = Port("samples", np.complex64, modem_samples(link))
    return Port("chips", np.complex64, link.chips // link.antennas[0]), samples
