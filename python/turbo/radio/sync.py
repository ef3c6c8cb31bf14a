"""From the samples around a burst to what the iterative receiver takes."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .. import _kernels
from ..detectors import Detector, RnnEqualizer, TrellisEqualizer
from ..limits import MAX_TAPS
from ..link import Link
from ..observation import Observation
from ..soft import Samples, Soft
from .burst import BurstFormat
from .carriers import CarrierEstimate
from .finder import Capture
from .layout import Multicarrier
from .level import levelled
from .packet import Header
from .pulse import SAMPLES_PER_SYMBOL, SPAN, Timebase
from .taps import TapEstimate, Variances
from .tracking import track

_STATES = 64  # that a trellis may have for taps that the link's own channel does not have


def taps_taken(link: Link, detector: Detector) -> int:
    """The most taps to hand to a detector; 0 if it needs a channel without memory."""
    own = 1 if link.taps is None else len(link.taps)
    if isinstance(detector, RnnEqualizer):
        return MAX_TAPS
    if isinstance(detector, TrellisEqualizer) or own > 1:
        return max(own, 1 + int(math.log2(_STATES) / math.log2(len(link.mapping.constellation))))
    return 0


@dataclass(frozen=True, eq=False)
class Burst:
    """A synchronised burst whose header has been read, and what is known of its channel."""

    format: BurstFormat
    header: Header
    symbols: Samples = field(repr=False)
    estimate: TapEstimate | CarrierEstimate = field(repr=False)

    @classmethod
    def from_symbols(cls, bursts: BurstFormat, symbols: Samples) -> "Burst | None":
        """Estimate the channel from the pilots and read the header; None if that is damaged."""
        body = bursts.body
        estimate: TapEstimate | CarrierEstimate
        if isinstance(body, Multicarrier):
            estimate = CarrierEstimate(body, symbols)
        else:
            estimate = TapEstimate(bursts, symbols)
        chips, gains, noise_var = estimate.flat()
        own = slice(body.header)
        matched = _kernels.match(chips[own], noise_var, None if gains is None else gains[own])[0]
        header = bursts.read(matched)
        return cls(bursts, header, symbols, estimate) if header else None

    @property
    def esn0_db(self) -> float:
        """The measured Es/N0."""
        return 10 * math.log10(self.estimate.snr / self.format.chip_size**2)

    def observation(self, most_taps: int = 0) -> "BurstObservation":
        """The frame: with gains under OFDM, else with up to ``most_taps`` taps, or equalized."""
        size, skip = self.format.chip_size, self.format.body.header
        gains = taps = None
        if most_taps and isinstance(self.estimate, TapEstimate):
            header = self.format.spell(self.header)
            samples, taps, noise_var = self.estimate.dispersed(header, most_taps)
        else:
            samples, gains, noise_var = self.estimate.flat()
            samples, gains = samples[skip:], None if gains is None else gains[skip:]
        # As in simulation, the channel has unit power, so that the noise variance tells the SNR.
        channel = gains if taps is None else taps
        power = 1.0 if channel is None else float(np.sum(np.square(channel.view(np.float32))))
        scale = (power / (1 if gains is None else len(gains)) + 1e-20) ** -0.5
        gains, taps = (None if one is None else one * scale for one in (gains, taps))
        samples, noise_var = samples * (size * scale), noise_var * (size * scale) ** 2
        return BurstObservation(
            samples, noise_var, gains, taps, self.header.number, recall=lambda: self
        )

    def view(self) -> Samples:
        """The frame's chips behind a linear equalizer, to be looked at."""
        seen = self.observation()
        if seen.gains is None:
            return seen.samples
        return seen.samples * seen.gains.conj() / (np.abs(seen.gains) ** 2 + seen.noise_var)

    def refined(self, prior: Soft) -> "Burst":
        """The burst with a better estimate, given beliefs about the mapped bits."""
        mean, variance = _soft_chips(self.format.link, prior, self.header.number)
        header, size = self.format.spell(self.header), self.format.chip_size
        mean = np.concatenate([header, mean / size])
        variance = np.concatenate([np.zeros(len(header), np.float32), variance / size**2])
        return replace(self, estimate=self.estimate.refined(mean, variance))


@dataclass(frozen=True, eq=False)
class BurstObservation(Observation):
    """An observation whose estimates can be refined.

    recall: a function that gives the ``Burst``; for a batch, an array of them.
    """

    recall: Any = None

    def pick(self, index: tuple[int, ...]) -> "BurstObservation":
        """One frame of the batch."""
        return BurstObservation(**vars(super().pick(index)), recall=self.recall[index])


def synchronise(bursts: BurstFormat, capture: Capture) -> tuple[Burst | None, Timebase]:
    """The burst in a capture, or None if no header can be read there; and its timebase."""
    begin = int(capture.timebase.start)
    own = slice(begin, begin + bursts.samples - 2 * SAMPLES_PER_SYMBOL * SPAN)
    timebase, symbols = track(bursts, levelled(capture.samples, own), capture.timebase)
    return Burst.from_symbols(bursts, symbols), timebase


def _soft_chips(link: Link, prior: Soft, frame: int) -> tuple[Samples, Variances]:
    """The mean and the variance of each chip."""
    mean, variance = link.mapping.soft_symbols(prior)
    if link.spreading:
        length = link.spreading.length
        if link.user_axis:
            shared = link.spreading.amplitudes**2 @ variance  # type: ignore[union-attr]
        else:
            shared = variance.reshape(-1, length).sum(axis=1)
        variance = np.repeat(shared / length, length)
    return link.spread(mean, frame), variance
