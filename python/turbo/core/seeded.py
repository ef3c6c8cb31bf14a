"""The project's own random numbers, the same on every system and in every release.

A stream is named by a seed, a purpose, a part (such as a user) and a frame index, and does not
depend on what was drawn before. docs/architecture.md specifies the generator.
"""

import enum
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import _kernels
from .._support.checks import refusal
from .soft import Bits, Frame, Indexes, Samples


class Purpose(enum.IntEnum):
    """What a stream is for. Two radios must agree on these numbers, so they never change."""

    INTERLEAVER = 1
    INNER_INTERLEAVER = 2
    FREQUENCY_INTERLEAVER = 3
    TURBO_INTERLEAVER = 4
    SPREADING = 5
    PAYLOAD = 6
    NOISE = 7
    FADING = 8
    PREAMBLE = 9
    PILOTS = 10
    SCRAMBLER = 11
    PRIORS = 12
    SUBSEED = 13


@dataclass(frozen=True)
class Stream:
    """One stream for each index in ``frame``. Results have shape ``frame.shape + (count,)``.

    >>> Stream(1, Purpose.PAYLOAD, frame=np.arange(3)).bits(10).shape
    (3, 10)
    """

    seed: int
    purpose: Purpose
    frame: Frame = 0
    part: int = 0

    @property
    def _keys(self) -> NDArray[np.uint64]:
        if (
            lowest := self.frame if isinstance(self.frame, int) else np.min(self.frame, initial=0)
        ) < 0:
            raise refusal("frame", "be an index from 0", lowest)
        return _kernels.random_keys(self.seed, self.purpose, self.part, self.frame)

    def words(self, count: int) -> NDArray[np.uint32]:
        """Uniform 32-bit words."""
        return _kernels.random_words(self._keys, count)

    def bits(self, count: int) -> Bits:
        """Uniform bits."""
        return _kernels.random_bits(self._keys, count)

    def uniform(self, count: int) -> NDArray[np.float64]:
        """Uniform numbers in [0, 1)."""
        return self.words(count) * 2.0**-32

    def gaussian(self, count: int, variance: float = 1.0, mean: Samples | None = None) -> Samples:
        """Circular complex Gaussian samples around ``mean``; equal across systems to rounding."""
        return _kernels.random_gaussian(self._keys, count, variance, mean)

    def permutation(self, count: int) -> Indexes:
        """A uniform permutation of ``range(count)``."""
        return _kernels.random_permutation(self._keys, count)


def subseed(seed: int, index: int) -> int:
    """A seed of its own for each index."""
    low, high = Stream(seed, Purpose.SUBSEED, index).words(2).tolist()
    return int(high >> 1 << 32 | low)


def spread_out(size: int, share: float) -> Indexes:
    """A share of the places, evenly but with no period that could match a code's."""
    count = int(size * min(share, 1)) or 1
    jitter = Stream(0, Purpose.PRIORS).uniform(count)
    return ((np.arange(count) + jitter) * (size / count)).astype(np.int32).clip(max=size - 1)
