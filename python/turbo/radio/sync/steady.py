"""The synchroniser for frames with pilots all along, on one carrier or under OFDM.

It fits one timebase to the whole frame, and then estimates steady taps or the carriers' gains.
"""

from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from ...channels import AwgnChannel
from ...core.observation import Observation
from ...core.soft import Samples, Variances
from ...estimation import Estimator
from ...estimation.carriers import CarrierEstimate
from ...estimation.decided import lacks_tail
from ...estimation.steady_taps import TapEstimate
from ...limits import MAX_TAPS
from ...link import Link
from ...modem import Layout
from ..body import Multicarrier
from ..formats.contract import AirFormat, Envelope, Heading
from ..waveform import Waveform
from .capture import Capture, Lock
from .gaps import erase, mend
from .level import levelled, undo_gain_steps
from .ofdm import body_start, carrier_estimate, track_carriers
from .pulse import SAMPLES_PER_SYMBOL, Timebase
from .tracking import first_taps, track_carrier

_LOST = 0.6  # of the signal: by so much the misfit of two parts of a burst differs if it is damaged
_EVIDENCE = 15  # for that, in log-likelihood


@dataclass(frozen=True, eq=False)
class PilotEstimate:
    """The estimate of all that is in an envelope, as the ``Estimate`` of the link's frame.

    symbols: NaN where they were erased.
    """

    envelope: Envelope
    symbols: Samples = field(repr=False)
    channel: TapEstimate | CarrierEstimate = field(repr=False)

    @property
    def esn0(self) -> float:
        """The measured Es/N0, not in decibels."""
        return self.channel.snr / self.envelope.chip_size**2

    @property
    def heard(self) -> Variances | None:
        """On a single carrier with gaps, the share of each chip's energy that was not erased."""
        shares = self.channel.heard() if isinstance(self.channel, TapEstimate) else None
        return None if shares is None else shares[len(self.envelope.header) :]

    @property
    def moving_taps(self) -> range | None:
        """On a single carrier whose taps do not hold for the burst, the delays that they span."""
        if not isinstance(self.channel, TapEstimate) or self.is_damaged:
            return None
        return self.channel.moving_taps()

    @property
    def is_damaged(self) -> bool:
        """Whether its pilots fit on one side of some instant only, as when samples were lost."""
        misfits = self.channel.misfits()
        if not (misfits[0] > _LOST * self.channel.snr * misfits[1]).any():
            return False  # no part is that far off
        sums, counts = np.array(misfits, float).cumsum(axis=1) + 1e-9
        sizes = np.array([counts[:-1], counts[-1] - counts[:-1]]) + 1e-9
        levels = (np.array([sums[:-1], sums[-1] - sums[:-1]]) + 1e-9) / sizes
        uneven = abs(levels[0] - levels[1]) > _LOST * self.channel.snr
        if not uneven.any():
            return False
        evidence = np.sum(sizes * np.log(sums[-1] / counts[-1] / levels), axis=0)
        return bool(np.any(uneven & (evidence > _EVIDENCE)))

    def observation(self, most_taps: int | None = 0) -> Observation:
        """The frame: with gains under OFDM, else with up to ``most_taps`` taps, or equalized."""
        header, size = self.envelope.header, self.envelope.chip_size
        gains = taps = None
        if most_taps != 0 and isinstance(self.channel, TapEstimate):
            samples, taps, noise_var = self.channel.dispersed(header, most_taps or MAX_TAPS)
        else:
            samples, gains, noise_var = self.channel.flat()
            samples, gains = samples[len(header) :], None if gains is None else gains[len(header) :]
        # As in simulation, the channel has unit power, so that the noise variance tells the SNR.
        channel = gains if taps is None else taps
        power = 1.0 if channel is None else float(np.vdot(channel, channel).real)
        scale = (power / (1 if gains is None else len(gains)) + 1e-20) ** -0.5
        gains, taps = (None if one is None else one * scale for one in (gains, taps))
        samples *= np.float32(size * scale)
        return Observation(samples, noise_var * (size * scale) ** 2, gains, taps, estimate=self)

    def refined(self, mean: Samples, variance: Variances) -> "PilotEstimate":
        """A better estimate, given beliefs about the frame's chips."""
        header, size = self.envelope.header, self.envelope.chip_size
        mean = np.concatenate([header, mean / size])
        variance = np.concatenate([np.zeros(len(header), np.float32), variance / size**2])
        return replace(self, channel=self.channel.refined(mean, variance))


@dataclass(frozen=True)
class Steady:
    """The cheapest synchroniser, and the only one for an ``Envelope``."""

    form: AirFormat

    def fits(self, heading: Heading) -> bool:
        """Whether the frame has pilots from its preamble to its end, and no symbol scrambler."""
        if heading.envelope:
            return True
        layout = heading.link.frame_layout
        return bool(layout and layout.rotations is None and _has_pilots(self.form.waveform, layout))

    def __call__(self, capture: Capture) -> Lock | None:
        waveform, rough = self.form.waveform, capture.timebase
        pilots, count, *_ = _envelope(capture.heading)
        own = slice(int(rough.start), int(rough.start) + SAMPLES_PER_SYMBOL * count)
        samples, gaps = levelled(capture.samples, capture.level_part(len(waveform.preamble)))
        # Under OFDM the preamble has another power than the body, and no part in the gains.
        is_ofdm = isinstance(pilots, Multicarrier)
        even = own.start + SAMPLES_PER_SYMBOL * len(waveform.preamble) * is_ofdm
        undo_gain_steps(samples[even:], own.stop - even, waveform.band)
        if len(gaps):
            gaps = mend(samples, gaps, rough.frequency)
        if isinstance(pilots, Multicarrier):
            timebase, symbols = track_carriers(waveform.preamble, pilots, samples, rough)
            first = body_start(len(waveform.preamble), pilots)
        else:
            timebase, symbols = track_carrier(waveform, pilots, samples, rough)
            first = -waveform.reach
        if len(gaps):
            erase(symbols, gaps, timebase, first)
        return self.of_symbols(capture.heading, symbols, timebase)

    def of_symbols(self, heading: Heading, symbols: Samples, timebase: Timebase) -> Lock | None:
        """Estimate the channel from the pilots, and read any header; None if that is damaged."""
        envelope, waveform = _envelope(heading), self.form.waveform
        if isinstance(pilots := envelope.pilots, Multicarrier):
            estimate = PilotEstimate(envelope, symbols, carrier_estimate(pilots, symbols))
        else:
            guess = first_taps(waveform, pilots, symbols)
            taps = TapEstimate(pilots, len(envelope.header), symbols, *guess)
            estimate = PilotEstimate(envelope, symbols, taps)
        if read_header := getattr(self.form, "read_header", None):
            if not (heading := read_header(heading, estimate)):
                return None
            estimate = replace(estimate, envelope=_envelope(heading))
        link = heading.link if heading.envelope else heading.link.without_layout
        return Lock(heading, link, estimate, timebase)


def _envelope(heading: Heading) -> Envelope:
    """The heading's own, or else its link's training as one."""
    layout = heading.link.frame_layout
    return heading.envelope or Envelope(layout, heading.symbols, np.zeros(0, np.complex64))  # type: ignore[arg-type]


@lru_cache(maxsize=16)
def _has_pilots(waveform: Waveform, layout: Layout) -> bool:
    preamble = waveform.preamble
    if not layout.known.any() or layout.foreign.any() or lacks_tail(layout):
        return False
    shows_taps = len(preamble) >= 4 * waveform.reach + 16
    return shows_taps and np.array_equal(layout.known[: len(preamble)], preamble)


def has_moving_taps(link: Link) -> bool:
    """Whether a link expects the taps of its single carrier to change within a burst."""
    moves = getattr(link.channel, "fades_slowly", False) or not link.form.is_simple
    return moves and not link.ofdm


def estimated_anew(lock: Lock, estimator: Estimator, delays: range | None = None) -> Lock:
    """A single carrier's lock, with the whole envelope as a link's frame for another estimator."""
    assert isinstance(lock.estimate, PilotEstimate)
    (pilots, _, header, size), link = lock.estimate.envelope, lock.link
    assert isinstance(pilots, Layout)
    layout = Layout.around(pilots.place(np.pad(header, (0, link.chips))) * size)
    layout = (link.frame_layout.within(layout) if link.frame_layout else layout).padded(1, 1)
    symbols = np.pad(lock.estimate.symbols, 1)
    if delays:
        symbols = symbols[delays[0] : delays[-1] + len(layout.known)]
    link = replace(link, layout=layout, channel=AwgnChannel())
    return replace(lock, link=link, estimate=estimator(layout, symbols[:, None]))
