"""Parity-check matrices in MacKay's alist format."""

import os
import re
from typing import Any

import numpy as np

from .._support.checks import refusal, whole_number
from .._support.errors import InputError
from .._support.files import Kind, read_text, replacing
from .._support.text import TITLE
from ..codes import ParityCheckMatrix
from ..limits import MAX_ALIST_BYTES, MAX_LDPC_BITS

_FAILED_CELL = re.compile(r"#(?:N/A|[A-Z/0]{3,7}[!?])(?= *[,;\t])")  # which is no comment
_EXPONENT_OF_0 = re.compile(r"(?:\.0{0,30})?[eE]\+?00?\b")  # as NumPy and MATLAB save 0 and 1


def read_alist(path: str | os.PathLike[str]) -> ParityCheckMatrix:
    """The matrix in a file: its sizes, its weights, and its ones by column and again by row.

    Lists may be filled up with zeros, and ``#`` or ``%`` opens a comment. Some programs write the
    rows first, so the longer side is taken for the columns. A file of only 0 and 1 is the matrix
    itself, row by row.
    """
    try:
        text = read_text(path, MAX_ALIST_BYTES).replace('"', " ")
        if cell := _FAILED_CELL.search(text):
            raise InputError(f"it holds a spreadsheet's error, {cell[0]}")
        text = TITLE.sub(lambda title: "\n" * title[0].count("\n"), text)
        text = _EXPONENT_OF_0.sub("", text)
        numbers = _numbers(text)
        if numbers.max(initial=0) == 1 and len(numbers) >= 4:
            return ParityCheckMatrix.of(re.sub(r"[,;]", " ", text))
        return _matrix(numbers)
    except ValueError as error:
        raise InputError(f"matrix {os.fspath(path)}: {error}") from None


def _numbers(text: str) -> np.ndarray:
    plain = re.sub(r"[#%][^\r\n]*|[,;\x1a\xa0]|(?<=\d)\.0*(?!\w)", " ", text)
    if wrong := re.search(r"[^0-9 \t\r\n]|[0-9]{10}", plain):
        line = len(re.findall(r"\r\n?|\n", plain[: wrong.start()])) + 1
        word = plain[wrong.start() :][:20].split(" ")[0].splitlines()[0]
        raise refusal(f"line {line}", "hold whole numbers from 0, as an alist file does", word)
    return np.fromstring(plain, np.int64, sep=" ") if plain.strip() else np.zeros(0, np.int64)


def _matrix(numbers: np.ndarray) -> ParityCheckMatrix:
    if len(numbers) < 4:
        raise InputError("it must start with its two sizes and its two highest weights")
    columns, rows = (whole_number("a size", size, 1, MAX_LDPC_BITS) for size in numbers[:2])
    weights, lists = np.split(numbers[4:], [columns + rows])
    if len(weights) < columns + rows:
        raise InputError(f"it ends before the weights of its {columns} columns and {rows} rows")
    by_column, by_row = np.split(weights, [columns])
    ones, lists = by_column.sum(), lists[lists > 0] - 1
    if by_row.sum() != ones:
        raise InputError(f"its columns' weights add up to {ones}, but its rows' to {by_row.sum()}")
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
