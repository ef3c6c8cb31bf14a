"""Users who reach the channel one by one, so that each can have gains of their own."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core.soft import Frame, Samples, Variances


@dataclass(frozen=True)
class Apart:
    """The chips of a spreading's users take turns, where they would add up.

    spreading: one with ``signatures`` and ``senders``.
    """

    spreading: Any

    def spread(self, symbols: Samples, frame: Frame = 0) -> Samples:
        """(..., users, symbols) to (..., symbols * length * senders)."""
        frames = np.broadcast_to(frame, symbols.shape[:-2])
        return self._weighted(self.spreading.signatures(symbols.shape[-1], frames), symbols)

    def chip_variance(self, variance: Variances) -> Variances:
        """The variance of those chips. The sizes of a code's chips are the same for any symbol."""
        return self._weighted(np.abs(self.spreading.signatures(1)) ** 2, variance)

    def _weighted(self, codes: NDArray[Any], values: NDArray[Any]) -> NDArray[Any]:
        chips: NDArray[Any] = codes * values.swapaxes(-1, -2)[..., None, :]
        firsts = np.unique(self.spreading.senders, return_index=True)[1]
        if len(firsts) < chips.shape[-1]:
            chips = np.add.reduceat(chips, firsts, axis=-1)
        return chips.reshape(*values.shape[:-2], -1)
