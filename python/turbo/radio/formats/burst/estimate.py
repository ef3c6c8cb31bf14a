"""From the samples around a burst to what the iterative receiver takes."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from .... import _kernels
from ....channels import AwgnChannel
from ....core.observation import Observation
from ....core.soft import Samples, Variances
from ....detectors import Detector
from ....detectors.start import most_taps
from ....estimation import Estimator
from ....estimation.carriers import CarrierEstimate
from ....estimation.steady_taps import TapEstimate
from ....limits import MAX_TAPS
from ....link import Link
from ....modem import Layout
from ...body import Multicarrier
from ...sync.finder import Capture
from ...sync.gaps import erase, mend
from ...sync.level import levelled, undo_gain_steps
from ...sync.pulse import SAMPLES_PER_SYMBOL, SPAN, Timebase
from ...sync.tracking import body_start, first_taps, track_carrier, track_carriers
from .format import BurstFormat
from .packet import Header

_LOST = 0.6  # of the signal: by so much the misfit of two parts of a burst differs if it is damaged
_EVIDENCE = 15  # for that, in log-likelihood


@dataclass(frozen=True, eq=False)
class Burst:
    """A synchronised burst whose header has been read, as the ``Estimate`` of its frame.

    symbols: NaN where they were erased.
    """

    format: BurstFormat
    header: Header
    symbols: Samples = field(repr=False)
    estimate: TapEstimate | CarrierEstimate = field(repr=False)

    @classmethod
    def from_symbols(cls, bursts: BurstFormat, symbols: Samples) -> "Burst | None":
        """Estimate the channel from the pilots and read the header; None if that is damaged."""
        estimate = _first_estimate(bursts, symbols)
        chips, gains, noise_var = estimate.flat(bursts.body.header)
        header = bursts.read(_kernels.match(chips, noise_var, gains)[0])
        return cls(bursts, header, symbols, estimate) if header else None

    @property
    def heard(self) -> Variances | None:
        """On a single carrier with gaps, the share of each chip's energy that was not erased."""
        shares = self.estimate.heard() if isinstance(self.estimate, TapEstimate) else None
        return None if shares is None else shares[self.format.body.header :]

    @property
    def moving_taps(self) -> range | None:
        """On a single carrier whose taps do not hold for the burst, the delays that they span."""
        if not isinstance(self.estimate, TapEstimate) or self.is_damaged:
            return None
        return self.estimate.moving_taps()

    @property
    def is_damaged(self) -> bool:
        """Whether its pilots fit on one side of some instant only, as when samples were lost.

        Taps that are expected to move would look the same.
        """
        if has_moving_taps(self.format.link):
            return False
        sums, counts = np.array(self.estimate.misfits(), float).cumsum(axis=1) + 1e-9
        sizes = np.array([counts[:-1], counts[-1] - counts[:-1]]) + 1e-9
        levels = (np.array([sums[:-1], sums[-1] - sums[:-1]]) + 1e-9) / sizes
        uneven = abs(levels[0] - levels[1]) > _LOST * self.estimate.snr
        if not uneven.any():
            return False
        evidence = np.sum(sizes * np.log(sums[-1] / counts[-1] / levels), axis=0)
        return bool(np.any(uneven & (evidence > _EVIDENCE)))

    @property
    def esn0_db(self) -> float:
        """The measured Es/N0."""
        return 10 * math.log10(self.estimate.snr / self.format.chip_size**2)

    def observation(self, most_taps: int | None = 0) -> Observation:
        """The frame: with gains under OFDM, else with up to ``most_taps`` taps, or equalized."""
        size, skip = self.format.chip_size, self.format.body.header
        gains = taps = None
        if most_taps != 0 and isinstance(self.estimate, TapEstimate):
            header = self.format.encode_header(self.header)
            samples, taps, noise_var = self.estimate.dispersed(header, most_taps or MAX_TAPS)
        else:
            samples, gains, noise_var = self.estimate.flat()
            samples, gains = samples[skip:], None if gains is None else gains[skip:]
        # As in simulation, the channel has unit power, so that the noise variance tells the SNR.
        channel = gains if taps is None else taps
        power = 1.0 if channel is None else float(np.vdot(channel, channel).real)
        scale = (power / (1 if gains is None else len(gains)) + 1e-20) ** -0.5
        gains, taps = (None if one is None else one * scale for one in (gains, taps))
        samples *= np.float32(size * scale)
        noise_var *= (size * scale) ** 2
        return Observation(samples, noise_var, gains, taps, self.header.number, estimate=self)

    def view(self) -> Samples:
        """The frame's chips behind a linear equalizer, to be looked at."""
        seen = self.observation()
        if seen.gains is None:
            return seen.samples
        return seen.samples * seen.gains.conj() / (np.abs(seen.gains) ** 2 + seen.noise_var)

    def refined(self, mean: Samples, variance: Variances) -> "Burst":
        """The burst with a better estimate, given beliefs about its frame's chips."""
        header, size = self.format.encode_header(self.header), self.format.chip_size
        mean = np.concatenate([header, mean / size])
        variance = np.concatenate([np.zeros(len(header), np.float32), variance / size**2])
        return replace(self, estimate=self.estimate.refined(mean, variance))

    def for_estimator(
        self, estimator: Estimator, detector: Detector, delays: range | None = None
    ) -> tuple[Link, Observation]:
        """The whole burst as the frame of a link, with its pilots as training."""
        bursts, link, size = self.format, self.format.link, self.format.chip_size
        chips = np.pad(bursts.encode_header(self.header), (0, link.chips))
        layout = Layout.around(bursts.layout.place(chips) * size)
        layout = (link.frame_layout.within(layout) if link.frame_layout else layout).padded(1, 1)
        link = replace(link, layout=layout, channel=AwgnChannel())
        symbols = np.pad(self.symbols, 1)
        if delays:
            symbols = symbols[delays[0] : delays[-1] + len(layout.known)]
        estimate = estimator(layout, symbols[:, None])
        seen = estimate.observation(most_taps(link, detector))
        return link, replace(seen, frame=self.header.number, estimate=estimate)


def has_moving_taps(link: Link) -> bool:
    """Whether a link expects the taps of its single carrier to change within a burst."""
    moves = getattr(link.channel, "fades_slowly", False) or not link.form.is_simple
    return moves and not link.ofdm


def _first_estimate(bursts: BurstFormat, symbols: Samples) -> TapEstimate | CarrierEstimate:
    body, waveform = bursts.body, bursts.waveform
    if not isinstance(body, Multicarrier):
        guess = first_taps(waveform, bursts.layout, symbols)
        return TapEstimate(bursts.layout, body.header, symbols, *guess)
    heard = None
    if np.isnan(np.vdot(symbols, symbols)):
        erased = np.isnan(symbols).reshape(-1, body.modem.symbol_samples)
        heard = 1 - erased[:, body.modem.prefix :].mean(axis=1, keepdims=True, dtype=np.float32)
        symbols = np.where(erased.ravel(), 0, symbols)
    cells = body.demodulate(symbols)
    return CarrierEstimate(body.modem, body.on_lattice, body.places, cells, heard)


def synchronise(bursts: BurstFormat, capture: Capture) -> tuple[Burst | None, Timebase]:
    """The burst in a capture, or None if no header can be read there; and its timebase."""
    rough, begin, tail = capture.timebase, int(capture.timebase.start), SAMPLES_PER_SYMBOL * SPAN
    own = slice(begin, begin + bursts.samples - 2 * tail)
    samples, gaps = levelled(capture.samples, own)
    # Under OFDM the preamble has another power than the body, and no part in the gains.
    steady = begin + SAMPLES_PER_SYMBOL * len(bursts.preamble) * bool(bursts.link.ofdm)
    undo_gain_steps(samples[steady:], own.stop - steady, bursts.used_band)
    if len(gaps):
        gaps = mend(samples, gaps, rough.frequency)
    if isinstance(bursts.body, Multicarrier):
        timebase, symbols = track_carriers(bursts.preamble, bursts.body, samples, rough)
        first = body_start(len(bursts.preamble), bursts.body)
    else:
        timebase, symbols = track_carrier(bursts.waveform, bursts.layout, samples, rough)
        first = -bursts.waveform.reach
    if len(gaps):
        erase(symbols, gaps, timebase, first)
    return Burst.from_symbols(bursts, symbols), timebase
