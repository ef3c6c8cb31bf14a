"""Densities of true log-likelihood ratios, and what sums and parity checks make of them.

Richardson and Urbanke, "Modern Coding Theory", chapter 4. Such a value of size L is wrong with
probability 1 / (1 + e^L), so the distribution of the size says everything.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ..analysis.information import Floats
from ..core.soft import LIMIT

_BINS = 40
_SIZES = LIMIT * np.sinh(np.linspace(0, 4, _BINS)) / np.sinh(4)  # finest near zero


def _error_probability(size: Floats) -> Floats:
    return 1 / (1 + np.exp(size))


def _entropy(size: Floats) -> Floats:
    """The entropy of a bit, given a soft value of this size."""
    return (np.log1p(np.exp(-size)) + size * _error_probability(size)) / np.log(2)


def _binned(size: Floats) -> Floats:
    """(...) to (..., bins): each size is split between two bins so that its information stays."""
    place = np.interp(-_entropy(size.clip(max=LIMIT)), -_entropy(_SIZES), np.arange(_BINS))
    return np.maximum(1 - np.abs(place[..., None] - np.arange(_BINS)), 0)


@cache
def _sum_table() -> Any:
    first, second = _SIZES[:, None], _SIZES
    agree = (
        _error_probability(first) * _error_probability(second)
        + _error_probability(-first) * _error_probability(-second)
    )[..., None]
    return _sparse(agree * _binned(first + second) + (1 - agree) * _binned(np.abs(first - second)))


@cache
def _check_table() -> Any:
    return _sparse(_binned(2 * np.arctanh(np.outer(*[np.tanh(_SIZES / 2)] * 2))))


def _sparse(table: Floats) -> Any:
    from scipy.sparse import csr_array

    return csr_array(table.reshape(-1, _BINS).T)


@dataclass(frozen=True, eq=False)
class Density:
    """A batch of densities. ``a + b`` is that of the sum of independent values on one bit, and
    ``a ^ b`` that of the value on the XOR of two bits.

    >>> seen = Density.gaussian([2.0])
    >>> [round(one.information.item(), 2) for one in (seen, seen + seen, seen ^ seen)]
    [0.49, 0.72, 0.25]
    """

    mass: Floats  # (bins, batch); a batch of one goes with any other

    @classmethod
    def gaussian(cls, sigma: Any) -> "Density":
        """Gaussian values with each deviation in ``sigma``."""
        noise = np.linspace(-8, 8, 641)
        weights = np.exp(-(noise**2) / 2)
        column = np.reshape(sigma, (-1, 1))
        return cls((weights / weights.sum() @ _binned(np.abs(column * (column / 2 + noise)))).T)

    @classmethod
    def mixture(cls, parts: Iterable[tuple[float, "Density"]]) -> "Density":
        """Each density in proportion to its weight."""
        weights, masses = zip(*((weight, part.mass) for weight, part in parts), strict=True)
        return cls(np.average(np.broadcast_arrays(*masses), 0, weights))

    @property
    def information(self) -> Floats:
        """(batch,), in bit."""
        return 1 - _entropy(_SIZES) @ self.mass

    def __add__(self, other: "Density") -> "Density":
        return self._combined(other, _sum_table, UNKNOWN)

    def __xor__(self, other: "Density") -> "Density":
        return self._combined(other, _check_table, CERTAIN)

    def _combined(
        self, other: "Density", table: Callable[[], Any], neutral: "Density"
    ) -> "Density":
        if self is neutral or other is neutral:
            return other if self is neutral else self
        mass = table() @ (self.mass[:, None] * other.mass).reshape(_BINS * _BINS, -1)
        return Density(mass / mass.sum(axis=0))

    def parity(self, count: int) -> "Density":
        """The density on the XOR of so many bits, each with this density."""
        if count < 2:
            return self if count else CERTAIN
        half = self.parity(count // 2)
        return half ^ half ^ self.parity(count % 2)

    def sums(self, counts: Iterable[int]) -> list["Density"]:
        """For each count, the density of the sum of so many values."""
        known = {0: UNKNOWN, 1: self}

        def of(count: int) -> Density:
            if count not in known:
                part = 1 if count - 1 in known else count // 2
                known[count] = of(part) + of(count - part)
            return known[count]

        return [of(count) for count in counts]

    def at(self, information: Floats) -> "Density":
        """Densities with the given information, each mixed from its neighbours in this batch."""
        family = Density(np.hstack([UNKNOWN.mass, self.mass, CERTAIN.mass]))
        order = np.argsort(family.information, kind="stable")
        steps = np.arange(len(order))
        place = np.interp(information, family.information[order], steps)
        return Density(family.mass[:, order] @ np.maximum(1 - np.abs(place - steps[:, None]), 0))


UNKNOWN, CERTAIN = Density(np.eye(_BINS)[:, :1]), Density(np.eye(_BINS)[:, -1:])
