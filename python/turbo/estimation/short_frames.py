"""The statistics of a channel, from too few OFDM symbols for a Doppler spectrum."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .. import _radio
from .._support.blas import one_blas_thread
from ..core.soft import Samples, Variances
from ..modem import Ofdm
from .estimate import LEAST_POWER
from .scattering import Scattering, delays_of, noise_floor, profile, taper

Floats = NDArray[np.float64]
_MOST_SYMBOLS, _MOST_PILOT_SYMBOLS = 256, 32  # the time grows with their cubes
_STRONGEST = 32  # taps by which the Doppler spread is judged
_CLEAR = 8  # standard deviations by which such a tap stands above the noise
_USUAL_SHIFT = 0.05  # the largest, in cycles a frame, where the pilots cannot tell


def is_short(on_lattice: NDArray[np.bool_]) -> bool:
    """Whether ``ShortScattering`` suits a link's frame."""
    return len(on_lattice) <= _MOST_SYMBOLS and on_lattice[:, 0].sum() <= _MOST_PILOT_SYMBOLS


class ShortScattering(Scattering):
    """Takes the Doppler spectrum to be Jakes', of the width that makes the pilots likeliest.

    A slot of 14 symbols may have pilots in only two. Their periodogram is so blurred that it would
    show a channel at rest as moving fast.
    """

    @one_blas_thread()
    def __init__(self, modem: Ofdm, on_lattice: NDArray[np.bool_], cells: Samples) -> None:
        step, delays = modem.pilots.every_symbol, delays_of(modem, cells.shape[1])
        taps = _taps(modem, cells[..., ::step, :], on_lattice[0])[..., delays]
        self.noise_var = max(
            noise_floor(abs(fft.fft(taps, axis=1, norm="ortho")) ** 2), LEAST_POWER
        )
        taps /= self.noise_var**0.5
        jakes = _likeliest(_candidates(len(on_lattice), step), taps)
        excess: Any = abs(jakes.modes.T @ taps).reshape(-1, len(delays)) ** 2 - 1
        by_delay = profile(excess, np.tile(jakes.strengths, len(taps)))
        by_delay *= self.noise_var / on_lattice[0].mean() / modem.fft_size

        shifts, self._fft_size = np.flatnonzero(jakes.spectrum), modem.fft_size
        shape = len(on_lattice), len(jakes.spectrum), modem.fft_size
        self._grid = _radio.PathGrid(*shape, modem.frequencies, shifts, delays[by_delay > 0])
        self._by_delay, self._correlation = by_delay[by_delay > 0], jakes.correlation
        self._power = np.outer(jakes.spectrum[shifts], self._by_delay).astype(np.float32)

    @one_blas_thread()
    def error_var(self, weight: Variances) -> Any:
        """The mean square error (OFDM symbols, 1), which grows away from the pilots."""
        root, power = np.sqrt(weight.mean(axis=(0, 1, 3)) * self._fft_size), self._by_delay
        strengths, modes = np.linalg.eigh(self._correlation * np.outer(root, root))
        explained = (power**2 / (1 + np.outer(strengths.clip(0), power))).sum(axis=1)
        left = power.sum() - ((self._correlation * root) @ modes) ** 2 @ explained
        return left.clip(0).astype(np.float32)[:, None]


def _taps(modem: Ofdm, cells: Samples, is_pilot: NDArray[np.bool_]) -> Samples:
    """Impulse responses (pairs of antennas, OFDM symbols, delays), with the noise of a cell."""
    cells, window = cells.reshape(-1, *cells.shape[-2:]), taper(modem.carriers) * is_pilot
    bins = np.zeros((*cells.shape[:-1], modem.fft_size), np.complex64)
    bins[..., modem.frequencies] = cells * (window / np.linalg.norm(window))
    taps: Samples = fft.ifft(bins, norm="forward", overwrite_x=True)
    return taps


class _Jakes(NamedTuple):
    """A Doppler spectrum; or several, along the first axis of each field."""

    largest_shift: Floats  # in cycles a frame
    spectrum: Floats  # (bins of a DFT over the OFDM symbols)
    correlation: Floats  # (OFDM symbols, OFDM symbols)
    strengths: Floats  # the eigenvalues of that among the symbols with pilots
    modes: Floats  # and its eigenvectors


@lru_cache(maxsize=8)
def _candidates(symbols: int, every_symbol: int) -> _Jakes:
    """From a channel at rest to the fastest that the pilots can follow."""
    size = fft.next_fast_len(3 * symbols, real=True)
    largest = np.geomspace(0.002, max(symbols / every_symbol, 1) / 2, 16)
    rays = np.outer(largest * size / symbols, np.cos(np.pi / 128 * (np.arange(64) + 0.5)))
    spectra, bins = np.zeros((len(largest), size)), np.arange(size // 2 + 1)
    for one in bins:  # a ray is split between two bins so that it keeps its mean square shift
        share = np.interp(rays**2, bins**2, bins == one).mean(axis=1) / 2
        spectra[:, one] += share
        spectra[:, -one] += share
    lags = np.subtract.outer(np.arange(symbols), np.arange(symbols))
    correlations = fft.fft(spectra).real[:, lags]
    strengths, modes = np.linalg.eigh(correlations[:, ::every_symbol, ::every_symbol])
    return _Jakes(largest, spectra, correlations, strengths.clip(0), modes)


def _likeliest(candidates: _Jakes, taps: Samples) -> _Jakes:
    """The one that explains best how the strongest taps move, in noise of variance 1."""
    pairs, symbols, _ = taps.shape
    power = (abs(taps) ** 2).mean(axis=(0, 1)) - 1
    strong = np.argsort(power)[-_STRONGEST:]
    strong = strong[power[strong] >= min(_CLEAR / (pairs * symbols) ** 0.5, power.max())]
    expected = 1 + candidates.strengths[..., None] * power[strong].clip(0)
    seen = (abs(candidates.modes.swapaxes(1, 2)[:, None] @ taps[..., strong]) ** 2).sum(axis=1)
    misfit = (seen / expected + pairs * np.log(expected)).sum(axis=(1, 2))
    best = np.argmin(misfit + abs(np.log(candidates.largest_shift / _USUAL_SHIFT)))
    return _Jakes(*(one[best] for one in candidates))
