"""Cuts bursts of one length out of an endless stream of samples."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike

from ..._support.checks import number
from ...core.soft import Samples
from ..waveform import Waveform
from .cleaner import Cleaner
from .correlator import Correlator, Peak
from .pulse import SAMPLES_PER_SYMBOL, Timebase
from .stream import SampleStream, Waiting

MAX_OFFSET = 0.012  # cycles a sample
WIDEST_SEARCH = 0.2  # the largest that may be asked for
MAX_CLOCK = 2e-4


@dataclass(frozen=True, eq=False)
class Capture:
    """The samples around one burst, its rough place in them, and its place in the stream.

    mirrored: the stream has I and Q swapped, which these samples do not.
    """

    samples: Samples
    timebase: Timebase
    position: int
    mirrored: bool = False


class BurstFinder:
    """Holds about two bursts of ``length`` samples.

    After a burst it first looks where the next would follow without a gap. Only if none does, it
    searches the burst itself, in which the next one starts if samples were lost.

    cleaner: through which the stream goes first, if any.
    search: as in ``Correlator``.
    """

    def __init__(
        self,
        waveform: Waveform,
        length: int,
        max_offset: float = MAX_OFFSET,
        cleaner: Cleaner | None = None,
        **search: Any,
    ) -> None:
        self._margin = SAMPLES_PER_SYMBOL * min(max(waveform.reach, 256), len(waveform.preamble))
        max_offset = number("max_offset", max_offset, 0, WIDEST_SEARCH)
        self._correlator = Correlator(waveform.preamble, max_offset, self._margin, **search)
        self.cleaner, self._burst = cleaner, length
        self._extent = int(length * (1 + MAX_CLOCK)) + self._margin
        self._stream, self._searched = SampleStream(), -self._margin
        self._search = self._captures()

    def feed(self, samples: ArrayLike) -> list[Capture]:
        """The bursts that these samples complete."""
        self._stream.add(
            self.cleaner(samples) if self.cleaner else samples, is_ours=bool(self.cleaner)
        )
        return list(iter(self._search.__next__, None))

    def flush(self) -> list[Capture]:
        """The bursts that are left when the stream ends, whole or cut short."""
        if self.cleaner:
            self._stream.add(self.cleaner([], last=True))
        self._stream.close()
        return list(iter(self._search.__next__, None))

    def _captures(self) -> Iterator[Capture | None]:
        """Yields None whenever it needs more samples."""
        while not self._stream.ends_before(self._searched):
            peak = yield from self._look(self._searched)
            self._searched += self._correlator.reach
            while peak:
                self._searched = peak.position + self._margin
                begin = peak.position - self._margin
                samples = yield from self._stream.part(begin, peak.position + self._extent)
                samples = samples.conj() if peak.mirrored else samples
                timebase = Timebase(self._margin, peak.frequency)
                yield Capture(samples, timebase, peak.position, peak.mirrored)
                expected = peak.position + self._burst
                peak = yield from self._look(expected - self._margin, peak.frequency)
                if peak and peak.position > expected + self._margin:
                    peak = None

    def _look(self, begin: int, likely: float | None = None) -> Waiting[Peak | None]:
        """The first preamble in the block at ``begin``. What has been searched is forgotten."""
        block = yield from self._stream.part(begin, begin + self._correlator.size)
        self._stream.forget(min(self._searched, begin) - self._margin)
        peak = self._correlator(block, likely)
        return peak and replace(peak, position=begin + peak.position)
