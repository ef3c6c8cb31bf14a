"""Two-dimensional Wiener interpolation of carrier gains, with statistics learnt from the pilots."""

from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len

from .. import _radio
from ..core.soft import Samples
from ..modem import Ofdm

PILOT_STEP = 3  # a pilot returns to every third carrier in every third OFDM symbol


class Scattering:
    """The power of a channel's paths over Doppler shift and delay, and the noise variance.

    The pilots' periodogram is reduced to a Doppler profile times a delay profile. So a cable gets
    a very narrow filter, and a moving multipath channel one that is just wide enough.
    """

    def __init__(self, modem: Ofdm, on_lattice: NDArray[np.bool_], cells: Samples) -> None:
        rows, carriers = cells.shape
        self._shape = (next_fast_len(rows + rows // 4 + 3, real=True), modem.fft_size)
        grid = partial(_radio.PathGrid, rows, *self._shape, modem.frequencies)
        # The body is read early by half a prefix. Beyond this region, the pilots alias.
        shifts, delays = _around(0, self._shape[0]), _around(modem.prefix // 2, self._shape[1])
        window = np.outer(_taper(rows), _taper(carriers)) * on_lattice
        periodogram = np.abs(grid(shifts, delays).to_paths(cells * window)).astype(float) ** 2
        floor = max(np.quantile(periodogram, 0.3) / -np.log(0.7), 1e-7 * periodogram.max(), 1e-30)
        self.noise_var = float(floor / np.vdot(window, window))

        excess: NDArray[np.float64] = periodogram / float(floor) - 1.0
        doppler = np.where(excess >= min(7, excess.max()), np.abs(excess), 0).sum(axis=1) + 1e-9
        delay = _profile(excess, doppler)
        doppler = _profile(excess.T, delay)
        delay = _profile(excess, doppler)
        self._grid = grid(shifts[doppler > 0], delays[delay > 0])
        scale = self.noise_var * PILOT_STEP**2 / np.prod(self._shape)
        self._power = (scale * np.outer(doppler[doppler > 0], delay[delay > 0])).astype(np.float32)

    def solve(
        self, matched: Samples, weight: NDArray[np.float32], paths: Samples | None = None
    ) -> tuple[Samples, Samples]:
        """The likeliest paths and their gains (OFDM symbols, carriers).

        weight: the inverse variance with which each cell measures its gain.
        matched: those measurements times their weights.
        paths: where to start from.
        """
        start = np.zeros(self._power.shape, np.complex64) if paths is None else paths
        return self._grid.solve(matched, weight, self._power, start)

    def error_var(self, weight: NDArray[np.float32]) -> float:
        """The mean square error of the gains that ``solve`` finds."""
        total = weight.mean() * np.prod(self._shape)
        return float(np.sum(self._power / (1 + self._power * total)))


def _around(centre: int, size: int) -> NDArray[np.int64]:
    reach = (size - 1) // (2 * PILOT_STEP)
    return centre + np.arange(-reach, reach + 1)


def _taper(count: int) -> NDArray[np.float32]:
    return np.sin(np.pi * (np.arange(count, dtype=np.float32) + 0.5) / count)


def _profile(excess: NDArray[np.float64], other: NDArray[np.float64]) -> NDArray[np.float64]:
    """The profile along the columns that fits ``other`` along the rows, where it beats noise."""
    fitted = other @ excess / (other @ other)
    padded = np.pad(fitted, 2)
    nearby = np.convolve(padded, np.ones(5) / 5, "valid")
    noise = 1 / np.sqrt(other @ other)
    stands_out = (fitted > 6 * noise) | ((nearby > 2.5 * noise) & (fitted > 0.5 * noise))
    stands_out[fitted.argmax()] = True
    return stands_out * np.maximum(fitted, 0.5 * noise)
