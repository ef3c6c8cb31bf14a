"""Looks for a preamble at every delay and over a bank of frequency offsets."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from ... import _radio
from ...core.soft import Samples
from .pulse import SAMPLES_PER_SYMBOL

_FALSE_ALARMS = 1e-12  # of one test, of which there are some 50 a sample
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


class Correlator:
    """Tests the first ``reach`` positions of a block of ``size`` samples.

    Peaks within ``spread`` samples of the first count as echoes of one preamble.

    Energy is summed over neighbouring delays, which finds a burst between two symbol instants, or
    behind a hundred weak echoes. A block that holds some signal but no preamble is tried again
    with I and Q swapped.

    screens: so many of the first symbols, which need fewer offsets, choose where all are tried.
        The first number serves in white noise, and the last where there is some signal.
    band: the share of the band that the bursts' bodies fill. If that is small, their correlations
        at neighbouring delays are alike, and reach higher sums by chance.
    """

    def __init__(
        self,
        preamble: Samples,
        max_offset: float,
        spread: int,
        false_alarms: float = _FALSE_ALARMS,
        screens: Sequence[int] = (),
        band: float = 1,
    ) -> None:
        length, widest = len(preamble), _radio.ECHO_WIDTHS[-1]
        symbols = max(4 << (length - 1).bit_length(), 1024)
        lags = (symbols - length) // widest * widest
        self.size = SAMPLES_PER_SYMBOL * symbols
        self.reach = SAMPLES_PER_SYMBOL * lags - spread

        def correlation(count: int, cycles: float, rate: float) -> _radio.Correlation:
            step = int(cycles * symbols / count)
            most = int(max_offset * self.size / step + 0.5) * step
            free = [max(width * band, 1) if band < 0.5 else width for width in _radio.ECHO_WIDTHS]
            pairs = zip(_radio.ECHO_WIDTHS, free, strict=True)
            bars = [_threshold(one, count, rate) * width / one for width, one in pairs]
            return _radio.Correlation(count, range(-most, most + 1, step), bars)

        first = [correlation(count, _SCREEN_STEP, _FALSE_HINTS) for count in screens]
        whole, echoes = correlation(length, _STEP, false_alarms), spread // SAMPLES_PER_SYMBOL
        self._search = _radio.PreambleSearch(preamble, symbols, lags, echoes, whole, first)

    def __call__(self, block: Samples, likely: float | None = None) -> Peak | None:
        """The first preamble in a block, if any; a ``likely`` frequency is tried first."""
        if not (
            found := self._search(block, None if likely is None else round(likely * self.size))
        ):
            return None
        _, lag, shift, mirrored = found
        return Peak(SAMPLES_PER_SYMBOL * lag, shift / self.size, mirrored)


def _threshold(width: float, length: int, false_alarms: float) -> float:
    """For the summed power of so many correlations, each of which is 1 in noise."""
    # A margin, because a preamble's spectrum is not flat and its correlations not independent.
    bar = float(special.gammainccinv(width, false_alarms)) + 0.2 * width
    if 4 * width <= length < _SHORT:  # a correlation's share of the energy is bounded by 1
        return float(1 - length * np.expm1(-bar / length))
    return bar
