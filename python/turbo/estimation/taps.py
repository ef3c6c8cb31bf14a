"""A single carrier's taps, phase and noise, estimated from pilots and soft chips."""

import copy

import numpy as np
from scipy import fft

from .. import _kernels
from ..modem.layout import Layout, joined
from ..soft import Samples, Variances
from .estimate import LEAST_NOISE, LEAST_POWER
from .phase import smooth_phase

_BLOCK = 32  # symbols that share one phase, and the shortest run of pilots
_SIGNIFICANT = 9.0  # a tap must have so many times the power of its estimate's noise
_NEGLIGIBLE = 2e-3  # a tap with this share of the noise's power is not worth equalizing
_EQUALIZER_BINS = 256


def filtered(values: Samples, taps: Samples) -> Samples:
    """``values`` through a filter whose middle tap has no delay, without changing their number."""
    used = np.append(np.flatnonzero(taps), len(taps) // 2)
    first, last = used.min(), used.max()
    delay = len(taps) // 2 - first
    return _kernels.convolve(values, taps[first : last + 1])[delay : delay + len(values)]


def significant(taps: Samples, error_var: float) -> Samples:
    """The taps that stand out of their estimation error, and the strongest in any case."""
    power = np.abs(taps) ** 2
    return taps * (power >= min(_SIGNIFICANT * error_var, power.max()))


class TapEstimate:
    """Explains a burst's symbols as ``phase * (taps * sent) + leakage + noise``.

    Each sent symbol has a mean and a variance. A pilot is certain, a chip is unknown at first, and
    a received symbol counts for less the more uncertainty the taps bring into it.

    header: how many of the layout's data come before the payload.
    symbols: with as many more on each side as ``taps`` reach from their middle.
    taps, noise_var: the first guess.
    """

    def __init__(
        self, layout: Layout, header: int, symbols: Samples, taps: Samples, noise_var: float
    ) -> None:
        reach = len(taps) // 2
        self._heard = np.pad(symbols, (0, -len(symbols) % _BLOCK))
        self._places, self._header, self._taps = layout.places + reach, header, taps
        self._mean = np.zeros_like(self._heard)
        self._mean[reach : reach + len(layout.known)] = layout.known
        # Nothing is known of what lies around the burst.
        self._variance = (self._mean == 0).astype(np.float32)
        self._unknown = 1.0  # the mean variance of the payload's chips
        self._leakage = 0j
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
        matched = (heard * expected.conj() * weight).reshape(-1, _BLOCK).sum(axis=1)
        back = np.repeat(smooth_phase(matched.astype(complex)).conj().astype(np.complex64), _BLOCK)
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
        most_taps = min(most_taps, _BLOCK + 1)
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
        samples = joined(alone, places + first - len(kept) // 2, last - first + 1)
        others = float(power.sum() - power[first : last + 1].sum())
        return samples, kept[first : last + 1], self._noise_var + self._unknown * max(others, 0)
