"""Sorts a frame's groups of symbols by the tables that they use, since a kernel takes one kind."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels
from .._support.checks import last_axis
from ..core.soft import Indexes, Soft
from ..stages.interleaver import Item, inverse_of
from .mapping import Mapping


@dataclass(frozen=True, eq=False)
class Part:
    """The groups whose symbols use ``tables``, and the places of their bits, group by group."""

    tables: tuple[Mapping, ...]
    groups: Indexes
    bits: Indexes


class Partition:
    """The parts of a frame, and the way back to the frame's order."""

    def __init__(self, parts: list[Part]) -> None:
        self.parts = parts
        groups = np.concatenate([part.groups for part in parts])
        bits = np.concatenate([part.bits for part in parts])
        self._groups, self._bits = inverse_of(groups, len(groups)), inverse_of(bits, len(bits))
        self._in_order = len(parts) == 1 and bool((np.diff(bits) == 1).all())

    def split_bits(self, prior: ArrayLike | None) -> list[Any]:
        """(..., bits) of the frame as one array per part; None stays None."""
        if prior is None or self._in_order:
            return [prior] * len(self.parts)
        prior = np.asarray(prior, np.float32)
        last_axis("prior", prior, len(self._bits))
        return [_kernels.gather(prior, part.bits) for part in self.parts]

    def join_bits(self, values: Sequence[Soft]) -> Soft:
        """One array per part, back as (..., bits)."""
        return values[0] if self._in_order else _join(values, self._bits)

    def join_symbols(self, values: Sequence[NDArray[Item]]) -> NDArray[Item]:
        """One array per part, back as (..., groups)."""
        return _join(values, self._groups)


def _join(values: Sequence[NDArray[Item]], order: Indexes) -> NDArray[Item]:
    return _kernels.gather(values[0] if len(values) == 1 else np.concatenate(values, -1), order)


def partition(pattern: Sequence[Mapping], symbols: int, run: int = 1, users: int = 1) -> Partition:
    """Groups of ``run`` successive symbols of every user; the users' frames lie end to end."""
    widths = np.array([table.bits_per_symbol for table in pattern])
    starts = np.cumsum(np.append(0, np.tile(widths, -(-symbols // len(pattern)))[:symbols]))
    period = len(pattern) // math.gcd(len(pattern), run)
    phases: dict[tuple[Mapping, ...], list[int]] = {}
    for phase in range(max(1, min(period, symbols // run))):
        tables = tuple(pattern[(phase * run + place) % len(pattern)] for place in range(run))
        phases.setdefault(tables, []).append(phase)
    parts = []
    for tables, own in phases.items():
        groups = np.flatnonzero(np.isin(np.arange(symbols // run) % period, own))
        within = np.arange(sum(table.bits_per_symbol for table in tables))
        bits = starts[groups * run, None, None] + starts[-1] * np.arange(users)[:, None] + within
        parts.append(Part(tables * users, groups.astype(np.int32), bits.astype(np.int32).ravel()))
    return Partition(parts)
