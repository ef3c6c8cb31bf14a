"""Symbols that interfere only within small groups."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _kernels
from ..core.narrowing import Keep
from ..core.soft import Indexes, Samples, Variances


class Groups(NamedTuple):
    """For a group's symbols x, the log-likelihood is 2 Re(matched^H x) - x^H R x.

    matched: (..., groups, size), the matched filters' outputs over the noise variance. A group
        holds its first user's successive symbols, then the next user's.
    correlations: (..., groups, entries), the real parts of the distinct entries of R.
    entry: (size, size), which of those each R[i, j] is.
    quadrature: like ``correlations``, the imaginary parts below the diagonal; None if R is real.
    """

    matched: Samples
    correlations: NDArray[np.float32]
    entry: Indexes
    quadrature: NDArray[np.float32] | None = None

    @classmethod
    def behind(cls, matrices: Samples, samples: Samples, noise_var: Any) -> "Groups":
        """The groups whose ``samples`` (..., groups, rows) are ``matrices`` @ x, and noise.

        matrices: (..., groups, rows, size), or what broadcasts to that.
        noise_var: a number, or (..., 1).

        >>> Groups.behind(np.array([[1, 1j]]), np.array([[2]]), 0.5).matched.tolist()
        [[(4+0j), -4j]]
        """
        size = matrices.shape[-1]
        matched, real, imaginary = _kernels.correlate_groups(
            np.broadcast_to(matrices, (*samples.shape, size)),
            samples,
            np.broadcast_to(np.where(np.isnan(noise_var), np.inf, noise_var), samples.shape[:-1]),
        )
        return cls(matched, real, triangle(size), imaginary)

    def picked(self, index: Any) -> "Groups":
        """Some of the frames, or of their groups."""
        quadrature = None if self.quadrature is None else self.quadrature[index]
        return Groups(self.matched[index], self.correlations[index], self.entry, quadrature)

    def narrowed(self, keep: Keep) -> "Groups":
        """Those of some of the frames."""
        return self.picked(keep)


def triangle(size: int) -> Indexes:
    """The ``entry`` of correlations that are stored as the lower triangle, row by row."""
    places = np.arange(size, dtype=np.int32)
    later, earlier = np.maximum.outer(places, places), np.minimum.outer(places, places)
    entry: Indexes = later * (later + 1) // 2 + earlier
    return entry


@dataclass(frozen=True)
class Grouped:
    """The linear estimates of a frame's symbols, group by group.

    real: the symbols are real.
    """

    groups: Groups
    users: int
    real: bool

    def narrowed(self, keep: Keep) -> "Grouped":
        """The model of some of the frames."""
        return replace(self, groups=self.groups.narrowed(keep))

    def estimate(self, mean: Samples, variance: Variances) -> tuple[Samples, Variances]:
        """Each symbol as all else shows it through the MMSE filter, and the noise on that."""
        return self._detect(_kernels.estimate_groups, mean, variance)

    def cancel(self, mean: Samples, variance: Variances) -> tuple[Samples, Variances]:
        """The same through the matched filter."""
        return self._detect(_kernels.cancel_groups, mean, variance)

    def _detect(self, kernel: Any, mean: Samples, variance: Variances) -> tuple[Samples, Variances]:
        shape = self.groups.matched.shape
        run, count = shape[-1] // self.users, shape[-2]
        by_group = (
            one.reshape(-1, self.users, count, run).swapaxes(1, 2).reshape(shape)
            for one in (mean, variance)
        )
        estimates, noise_var = (
            one.reshape(-1, count, self.users, run).swapaxes(1, 2).reshape(mean.shape)
            for one in kernel(self.groups, self.real, *by_group)
        )
        return estimates, noise_var
