"""Bit errors, counted frame by frame."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.int64]


def add_passes(total: NDArray[Any], more: NDArray[Any]) -> NDArray[Any]:
    """The sum of two arrays (passes, ...). The one that stopped early keeps its last values."""
    if len(total) == len(more):
        return total + more
    passes = np.arange(max(len(total), len(more)))
    return total.take(passes, axis=0, mode="clip") + more.take(passes, axis=0, mode="clip")


@dataclass(frozen=True, eq=False)
class ErrorCounts:
    """The errors of the frames so far. Rates are NaN before the first frame.

    frames_bad: frames in which any user had an error.
    frames_missing: indexes that were skipped between the frames that arrived.
    """

    info_bits: int
    errors_by_user: Counts
    errors_by_iteration: Counts = field(default_factory=lambda: np.zeros(1, np.int64))
    frames: int = 0
    frames_bad: int = 0
    frames_missing: int = 0
    passes: int = 0

    def plus(self, by_user: Counts, by_iteration: Counts, missing: int) -> "ErrorCounts":
        """The counts with one more frame."""
        return ErrorCounts(
            self.info_bits,
            self.errors_by_user + by_user,
            add_passes(self.errors_by_iteration, by_iteration),
            self.frames + 1,
            self.frames_bad + bool(by_iteration[-1]),
            self.frames_missing + missing,
            self.passes + len(by_iteration),
        )

    @property
    def bits(self) -> int:
        """The bits of all users."""
        return self.frames * self.info_bits * len(self.errors_by_user)

    @property
    def errors(self) -> int:
        """The wrong bits of all users."""
        return int(self.errors_by_user.sum())

    @property
    def ber(self) -> float:
        """The bit error rate."""
        return self.errors / (self.bits or np.nan)

    @property
    def fer(self) -> float:
        """The share of the frames with an error."""
        return self.frames_bad / (self.frames or np.nan)

    @property
    def mean_passes(self) -> float:
        """The decoder passes that a frame took."""
        return self.passes / (self.frames or np.nan)

    @property
    def ber_by_iteration(self) -> list[float]:
        """The bit error rate after 1, 2, ... passes."""
        return list((self.errors_by_iteration / (self.bits or np.nan)).tolist())

    @property
    def ber_by_user(self) -> list[float]:
        """Each user's bit error rate."""
        return list((self.errors_by_user / (self.frames * self.info_bits or np.nan)).tolist())

    def __str__(self) -> str:
        if not self.frames:
            return "no frame arrived"
        missing = f", {self.frames_missing} missing" if self.frames_missing else ""
        rate = f"BER {self.ber:.2e}: " if self.errors else ""
        text = (
            f"{rate}{self.errors} errors in {self.bits} bits; "
            f"{self.frames_bad} of {self.frames} frames bad{missing}"
        )
        return text + (f"; {self.mean_passes:.1f} passes" if self.passes > self.frames else "")
