"""Fits a single carrier's frequency, its drift and the sample clock to blocks of known symbols."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ... import _radio
from ...core.soft import Samples
from ...estimation.steady_taps import pilot_blocks
from ...modem.layout import Layout
from ..waveform import Waveform
from .pulse import MAX_CLOCK, Timebase, matched_filters

CLOCK_VAR = 50e-6**2  # what is expected of a clock before it is measured


def growing(first: int, whole: int) -> Iterator[int]:
    """Ever more of a burst, so that the part which a tracker adds has not strayed far."""
    while first < whole:
        yield first
        first *= 4
    yield whole


def track_carrier(
    waveform: Waveform, layout: Layout, samples: Samples, timebase: Timebase
) -> tuple[Timebase, Samples]:
    """The burst's timebase, and its symbols with the waveform's ``reach`` more on each side."""
    reach, roll_off = waveform.reach, waveform.roll_off
    timebase = Timebase(*_tracker(waveform, layout)(samples, matched_filters(roll_off), timebase))
    return timebase, timebase.read(samples, -reach, len(layout.known) + 2 * reach, roll_off)


def first_taps(waveform: Waveform, layout: Layout, symbols: Samples) -> tuple[Samples, float]:
    """The significant taps and the noise variance that the preamble shows in those symbols."""
    return _tracker(waveform, layout).first_taps(symbols[waveform.reach :])


@lru_cache(maxsize=8)
def _tracker(waveform: Waveform, layout: Layout) -> _radio.CarrierTracker:
    preamble, reach, size = waveform.preamble, waveform.reach, _radio.PHASE_BLOCK
    known, blocks = np.pad(layout.known, (0, -len(layout.known) % size)), pilot_blocks(layout)
    from_taps = sliding_window_view(np.pad(preamble, (reach, 0)), 2 * reach + 1)[:, ::-1]
    horizons = [one // size for one in growing(len(preamble) + 3072, len(known))]
    period = max(size * np.diff(blocks).max(initial=0), len(preamble))
    limits = size / (2 * period), MAX_CLOCK, CLOCK_VAR
    pilots = known, size, blocks, _pulse_slope(waveform.roll_off), horizons
    return _radio.CarrierTracker(preamble, np.linalg.pinv(from_taps).conj(), *pilots, limits)


def _pulse_slope(roll_off: float) -> NDArray[np.float64]:
    """The raised cosine's derivative at the symbols around its peak."""
    lags = np.arange(1, 7)
    taper = np.pi / 4 * (np.sinc(roll_off * lags + 0.5) + np.sinc(roll_off * lags - 0.5))
    after = (-1.0) ** lags / lags * taper
    return np.concatenate([-after[::-1], [0], after])
