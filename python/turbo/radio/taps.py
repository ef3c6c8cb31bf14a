"""A single carrier's taps, phase and noise, estimated from pilots and soft chips."""

import copy

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .. import _kernels
from ..soft import Samples
from .burst import BurstFormat
from .layout import PILOT_BLOCK
from .phase import smooth_phase
from .preamble import impulse_response, significant, tap_reach

Variances = NDArray[np.float32]

LEAST_NOISE = 1e-4  # relative to the signal; the pulses are no cleaner than this
LEAST_POWER = 1e-6  # a capture has unit power, so only silence comes near this
_NEGLIGIBLE = 2e-3  # a tap with this share of the noise's power is not worth equalizing
_EQUALIZER_BINS = 256


def filtered(values: Samples, taps: Samples) -> Samples:
    """``values`` through a filter whose middle tap has no delay, without changing their number."""
    used = np.append(np.flatnonzero(taps), len(taps) // 2)
    first, last = used.min(), used.max()
    delay = len(taps) // 2 - first
    return _kernels.convolve(values, taps[first : last + 1])[delay : delay + len(values)]


class TapEstimate:
    """Explains a burst's symbols as ``phase * (taps * sent) + leakage + noise``.

    Each sent symbol has a mean and a variance. A pilot is certain, a chip is unknown at first, and
    a received symbol counts for less the more uncertainty the taps bring into it.
    """

    def __init__(self, bursts: BurstFormat, symbols: Samples) -> None:
        body, reach = bursts.body, tap_reach(bursts)
        self._heard = np.pad(symbols, (0, -len(symbols) % PILOT_BLOCK))
        self._places = body.places + reach + len(bursts.preamble)
        self._header = body.header
        sent = np.concatenate([bursts.preamble, body.modulate(np.zeros(1, np.complex64))])
        self._mean = np.zeros_like(self._heard)
        self._mean[reach : reach + len(sent)] = sent
        # Nothing is known of what lies around the burst.
        self._variance = (self._mean == 0).astype(np.float32)
        self._unknown = 1.0  # the mean variance of the payload's chips
        self._leakage = 0j
        self._taps, noise_var = impulse_response(bursts, symbols[reach:])
        self._noise_var = max(noise_var, LEAST_NOISE * self._power)
        for _ in range(2):
            self._fit()

    @property
    def _power(self) -> float:
        return float(np.vdot(self._taps, self._taps).real) + LEAST_POWER

    @property
    def snr(self) -> float:
        """The energy of a chip over the noise variance."""
        return self._power / self._noise_var

    def refined(self, mean: Samples, variance: Variances) -> "TapEstimate":
        """A better estimate, given these beliefs about all chips."""
        better = copy.copy(self)
        better._mean, better._variance = self._mean.copy(), self._variance.copy()
        better._mean[self._places], better._variance[self._places] = mean, variance
        better._unknown = float(variance[self._header :].mean())
        better._fit()
        return better

    def _fit(self) -> None:
        """One step of weighted least squares for each unknown in turn."""
        taps, mean = self._taps, self._mean
        expected = filtered(mean, taps)
        unsure = filtered(self._variance.astype(np.complex64), taps * taps.conj()).real
        weight = 1 / (unsure + np.float32(self._noise_var))
        heard = self._heard - np.complex64(self._leakage)
        matched = (heard * expected.conj() * weight).reshape(-1, PILOT_BLOCK).sum(axis=1)
        back = np.repeat(
            smooth_phase(matched.astype(complex)).conj().astype(np.complex64), PILOT_BLOCK
        )
        self._aligned = heard * back
        error = self._aligned - expected
        pull = error * weight

        self._leakage += complex(np.vdot(back, pull)) / float(weight.sum())
        precision = float(np.vdot(mean, mean * weight).real)
        step = np.correlate(np.pad(pull, len(taps) // 2), mean) / np.float32(precision)
        self._taps = significant(taps + step, max(1 / precision, _NEGLIGIBLE * self._noise_var / 9))
        squared = weight * weight
        surplus = float(np.vdot(pull, pull).real) - float(squared @ unsure)
        noise_var = max(surplus / float(squared.sum()), self._noise_var / 4)
        self._noise_var = max(noise_var, LEAST_NOISE * self._power)

    def flat(self) -> tuple[Samples, None, float]:
        """All chips behind a linear equalizer, without gains, and their noise variance.

        The equalizer is the unbiased MMSE filter for what is left once the neighbours' means are
        cancelled, so it nears the matched filter as the chips become known.
        """
        response = fft.fft(self._taps, _EQUALIZER_BINS)
        power = np.abs(response) ** 2 + 1e-20
        total = self._unknown * power + self._noise_var
        gain = float(np.mean(power / total))
        inverse = fft.ifft(response.conj() / (total * gain))
        inverse = np.roll(inverse, _EQUALIZER_BINS // 2 + len(self._taps) // 2)[1:]
        inverse[np.abs(inverse) < 2e-3 * np.abs(inverse).max()] = 0
        error = self._aligned - filtered(self._mean, self._taps)
        chips = (self._mean + filtered(error, inverse))[self._places]
        return chips, None, max(1 / gain - self._unknown, LEAST_NOISE)

    def dispersed(self, header: Samples, most_taps: int) -> tuple[Samples, Samples, float]:
        """The payload as if it had crossed the channel alone: samples, taps and noise variance.

        The strongest run of ``most_taps`` is handed on. The other taps are cancelled, as far as
        the chips are known.
        """
        power = np.abs(self._taps) ** 2
        most_taps = min(most_taps, PILOT_BLOCK + 1)
        begin = int(np.convolve(power, np.ones(most_taps), "valid").argmax())
        used = begin + np.flatnonzero(power[begin : begin + most_taps])
        first, last = (used[0], used[-1]) if len(used) else (begin, begin)
        kept = np.zeros_like(self._taps)
        kept[first : last + 1] = self._taps[first : last + 1]
        mean, places = self._mean.copy(), self._places[self._header :]
        mean[self._places[: self._header]] = header
        alone = self._aligned - filtered(mean, self._taps - kept)
        mean[places] = 0
        alone -= filtered(mean, kept)

        # The echoes of each run of chips end among the pilots. They join the start of the next run.
        places = places + first - len(kept) // 2
        tail = np.arange(1, last - first + 1)
        ends = np.append(np.flatnonzero(np.diff(places) > 1), len(places) - 1)[:, None]
        samples = np.pad(alone[places], (0, len(tail)))
        np.add.at(samples, ends + tail, alone[places[ends] + tail])
        others = float(power.sum() - power[first : last + 1].sum())
        return samples, kept[first : last + 1], self._noise_var + self._unknown * max(others, 0)
