"""A fixed permutation of each frame."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels
from .._support.checks import last_axis, refusal, set_fields, whole_array, whole_number
from ..core.seeded import Purpose, Stream
from ..core.soft import Indexes
from ..limits import MAX_FRAME_ITEMS, MAX_SEED

Item = TypeVar("Item", bound=np.generic)


def inverse_of(index: Indexes, size: int) -> Indexes:
    """Where each of ``size`` items stands in ``index``; -1 for those that it leaves out."""
    inverse = np.full(size, -1, np.int32)
    inverse[index] = np.arange(len(index), dtype=np.int32)
    return inverse


@dataclass(frozen=True, eq=False)
class Interleaver:
    """``out[i] = in[table[i]]``, after ``padding`` items are appended to the input.

    A table of 1 to its length counts from 1, as MATLAB and the standards do.

    >>> Interleaver([2, 0, 1]).interleave(np.array([10, 11, 12])).tolist()
    [12, 10, 11]
    """

    table: Indexes
    padding: int

    def __init__(self, table: ArrayLike, padding: int = 0) -> None:
        given = whole_array("table", table, 0, MAX_FRAME_ITEMS)
        if not given.size:
            raise refusal("table", "be a list of whole numbers", table)
        first = int(given.min() == 1 and given.max() == given.size)
        given = given - first
        seen = np.zeros(given.size, bool)
        seen[given[(given >= 0) & (given < given.size)]] = True
        if not seen.all():
            rule = f"be a permutation of {first} to {given.size - 1 + first}"
            raise refusal("table", rule, table, f"{seen.argmin() + first} is missing")
        padding = whole_number("padding", padding, 0, given.size - 1)
        set_fields(self, table=given.astype(np.int32), padding=padding)

    @classmethod
    def random(cls, size: int, seed: int = 1) -> "Interleaver":
        """A uniformly random interleaver, the same for a seed on every system."""
        stream = Stream(whole_number("seed", seed, 0, MAX_SEED), Purpose.INTERLEAVER)
        return cls(stream.permutation(whole_number("size", size, 1, MAX_FRAME_ITEMS)))

    @property
    def size(self) -> int:
        """Items in a frame before interleaving."""
        return len(self.table) - self.padding

    @property
    def padded_size(self) -> int:
        """Items in a frame after interleaving."""
        return len(self.table)

    @cached_property
    def inverse(self) -> Indexes:
        """Where each input item goes."""
        return inverse_of(self.table, self.padded_size)[: self.size]

    def interleave(self, values: NDArray[Item], fill: Any = 0) -> NDArray[Item]:
        """(..., size) to (..., padded_size); the padding takes the value ``fill``."""
        values = np.asarray(values)
        last_axis("values", values, self.size)
        return _kernels.gather(values, self.table, fill)

    def deinterleave(self, values: NDArray[Item]) -> NDArray[Item]:
        """(..., padded_size) to (..., size)."""
        values = np.asarray(values)
        last_axis("values", values, self.padded_size)
        return _kernels.gather(values, self.inverse)


Interleaving = Interleaver | Callable[[int], Interleaver]  # one, or a rule for any size


def padded_interleaver(given: Interleaving, code_bits: int, size: int) -> Interleaver:
    """The interleaver of a frame of ``size`` bits, whose padding follows the permuted code bits."""
    own = given if isinstance(given, Interleaver) else given(code_bits)
    table = (own if isinstance(own, Interleaver) else Interleaver(own)).table
    if not code_bits <= len(table) <= size:
        raise refusal("interleaver", f"permute the {code_bits} code bits", len(table))
    return Interleaver(np.append(table, np.arange(len(table), size)), size - code_bits)
