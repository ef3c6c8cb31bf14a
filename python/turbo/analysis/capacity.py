"""What a channel with white Gaussian noise can carry, in bit per complex symbol."""

import math
from collections import Counter
from functools import cache

import numpy as np
from numpy.typing import NDArray

from .._support.checks import number, refusal
from ..limits import MAX_CAPACITY_POINTS, MAX_SNR_DB
from ..modem import AnyMapping, Mapping


def capacity(esn0_db: float, mapping: AnyMapping | None = None) -> float:
    """The capacity with the mapping's points, each label equally often; without one, Shannon's.

    >>> capacity(0), round(capacity(0, Mapping.named("4qam-gray")), 3)
    (1.0, 0.972)
    """
    snr = 10 ** (number("esn0_db", esn0_db, -MAX_SNR_DB, MAX_SNR_DB) / 10)
    if mapping is None:
        return math.log1p(snr) / math.log(2)
    uses = Counter(mapping.pattern)
    return sum(count * _constrained(table, snr) for table, count in uses.items()) / uses.total()


def shannon_limit_db(bits_per_symbol: float, mapping: AnyMapping | None = None) -> float:
    """The Es/N0 at which ``capacity`` equals the rate; infinite if the points are too few.

    >>> shannon_limit_db(1), round(shannon_limit_db(1, Mapping.named("4qam-gray")), 2)
    (0.0, 0.19)
    """
    rate = number("bits_per_symbol", bits_per_symbol, 1e-12, 64)
    unconstrained = 10 * math.log10(2**rate - 1)
    if mapping is None:
        return unconstrained
    low, high = unconstrained, unconstrained + 100
    if capacity(high, mapping) <= rate + 1e-9:
        return math.inf
    while high - low > 1e-4:
        middle = (low + high) / 2
        low, high = (middle, high) if capacity(middle, mapping) < rate else (low, middle)
    return high


def _constrained(table: Mapping, snr: float) -> float:
    if len(table.constellation) > MAX_CAPACITY_POINTS:
        rule = f"be at most {MAX_CAPACITY_POINTS} for a capacity"
        raise refusal("points", rule, len(table.constellation))
    points = table.constellation.astype(complex) * math.sqrt(snr)
    return point_information(points, np.bincount(table.point_of_label) / len(table.points))


@cache
def _quadrature() -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    noise, weights = np.polynomial.hermite.hermgauss(40)
    return noise, weights / weights.sum()


def point_information(points: NDArray[np.complex128], shares: NDArray[np.float64]) -> float:
    """-E log2(p(y) / p(y | x)) in noise of unit variance, by Gauss-Hermite quadrature."""
    noise, weights = _quadrature()
    total = 0.0
    for share, sent in zip(shares, points, strict=True):
        offset = (sent - points)[:, None]
        # The likelihood ratio is a product of a factor for each of the noise's two dimensions.
        along, across = (np.exp(-part * (part + 2 * noise)) for part in (offset.real, offset.imag))
        total -= share * weights @ np.log2((shares * along.T) @ across) @ weights
    return max(float(total), 0.0)
