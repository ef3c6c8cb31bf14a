"""What the preamble tells: the frequency offset, the echoes and the best instant to sample."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from ...estimation.taps import significant
from ...soft import Samples
from ..waveform import Waveform
from .pulse import Timebase

_INSTANTS = 32  # that are tried within a symbol


def tune(
    preamble: Samples, samples: Samples, timebase: Timebase, reach: int
) -> tuple[Timebase, NDArray[np.float64]]:
    """A timebase with a finer frequency, and the power at each delay within ``reach`` symbols.

    The frequency is the turn between the impulse responses of the preamble's two halves.
    """
    half = len(preamble) // 2
    heard = timebase.read(samples, [-reach, half - reach], half + 2 * reach)
    early, late = map(np.correlate, heard, preamble.reshape(2, half))
    power = (np.abs(early) ** 2 + np.abs(late) ** 2).astype(np.float64)
    noise = len(preamble) * np.mean(np.abs(heard) ** 2)
    excess = np.maximum(power - min(2.5 * noise, power.max() / 2), 0)
    turn = np.angle(np.sum(early.conj() * late * excess / (power + 1e-30)))
    return timebase.moved(frequency=turn / (2 * np.pi * half)), excess


def impulse_response(waveform: Waveform, heard: Samples) -> tuple[Samples, float]:
    """The significant taps within reach, and the noise variance, by least squares."""
    matrix, inverse = _regression(waveform)
    heard = heard[: len(matrix)]
    taps = inverse @ heard
    noise_var = float(np.sum(np.abs(heard - matrix @ taps) ** 2)) / (len(heard) - len(taps))
    return significant(taps, noise_var / len(heard)), noise_var


def sharpest(waveform: Waveform, samples: Samples, timebase: Timebase) -> Timebase:
    """The timebase, within half a symbol, at which the channel has the fewest taps."""
    matrix, inverse = _regression(waveform)
    heard = timebase.read(samples, [0, 0.5], len(matrix))
    spectrum = fft.fft((inverse @ heard.T).reshape(-1))  # of the response at half symbols
    taps = len(inverse)
    padded = np.concatenate([spectrum[:taps], np.zeros((_INSTANTS - 2) * taps), spectrum[taps:]])
    power = np.abs(fft.ifft(padded).reshape(taps, _INSTANTS)) ** 2
    floor = 5 * np.median(power) + 1e-3 * power.max() + 1e-30
    instant = np.log(power + floor).sum(axis=0).argmin() / _INSTANTS
    return timebase.moved(symbols=instant - round(instant))


@lru_cache(maxsize=8)
def _regression(waveform: Waveform) -> tuple[Samples, Samples]:
    """The matrix from taps to those symbols that only the preamble reaches, and its inverse."""
    reach = waveform.reach
    padded = np.concatenate([np.zeros(reach, np.complex64), waveform.preamble])
    matrix = sliding_window_view(padded, 2 * reach + 1)[:, ::-1].copy()
    return matrix, np.linalg.pinv(matrix).astype(np.complex64)
