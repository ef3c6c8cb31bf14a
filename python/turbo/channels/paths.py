"""A channel as the paths that a signal could really take."""

from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _kernels
from ..core.soft import Samples
from ..modem import Ofdm

_HELD_GAINS = 1 << 22  # the most that a kernel works on at once: paths times instants
_HELD_FOR = 64  # samples in a block of the multipath kernel, which stores a gain for each


@dataclass(frozen=True, eq=False)
class Paths:
    """The echoes of a multipath channel, as arrays (..., paths).

    Time is in chips, or under OFDM in the modem's samples.

    shifts: the Doppler shifts, in cycles a unit of time.
    stand_in: the channel has no such paths, but a radio can play these in its place.
    """

    delays: NDArray[np.float64]
    gains: NDArray[np.complex128]
    shifts: NDArray[np.float64]
    stand_in: bool = False

    @classmethod
    def of_taps(cls, taps: Samples) -> "Paths":
        """Paths that stand still, one for each of the taps (..., delays)."""
        delays = np.broadcast_to(np.arange(float(taps.shape[-1])), taps.shape)
        return cls(delays, taps.astype(complex), np.zeros(taps.shape))

    def oversampled(self, factor: float) -> "Paths":
        """The same in a unit of time that is so many times shorter."""
        return Paths(self.delays * factor, self.gains, self.shifts / factor, self.stand_in)

    def play(self, samples: Samples, start: int = 0) -> Samples:
        """As many samples (..., samples) behind the paths, whose delays are rounded.

        Silence precedes the first sample, whose time is ``start``.
        """
        gains = self.gains * np.exp(2j * np.pi * self.shifts * start)
        shape = (*samples.shape[:-1], gains.shape[-1])
        each = (np.broadcast_to(one, shape) for one in (gains, self.shifts, np.rint(self.delays)))
        count = -(-shape[-1] * samples.shape[-1] // (_HELD_GAINS * _HELD_FOR))
        groups = (np.array_split(one, min(max(count, 1), shape[-1]), axis=-1) for one in each)
        echoes = (_kernels.multipath(samples, *group) for group in zip(*groups, strict=True))
        return reduce(np.add, echoes)

    def carrier_gains(self, ofdm: Ofdm, symbols: int) -> Samples:
        """The gain (..., chips) that ``play`` gives each chip in the middle of its OFDM symbol."""
        middle = ofdm.prefix + (ofdm.fft_size - 1) / 2
        grid = gains_in_time(
            self.gains * np.exp(2j * np.pi * self.shifts * middle),
            self.shifts * ofdm.symbol_samples,
            -np.rint(self.delays) / ofdm.fft_size,
            symbols,
            ofdm.frequencies,
        )
        return ofdm.to_chips(grid)


def gains_in_time(
    gains: NDArray[np.complex128],
    per_symbol: NDArray[np.float64],
    per_carrier: NDArray[np.float64],
    symbols: int,
    carriers: NDArray[Any],
) -> Samples:
    """(..., symbols, carriers): the sum of paths (..., paths) that turn by so many cycles."""
    step = max(_HELD_GAINS // gains.shape[-1], 1)
    pieces = [
        _kernels.path_gains(
            gains * np.exp(2j * np.pi * per_symbol * first),
            per_symbol,
            per_carrier,
            min(step, symbols - first),
            carriers,
        )
        for first in range(0, max(symbols, 1), step)
    ]
    return np.concatenate(pieces, axis=-2) if pieces[1:] else pieces[0]
