"""The modes, words and probes of MIL-STD-188-110A's serial tone."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ....core.soft import Samples

BAUD, WORD, SEGMENT = 2400, 32, 480
SCRAMBLER_PERIOD = 160
OPENING = (0, 1, 3, 0, 1, 3, 1, 2, 0)  # the words that every segment of the preamble starts with


def psk(eighths: Any) -> Samples:
    """Symbols of so many eighths of a turn."""
    return np.exp(0.25j * np.pi * np.asarray(eighths)).round(15).astype(np.complex64)


WALSH = np.array([[(-1) ** (word & at % 8).bit_count() for at in range(WORD)] for word in range(8)])
WORDS = (WALSH * psk([*map(int, "74305150221157435026216200505266")])).astype(np.complex64)


@cache
def scrambler() -> Samples:
    """One period of the rotations that data and probes get."""
    register, eighths = 0xBAD, []
    for _ in range(SCRAMBLER_PERIOD):
        for _ in range(8):
            register = register << 1 ^ 0x1053 * (register >> 11)
        eighths.append(register & 7)
    return psk(eighths)


class Mode(NamedTuple):
    """long: of the interleaver. words: D1 and D2, by which the preamble and each block name it."""

    bit_rate: int
    long: bool
    words: tuple[int, int]

    @property
    def name(self) -> str:
        """Such as 1200S."""
        return f"{self.bit_rate}{'SL'[self.long]}"

    @property
    def segments(self) -> int:
        """Of the preamble."""
        return 24 if self.long else 3

    @property
    def symbols(self) -> int:
        """Of an interleaver block, which lasts as long as the preamble."""
        return self.segments * SEGMENT

    @property
    def info_bits(self) -> int:
        """Of an interleaver block."""
        return self.symbols * self.bit_rate // BAUD

    @property
    def run(self) -> tuple[int, int]:
        """The data symbols in a row, and the probes behind them. 75 bit/s has only words."""
        return (WORD, 0) if self.bit_rate == 75 else (32, 16) if self.bit_rate > 1200 else (20, 20)

    def segment(self, count: int) -> list[int]:
        """The words of the segment that has ``count`` more behind it."""
        return [*OPENING, *self.words, *(4 | count >> shift & 3 for shift in (4, 2, 0)), 0]


MODES = [
    Mode(4800, False, (7, 6)),
    *(Mode(rate, False, (6, 4 + at)) for at, rate in enumerate((2400, 1200, 600, 300))),
    *(Mode(rate, True, (4, 4 + at)) for at, rate in enumerate((2400, 1200, 600, 300))),
    *(Mode(rate, False, (7, 4 + at)) for at, rate in enumerate((150, 75))),
    *(Mode(rate, True, (5, 4 + at)) for at, rate in enumerate((150, 75))),
]
VOICE = Mode(2400, False, (7, 7))
