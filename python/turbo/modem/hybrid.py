"""Mappings that alternate from symbol to symbol."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels
from .._support.checks import number, refusal, set_fields
from ..core.soft import Indexes, Samples, Soft, as_bits
from ..limits import MAX_HYBRID_PERIOD
from .mapping import Mapping, distinct, is_exact
from .partition import Partition, partition

_IMPOSSIBLE = -1e30  # the logarithm of zero, kept finite


@dataclass(frozen=True, eq=False)
class HybridMapping:
    """Symbol i uses ``pattern[i % len(pattern)]``. It has the methods of a :class:`Mapping`.

    Dammann, Ayaz, Sand and Raulefs, "On Iterative Detection, Demodulation and Decoding for
    OFDM-CDM". The tables may differ in their number of bits, as in modulation doping.

    >>> HybridMapping([Mapping.named("bpsk"), Mapping.named("16qam-msp")]).bits_per_symbol
    2.5
    """

    pattern: tuple[Mapping, ...]
    constellation: Samples = field(repr=False)  # the distinct points of all tables
    _columns: dict[Mapping, Indexes] = field(repr=False)  # each table's points among those

    def __init__(self, pattern: Sequence[Mapping]) -> None:
        tables = list(dict.fromkeys(pattern))
        if not 1 <= len(pattern) <= MAX_HYBRID_PERIOD or {type(one) for one in tables} != {Mapping}:
            raise refusal("pattern", f"be a list of 1 to {MAX_HYBRID_PERIOD} mappings", pattern)
        constellation, which = distinct(np.concatenate([one.constellation for one in tables]))
        ends = np.cumsum([len(one.constellation) for one in tables])
        columns = dict(zip(tables, np.split(which, ends[:-1]), strict=True))
        set_fields(self, pattern=tuple(pattern), constellation=constellation, _columns=columns)

    @classmethod
    def mixed(cls, first: Mapping, second: Mapping, fraction: float) -> "HybridMapping":
        """``second`` for an evenly spread ``fraction`` of the symbols, ``first`` for the rest."""
        share = Fraction(number("fraction", fraction, 0, 1)).limit_denominator(MAX_HYBRID_PERIOD)
        if fraction and not share:
            raise refusal("fraction", f"be 0 or at least {1 / MAX_HYBRID_PERIOD}", fraction)
        period = range(share.denominator)
        return cls([second if int((i + 1) * share) > int(i * share) else first for i in period])

    @property
    def bits_per_symbol(self) -> float:
        """The mean number of bits in a label."""
        return self.bit_count(len(self.pattern)) / len(self.pattern)

    @property
    def is_real(self) -> bool:
        """Whether all points lie on the real axis."""
        return not self.constellation.imag.any()

    def symbol_count(self, bits: int) -> int:
        """The fewest symbols that hold so many bits."""
        starts = _label_starts(self)
        periods, rest = divmod(bits, int(starts[-1]))
        return periods * len(self.pattern) + int(starts.searchsorted(rest))

    def bit_count(self, symbols: int) -> int:
        """The bits in so many symbols."""
        starts = _label_starts(self)
        periods, rest = divmod(symbols, len(self.pattern))
        return int(periods * starts[-1] + starts[rest])

    def map(self, bits: ArrayLike) -> Samples:
        """(..., bits) to (..., symbols). Zeros fill the last symbol."""
        bits = as_bits(bits)
        parts = _partition(self, self.symbol_count(bits.shape[-1]))
        return parts.join_symbols(
            [part.tables[0].map(_kernels.gather(bits, part.bits)) for part in parts.parts]
        )

    def demap(
        self,
        samples: ArrayLike,
        noise_var: ArrayLike,
        prior: ArrayLike | None = None,
        metric: str = "exact",
        gains: ArrayLike | None = None,
    ) -> Soft:
        """The extrinsics (..., bits) of ``samples = gains * points + noise`` (..., symbols)."""
        samples = np.asarray(samples, np.complex64)
        symbols, exact = samples.shape[-1], is_exact(metric)
        parts, bits = _places(self, symbols), self.bit_count(symbols)
        return _kernels.demap_hybrid(samples, noise_var, gains, prior, parts, bits, exact)

    def soft_symbols(
        self, prior: ArrayLike, samples: ArrayLike | None = None, noise_var: ArrayLike | None = None
    ) -> tuple[Samples, NDArray[np.float32]]:
        """The mean and the variance (..., symbols) of the symbols, as ``Mapping`` gives them."""
        shape = (*np.shape(prior)[:-1], self.symbol_count(np.shape(prior)[-1]))
        parts = _partition(self, shape[-1])

        def picked(values: ArrayLike | None, at: Indexes) -> Any:
            return None if values is None else _kernels.gather(np.broadcast_to(values, shape), at)

        each = [
            table.soft_symbols(known, picked(samples, at), picked(noise_var, at))
            for table, at, known in self._split(parts, prior)
        ]
        means, variances = zip(*each, strict=True)
        return parts.join_symbols(means), parts.join_symbols(variances)

    def point_priors(self, prior: ArrayLike, metric: str = "exact") -> NDArray[np.float32]:
        """ln P(point) up to a constant, as (..., symbols, points), given ``prior`` (..., bits)."""
        *batch, bits = np.shape(prior)
        symbols = self.symbol_count(bits)
        priors = np.full((*batch, symbols, len(self.constellation)), _IMPOSSIBLE, np.float32)
        for table, at, known in self._split(_partition(self, symbols), prior):
            priors[..., at[:, None], self._columns[table]] = table.point_priors(known, metric)
        return priors

    def demap_points(
        self, likelihoods: ArrayLike, prior: ArrayLike | None = None, metric: str = "exact"
    ) -> Soft:
        """The extrinsics (..., bits), given ln p(observation | point) as (..., symbols, points)."""
        given = np.asarray(likelihoods)
        parts = _partition(self, given.shape[-2])
        return parts.join_bits(
            [
                table.demap_points(given[..., at[:, None], self._columns[table]], known, metric)
                for table, at, known in self._split(parts, prior)
            ]
        )

    @staticmethod
    def _split(parts: Partition, prior: ArrayLike | None) -> Iterator[tuple[Mapping, Indexes, Any]]:
        """Each table with the places of its symbols and the priors of their bits."""
        for part, known in zip(parts.parts, parts.split_bits(prior), strict=True):
            yield part.tables[0], part.groups, known


AnyMapping = Mapping | HybridMapping


@lru_cache(maxsize=16)
def _label_starts(mapping: HybridMapping) -> NDArray[np.int64]:
    return np.cumsum([0, *(table.bits_per_symbol for table in mapping.pattern)])


@lru_cache(maxsize=16)
def _partition(mapping: HybridMapping, symbols: int) -> Partition:
    return partition(mapping.pattern, symbols)


@lru_cache(maxsize=16)
def _places(
    mapping: HybridMapping, symbols: int
) -> list[tuple[Samples, Indexes, Indexes, Indexes]]:
    """Each table's points and labels, with its symbols and the first bit of each."""
    places = []
    for part in _partition(mapping, symbols).parts:
        (table,) = part.tables
        first_bits = part.bits[:: table.bits_per_symbol].copy()
        places.append((table.constellation, table.point_of_label, part.groups, first_bits))
    return places
