"""Sparse parity-check matrices."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._support.checks import last_axis, refusal, set_fields, whole_number, whole_numbers
from ..._support.errors import InputError
from ..._support.lists import table
from ...core.soft import Bits, Indexes, as_bits
from ...limits import MAX_DEGREE, MAX_LDPC_BITS, MAX_LDPC_ONES


def _whole(name: str, values: ArrayLike, low: int, high: int) -> np.ndarray:
    given = np.asarray(values)
    if given.dtype.kind not in "iuf":
        raise refusal(name, "hold whole numbers", values)
    if (wrong := (given < low) | (given > high) | (given != np.floor(given))).any():
        raise refusal(name, f"hold whole numbers from {low} to {high}", given[wrong].flat[0])
    return given.astype(np.int64)


def _dense(matrix: Any) -> np.ndarray:
    """The array of any table of numbers; one without axes if this is none."""
    if isinstance(matrix, np.ndarray) and matrix.dtype.kind in "biuf":
        return np.asarray(matrix)
    rows = table("matrix", matrix)
    try:
        return np.array(rows, float)
    except (ValueError, TypeError, OverflowError):  # no numbers, or rows of several lengths
        return np.array(None)


def _check_size(rows: int, columns: int, ones: int) -> tuple[int, int]:
    whole_number("matrix's number of ones", ones, 1, MAX_LDPC_ONES)
    return (
        whole_number("matrix's number of rows", rows, 1, MAX_LDPC_BITS),
        whole_number("matrix's number of columns", columns, 2, MAX_LDPC_BITS),
    )


@dataclass(frozen=True, eq=False)
class ParityCheckMatrix:
    """A binary matrix by the places of its ones. Rows are checks, and columns are variables.

    checks, variables: the row and the column of each one, from 0. They are kept sorted by row.

    >>> matrix = ParityCheckMatrix.of([[1, 1, 0], [0, 1, 1]])
    >>> matrix.variables.tolist(), matrix.syndrome([1, 1, 0]).tolist()
    ([0, 1, 1, 2], [0, 1])
    """

    shape: tuple[int, int]
    checks: Indexes
    variables: Indexes

    def __post_init__(self) -> None:
        if np.shape(self.shape) != (2,):
            raise refusal("shape", "be the numbers of rows and of columns", self.shape)
        if np.shape(self.checks) != np.shape(self.variables):
            rule = f"have the shape of checks, {np.shape(self.checks)}"
            raise refusal("variables", rule, np.shape(self.variables))
        rows, columns = _check_size(*self.shape, np.size(self.checks))
        places = _whole("checks", self.checks, 0, rows - 1) * columns
        places = np.sort(places + _whole("variables", self.variables, 0, columns - 1), axis=None)
        if (twice := places[1:][np.diff(places) == 0]).size:
            row, column = divmod(int(twice[0]), columns)
            raise InputError(f"matrix has the one in row {row}, column {column} twice (from 0)")
        checks, variables = np.array(np.divmod(places, columns), np.int32)
        set_fields(self, shape=(rows, columns), checks=checks, variables=variables)
        if (weight := max(self.row_weights.max(), self.column_weights.max())) > MAX_DEGREE:
            raise refusal("matrix", f"have at most {MAX_DEGREE} ones in a row or a column", weight)

    @classmethod
    def of(cls, matrix: Any) -> "ParityCheckMatrix":
        """From rows of 0 and 1, also as text, or from one of SciPy's sparse matrices."""
        if isinstance(matrix, cls):
            return matrix
        if hasattr(matrix, "tocoo"):
            sparse = matrix.tocoo(copy=True)
            sparse.sum_duplicates()
            shape, places, values = sparse.shape, (sparse.row, sparse.col), sparse.data
        else:
            dense = _dense(matrix)
            if dense.ndim != 2:
                rule = "be equally long rows of 0 and 1"
                raise refusal("matrix", rule, matrix, "read_alist reads one from a file")
            _check_size(len(dense), dense.shape[1], np.count_nonzero(dense))
            rows, columns = np.nonzero(dense)
            shape, places, values = dense.shape, (rows, columns), dense[rows, columns]
        if (wrong := values[(values != 0) & (values != 1)]).size:
            raise refusal("matrix", "hold only 0 and 1", wrong[0])
        return cls(shape, places[0][values != 0], places[1][values != 0])

    @classmethod
    def from_shifts(cls, shifts: ArrayLike, lifting_size: int) -> "ParityCheckMatrix":
        """A quasi-cyclic matrix. A shift s joins a block's check i to its variable i + s, modulo
        ``lifting_size``; -1 is an empty block.

        >>> ParityCheckMatrix.from_shifts([[1, -1, 0]], 2).toarray().tolist()
        [[0, 1, 0, 0, 1, 0], [1, 0, 0, 0, 0, 1]]
        """
        size = whole_number("lifting_size", lifting_size, 1, MAX_LDPC_BITS)
        lines = [whole_numbers("shifts", row, -1, size - 1) for row in table("shifts", shifts)]
        if len({len(line) for line in lines}) > 1 or not lines[0]:
            raise refusal("shifts", "be equally long rows of numbers", shifts)
        base = np.array(lines)
        rows, columns = np.nonzero(base >= 0)
        return lifted(base.shape, np.column_stack([rows, columns, base[rows, columns]]), size)

    @property
    def row_weights(self) -> np.ndarray:
        """The ones in each row."""
        return np.bincount(self.checks, minlength=self.shape[0])

    @property
    def column_weights(self) -> np.ndarray:
        """The ones in each column."""
        return np.bincount(self.variables, minlength=self.shape[1])

    def toarray(self) -> Bits:
        """The dense matrix."""
        dense = np.zeros(self.shape, np.uint8)
        dense[self.checks, self.variables] = 1
        return dense

    def syndrome(self, words: ArrayLike) -> Bits:
        """(..., columns) to (..., rows): 1 where a check fails."""
        bits = as_bits(words)
        last_axis("words", bits, self.shape[1])
        ones = np.insert(bits[..., self.variables], 0, 0, axis=-1)
        so_far = np.bitwise_xor.accumulate(ones, axis=-1)
        ends = np.cumsum(self.row_weights)
        return so_far[..., ends] ^ so_far[..., ends - self.row_weights]


def lifted(blocks: tuple[int, ...], circulants: ArrayLike, size: int) -> ParityCheckMatrix:
    """The matrix of so many blocks, from each circulant's row, column and shift."""
    rows, columns, shifts = np.transpose(circulants)[..., None]
    shape = _check_size(blocks[0] * size, blocks[1] * size, rows.size * size)
    lanes = np.arange(size)
    return ParityCheckMatrix(shape, rows * size + lanes, columns * size + (lanes + shifts) % size)
