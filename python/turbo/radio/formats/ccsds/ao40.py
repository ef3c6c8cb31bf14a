"""The telemetry format of AO-40, which AO-73 (FUNcube-1) and others send at 1200 baud."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...._support.checks import number
from ....codes import (
    Code,
    ConcatenatedCode,
    ConvolutionalCode,
    Decoded,
    ReedSolomonCode,
    ScrambledCode,
)
from ....codes.wrapper import Wrapper
from ....core.seeded import Purpose, Stream
from ....core.soft import Bits, Samples, Soft, bits_from_text, soft_from_bits
from ....detectors import PhaseDetector
from ....link import Link
from ....loop.receiver import Receiver
from ....stages import DifferentialCode, Interleaver
from ...waveform import BlindSignal, Waveform
from ..contract import Heading
from .block import RANDOMIZER, bits_of, frames_of

_SYNC = bits_from_text("sync", "11111110000111011110010110010010000001000100110001011101011011000")
_OCTETS = 256
_SPACING = 80  # symbols from one sync bit to the next
_SYMBOLS = _SPACING * len(_SYNC)
_IDLE_BITS = 256  # before a transmission and after it, for a receiver to settle on
_DAMPING = 0.8  # of the decoder's extrinsics, which the regular interleaver leaves correlated
_STEP_DEG = 6.0  # of the phase in a symbol; AO-73's oscillator needs that much


@dataclass(frozen=True)
class _WithSync(Wrapper):
    """The sync bits, a code's word, and zeros to fill the frame."""

    code: Code

    @property
    def code_bits(self) -> int:
        return _SYMBOLS

    def encode(self, bits: ArrayLike) -> Bits:
        return self._framed(_SYNC, self.code.encode(bits))

    def _inward(self, llr: Soft) -> Soft:
        return llr[..., len(_SYNC) :][..., : self.code.code_bits]

    def _outward(self, llr: Soft, decoded: Decoded) -> Decoded:
        feedback = self._framed(soft_from_bits(_SYNC), _DAMPING * decoded.feedback)
        return decoded._replace(feedback=feedback)

    def _framed(self, sync: np.ndarray, word: np.ndarray) -> np.ndarray:
        frame = np.zeros((*word.shape[:-1], _SYMBOLS), word.dtype)
        frame[..., : len(sync)], frame[..., len(sync) :][..., : word.shape[-1]] = sync, word
        return frame


class Ao40:
    """Frames of 256 octets under Reed-Solomon and a convolutional code, interleaved, on DBPSK.

    The phase detector and the code's decoder take turns until Reed-Solomon holds.

    max_offset_hz: how far from its centre the carrier is looked for.
    """

    above_dial_hz = 0

    def __init__(self, symbol_rate: float = 1200, max_offset_hz: float = 1600) -> None:
        baud = number("symbol_rate", symbol_rate, 100, 1e8)
        outer = ReedSolomonCode(8 * _OCTETS, depth=2, basis="conventional")
        inner = _WithSync(ConvolutionalCode("171,-133", outer.code_bits))
        link = Link(
            ConcatenatedCode(ScrambledCode(inner, RANDOMIZER), outer),
            inner_code=DifferentialCode(),
            interleaving=Interleaver(np.arange(_SYMBOLS).reshape(_SPACING, -1).T.ravel()),
        )
        self._heading = Heading(link, mode=f"{baud:g} baud DBPSK", checked=False)
        self.receiver = Receiver(link, PhaseDetector(_STEP_DEG))
        marker = np.zeros(_SYMBOLS - _SPACING + 1)
        marker[::_SPACING] = 2.0 * _SYNC - 1
        self.waveform = Waveform(
            marker,
            roll_off=0.7,
            symbol_rate=baud,
            samples_per_symbol=5,
            reach=32,  # by which frames in a row overlap, with a fast clock
            carrier_hz=1500 if baud <= 2400 else max(12_000, baud),
            blind=BlindSignal("dbpsk", _SYMBOLS, max_offset_hz),
        )

    def __repr__(self) -> str:
        return f"Ao40({self._heading.mode})"

    def read(self, symbols: Samples) -> Heading:
        """Every frame is the same."""
        return self._heading

    def unpack(self, heading: Heading, bits: Bits) -> bytes:
        """The frame's data, for which the link's Reed-Solomon code has vouched."""
        return np.packbits(bits).tobytes()

    def split(self, data: bytes, mode: str | None) -> list[bytes]:
        """A frame's worth each; zeros will fill the last."""
        return frames_of(data, _OCTETS, mode)

    def transmit_all(self, messages: Iterable[bytes], mode: str | None) -> Iterator[Samples]:
        """Frames without a gap, between some random bits."""
        link = self._heading.link
        before, after = link.mapping.map(Stream(0, Purpose.PREAMBLE, np.arange(2)).bits(_IDLE_BITS))
        yield (symbols := before)
        for message in messages:
            yield (symbols := symbols[-1] * link.transmit(bits_of(message, _OCTETS)))
        yield after
