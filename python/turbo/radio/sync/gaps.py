"""What becomes of a burst's blanked samples: lone ones are filled in, and the rest are erased."""

import numpy as np
from numpy.typing import NDArray

from ..._radio import filtered
from ...core.soft import Samples
from .pulse import SAMPLES_PER_SYMBOL, Timebase

Gaps = NDArray[np.intp]  # places of samples, ascending

_BAND = 0.66  # of the sample rate; a burst takes 0.6
_STEPS = np.arange(-16, 17)
_LOW_PASS = _BAND * np.sinc(_BAND * _STEPS) * np.kaiser(len(_STEPS), 3)
_FROM_NEIGHBOURS = _LOW_PASS * (_STEPS != 0) / (1 - _BAND)
_APART = 3  # samples between two gaps that are both filled in
_ROUNDS = 4
_IMPULSIVE = 3e-4  # the share of lone gaps from which weaker impulses are looked for
_OUTLIER = 9  # times the usual power of what a sample's neighbours do not predict


def mend(samples: Samples, gaps: Gaps, frequency: float) -> Gaps:
    """Fill in the lone gaps, and also the impulses that were too weak for the blanker.

    Those stand out of the noise beside the band sooner than out of the signal.
    """
    left = fill_lone_gaps(samples, gaps, frequency)
    if len(gaps) - len(left) < _IMPULSIVE * len(samples):
        return left
    surprise = np.abs(samples - filtered(samples, _taps(frequency)[::-1])) ** 2
    surprise *= np.log(2) / (np.median(surprise[::7]) + 1e-30)
    odd = np.flatnonzero(surprise[2:-2] > _OUTLIER) + 2
    around = odd[:, None] + np.arange(-2, 3)
    own = (surprise[around] + np.abs(samples[around]) ** 2).argmax(axis=1) == 2
    return fill_lone_gaps(samples, np.union1d(gaps, odd[own]), frequency)


def _taps(frequency: float) -> Samples:
    return (_FROM_NEIGHBOURS * np.exp(-2j * np.pi * frequency * _STEPS)).astype(np.complex64)


def fill_lone_gaps(samples: Samples, gaps: Gaps, frequency: float) -> Gaps:
    """Put in the values that keep a burst within its band. Returns the gaps that are left.

    frequency: of the band's middle, in cycles a sample.
    """
    room = np.diff(gaps, prepend=-_APART, append=len(samples) + _APART)
    inside = (gaps >= _STEPS[-1]) & (gaps < len(samples) + _STEPS[0])
    lone = (room[:-1] >= _APART) & (room[1:] >= _APART) & inside
    for _ in range(_ROUNDS):  # since gaps lie among each other's neighbours
        for own in gaps[lone][::2], gaps[lone][1::2]:
            samples[own] = samples[own[:, None] + _STEPS] @ _taps(frequency)
    return gaps[~lone]


def erase(symbols: Samples, gaps: Gaps, timebase: Timebase, first: int) -> None:
    """Turn into NaN those symbols, read from symbol ``first`` on, whose pulse peaks in a gap."""
    instants = (gaps - timebase.start) / (SAMPLES_PER_SYMBOL * (1 + timebase.clock)) - first
    near = np.rint(instants + np.array([[-0.2], [0.2]])).astype(int)
    symbols[near[(near >= 0) & (near < len(symbols))]] = np.nan
