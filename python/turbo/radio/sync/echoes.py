"""Where a frame's echoes lie and what is left of its frequency offset, from all its training."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from ...core.soft import Samples
from ..waveform import Waveform
from .pulse import SAMPLES_PER_SYMBOL

_PIECE = 32  # symbols over which an offset and a moving path count as steady
_WEAKEST = 0.02  # of an echo that counts, relative to the strongest


class Echoes(NamedTuple):
    """first, last: the delays of the outer paths, in symbols. frequency: in cycles a symbol."""

    first: int
    last: int
    frequency: float


def find_echoes(waveform: Waveform, known: Samples, matched: Samples) -> Echoes:
    """matched: the matched filter's samples over ``known``, and ``reach`` symbols on each side."""
    piece = min(_PIECE, len(waveform.preamble) // 4)
    pieces, lags = -(-len(known) // piece), 2 * SAMPLES_PER_SYMBOL * waveform.reach + 1
    padded = np.pad(matched, (0, SAMPLES_PER_SYMBOL * piece))
    at = np.flatnonzero(known)
    products = sliding_window_view(padded, lags)[SAMPLES_PER_SYMBOL * at] * known[at, None].conj()
    used, starts = np.unique(at // piece, return_index=True)
    correlations = np.zeros((pieces, lags), np.complex64)
    correlations[used] = np.add.reduceat(products, starts)
    size = fft.next_fast_len(max(4 * pieces, 64))
    power = np.abs(fft.fft(correlations, size, axis=0)) ** 2  # the scattering function
    floor = float(np.median(power[::4])) / math.log(2) + 1e-30
    doppler = np.maximum(power / floor - 4, 0).sum(axis=1)

    # Training that comes at intervals repeats the spectrum, so only one period of that is used.
    frequencies = fft.fftfreq(size, piece)
    is_near = abs(frequencies) <= 1 / len(waveform.preamble)
    span = min(0.4 / (np.diff(at, append=len(known)).max() + piece), 1 / 200)
    frequency = frequencies[np.argmax(doppler * is_near)]
    for _ in range(2):
        weight = doppler * (abs(frequencies - frequency) <= span) + 1e-30 * (frequencies == 0)
        frequency = weight @ frequencies / weight.sum()

    profile = weight @ power / weight.sum()
    excess = profile - np.median(profile)
    scatter = floor * min(2 * np.linalg.norm(weight) / weight.sum(), 1)  # bins overlap fourfold
    paths = np.flatnonzero(excess >= min(max(_WEAKEST * excess.max(), 5 * scatter), excess.max()))
    first, last = paths[[0, -1]] / SAMPLES_PER_SYMBOL - waveform.reach
    return Echoes(math.floor(first), math.ceil(last), float(frequency))
