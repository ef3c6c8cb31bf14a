"""When further passes would change nothing. The rule never looks at the sent bits."""

import math
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from ..core.narrowing import Keep, with_kept
from ..core.soft import Bits, Soft

Accept = Callable[[Bits], ArrayLike]  # from decisions (..., info_bits) to a truth for each frame

_SURE = 15.0  # a decision this firm is wrong once in three million times
_TIE = 1e-4  # a decision this weak is seldom the work of noise
_DRIFT = 0.01  # the relative change in mean reliability that counts as none
_QUIET_PASSES = 2
# A tunnel is closed if the mean reliability stays within such a band for so many passes. Frames
# that get through in the end may crawl for long, but they move several times as much as this.
_CLOSED = {50: 0.0025, 100: 0.01, 200: 0.04}
_LOOK_EVERY = 10


def has_ties(posterior: Soft) -> bool:
    """Whether there is a bit of which nothing at all is known."""
    return bool(_kernels.decide(posterior.reshape(-1))[1] < _TIE)


class StoppingRule:
    """A frame is done once every decision is sure, or the decisions and their mean reliability
    have stood still for two passes, or that reliability shows a closed tunnel."""

    def __init__(self, batch: tuple[int, ...]) -> None:
        self._batch, self._single = batch, math.prod(batch) == 1
        self._bits: Bits | None = None
        self._reliability: Any = 0.0
        self._quiet: Any = 0
        self.unchanged: Any = False  # which frames had the same decisions in the last two passes
        self._passes = 0
        self._history: deque[Any] = deque(maxlen=max(_CLOSED))

    def narrowed(self, keep: Keep) -> "StoppingRule":
        """The rule for some of the frames."""
        successor = with_kept(self, keep, "_bits", "_reliability", "_quiet")
        successor._batch = (int(keep.sum()),)
        successor._history = deque((one[keep] for one in self._history), max(_CLOSED))
        return successor

    def __call__(self, posterior: Soft) -> tuple[Bits, Any]:
        """The decisions on ``posterior``, and which frames are done; for one frame, a bool."""
        bits, weakest, mean = _kernels.decide(posterior.reshape(*self._batch, -1))
        measures: Any = (
            weakest,
            mean.astype(np.float64),
            _kernels.count_differences(bits, bits if self._bits is None else self._bits),
        )
        # One frame's measures become Python's own numbers, whose arithmetic is many times faster.
        least, reliability, changed = (one.item() for one in measures) if self._single else measures
        still = (changed == 0) & (abs(reliability - self._reliability) <= _DRIFT * reliability)
        self._bits, self._reliability, self._quiet = bits, reliability, (self._quiet + 1) * still
        self.unchanged = (changed == 0) & (self._passes > 0)
        self._passes += 1
        self._history.append(reliability)
        done = (least >= _SURE) | (self._quiet >= _QUIET_PASSES)
        if self._passes >= min(_CLOSED) and not self._passes % _LOOK_EVERY:
            done = done | self._is_closed()
        return bits.reshape(posterior.shape), done

    def _is_closed(self) -> Any:
        """In a closed tunnel some decisions change for ever. A frame that is sure of most is
        through its tunnel, and may yet mend the rest."""
        history = np.array(self._history)
        spans = [
            (history[-count:], band) for count, band in _CLOSED.items() if count <= len(history)
        ]
        flat = [span.max(axis=0) <= (1 + band) * span.min(axis=0) for span, band in spans]
        return np.any(flat, axis=0) & (history[-1] < _SURE)
