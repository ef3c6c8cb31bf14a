"""Looks for a preamble at every delay and over a bank of frequency offsets."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ... import _radio
from ...core.soft import Samples
from ..waveform import Waveform
from .pulse import SAMPLES_PER_SYMBOL

# The chance of a false alarm in one test, of which there are some 50 a sample. A short preamble
# cannot afford the higher bar, and leaves it to the format's heading and checksum to weed them out.
_FALSE_ALARMS, _FALSE_ALARMS_SCREENED = 1e-7, 1e-12
_FALSE_HINTS = 1e-5  # of one test of the screen
_SHORT = 200  # symbols of a preamble
# Offsets lie so many cycles apart, over the symbols of a correlation. At worst that loses 0.9 dB,
# and in the screen 2.1.
_STEP, _SCREEN_STEP = 0.5, 0.75


@dataclass(frozen=True)
class Peak:
    """A preamble. Its ``frequency`` is in cycles a sample, once any swap of I and Q is undone."""

    position: int
    frequency: float
    mirrored: bool
    strength: float


class Correlator:
    """Tests the first ``reach`` positions of a block of ``size`` samples.

    Peaks within ``spread`` samples of the first count as echoes of one preamble.

    Energy is summed over neighbouring delays, which finds a burst between two symbol instants, or
    behind a hundred weak echoes. A block that holds some signal but no preamble is tried again
    with I and Q swapped.

    In a screened waveform, the first half of the preamble needs fewer offsets, and chooses where
    the whole is tried. Under OFDM a quarter does, while the samples look like white noise. Its
    correlations at neighbouring delays are also alike, and so reach higher sums by chance.
    """

    def __init__(self, waveform: Waveform) -> None:
        preamble, band = waveform.preamble, waveform.band
        length, widest = len(preamble), _radio.ECHO_WIDTHS[-1]
        echoes = min(max(length, 64), max(waveform.reach, 256))
        max_offset = waveform.max_offset / SAMPLES_PER_SYMBOL
        symbols = max(4 << (length - 1).bit_length(), 1024)
        lags = (symbols - length) // widest * widest
        self.size, self.spread = SAMPLES_PER_SYMBOL * symbols, SAMPLES_PER_SYMBOL * echoes
        self.reach = SAMPLES_PER_SYMBOL * lags - self.spread

        def correlation(count: int, cycles: float, rate: float) -> _radio.Correlation:
            step = int(cycles * symbols / count)
            most = int(max_offset * self.size / step + 0.5) * step
            free = [max(width * band, 1) if band < 0.5 else width for width in _radio.ECHO_WIDTHS]
            pairs = zip(_radio.ECHO_WIDTHS, free, strict=True)
            bars = [_threshold(one, count, rate) * width / one for width, one in pairs]
            return _radio.Correlation(count, range(-most, most + 1, step), bars)

        parts = ((4, 2) if band < 1 else (2,)) if waveform.screened else ()
        first = [correlation(length // part, _SCREEN_STEP, _FALSE_HINTS) for part in parts]
        whole = correlation(length, _STEP, _FALSE_ALARMS_SCREENED if parts else _FALSE_ALARMS)
        self._search = _radio.PreambleSearch(preamble, symbols, lags, echoes, whole, first)

    def __call__(self, block: Samples, likely: float | None = None) -> Peak | None:
        """The first preamble in a block, if any; a ``likely`` frequency is tried first."""
        if not (
            found := self._search(block, None if likely is None else round(likely * self.size))
        ):
            return None
        strength, lag, shift, mirrored = found
        return Peak(SAMPLES_PER_SYMBOL * lag, shift / self.size, mirrored, strength)


def _threshold(width: float, length: int, false_alarms: float) -> float:
    """For the summed power of so many correlations, each of which is 1 in noise."""
    # A margin, because a preamble's spectrum is not flat and its correlations not independent.
    bar = float(special.gammainccinv(width, false_alarms)) + 0.2 * width
    if 4 * width <= length < _SHORT:  # a correlation's share of the energy is bounded by 1
        return float(1 - length * np.expm1(-bar / length))
    return bar
