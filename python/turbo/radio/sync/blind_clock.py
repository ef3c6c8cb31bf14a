"""Follows the symbol clock without any known symbols.

Behind the matched filter, a signal's power has a weak line at the symbol rate, whose phase is the
timing. This is Oerder and Meyr's estimator, with a search for the line's frequency.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ... import _kernels
from ...core.soft import Samples
from .blind_carrier import OVERSAMPLING

_MOST_ERROR = 0.003  # of the clock
_BLOCK = 32  # symbols over which the line is summed at first
_HOP = 16  # blocks from one estimate to the next
_WINDOWS = (32, 64, 128, 256, 512)  # blocks. The first that is sure is taken, or else the best
_SURE = 40  # the line's SNR, at which the timing is right to 0.02 symbols
_MEMORY = 0.98  # what is left, after a hop, of what the clock's error seemed to be
_NEW_CLOCK = 6.0  # the SNR by which a line must be better to be believed at any other error
_TIMES = np.arange(-3, 5) - np.arange(64)[:, None] / 64
_INTERPOLATOR = (np.sinc(_TIMES) * np.cos(np.pi * _TIMES / 8) ** 2).astype(np.float32)
_LINE = np.tile(np.array([1, -1j, -1, 1j], np.complex64), _BLOCK)


class ClockFollower:
    """Takes the matched filter's output at four samples a symbol, and gives the symbols."""

    def __init__(self) -> None:
        self._size = 2 * _WINDOWS[-1]
        errors = fft.fftfreq(self._size, _BLOCK)
        self._bins = np.flatnonzero(abs(errors) <= _MOST_ERROR)
        self._errors, self._belief = errors[self._bins], np.zeros(len(self._bins))
        self._tapers = [np.sin(np.pi * (np.arange(one) + 0.5) / one) ** 2 for one in _WINDOWS]
        self._held, self._first = np.zeros(0, np.complex64), 0
        self._blocks = 0  # that have been summed
        self._line = np.zeros(_WINDOWS[-1] // 2, complex)  # from so far before the next estimate
        self._hops = 0
        self._count: float | None = None  # of symbols up to the last estimate, with its fraction
        self._error = 0.0

    def __call__(self, samples: Samples, last: bool = False) -> tuple[Samples, NDArray[np.float64]]:
        """The symbols whose timing is now decided, and their places in the stream's samples."""
        length, hop = _BLOCK * OVERSAMPLING, _HOP * _BLOCK * OVERSAMPLING
        self._held = np.concatenate([self._held, samples])
        fresh = self._held[self._blocks * length - self._first :]
        power = np.abs(fresh[: len(fresh) // length * length].reshape(-1, length), dtype=float) ** 2
        self._blocks += len(power)
        # Each block counts alike, however loud it is.
        line = (power * _LINE).sum(axis=1) / (power.sum(axis=1) + 1e-300)
        self._line = np.concatenate([self._line, line, np.zeros(last * _WINDOWS[-1])])
        symbols, places, end = [self._held[:0]], [np.zeros(0)], self._first + len(self._held)
        while (self._hops - 1) * hop < end and (timing := self._timing()):
            (phase, error), begin = timing, (self._hops - 1) * hop
            if (before := self._count) is None:
                self._count = phase
            else:
                expected = before + _HOP * _BLOCK * (1 + (self._error + error) / 2)
                self._count = phase + round(expected - phase)
                step, count = (
                    hop / (self._count - before),
                    math.ceil(self._count) - math.ceil(before),
                )
                start = begin + (math.ceil(before) - before) * step
                own = self._held, 0, _INTERPOLATOR, start - self._first, step, count
                symbols.append(_kernels.resample(*own))
                places.append(start + step * np.arange(count))
            self._error, self._hops, self._line = error, self._hops + 1, self._line[_HOP:]
        spent = min(max((self._hops - 1) * hop - length - self._first, 0), len(self._held))
        self._held, self._first = self._held[spent:], self._first + spent
        return np.concatenate(symbols), np.concatenate(places)

    def _timing(self) -> tuple[float, float] | None:
        """The clock's phase in symbols, and its error; None while the samples are too few."""
        prior = np.maximum(self._belief - self._belief.max(), -_NEW_CLOCK)
        found = []
        for taper in self._tapers:
            line = self._line[(_WINDOWS[-1] - len(taper)) // 2 :][: len(taper)]
            if len(line) < len(taper):
                return None
            noise = np.abs(line[1:] - line[:-1]) ** 2 @ taper[1:] ** 2 / 2 + 1e-12
            spectrum = fft.fft(line * taper, self._size)[self._bins]
            snr = np.abs(spectrum) ** 2 / noise
            best = int((snr + prior).argmax())
            found.append((snr[best] + prior[best], len(taper), best, spectrum[best], snr))
            if found[-1][0] > _SURE:
                break
        _, blocks, best, value, snr = max(found, key=lambda one: one[0])
        self._belief = _MEMORY * self._belief + np.minimum(snr, 4 * _SURE) * 2 * _HOP / blocks
        error = float(self._errors[best])
        return float(np.angle(value)) / (2 * np.pi) + error * _BLOCK * (blocks - 1) / 2, error
