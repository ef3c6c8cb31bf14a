"""A table from labels to points."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels
from .._support.checks import complex_numbers, refusal, set_fields, whole_numbers
from .._support.lists import digits, items
from ..core.soft import Indexes, Samples, Soft, as_bits, as_metric
from ..limits import MAX_LABEL_BITS
from .tables import named_points

_MOST_LABELS = 1 << MAX_LABEL_BITS


def _indexes(point_of_label: str | Sequence[int], points: int) -> list[int]:
    """Indexes from 0. A list without 0 that reaches the number of points counts from 1."""
    name, given = "point_of_label", items("point_of_label", point_of_label)
    if isinstance(point_of_label, str) and _is_digit_by_digit(point_of_label, given):
        given = list("".join(given))
    if len(given) > _MOST_LABELS:
        raise refusal(name, f"be text or a list of up to {_MOST_LABELS} indexes", given)
    words = set(map(digits, given))
    first = int(str(points) in words and "0" not in words)
    return [index - first for index in whole_numbers(name, given, first, points - 1 + first)]


def _is_digit_by_digit(text: str, words: list[str]) -> bool:
    """As "01323201" and "0132 3201" are, but not "0 1 10 11"."""
    is_list = re.search(r"[,;.]|\[ *\d+ +\d", text) or {1, 2} <= {len(word) for word in words}
    return not is_list


@cache
def is_exact(metric: str) -> bool:
    """A metric's name as the kernels take it. The check is cached, since every pass asks."""
    return as_metric(metric) == "exact"


def distinct(points: Samples) -> tuple[Samples, Indexes]:
    """The different points, and which of them each of ``points`` is."""
    _, first, which = np.unique(points.round(6), return_index=True, return_inverse=True)
    return points[first], which.astype(np.int32)


@dataclass(frozen=True, eq=False)
class Mapping:
    """The points of label 0, 1, 2, ..., scaled to unit energy. A label's first bit is its highest.

    Points may repeat, which is extended mapping; ``point_of_label`` then picks among ``points``,
    as a list or as text with one digit per label. In every method, leading axes are a batch.

    >>> mapping = Mapping([-1, 1])
    >>> mapping.demap(mapping.map([0, 1]), noise_var=2.0).round(3).tolist()
    [-2.0, 2.0]
    """

    points: Samples
    constellation: Samples = field(repr=False)  # the distinct points
    point_of_label: Indexes = field(repr=False)  # indexes into the constellation

    def __init__(self, points: Any, point_of_label: str | Sequence[int] | None = None) -> None:
        table = complex_numbers("points", points, _MOST_LABELS)
        name = "points"
        if point_of_label is not None:
            table, name = table[_indexes(point_of_label, len(table))], "point_of_label"
        if len(table) < 2 or len(table) & (len(table) - 1):
            raise refusal(name, "give a number of labels that is a power of two", len(table))
        if np.all(table == table[0]):
            raise refusal(name, "give at least two different points", table)
        table /= np.abs(table).max()
        scaled = (table / np.sqrt(np.mean(np.abs(table) ** 2))).astype(np.complex64)
        constellation, which = distinct(scaled)
        set_fields(self, points=scaled, constellation=constellation, point_of_label=which)

    @classmethod
    def named(cls, name: str, point_of_label: str | Sequence[int] | None = None) -> "Mapping":
        """A mapping such as ``"4ask-natural"`` or ``"16qam-msp"``."""
        return cls(named_points(name), point_of_label)

    @property
    def bits_per_symbol(self) -> int:
        """Bits in a label."""
        return len(self.points).bit_length() - 1

    @property
    def is_real(self) -> bool:
        """Whether all points lie on the real axis."""
        return not self.constellation.imag.any()

    @property
    def pattern(self) -> tuple["Mapping", ...]:
        """The tables that successive symbols use in turn: just this one."""
        return (self,)

    def symbol_count(self, bits: int) -> int:
        """The fewest symbols that hold so many bits."""
        return -(-bits // self.bits_per_symbol)

    def bit_count(self, symbols: int) -> int:
        """The bits in so many symbols."""
        return symbols * self.bits_per_symbol

    def map(self, bits: ArrayLike) -> Samples:
        """(..., bits) to (..., symbols). Zeros fill the last symbol."""
        return _kernels.map_labels(as_bits(bits), self.points)

    def demap(
        self,
        samples: ArrayLike,
        noise_var: ArrayLike,
        prior: ArrayLike | None = None,
        metric: str = "exact",
        gains: ArrayLike | None = None,
    ) -> Soft:
        """The extrinsics (..., bits) of ``samples = gains * points + noise`` (..., symbols).

        ``noise_var`` and ``gains`` broadcast against the samples. A sample that is not finite
        counts as erased.
        """
        exact = is_exact(metric)
        return _kernels.demap(
            samples, noise_var, gains, prior, self.constellation, self.point_of_label, exact
        )

    def soft_symbols(
        self, prior: ArrayLike, samples: ArrayLike | None = None, noise_var: ArrayLike | None = None
    ) -> tuple[Samples, NDArray[np.float32]]:
        """The mean and the variance (..., symbols) of the symbols, given ``prior`` (..., bits).

        With ``samples`` (..., symbols) and their ``noise_var``, they are those of the posterior.
        """
        table = self.constellation, self.point_of_label
        return _kernels.soft_symbols(prior, samples, noise_var, *table)

    def point_priors(self, prior: ArrayLike, metric: str = "exact") -> NDArray[np.float32]:
        """ln P(point) up to a constant, as (..., symbols, points), given ``prior`` (..., bits)."""
        exact = is_exact(metric)
        return _kernels.point_priors(prior, self.constellation, self.point_of_label, exact)

    def demap_points(
        self, likelihoods: ArrayLike, prior: ArrayLike | None = None, metric: str = "exact"
    ) -> Soft:
        """The extrinsics (..., bits), given ln p(observation | point) as (..., symbols, points)."""
        exact = is_exact(metric)
        return _kernels.demap_points(
            likelihoods, prior, self.constellation, self.point_of_label, exact
        )
