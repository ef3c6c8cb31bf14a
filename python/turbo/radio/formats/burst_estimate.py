"""From the samples around a burst to what the iterative receiver takes."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ... import _kernels
from ...channels import AwgnChannel
from ...detectors.start import most_taps
from ...estimation.carriers import CarrierEstimate
from ...estimation.taps import TapEstimate
from ...limits import MAX_TAPS
from ...modem import Layout
from ...observation import Observation
from ...receiver import Receiver
from ...soft import Samples, Variances
from ..body import Multicarrier
from ..sync.finder import Capture
from ..sync.level import levelled
from ..sync.preamble import impulse_response
from ..sync.pulse import SAMPLES_PER_SYMBOL, SPAN, Timebase
from ..sync.tracking import track_carrier, track_carriers
from .burst import BurstFormat
from .packet import Header


@dataclass(frozen=True, eq=False)
class Burst:
    """A synchronised burst whose header has been read, as the ``Estimate`` of its frame."""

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
            estimate = CarrierEstimate(
                body.modem, body.on_lattice, body.places, body.demodulate(symbols)
            )
        else:
            guess = impulse_response(bursts.waveform, symbols[bursts.waveform.reach :])
            estimate = TapEstimate(bursts.layout, body.header, symbols, *guess)
        chips, gains, noise_var = estimate.flat()
        own = slice(body.header)
        matched = _kernels.match(chips[own], noise_var, None if gains is None else gains[own])[0]
        header = bursts.read(matched)
        return cls(bursts, header, symbols, estimate) if header else None

    @property
    def esn0_db(self) -> float:
        """The measured Es/N0."""
        return 10 * math.log10(self.estimate.snr / self.format.chip_size**2)

    def observation(self, most_taps: int | None = 0) -> Observation:
        """The frame: with gains under OFDM, else with up to ``most_taps`` taps, or equalized."""
        size, skip = self.format.chip_size, self.format.body.header
        gains = taps = None
        if most_taps != 0 and isinstance(self.estimate, TapEstimate):
            header = self.format.spell(self.header)
            samples, taps, noise_var = self.estimate.dispersed(header, most_taps or MAX_TAPS)
        else:
            samples, gains, noise_var = self.estimate.flat()
            samples, gains = samples[skip:], None if gains is None else gains[skip:]
        # As in simulation, the channel has unit power, so that the noise variance tells the SNR.
        channel = gains if taps is None else taps
        power = 1.0 if channel is None else float(np.sum(np.square(channel.view(np.float32))))
        scale = (power / (1 if gains is None else len(gains)) + 1e-20) ** -0.5
        gains, taps = (None if one is None else one * scale for one in (gains, taps))
        samples, noise_var = samples * (size * scale), noise_var * (size * scale) ** 2
        return Observation(samples, noise_var, gains, taps, self.header.number, estimate=self)

    def view(self) -> Samples:
        """The frame's chips behind a linear equalizer, to be looked at."""
        seen = self.observation()
        if seen.gains is None:
            return seen.samples
        return seen.samples * seen.gains.conj() / (np.abs(seen.gains) ** 2 + seen.noise_var)

    def refined(self, mean: Samples, variance: Variances) -> "Burst":
        """The burst with a better estimate, given beliefs about its frame's chips."""
        header, size = self.format.spell(self.header), self.format.chip_size
        mean = np.concatenate([header, mean / size])
        variance = np.concatenate([np.zeros(len(header), np.float32), variance / size**2])
        return replace(self, estimate=self.estimate.refined(mean, variance))

    def for_estimator(self, receiver: Receiver) -> tuple[Receiver, Observation]:
        """For a receiver with its own estimator: the whole burst, with its pilots as training."""
        bursts, link, size = self.format, self.format.link, self.format.chip_size
        chips = np.pad(bursts.spell(self.header), (0, link.chips))
        layout = Layout.around(bursts.layout.place(chips) * size)
        layout = (link.frame_layout.within(layout) if link.frame_layout else layout).padded(1, 1)
        link = replace(link, layout=layout, channel=AwgnChannel())
        assert receiver.estimator
        estimate = receiver.estimator(layout, np.pad(self.symbols, 1)[:, None])
        seen = estimate.observation(most_taps(link, receiver.detector))
        return replace(receiver, link=link), replace(
            seen, frame=self.header.number, estimate=estimate
        )


def synchronise(bursts: BurstFormat, capture: Capture) -> tuple[Burst | None, Timebase]:
    """The burst in a capture, or None if no header can be read there; and its timebase."""
    begin = int(capture.timebase.start)
    own = slice(begin, begin + bursts.samples - 2 * SAMPLES_PER_SYMBOL * SPAN)
    samples, rough = levelled(capture.samples, own), capture.timebase
    if isinstance(bursts.body, Multicarrier):
        timebase, symbols = track_carriers(bursts.preamble, bursts.body, samples, rough)
    else:
        timebase, symbols = track_carrier(bursts.waveform, bursts.layout, samples, rough)
    return Burst.from_symbols(bursts, symbols), timebase
