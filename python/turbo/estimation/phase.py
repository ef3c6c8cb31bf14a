"""Follows a carrier's frequency and phase through noisy measurements of it."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

Phasors = NDArray[np.complex128]

_EVIDENCE = 2.0  # the gain in log-likelihood for which a faster tracker is preferred


def strongest_frequency(values: Phasors, limit: float) -> float:
    """The peak of the periodogram within ``limit`` of zero, in cycles a value."""
    size = fft.next_fast_len(8 * len(values))
    spectrum = np.abs(fft.fft(values, size))
    bins = np.arange(-int(limit * size), int(limit * size) + 1)
    peak = int(bins[spectrum[bins].argmax()])
    before, top, after = spectrum[[peak - 1, peak, peak + 1]]
    bend = before - 2 * top + after
    return float(peak + (np.clip((before - after) / (2 * bend), -1, 1) if bend < 0 else 0)) / size


def smooth_phase(matched: Phasors) -> Phasors:
    """Unit phasors that follow ``matched``: samples times their conjugate expectation over noise.

    A two-sided exponential is the Wiener filter for a phase that walks at random. Its width is the
    one that best predicts each value from the others, so a steady oscillator costs nothing.
    """
    filters = _exponentials(len(matched))
    smoothed = fft.ifft(filters * fft.fft(matched, filters.shape[1]))[:, : len(matched)]
    others = smoothed - matched
    likelihood = 2 * ((others.conj() * matched).real / (np.abs(others) + 1e-300)).sum(axis=1)
    best = smoothed[np.argmax(likelihood - _EVIDENCE * np.arange(len(filters)))]
    return np.exp(1j * np.angle(best))


@lru_cache(maxsize=32)
def _exponentials(count: int) -> NDArray[np.float64]:
    """The spectra of filters with a peak of 1, from the widest to the narrowest."""
    size = fft.next_fast_len(2 * count)
    distance = np.minimum(np.arange(size), size - np.arange(size))
    widths = [np.inf, *(width for width in (512, 128, 32, 12, 4) if width < count)]
    return np.array([fft.fft(np.exp(-distance / width)).real for width in widths])
