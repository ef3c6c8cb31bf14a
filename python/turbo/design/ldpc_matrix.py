"""A quasi-cyclic matrix of given degrees, without short cycles.

Each circulant goes where it closes the longest cycle: Hu, Eleftheriou and Arnold, "Regular and
Irregular Progressive Edge-Growth Tanner Graphs". The parity columns are those of 802.11n.
"""

import math
from typing import NamedTuple

import numpy as np

from ..core.seeded import Purpose, Stream

_COLUMNS, _FEWEST_ROWS = 64, 16  # blocks: enough for fine shares and for high degrees
# The score of a new edge that closes a cycle of length 0, 2, 4, ... Each entry that its row
# already has costs 1, which keeps the check degrees even.
_MERIT = np.array([0, -100, -50, -1.5, 0, 0.25, 0.5, 0.75])
_FARTHEST = len(_MERIT) - 2  # the search stops after so many checks; longer cycles are harmless


class Blocks(NamedTuple):
    """The lifting size, and the blocks of information bits and of checks."""

    size: int
    information: int
    rows: int


def blocks_for(info_bits: int, code_bits: int) -> Blocks:
    """Blocks that hold these bits with the least to shorten and to puncture."""
    checks = code_bits - info_bits
    widest = max(min(code_bits // _COLUMNS, checks // _FEWEST_ROWS), 1)
    sizes = range(widest, math.ceil(widest * 2 / 3) - 1, -1)
    size = min(sizes, key=lambda one: -info_bits % one + -checks % one)
    return Blocks(size, -(-info_bits // size), -(-checks // size))


def column_degrees(variables: dict[int, float], columns: int) -> list[int]:
    """The degree of each block of information bits, the highest first."""
    degrees = sorted((degree for degree in variables if degree > 2), reverse=True)
    ends = np.cumsum([variables[degree] for degree in degrees])
    counts = np.diff(np.rint(ends / ends[-1] * columns).astype(int), prepend=0)
    return list(np.repeat(degrees, counts).tolist())


def progressive_edge_growth(blocks: Blocks, degrees: list[int], seed: int) -> np.ndarray:
    """The shifts (rows, columns), with -1 for an empty block."""
    size, first_parity, rows = blocks
    shifts = np.full((rows, first_parity + rows), -1)
    steps = np.arange(1, rows)
    shifts[steps - 1, first_parity + steps] = shifts[steps, first_parity + steps] = 0
    shifts[[0, rows // 2, -1], first_parity] = 1 % size, 0, 1 % size
    for column in np.argsort(degrees, kind="stable").tolist():
        for edge in range(degrees[column]):
            weights = np.count_nonzero(shifts >= 0, axis=1)[:, None]
            chance = Stream(seed, Purpose.SUBSEED, column, edge).uniform(rows * size)
            merit = (
                _MERIT[_distances(shifts, size, column)] - weights + chance.reshape(rows, -1) / 8
            )
            merit[shifts[:, column] >= 0] = -np.inf
            row, check = np.unravel_index(merit.argmax(), merit.shape)
            shifts[row, column] = -check % size
    return shifts


def _distances(shifts: np.ndarray, size: int, column: int) -> np.ndarray:
    """(rows, size): the checks on the shortest path from a column's first variable to each check.
    An edge to that check would close a cycle of twice that length."""
    rows, columns = np.nonzero(shifts >= 0)
    lanes = np.arange(size, dtype=np.int32)
    checks = (rows[:, None] * size + lanes).ravel()
    variables = (columns[:, None] * size + (lanes + shifts[rows, columns, None]) % size).ravel()
    distances = np.full(len(shifts) * size, _FARTHEST + 1)
    reached = np.arange(shifts.shape[1] * size) == column * size
    for distance in range(1, _FARTHEST + 1):
        near = checks[reached[variables]]
        distances[near] = np.minimum(distances[near], distance)
        reached[variables[(distances == distance)[checks]]] = True
    return distances.reshape(-1, size)
