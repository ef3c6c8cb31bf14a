"""Between symbols and a radio's samples: the root-raised-cosine pulse and its matched filter."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _kernels, _radio
from ...core.soft import Samples
from ...modem.pulse import root_raised_cosine

SAMPLES_PER_SYMBOL = 2
ROLL_OFF = 0.2
SPAN = 12  # symbols on each side of the pulse's peak
MAX_CLOCK = 2e-4  # by which a sample clock may be off
_PHASES = 256  # fractions of a sample at which the matched filter is tabulated


def _pulse(samples: NDArray[np.float64], roll_off: float = ROLL_OFF) -> NDArray[np.float64]:
    """The pulse at so many samples from its peak."""
    return root_raised_cosine(samples / SAMPLES_PER_SYMBOL, roll_off)


def phasors(cycles: NDArray[np.float64]) -> Samples:
    """exp(2 pi j cycles), several times as fast as NumPy gives that."""
    phases = ((cycles - np.rint(cycles)) * (2 * np.pi)).astype(np.float32)
    return np.stack([np.cos(phases), np.sin(phases)], axis=-1).view(np.complex64)[..., 0]


def shape(symbols: Samples) -> Samples:
    """The samples of ``len(symbols) + 2 * SPAN`` symbol periods, the pulses' tails included."""
    spaced = np.zeros(SAMPLES_PER_SYMBOL * len(symbols), np.complex64)
    spaced[::SAMPLES_PER_SYMBOL] = symbols
    reach = SAMPLES_PER_SYMBOL * SPAN
    return _kernels.convolve(spaced, _pulse(np.arange(-reach, reach + 1.0)))


@lru_cache(maxsize=8)
def matched_filters(roll_off: float) -> NDArray[np.float32]:
    """A row for each fraction of a sample."""
    reach = SAMPLES_PER_SYMBOL * SPAN
    times = np.arange(1 - reach, reach + 1) - np.arange(_PHASES)[:, None] / _PHASES
    return (_pulse(times, roll_off) / SAMPLES_PER_SYMBOL).astype(np.float32)


class Timebase(NamedTuple):
    """Where a burst's symbols lie in a receiver's samples.

    start: the position of symbol 0, in samples.
    frequency: the carrier's offset there, in cycles a sample.
    clock: by how much, relatively, the symbols are further apart than they should be.
    drift: by how much the frequency grows with each sample.
    """

    start: float
    frequency: float = 0.0
    clock: float = 0.0
    drift: float = 0.0

    def read(
        self, samples: Samples, first: ArrayLike, count: int, roll_off: float = ROLL_OFF
    ) -> Samples:
        """The matched filter's output (..., count) at the symbols from each of ``first`` (...)."""
        return _radio.read(samples, matched_filters(roll_off), self, first, count)

    def moved(
        self, symbols: float = 0.0, frequency: float = 0.0, clock: float = 0.0, drift: float = 0.0
    ) -> "Timebase":
        """The timebase with these corrections, whose unit of time is the symbol."""
        return Timebase(
            self.start + SAMPLES_PER_SYMBOL * float(symbols),
            self.frequency + float(frequency) / SAMPLES_PER_SYMBOL,
            self.clock + float(clock),
            self.drift + float(drift) / SAMPLES_PER_SYMBOL**2,
        )
