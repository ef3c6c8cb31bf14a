"""Cuts bursts out of an endless stream of samples."""

from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from .._checks import number
from ..soft import Samples
from .burst import BurstFormat
from .correlator import Correlator, Peak
from .pulse import SAMPLES_PER_SYMBOL, Timebase

MAX_OFFSET = 0.012  # cycles a sample
MAX_CLOCK = 2e-4


@dataclass(frozen=True, eq=False)
class Capture:
    """The samples around one burst, its rough place in them, and its place in the stream."""

    samples: Samples
    timebase: Timebase
    position: int


class BurstFinder:
    """Holds about two bursts of a stream, however that is cut into pieces.

    After a burst it first looks where the next would follow without a gap. Only if none does, it
    searches the burst itself, in which the next one starts if samples were lost.
    """

    def __init__(self, bursts: BurstFormat, max_offset: float = MAX_OFFSET) -> None:
        echoes = max(bursts.link.ofdm.prefix if bursts.link.ofdm else 0, 256)
        self._margin = SAMPLES_PER_SYMBOL * min(echoes, len(bursts.preamble))
        max_offset = number("max_offset", max_offset, 0, 0.2)
        self._correlator = Correlator(bursts.preamble, max_offset, self._margin)
        self._burst = bursts.samples
        self._extent = int(self._burst * (1 + MAX_CLOCK)) + self._margin
        self._pieces = [_absent(2 * self._margin)]
        self._first, self._end = -2 * self._margin, 0  # the part of the stream that is held
        self._searched = -self._margin
        self._search = self._captures()

    def feed(self, samples: ArrayLike) -> list[Capture]:
        """The bursts that these samples complete."""
        self._pieces.append(np.array(samples, np.complex64).reshape(-1))
        self._end += len(self._pieces[-1])
        return list(iter(self._search.__next__, None))

    def flush(self) -> list[Capture]:
        """The bursts that are left when the stream ends, whole or cut short."""
        return self.feed(_absent(self._extent + 2 * self._correlator.size))

    def _captures(self) -> Iterator[Capture | None]:
        """Yields None whenever it needs more samples."""
        while True:
            peak = yield from self._look(self._searched)
            self._searched += self._correlator.reach
            while peak:
                self._searched = peak.position + self._margin
                begin = peak.position - self._margin
                samples = yield from self._hold(begin, peak.position + self._extent)
                yield Capture(samples, Timebase(self._margin, peak.frequency), peak.position)
                expected = peak.position + self._burst
                peak = yield from self._look(expected - self._margin)
                if peak and peak.position > expected + self._margin:
                    peak = None

    def _look(self, begin: int) -> Generator[None, None, Peak | None]:
        """The first preamble in the block at ``begin``."""
        peak = self._correlator((yield from self._hold(begin, begin + self._correlator.size)))
        return peak and replace(peak, position=begin + peak.position)

    def _hold(self, begin: int, end: int) -> Generator[None, None, Samples]:
        """A part of the stream, once it has come. What has been searched is forgotten."""
        while self._end < end:
            yield None
        held = np.concatenate(self._pieces) if len(self._pieces) > 1 else self._pieces[0]
        first = max(min(self._searched - self._margin, begin), self._first)
        self._pieces, self._first = [held[first - self._first :]], first
        return self._pieces[0][begin - first : end - first]


def _absent(count: int) -> Samples:
    return np.full(count, np.nan, np.complex64)
