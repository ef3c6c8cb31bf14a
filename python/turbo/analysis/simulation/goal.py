"""When a point of a sweep has enough frames."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._support.checks import number, set_fields, whole_number
from ...limits import MAX_SWEEP_FRAMES
from .error_rates import ErrorPoint
from .intervals import burst_interval
from .trials import Counts

DEFAULT_FRAME_ERRORS = 100
DEFAULT_BITS = 10**7
_FEWEST_FRAME_ERRORS = 10  # with fewer, an interval can be narrow by chance


@dataclass(frozen=True)
class Goal:
    """A point ends at the first frame at which any of these is reached. None never is."""

    frame_bits: int
    frames: int | None = None
    frame_errors: int | None = None
    precision: float | None = None
    seconds: float | None = None

    def __post_init__(self) -> None:
        for name in ("frames", "frame_errors"):
            if (value := getattr(self, name)) is not None:
                set_fields(self, **{name: whole_number(name, value, 1, MAX_SWEEP_FRAMES)})
        if self.precision is not None:
            set_fields(self, precision=number("precision", self.precision, 1e-6, 1))
        if self.seconds is not None:
            set_fields(self, seconds=number("seconds", self.seconds, 1e-3, 1e9))
        if not (self.frames or self.frame_errors or self.precision or self.seconds):
            frames = math.ceil(DEFAULT_BITS / self.frame_bits)
            set_fields(self, frames=frames, frame_errors=DEFAULT_FRAME_ERRORS)

    def share(self, point: ErrorPoint) -> float:
        """How far the point has come, from 0 to 1."""
        return min(1.0, max(self._counted_share(point), point.seconds / (self.seconds or math.inf)))

    def expected_frames(self, point: ErrorPoint) -> int:
        """A generous guess at the frames that the point will have in the end."""
        limit = self.frames or MAX_SWEEP_FRAMES
        if not point.frames:  # every frame may fail
            return min(limit, self.frame_errors or limit)
        return min(limit, math.ceil(1.1 * point.frames / self._counted_share(point)))

    def wanted(self, point: ErrorPoint, errors: Counts) -> int:
        """How many of the next frames, which have these errors, the point takes.

        The rules are tried at every frame, so counts do not depend on how the work was split.
        """
        shares = self._shares(
            point.frames + 1 + np.arange(len(errors)),
            point.frame_errors + np.cumsum(errors > 0),
            point.errors + np.cumsum(errors),
            point.squared_errors + np.cumsum(errors**2, dtype=float),
        )
        enough = np.flatnonzero(shares >= 1)
        return int(enough[0]) + 1 if enough.size else len(errors)

    def _counted_share(self, point: ErrorPoint) -> float:
        counts = (point.frames, point.frame_errors, point.errors, point.squared_errors)
        return float(self._shares(*counts))

    def _shares(self, frames: Any, frame_errors: Any, errors: Any, squared_errors: Any) -> Any:
        """The share of the nearest rule on counts, for numbers or for arrays of them."""
        shares = np.maximum(
            frames / (self.frames or MAX_SWEEP_FRAMES),
            frame_errors / (self.frame_errors or math.inf),
        )
        if not self.precision or not np.any(errors):
            return shares
        low, high = burst_interval(errors, squared_errors, frames, self.frame_bits)
        narrow = 2 * self.precision * (errors / (frames * self.frame_bits)) / (high - low)
        return np.maximum(shares, np.minimum(narrow**2, frame_errors / _FEWEST_FRAME_ERRORS))
