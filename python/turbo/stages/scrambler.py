"""Additive scrambling."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.checks import refusal, set_fields, whole_number, whole_numbers
from ..core.narrowing import Around
from ..core.soft import Bits, Soft, Step, bits_from_text
from ..limits import MAX_SCRAMBLER_DELAY


@dataclass(frozen=True)
class Scrambler:
    """A sequence that is added to bits modulo 2, and that starts anew in each frame.

    sequence: its first bits, as text such as "0110" or "0xFF48", or as a list.
    delays: each further bit is the sum of those so many places before it, as in a shift register.
        Without delays, the sequence repeats.

    >>> Scrambler("001", delays=[2, 3]).bits(9).tolist()
    [0, 0, 1, 0, 1, 1, 1, 0, 0]
    """

    sequence: Any
    delays: Any = ()

    def __post_init__(self) -> None:
        start = bits_from_text("sequence", self.sequence)
        longest = min(len(start), MAX_SCRAMBLER_DELAY)
        delays = whole_numbers("delays", self.delays, 1, longest)
        set_fields(
            self, sequence=(start + ord("0")).tobytes().decode(), delays=tuple(sorted(delays))
        )

    @classmethod
    def lfsr(cls, mask: int, state: int, length: int) -> "Scrambler":
        """GNU Radio's Additive Scrambler with this mask, seed and length, reset in each frame."""
        cells = whole_number("length", length, 1, 63) + 1
        taps = whole_number("mask", mask, 1, 2**cells - 1)
        if not (start := whole_number("state", state, 0, 2**cells - 1)):
            raise refusal("state", "have a bit set, or nothing is scrambled", state)
        delays = [cells - cell for cell in range(cells) if taps >> cell & 1]
        return cls(f"{start:0{cells}b}"[::-1], delays)

    def bits(self, count: int) -> Bits:
        """The first so many bits."""
        start = bits_from_text("sequence", self.sequence)
        bits, known = np.resize(start, count), len(start)
        while self.delays and known < count:
            # Squaring a polynomial over GF(2) doubles its exponents, so ever longer runs follow.
            stride = 1 << ((known - len(start)) // self.delays[-1] + 1).bit_length() - 1
            run = min(stride * self.delays[0], count - known)
            earlier = [bits[known - stride * delay :][:run] for delay in self.delays]
            bits[known : known + run] = np.bitwise_xor.reduce(earlier)
            known += run
        return bits


class ScramblerStage:
    """A scrambler for frames of ``size`` bits. To soft values it is a change of sign."""

    def __init__(self, scrambler: Scrambler, size: int) -> None:
        self._bits = scrambler.bits(size)
        self._signs = 1 - 2 * self._bits.astype(np.float32)

    def encode(self, bits: Bits) -> Bits:
        """(..., size) to (..., size)."""
        return bits ^ self._bits

    def flipped(self, llr: Soft) -> Soft:
        """The soft values on the other side of the scrambler."""
        return llr * self._signs

    def around(self, step: Step) -> Step:
        """A step on the plain bits, given one on the scrambled bits."""
        return Around(step, lambda inner, prior: self.flipped(inner(self.flipped(prior))))
