"""What a decoded frame has added to a stream: its symbols, through a channel fitted to them all."""

from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ..core.soft import LIMIT, Samples
from ..modem.pulse import root_raised_cosine
from .body import Multicarrier
from .frames import AirFrame
from .sync.pulse import SAMPLES_PER_SYMBOL, SPAN, phasors
from .sync.resampler import Resampler
from .waveform import Waveform

_STEADY = 512  # samples over which a path is taken as steady while it is looked for
_WEAKEST = 0.005  # of the strongest path's power
_STEPS, _STEP_GAIN = (
    8,
    0.01,
)  # of the conjugate gradients; the share of the misfit that one must take
_SHOWN, _LONGEST_LINE = 1 << 15, 8000  # samples in which the paths are looked for; between knots
_WORTHWHILE = 0.95  # taps move faster only if that brings the predicted misfit down to this share


def replica(waveform: Waveform, frame: AirFrame, samples: Samples) -> Samples:
    """samples: of the frame's capture as they stand in the stream, with NaN for any missing.

    The taps move on straight lines between knots. Knots are added while generalized
    cross-validation says that they fit the channel, and not the noise or another burst.
    """
    present = np.abs(samples) < 1e15
    left = np.where(present, samples, 0)
    symbols, reach = _symbols(waveform, frame), SAMPLES_PER_SYMBOL * (waveform.reach + 1)
    scale = np.float32(np.abs(left).max() + 1e-30)
    left /= scale
    reference = _pulses(waveform, frame, symbols, len(samples))
    # Another burst has the same training, which would pass for an echo. Its data do not.
    part, known = slice(min(len(samples), _SHOWN)), _symbols(waveform, frame, is_blank=True)
    data = _pulses(waveform, frame, symbols - known, part.stop)
    used = _MovingFilter(
        data, present[part], np.ones(2 * reach + 1), part.stop // _STEADY + 1
    ).paths(left[part])
    made, best, knots = np.zeros_like(reference), np.inf, -(-len(samples) // _LONGEST_LINE)
    while (share := (knots + 1) * used.sum() / len(samples)) < 0.25 or best == np.inf:
        more = _MovingFilter(reference, present, used, knots).fitted(left - made)
        # A DC offset is known only now, since the data may have a mean of their own.
        left -= np.complex64((left - made - more).sum() / max(present.sum(), 1)) * present
        misfit = _energy(left - made - more) / (1 - min(share, 0.5)) ** 2
        if not misfit < _WORTHWHILE * best:
            break
        made, best, knots = made + more, misfit, 3 * knots
    return made * scale


def _pulses(waveform: Waveform, frame: AirFrame, symbols: Samples, count: int) -> Samples:
    """So many samples of these symbols, on the frame's timebase."""
    timebase, pulse = frame.timebase, partial(root_raised_cosine, roll_off=waveform.roll_off)
    shaper = Resampler(pulse, SPAN, 1 / SAMPLES_PER_SYMBOL / (1 + timebase.clock))
    pulses = shaper(np.pad(symbols[:count], SPAN), last=True)
    first = round(timebase.start) - SAMPLES_PER_SYMBOL * SPAN
    pulses = np.pad(pulses[max(-first, 0) :], (max(first, 0), count))[:count]
    times = np.arange(count, dtype=float) - timebase.start
    cycles = np.polyval([timebase.drift / 2, timebase.frequency, 0], times)
    reference = pulses * phasors(cycles)
    return reference.conj() if frame.mirrored else reference


def _symbols(waveform: Waveform, frame: AirFrame, is_blank: bool = False) -> Samples:
    """All that was sent; of a frame that has failed, the means that its soft values give.

    is_blank: only what is known without decoding.
    """
    heading, state = frame.heading, frame.passes[-1]
    link, envelope = heading.link, heading.envelope
    if frame.is_sure and not is_blank:
        chips = link.transmit(state.bits, heading.index)
    else:
        beliefs = np.zeros((*link.user_axis, link.mapped_bits), np.float32)
        if not (is_blank or link.stages):  # behind a stage, the labels are not the code's bits
            # The detector's own values count for less, since they hold some of the other burst.
            beliefs = link.interleave(np.float32(0.4) * state.detected + state.feedback, -LIMIT)
        chips = link.soft_chips(beliefs, heading.index)[0]
    if not envelope:
        return chips
    chips = np.concatenate([envelope.header, chips / envelope.chip_size])
    if isinstance(envelope.pilots, Multicarrier):
        return np.concatenate([waveform.preamble, envelope.pilots.modulate(chips)])
    return envelope.pilots.place(chips)


class _MovingFilter:
    """The reference through taps (knots + 1, delays), as a linear map and its adjoint.

    used: which of the delays around 0 have a tap.
    """

    def __init__(
        self, reference: Samples, present: np.ndarray, used: np.ndarray, knots: int
    ) -> None:
        self._used, reach = used.astype(np.float32), len(used) // 2
        self._present, self._count, self._width = present, len(reference), 2 * reach + 1
        self._hop = hop = -(-self._count // knots)
        self._edges = hop, (knots + 1) * hop - self._count
        self._hat = (1 - np.abs(np.arange(-hop, hop) / hop)).astype(np.float32)
        padded = np.pad(reference, np.add(self._edges, reach))
        padded /= np.float32(hop**0.5)  # which keeps all sums within single precision
        self._size = fft.next_fast_len(2 * (hop + reach))
        self._spectra = fft.fft(sliding_window_view(padded, 2 * (hop + reach))[::hop], self._size)

    def paths(self, heard: Samples) -> np.ndarray:
        """Which delays show the reference above the noise, or lie next to one that does."""
        correlations = np.abs(self._adjoint(heard)).astype(float) ** 2
        profile, scatter = correlations.sum(axis=0), len(correlations) ** -0.5
        bar = max(np.quantile(profile, 0.25) * (1 + 6 * scatter), _WEAKEST * profile.max())
        return np.convolve(profile >= min(bar, profile.max()), np.ones(5), "same") > 0

    def fitted(self, heard: Samples) -> Samples:
        """Its output under the taps that fit ``heard`` in the least squares."""
        made, gradient = np.zeros_like(heard), self._adjoint(heard)
        direction, size = gradient, _energy(gradient)
        for _ in range(_STEPS):
            change = self._forward(direction)
            step = size / _energy(change)
            made += np.float32(step) * change
            if step * size < _STEP_GAIN * _energy(heard - made):
                break
            gradient, before = self._adjoint(heard - made), size
            size = _energy(gradient)
            direction = gradient + np.float32(size / before) * direction
        return made

    def _forward(self, taps: Samples) -> Samples:
        hop = self._hop
        parts = fft.ifft(self._spectra * fft.fft(taps, self._size))
        parts = parts[:, self._width - 1 :][:, : 2 * hop] * self._hat
        return (parts[:-1, hop:] + parts[1:, :hop]).ravel()[: self._count] * self._present

    def _adjoint(self, errors: Samples) -> Samples:
        parts = sliding_window_view(np.pad(errors, self._edges), 2 * self._hop)[:: self._hop]
        spectra = fft.fft(np.pad(parts * self._hat, [(0, 0), (self._width - 1, 0)]), self._size)
        taps: Samples = fft.ifft(spectra * self._spectra.conj())[:, : self._width] * self._used
        return taps


def _energy(values: Samples) -> float:
    return float(np.vdot(values, values).real) + 1e-30
