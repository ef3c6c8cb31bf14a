"""A matrix's encoder that puts the message into given columns, as another program does."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..._support.checks import bare_name, refusal, whole_numbers
from ..._support.errors import InputError
from ...core.soft import Bits, Indexes
from .matrix import ParityCheckMatrix
from .word import encoder_of

Columns = str | tuple[int, ...] | None
_MOST_ENTRIES = 2**27  # of a matrix that is eliminated in full, as gr-fec does


def takes_info_columns(code: Any) -> Any:
    """Lets ``info_columns=`` fill the field ``given_columns``.

    The attribute ``info_columns`` tells the columns of any code, so it cannot be that field.
    """
    init = code.__init__

    @functools.wraps(init)
    def init_with_columns(self: Any, *args: Any, info_columns: Any = None, **kwargs: Any) -> None:
        given = {} if info_columns is None else {"given_columns": info_columns}
        init(self, *args, **kwargs | given)

    code.__init__ = init_with_columns
    return code


def as_columns(given: Any, matrix: ParityCheckMatrix | None) -> Columns:
    """The checked ``info_columns``: None, "gr-fec", or a list."""
    if given is None:
        return None
    if matrix is None:
        raise InputError("info_columns goes only with a matrix; a standard fixes them")
    if isinstance(given, str) and bare_name(given) == bare_name("gr-fec"):
        return "gr-fec"
    columns = tuple(whole_numbers("info_columns", given, 0, matrix.shape[1] - 1))
    if len(set(columns)) != len(columns):
        raise refusal("info_columns", "name each column once", given)
    return columns


@dataclass(frozen=True, eq=False)
class _Reordered:
    """The encoder of a matrix whose ``information`` columns were moved to its front."""

    encoder: Any
    information: list[int]
    places: Indexes  # to which each column was moved

    def encode(self, bits: Bits, sent: Indexes) -> Bits:
        words: Bits = self.encoder.encode(bits, self.places[sent])
        return words


def encoder_with(matrix: ParityCheckMatrix, columns: Columns) -> Any:
    """As ``encoder_of``, with the information bits in these columns and in this order."""
    if columns is None:
        return encoder_of(matrix)
    info = gr_fec_columns(matrix) if isinstance(columns, str) else list(columns)
    order = np.append(info, np.delete(np.arange(matrix.shape[1]), info))
    places = np.argsort(order).astype(np.int32)
    encoder = encoder_of(ParityCheckMatrix(matrix.shape, matrix.checks, places[matrix.variables]))
    if len(encoder.information) != len(info):
        raise refusal("info_columns", f"be {len(encoder.information)} in number", len(info))
    if list(encoder.information) != list(range(len(info))):
        raise InputError("info_columns must be free to choose, but the checks tie some together")
    return _Reordered(encoder, info, places)


def gr_fec_columns(matrix: ParityCheckMatrix) -> list[int]:
    """Where gr-fec's LDPC encoders put the message.

    They eliminate row by row, and swap each row's first column to the front. What is left behind
    is the message: the last columns, in order, unless the first ones depend on each other.

    >>> gr_fec_columns(ParityCheckMatrix.of([[0, 0, 1, 1], [0, 1, 0, 1]]))
    [0, 3]
    """
    if matrix.shape[0] * matrix.shape[1] > _MOST_ENTRIES:
        raise refusal("matrix", f"have at most {_MOST_ENTRIES} entries for gr-fec", matrix.shape)
    rows, order, rank = np.packbits(matrix.toarray(), axis=1), np.arange(matrix.shape[1]), 0
    for at, row in enumerate(rows):
        if (ones := np.flatnonzero(np.unpackbits(row)[order[rank:]])).size:
            order[[rank, rank + ones[0]]] = order[[rank + ones[0], rank]]
            below, pivot = rows[at + 1 :], order[rank]
            below[below[:, pivot // 8] & (128 >> pivot % 8) != 0] ^= row
            rank += 1
    return list(order[rank:].tolist())
