"""Two-dimensional Wiener interpolation of carrier gains, with statistics learnt from the pilots."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len

from .. import _radio
from ..core.soft import Samples, Variances
from ..modem import Ofdm, Pilots

PILOT_STEP = 3  # in a burst, a pilot returns to every third carrier in every third OFDM symbol


class Scattering:
    """The power of a channel's paths over Doppler shift and delay, and the noise variance.

    The pilots' periodogram is reduced to a Doppler profile times a delay profile. So a cable gets
    a very narrow filter, and a moving multipath channel one that is just wide enough.

    cells: ([receive, transmit,] OFDM symbols, carriers), with that transmit antenna's pilots turned
        to 1. All pairs of antennas share the statistics.
    on_lattice: the modem's pilots; if it has none, a burst's.
    """

    def __init__(self, modem: Ofdm, on_lattice: NDArray[np.bool_], cells: Samples) -> None:
        transmit, rows, carriers = cells[None].shape[-3:]
        pilots = modem.pilots or Pilots(PILOT_STEP, PILOT_STEP)
        self._shape = (next_fast_len(rows + rows // 4 + 3, real=True), modem.fft_size)
        grid = partial(_radio.PathGrid, rows, *self._shape, modem.frequencies)
        shifts, delays = _unaliased(self._shape[0], pilots.every_symbol), delays_of(modem, transmit)
        window = np.outer(taper(rows), taper(carriers)) * on_lattice
        each = map(grid(shifts, delays).to_paths, cells.reshape(-1, rows, carriers) * window)
        periodograms = np.abs(list(each)).astype(float) ** 2
        floor = noise_floor(periodograms)
        self.noise_var = float(floor / np.vdot(window, window))

        excess: NDArray[np.float64] = periodograms.mean(axis=0) / floor - 1.0
        doppler = np.where(excess >= min(7, excess.max()), np.abs(excess), 0).sum(axis=1) + 1e-9
        delay = profile(excess, doppler)
        doppler = profile(excess.T, delay)
        delay = profile(excess, doppler)
        self._grid = grid(shifts[doppler > 0], delays[delay > 0])
        scale = self.noise_var * pilots.every_symbol * pilots.every_carrier / np.prod(self._shape)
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

    def error_var(self, weight: Variances) -> Any:
        """The mean square error of the gains that ``solve`` finds, for all OFDM symbols alike."""
        total = weight.mean() * np.prod(self._shape)
        return float(np.sum(self._power / (1 + self._power * total)))


def delays_of(modem: Ofdm, transmit: int) -> NDArray[np.int64]:
    """The delays in samples that the pilots of so many antennas tell apart."""
    if not modem.pilots:  # a burst is read early by half a prefix
        return modem.prefix // 2 + _unaliased(modem.fft_size, PILOT_STEP)
    around = _unaliased(modem.fft_size, modem.pilots.every_carrier * transmit)
    # The first path is at 0, and the limited band smears it to both sides.
    return around + max(around[-1] - 4 * modem.fft_size // modem.carriers, around[-1] // 2)


def _unaliased(size: int, step: int) -> NDArray[np.int64]:
    """The bins around 0 of a transform of this size, if only every ``step``-th input is known."""
    reach = (size - 1) // (2 * step)
    return np.arange(-reach, reach + 1)


def noise_floor(periodogram: NDArray[Any]) -> float:
    """The mean of the bins that hold only noise, which must be most of them."""
    below, between = divmod(0.3 * (periodogram.size - 1), 1)
    ranks = [int(below), int(below) + (between > 0)]
    low, high = np.partition(periodogram, ranks, axis=None)[ranks]  # np.quantile is slower
    return float(
        max((low + between * (high - low)) / -np.log(0.7), 1e-7 * periodogram.max(), 1e-30)
    )


def taper(count: int) -> NDArray[np.float32]:
    """The sine window."""
    return np.sin(np.pi * (np.arange(count, dtype=np.float32) + 0.5) / count)


def profile(excess: NDArray[np.float64], other: NDArray[np.float64]) -> NDArray[np.float64]:
    """The profile along the columns that fits ``other`` along the rows, where it beats noise."""
    fitted = other @ excess / (other @ other)
    nearby = np.convolve(fitted, np.full(5, 0.2))[2:-2]
    noise = 1 / np.sqrt(other @ other)
    stands_out = (fitted > 6 * noise) | ((nearby > 2.5 * noise) & (fitted > 0.5 * noise))
    stands_out[fitted.argmax()] = True
    return stands_out * np.maximum(fitted, 0.5 * noise)
