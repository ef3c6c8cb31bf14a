"""The flat channel that the blind synchronisers give, and its fit to the decoder's beliefs."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ...core.observation import Observation
from ...core.soft import Samples, Variances
from ...estimation.estimate import LEAST_NOISE

_GAIN_SYMBOLS = 100  # over which a fitted gain is steady
_EQUALIZER_REACH = 4  # symbols


@dataclass(frozen=True, eq=False)
class BlindEstimate:
    """A gain for each symbol, at about unit power. Where a detector finds the phase, it has none.

    modulation: "dbpsk" and "fsk" are fitted in ways of their own. The real symbols of "fsk" hold
        only half of the ``noise_var``.
    equalized: the symbols as the detector gets them.
    """

    symbols: Samples
    gains: Samples
    noise_var: float
    modulation: str
    equalized: Samples
    takes_posteriors: ClassVar[bool] = True

    def observation(self, most_taps: int | None) -> Observation:
        """The frame with these gains."""
        return Observation(self.equalized, self.noise_var, self.gains)

    def refined(self, mean: Samples, variance: Variances) -> "BlindEstimate":
        """The gains and the noise that fit these beliefs about the symbols."""
        symbols = self.symbols
        if self.modulation == "dbpsk":  # one wrong turn would reverse all the symbols behind it
            plain = symbols * mean.conj()
            powers = (plain * np.roll(plain, 1).conj()).real
            gains = np.sqrt(np.maximum(smoothed(powers, 4 * _GAIN_SYMBOLS), 1e-6))
            noise_var = np.mean(np.abs(symbols) ** 2 - powers)
        else:
            symbols = _equalized(symbols, mean) if self.modulation == "fsk" else symbols
            weight = smoothed(np.abs(mean) ** 2 + variance, _GAIN_SYMBOLS)
            gains = smoothed(symbols * mean.conj(), _GAIN_SYMBOLS) / weight
            noise_var = np.mean(np.abs(symbols - gains * mean) ** 2 + np.abs(gains) ** 2 * variance)
        noise_var = max(float(noise_var), LEAST_NOISE) * (1 + (self.modulation == "fsk"))
        return replace(self, gains=gains, noise_var=noise_var, equalized=symbols)


def _equalized(symbols: Samples, mean: Samples) -> Samples:
    """Real symbols behind the filter, and less the neighbours' means, that best give ``mean``.

    It undoes what a transmitter's and an FM receiver's filters do to the pulses.
    """
    shifts = range(-_EQUALIZER_REACH, _EQUALIZER_REACH + 1)
    heard, believed = (np.pad(one.real, _EQUALIZER_REACH) for one in (symbols, mean))
    rows = [np.roll(heard, by) for by in shifts] + [np.roll(believed, by) for by in (-2, -1, 1, 2)]
    terms = np.array([*rows, np.ones_like(heard)], float)[:, _EQUALIZER_REACH:-_EQUALIZER_REACH]
    gram = terms @ terms.T + 1e-4 * len(mean) * np.eye(len(terms))
    return (np.linalg.solve(gram, terms @ mean.real) @ terms).astype(np.complex64)


def smoothed(values: NDArray[Any], length: int) -> NDArray[Any]:
    """The mean of so many values around each, or of fewer near the ends."""
    sums, places = np.cumsum(np.append(0.0, values)), np.arange(len(values))
    begins, ends = (
        np.maximum(places - length // 2, 0),
        np.minimum(places + length // 2, len(values)),
    )
    means: NDArray[Any] = (sums[ends] - sums[begins]) / (ends - begins)
    return means
