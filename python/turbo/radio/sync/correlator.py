"""Looks for a preamble at every delay and over a bank of frequency offsets."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, special

from ...soft import Samples
from .level import levelled
from .pulse import SAMPLES_PER_SYMBOL

_FALSE_ALARMS = 1e-12  # of one test, of which there are some 50 a sample
_WIDTHS = (2, 16, 128)  # delays, in symbols, over which the energy of echoes is gathered
_SHORT = 200  # symbols of a preamble
_PIECE = 256  # samples that share a DC offset and a level
_AT_ONCE = 1 << 17  # correlations that are held in memory, which is about a core's cache


@dataclass(frozen=True, order=True)
class Peak:
    """A preamble: ``strength`` is 1 at the threshold, and ``frequency`` is in cycles a sample."""

    strength: float
    position: int
    frequency: float


class Correlator:
    """Tests the first ``reach`` positions of a block of ``size`` samples.

    Peaks within ``spread`` samples of the first count as echoes of one preamble.

    Correlations are taken at the symbol rate and divided by the energy under the preamble, so the
    false alarm rate does not depend on the level. Energy is summed over neighbouring delays, which
    finds a burst between two symbol instants, or behind a hundred weak echoes.
    """

    def __init__(
        self, preamble: Samples, max_offset: float, spread: int, false_alarms: float = _FALSE_ALARMS
    ) -> None:
        self._length = len(preamble)
        self._symbols = max(4 << (self._length - 1).bit_length(), 1024)
        self._lags = (self._symbols - self._length) // _WIDTHS[-1] * _WIDTHS[-1]
        self.size = SAMPLES_PER_SYMBOL * self._symbols
        self.reach, self._spread = SAMPLES_PER_SYMBOL * self._lags - spread, spread
        unit = preamble / np.sqrt(np.mean(np.abs(preamble) ** 2))
        self._template = fft.fftshift(fft.fft(unit, self._symbols)).conj()
        step = self._symbols // (2 * self._length)  # at worst, 0.9 dB is lost between two offsets
        count = int(max_offset * self.size / step + 0.5)
        self._shifts = step * np.arange(-count, count + 1)
        # A margin, because a preamble's spectrum is not flat and its correlations not independent.
        self._thresholds = {
            width: special.gammainccinv(width, false_alarms) + 0.2 * width for width in _WIDTHS
        }
        if self._length < _SHORT:  # a correlation's share of the energy is bounded by 1
            for width, bar in self._thresholds.items():
                if 4 * width <= self._length:
                    self._thresholds[width] = -self._length * np.expm1(-bar / self._length) + 1

    def __call__(self, block: Samples) -> Peak | None:
        """The first preamble in a block, if there is one."""
        # Levelled piece by piece, no step of gain or DC offset and no spike drowns its neighbours.
        block = levelled(block.reshape(-1, _PIECE)).reshape(-1)
        if not block.any():
            return None
        spectrum = fft.fftshift(fft.fft(block))
        bands = sliding_window_view(spectrum, self._symbols)
        centre = (self.size - self._symbols) // 2
        energy = np.cumsum(np.abs(fft.ifft(bands[centre])) ** 2, dtype=np.float64)
        under = (energy[self._length - 1 :] - np.append(0, energy[: -self._length]))[: self._lags]
        scale = (1 / np.maximum(under, 0.2 * self._length)).astype(np.float32)
        groups = np.array_split(self._shifts, -(-len(self._shifts) * self._symbols // _AT_ONCE))
        peaks = []
        for shifts in groups:
            products = bands[centre + shifts]
            products *= self._template
            power = np.abs(fft.ifft(products, overwrite_x=True)[:, : self._lags])
            power *= power
            power *= scale
            peaks += self._peaks(power, shifts)
        first = min((peak.position for peak in peaks), default=self.reach)
        if first >= self.reach:
            return None
        return max(peak for peak in peaks if peak.position <= first + self._spread)

    def _peaks(self, power: NDArray[np.float32], shifts: NDArray[np.int64]) -> list[Peak]:
        """The first peak of each width in ``power`` (offsets, delays), which is 1 for noise."""
        sums, cells, cell = {}, power, 1
        for width in _WIDTHS:
            while 2 * cell < width:
                cells, cell = cells[:, ::2] + cells[:, 1::2], 2 * cell
            sums[width] = cells[:, :-1] + cells[:, 1:]
        # A tone raises all delays of an offset alike.
        floor = np.maximum(np.median(cells, axis=1) / cell, 1)
        peaks = []
        for width, gathered in sums.items():
            bar = floor * self._thresholds[width]
            if not np.any(gathered.max(axis=1) > bar):
                continue
            strengths, cell = gathered / bar[:, None], width // 2
            end = (
                int(np.argmax(strengths.max(axis=0) > 1))
                + self._spread // SAMPLES_PER_SYMBOL // cell
            )
            near = strengths[:, :end]
            row, column = np.unravel_index(near.argmax(), near.shape)
            lag = int(column * cell + power[row, column * cell :][:width].argmax())
            frequency = int(shifts[row]) / self.size
            peaks.append(Peak(float(near[row, column]), SAMPLES_PER_SYMBOL * lag, frequency))
        return peaks
