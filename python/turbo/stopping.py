"""When further passes would change nothing. The rule never looks at the sent bits."""

import numpy as np
from numpy.typing import NDArray

from . import _kernels
from .soft import Bits, Soft

_SURE = 15.0  # a decision this firm is wrong once in three million times
_DRIFT = 0.01  # the relative change in mean reliability that counts as none
_QUIET_PASSES = 2


class StoppingRule:
    """A frame is done once every decision is sure, or the decisions and their mean reliability
    have stood still for two passes."""

    def __init__(self, batch: tuple[int, ...]) -> None:
        self._batch = batch
        self._bits: Bits | None = None
        self._reliability = np.zeros(batch, np.float32)
        self._quiet = np.zeros(batch, int)

    def __call__(self, posterior: Soft) -> tuple[Bits, NDArray[np.bool_]]:
        """The decisions on ``posterior``, and which frames are done."""
        flat = posterior.reshape(*self._batch, -1)
        previous, (self._bits, weakest, mean) = self._bits, _kernels.decide(flat)
        still = np.abs(mean - self._reliability) <= _DRIFT * mean
        if previous is not None:
            still &= _kernels.count_differences(previous, self._bits) == 0
        self._reliability, self._quiet = mean, (self._quiet + 1) * still
        done = (weakest >= _SURE) | (self._quiet >= _QUIET_PASSES)
        return self._bits.reshape(posterior.shape), done
