"""What the finder gives a synchroniser, and what that gives the decoder."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from ...core.observation import Observation
from ...core.soft import Samples
from ...detectors import Detector
from ...detectors.start import most_taps
from ...estimation import Estimate
from ...link import Link
from ..formats.contract import Heading
from .level import power_of
from .pulse import SAMPLES_PER_SYMBOL, Timebase


@dataclass(frozen=True, eq=False)
class Capture:
    """One frame in a stream of two samples a symbol.

    position: of the preamble in the stream.
    timebase: the frame's rough place and frequency in ``samples``, which have a margin on each
        side, and NaN where the stream has none.
    mirrored: the stream has I and Q swapped, which these samples do not.
    opening: the symbols that the heading was read from.
    keeps_dc: the samples' mean is to count as signal.
    is_joined: it was found without a preamble, and ``position`` is where the search stood.
    is_cleaned: its samples are those without impulses and tones.
    may_be_noise: its preamble is so weak that it counts only if the decoder hears the frame.
    quiet: the lowest power that the stream has lately had.
    """

    heading: Heading
    position: int
    timebase: Timebase
    mirrored: bool
    opening: Samples = field(repr=False)
    samples: Samples = field(repr=False)
    keeps_dc: bool = False
    is_joined: bool = False
    is_cleaned: bool = False
    may_be_noise: bool = False
    quiet: float = 0.0

    @property
    def begin(self) -> int:
        """The frame's first sample in the stream."""
        return self.position + SAMPLES_PER_SYMBOL * self.heading.start

    @property
    def end(self) -> int:
        """The first sample behind it."""
        return self.begin + SAMPLES_PER_SYMBOL * self.heading.symbols

    @cached_property
    def power(self) -> float:
        """The mean of the frame's samples, without their DC offset."""
        return power_of(self.samples[int(self.timebase.start) :][: self.end - self.begin])

    def level_part(self, preamble: int) -> slice:
        """The samples whose mean is the DC offset: the frame's, unless its data have a mean too.

        A long run of equal symbols looks like an offset. Then only the preamble's symbols count.
        """
        begin, count = int(self.timebase.start), SAMPLES_PER_SYMBOL * preamble
        whole, opening = slice(begin, begin + self.end - self.begin), slice(begin, begin + count)
        if self.heading.envelope:  # whose data are scrambled
            return whole
        with np.errstate(all="ignore"):
            apart = abs(self.samples[whole].mean() - self.samples[opening].mean())
            return opening if apart > 3 * self.samples[opening].std() / preamble**0.5 else whole

    def swapped(self) -> "Capture":
        """The same with I and Q swapped."""
        timebase = self.timebase._replace(frequency=-self.timebase.frequency)
        samples, mirrored = self.samples.conj(), not self.mirrored
        return replace(self, samples=samples, timebase=timebase, mirrored=mirrored)


@dataclass(frozen=True, eq=False)
class Lock:
    """A synchronised frame.

    link: whose frame the estimate's observations hold.
    timebase: of the frame in the capture's samples; under echoes, of their middle.
    """

    heading: Heading
    link: Link
    estimate: Estimate
    timebase: Timebase

    def observation(self, detector: Detector) -> Observation:
        """The frame as that detector takes it."""
        seen = self.estimate.observation(most_taps(self.link, detector))
        return replace(seen, frame=self.heading.index, estimate=self.estimate)


class Synchroniser(Protocol):
    """A way from a capture to the first estimate of its channel."""

    def fits(self, heading: Heading) -> bool:
        """Whether it can serve such a frame."""

    def __call__(self, capture: Capture) -> Lock | None:
        """None if the frame's header cannot be read."""
