"""Two-dimensional Wiener interpolation of carrier gains, with statistics learnt from the pilots."""

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ..modem import Ofdm
from ..soft import Samples

PILOT_STEP = 3  # a pilot returns to every third carrier in every third OFDM symbol
_MOST_STEPS = 30
_LEAST_GAIN = 2.0  # in log-likelihood, of a step that is worth another


class Scattering:
    """The power of a channel's paths over Doppler shift and delay, and the noise variance.

    The pilots' periodogram is reduced to a Doppler profile times a delay profile. So a cable gets
    a very narrow filter, and a moving multipath channel one that is just wide enough.
    """

    def __init__(self, modem: Ofdm, on_lattice: NDArray[np.bool_], cells: Samples) -> None:
        rows, carriers = cells.shape
        self._shape = (fft.next_fast_len(rows + rows // 4 + 3), modem.fft_size)
        self._rows, self._columns = rows, modem.frequencies
        # The body is read early by half a prefix. Beyond this region, the pilots alias.
        self._shifts = _around(0, self._shape[0])
        self._delays = _around(modem.prefix // 2, self._shape[1])
        window = (np.outer(_taper(rows), _taper(carriers)) * on_lattice).astype(np.float32)
        periodogram = np.abs(self._to_paths(cells * window)).astype(np.float64) ** 2
        floor = max(np.quantile(periodogram, 0.3) / -np.log(0.7), 1e-7 * periodogram.max(), 1e-30)
        self.noise_var = float(floor / np.sum(window**2))

        excess: NDArray[np.float64] = periodogram / float(floor) - 1.0
        doppler = np.where(excess >= min(7, excess.max()), np.abs(excess), 0).sum(axis=1) + 1e-9
        delay = _profile(excess, doppler)
        doppler = _profile(excess.T, delay)
        delay = _profile(excess, doppler)
        self._shifts, self._delays = self._shifts[doppler > 0], self._delays[delay > 0]
        scale = self.noise_var * PILOT_STEP**2 / np.prod(self._shape)
        self._power = (scale * np.outer(doppler[doppler > 0], delay[delay > 0])).astype(np.float32)

    def solve(
        self, matched: Samples, weight: NDArray[np.float32], paths: Samples | None = None
    ) -> tuple[Samples, Samples]:
        """The likeliest paths and their gains (OFDM symbols, carriers), by conjugate gradients.

        weight: the inverse variance with which each cell measures its gain.
        matched: those measurements times their weights.
        paths: where to start from.
        """
        prior = 1 / self._power
        # The power -1 would be the exact inverse if the cells had no edges. With less, strong paths
        # are fitted first, which keeps the gains at the edges right when the SNR is high.
        guess = self._power * (1 + self._power * weight.sum()) ** -0.65
        paths = np.zeros(prior.shape, np.complex64) if paths is None else paths
        gains = self._to_gains(paths)
        residual = self._to_paths(matched - weight * gains) - prior * paths
        direction, before = np.zeros_like(paths), 1.0
        for _ in range(_MOST_STEPS):
            size = float(np.vdot(residual, guess * residual).real)
            if not size > _LEAST_GAIN:
                break
            direction, before = guess * residual + size / before * direction, size
            change = self._to_gains(direction)
            response = self._to_paths(weight * change) + prior * direction
            step = size / float(np.vdot(direction, response).real)
            paths, residual = paths + step * direction, residual - step * response
            gains += step * change
        return paths, gains

    def error_var(self, weight: NDArray[np.float32]) -> float:
        """The mean square error of the gains that ``solve`` finds."""
        total = weight.mean() * np.prod(self._shape)
        return float(np.sum(self._power / (1 + self._power * total)))

    def _to_paths(self, cells: Samples) -> Samples:
        bins = np.zeros((self._rows, self._shape[1]), np.complex64)
        bins[:, self._columns] = cells
        taps = fft.ifft(bins, norm="forward", overwrite_x=True)[:, self._delays]
        return fft.fft(taps, self._shape[0], axis=0)[self._shifts]

    def _to_gains(self, paths: Samples) -> Samples:
        shifts = np.zeros((self._shape[0], len(self._delays)), np.complex64)
        shifts[self._shifts] = paths
        taps = np.zeros((self._rows, self._shape[1]), np.complex64)
        taps[:, self._delays] = fft.ifft(shifts, axis=0, norm="forward")[: self._rows]
        return fft.fft(taps, overwrite_x=True).take(self._columns, axis=1)


def _around(centre: int, size: int) -> NDArray[np.int64]:
    reach = (size - 1) // (2 * PILOT_STEP)
    return (centre + np.arange(-reach, reach + 1)) % size


def _taper(count: int) -> NDArray[np.float64]:
    return np.sin(np.pi * (np.arange(count) + 0.5) / count)


def _profile(excess: NDArray[np.float64], other: NDArray[np.float64]) -> NDArray[np.float64]:
    """The profile along the columns that fits ``other`` along the rows, where it beats noise."""
    fitted = other @ excess / (other @ other)
    padded = np.pad(fitted, 2)
    nearby = np.convolve(padded, np.ones(5) / 5, "valid")
    noise = 1 / np.sqrt(other @ other)
    stands_out = (fitted > 6 * noise) | ((nearby > 2.5 * noise) & (fitted > 0.5 * noise))
    stands_out[fitted.argmax()] = True
    return stands_out * np.maximum(fitted, 0.5 * noise)
