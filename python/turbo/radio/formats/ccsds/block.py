"""What both formats do to a frame's octets before the convolutional code."""

from collections.abc import Iterable

import numpy as np

from ...._support.checks import refusal
from ....codes import ReedSolomonCode
from ....core.soft import Bits
from ....stages import Scrambler

WORD_OCTETS = 223  # of data, in a word that is not shortened
_RANDOMIZER = Scrambler("11111111", delays=(1, 3, 5, 8))


class CodeBlock:
    """A frame with its Reed-Solomon parity, randomized; ``bits`` is its length."""

    def __init__(self, octets: int, depth: int, basis: str, randomized: bool) -> None:
        self.octets, self._code = octets, ReedSolomonCode(8 * octets, depth=depth, basis=basis)
        self.bits = self._code.code_bits
        self._sequence = _RANDOMIZER.bits(self.bits) * np.uint8(randomized)

    def split(self, data: bytes, mode: str | None) -> list[bytes]:
        """A frame's worth each; zeros will fill the last."""
        if mode is not None:
            raise refusal("mode", "be left out, since this format has only one", mode)
        return [data[at : at + self.octets] for at in range(0, max(len(data), 1), self.octets)]

    def encode(self, frames: Iterable[bytes]) -> Iterable[Bits]:
        """The bits of each frame."""
        for data in frames:
            if len(data) > self.octets:
                raise refusal("a frame", f"have at most {self.octets} octets", len(data))
            bits = np.unpackbits(np.frombuffer(data.ljust(self.octets, b"\0"), np.uint8))
            yield self._code.encode(bits) ^ self._sequence

    def decode(self, bits: Bits) -> bytes | None:
        """The frame, if Reed-Solomon can correct it and that proves anything."""
        data, wrong = self._code.correct(bits ^ self._sequence)
        if wrong < 0:
            return None
        # In a word of full length, any repeated octet is a code word, and so is the randomizer's
        # sequence. So an idle signal would pass, and so would the inverse of a frame: if the phase
        # slips by half a turn soon after the marker, the octets before the slip get "corrected".
        if self.octets == WORD_OCTETS * self._code.depth:
            sent = np.packbits(data ^ self._sequence[: len(data)])
            is_idle = self._sequence.any() and sent.min() == sent.max()
            if is_idle or np.count_nonzero(np.unpackbits(sent[:1]) ^ bits[:8]) >= 7:
                return None
        return np.packbits(data).tobytes()
