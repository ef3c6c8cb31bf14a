"""A single-carrier format that is nothing but a preamble and one frame of a link."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ..._support.checks import flag, refusal, whole_number
from ..._support.errors import InputError
from ...core.soft import Bits, Samples, as_bit_order
from ...detectors import MmseDetector
from ...limits import MAX_TAPS
from ...link import Link
from ...loop.receiver import Iteration, Receiver
from ...modem import Layout
from ...modem.known import known_symbols
from ..waveform import Waveform
from .contract import Heading


class PlainFormat:
    """Each burst is the preamble and one frame. Its message is that frame's information bits.

    receiver: or a link, which then gets the MMSE detector. With a CRC, only frames in which that
        holds are given; without one, those that the decoder is sure of.
    preamble: its symbols, or text with the bits that the link's mapping makes them of.
    bit_order: which bit of a byte goes first; by default the CRC's, or else "msb".
    continuous: the frames follow each other without a gap, with the preamble as their marker.
    The others are those of a ``Waveform``.
    """

    def __init__(
        self,
        receiver: Receiver | Link,
        preamble: Any,
        samples_per_symbol: float = 2,
        roll_off: float = 0.35,
        symbol_rate: float | None = None,
        carrier_hz: float | None = None,
        reach: int = 8,
        max_offset: float = 0.02,
        bit_order: str | None = None,
        continuous: bool = False,
    ) -> None:
        if isinstance(receiver, Link):
            receiver = Receiver(receiver, MmseDetector())
        if not isinstance(receiver, Receiver):
            raise refusal("receiver", "be a Receiver or a Link", receiver)
        link = receiver.link
        link.check_one_antenna()
        if link.ofdm or link.user_axis or receiver.retransmissions:
            raise InputError("preamble and pulse serve one user, one carrier and one transmission")
        self.receiver = receiver
        self.waveform = Waveform(
            known_symbols("preamble", preamble, link.mapping, link.seed),
            roll_off,
            symbol_rate,
            samples_per_symbol,
            reach=whole_number("reach", reach, 1, MAX_TAPS // 2 - 8),
            max_offset=max_offset,
            carrier_hz=carrier_hz,
        )
        order = bit_order or getattr(getattr(link.code, "crc", None), "bit_order", "msb")
        self._order: Any = "big" if as_bit_order(order) == "msb" else "little"
        burst = Layout.around(np.pad(self.waveform.preamble, (0, link.chips)))
        layout = link.frame_layout.within(burst) if link.frame_layout else burst
        endless = flag("continuous", continuous)
        self._heading = Heading(replace(link, layout=layout), checked=False, endless=endless)
        if endless:
            self.follow = self._next

    def __repr__(self) -> str:
        return f"PlainFormat({len(self.waveform.preamble)} symbols, {self.receiver.link.code!r})"

    def read(self, symbols: Samples) -> Heading:
        """Every burst is the same."""
        return self._heading

    def _next(self, heading: Heading, state: Iteration) -> Heading:
        return replace(heading, start=heading.start + heading.symbols)

    def unpack(self, heading: Heading, bits: Bits) -> bytes:
        """The bits as bytes; zeros fill the last."""
        return np.packbits(bits, bitorder=self._order).tobytes()

    def split(self, data: bytes, mode: str | None) -> list[bytes]:
        """A frame's worth each; zeros will fill the last."""
        if mode is not None:
            raise refusal("mode", "be left out, since a link has only one", mode)
        if not (room := self._heading.link.info_bits // 8):
            raise refusal("info_bits", "hold a byte", self._heading.link.info_bits)
        return [data[first : first + room] for first in range(0, max(len(data), 1), room)]

    def transmit(self, data: bytes, mode: str | None) -> Iterator[Samples]:
        """One burst."""
        link = self._heading.link
        bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder=self._order)
        yield link.transmit(np.pad(bits, (0, link.info_bits - len(bits))))
