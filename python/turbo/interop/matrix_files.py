"""Parity-check matrices in files: MacKay's alist format, and the other lists of numbers."""

import os
import re
from typing import Any, NamedTuple

import numpy as np

from .._support.checks import refusal, whole_number
from .._support.errors import InputError
from .._support.files import Kind, as_text, read_bytes, replacing
from .._support.text import TITLE
from .._support.warnings import warn
from ..codes import ParityCheckMatrix
from ..core.soft import Bits
from ..limits import MAX_ALIST_BYTES, MAX_LDPC_BITS
from .matrix_forms import binary_matrix, checks_of, sparse_text_matrix, unzipped

_FAILED_CELL = re.compile(r"#(?:N/A|[A-Z/0]{3,7}[!?])(?= *[,;\t])")  # which is no comment
_EXPONENT_OF_0 = re.compile(r"(?:\.0{0,30})?[eE]\+?00?\b")  # as NumPy and MATLAB save 0 and 1


class SavedMatrix(NamedTuple):
    """sent: a 1 for each column that is sent, if the file punctures some."""

    matrix: ParityCheckMatrix
    sent: Bits | None = None


def read_alist(path: str | os.PathLike[str]) -> ParityCheckMatrix:
    """The parity-check matrix in a file, whose contents tell its form. It may be gzipped.

    An alist file has the sizes, the weights, and the ones by column and again by row. Lists may be
    filled up with zeros, and ``#`` or ``%`` opens a comment. Some programs write the rows first, so
    the longer side is taken for the columns. The other forms are rows of 0 and 1, AFF3CT's .qc,
    Matrix Market, Octave's text, .mat, .npy and .npz.
    """
    matrix, sent = read_matrix(path)
    if sent is not None:
        warn(
            f"{os.fspath(path)} punctures {np.sum(sent == 0)} columns; only a link file obeys that"
        )
    return matrix


def read_matrix(path: str | os.PathLike[str]) -> SavedMatrix:
    """As ``read_alist``, with the file's puncturing."""
    try:
        data = unzipped(read_bytes(path, MAX_ALIST_BYTES))
        if matrix := binary_matrix(data) or sparse_text_matrix(text := as_text(data)):
            return SavedMatrix(matrix)
        return _of_numbers(text.replace('"', " "))
    except InputError as error:
        raise InputError(f"matrix {os.fspath(path)}: {error}", "matrix") from None


def _of_numbers(text: str) -> SavedMatrix:
    if "\0" in text:
        raise InputError("it is binary, but no MAT-file, .npy or .npz; convert it to one of those")
    if cell := _FAILED_CELL.search(text):
        raise InputError(f"it holds a spreadsheet's error, {cell[0]}")
    text = TITLE.sub(lambda title: "\n" * title[0].count("\n"), text)
    text = re.sub(r"[#%].*|[,;\x1a\xa0]|(?<=\d)\.0*(?!\w)", " ", _EXPONENT_OF_0.sub("", text))
    numbers = _numbers(text)
    if numbers.max(initial=0) == 1 and numbers.min() >= 0 and len(numbers) >= 4:
        return SavedMatrix(ParityCheckMatrix.of(text))
    try:
        return SavedMatrix(_matrix(numbers))
    except InputError:
        widths = [len(line.split()) for line in text.splitlines() if line.strip()]
        if widths[:1] == [3] and set(widths) != {3}:
            return _quasi_cyclic(numbers)
        if len(widths) > 1 and len(set(widths)) == 1 and widths[0] > 2:
            return SavedMatrix(checks_of(numbers.reshape(len(widths), -1)))
        raise


def _numbers(text: str) -> np.ndarray:
    """Whole numbers from -1, which marks an empty block among circulants."""
    if wrong := re.search(r"[^-0-9 \t\n]|[0-9]{10}|-(?!1\b)|(?<=\d)-", text):
        line = text.count("\n", 0, wrong.start()) + 1
        word = text[wrong.start() :][:20].split(" ")[0].splitlines()[0]
        advice = "the file is no alist file, nor of another form that gr-turbo reads"
        raise refusal(f"line {line}", "hold whole numbers from 0", word, advice)
    return np.fromstring(text, np.int64, sep=" ") if text.strip() else np.zeros(0, np.int64)


def _quasi_cyclic(numbers: np.ndarray) -> SavedMatrix:
    """AFF3CT's: columns, rows and size of the blocks; their shifts; perhaps which are sent."""
    columns, rows, size = numbers[:3].tolist()
    shifts, sent = np.split(numbers[3:], [max(rows * columns, 0)])
    fits = len(shifts) == rows * columns and len(sent) in (0, columns) and set(sent) <= {0, 1}
    if min(columns, rows, size) < 1 or not fits:
        if (
            size > 2
            and size.bit_count() == 1
            and len(numbers) > 2 * (columns + rows)
            and min(numbers) >= 0
        ):
            raise InputError(
                f"it seems to be a non-binary code, over the field GF({size}); only binary codes "
                "can be decoded. If it is a .qc file, its shifts do not fill its rows and columns"
            )
        raise InputError(f"it opens as a .qc file, but has not its {rows} rows of {columns} shifts")
    shifts = np.where(shifts < 0, -1, shifts % size).reshape(rows, columns)
    matrix = ParityCheckMatrix.from_shifts(shifts, size)
    return SavedMatrix(matrix, None if sent.all() else sent.astype(np.uint8).repeat(size))


def _matrix(numbers: np.ndarray) -> ParityCheckMatrix:
    if len(numbers) < 4:
        raise InputError("it must start with its two sizes and its two highest weights")
    if numbers.min() < 0:
        raise InputError("it holds -1, which no alist file does; circulants are given as shifts")
    columns, rows = (whole_number("a size", size, 1, MAX_LDPC_BITS) for size in numbers[:2])
    weights, lists = np.split(numbers[4:], [columns + rows])
    if len(weights) < columns + rows:
        raise InputError(f"it ends before the weights of its {columns} columns and {rows} rows")
    by_column, by_row = np.split(weights, [columns])
    ones, lists = by_column.sum(), lists[lists > 0] - 1
    if by_row.sum() != ones:
        raise InputError(f"its columns' weights add up to {ones}, but its rows' to {by_row.sum()}")
    if len(lists) == 4 * ones > 0:
        raise InputError("it has a value for each index, as a non-binary code over a larger field")
    if len(lists) != 2 * ones:
        advice = "they count from 1" if len(lists) < 2 * ones else ""
        raise refusal("its indexes", f"number {2 * ones}, by its weights", len(lists), advice)
    first = lists[:ones], np.repeat(np.arange(columns), by_column)
    second = np.repeat(np.arange(rows), by_row), lists[ones:]
    for name, size, indexes in ("row", rows, first[0]), ("column", columns, second[1]):
        whole_number(f"a {name}'s index", indexes.max(initial=0) + 1, 1, size)
    places = [np.sort(row * columns + column) for row, column in (first, second)]
    if (differ := np.flatnonzero(places[0] != places[1])).size:
        row, column = divmod(min(half[differ[0]] for half in places), columns)
        raise InputError(f"its two halves disagree on row {row + 1}, column {column + 1}")
    if rows > columns:
        return ParityCheckMatrix((columns, rows), first[1], first[0])
    return ParityCheckMatrix((rows, columns), *first)


def write_alist(matrix: Any, path: str | os.PathLike[str]) -> None:
    """Save a matrix, columns first and filled up with zeros, as gr-fec and AFF3CT read it."""
    own = ParityCheckMatrix.of(matrix)
    weights = own.column_weights, own.row_weights
    indexes = own.checks[np.argsort(own.variables, kind="stable")], own.variables
    with replacing(path, Kind.MATRIX) as file:
        for line in own.shape[::-1], [side.max() for side in weights], *weights:
            np.savetxt(file, np.array([line]), "%d")
        for side, listed in zip(weights, indexes, strict=True):
            lines = np.zeros((len(side), side.max()), np.int32)
            lines[np.arange(side.max()) < side[:, None]] = listed + 1
            np.savetxt(file, lines, "%d")
