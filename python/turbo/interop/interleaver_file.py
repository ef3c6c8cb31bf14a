"""Interleaver tables in text files."""

import os
import re
from itertools import takewhile

import numpy as np

from .._support.checks import refusal, whole_number
from .._support.errors import InputError
from .._support.files import Kind, read_text, replacing
from .._support.lists import digits, items
from .._support.text import TITLE
from .._support.warnings import warn
from ..limits import MAX_FRAME_ITEMS, MAX_INTERLEAVER_FILE_BYTES
from ..stages import Interleaver

_LENGTH_APART = re.compile(r"\s*\S+[ ,;]*\n(?:[ ,;]*\n|[^\d\n]*\d+[ \t,;]+\d)")


def read_interleaver(path: str | os.PathLike[str]) -> Interleaver:
    """An interleaver's indexes from 0 or from 1, apart by spaces, commas or lines.

    They stand after their number and before any comment, as gr-trellis has them; after a 1 and
    their number, as AFF3CT has them; or alone, under any title. A table alone that opens with its
    highest index looks like the first form, so it needs brackets or its number in front.
    """
    try:
        return _interleaver(TITLE.sub("", read_text(path, MAX_INTERLEAVER_FILE_BYTES)), path)
    except InputError as error:
        raise InputError(f"{os.fspath(path)}: {error}") from None


def _interleaver(text: str, path: str | os.PathLike[str]) -> Interleaver:
    plain = re.sub(r"""[][(),;"']""", " ", text.replace("array(", ""))
    words = [one if one.isdecimal() else digits(one) for one in items("it", plain)]
    if not words:
        raise InputError("it holds no indexes")
    numbers = np.fromiter(map(int, takewhile(_is_index, words)), np.int64)
    count = len(numbers)
    is_alone = _is_permutation(numbers) and not any(map(_is_index, words[count:]))
    if is_alone and (numbers[0] != count - 1 or numbers.min() or re.match(r"\D*\[", text)):
        return Interleaver(numbers)
    if is_alone and not _LENGTH_APART.match(text):
        warn(
            f"{os.fspath(path)}: its first number, {count - 1}, is taken for its length; "
            f"if that is an index, put {count} on a line in front of it"
        )
    if (
        count > 2
        and int(numbers[0]) * int(numbers[1]) == count - 2
        and _is_permutation(numbers[2:][: numbers[1]])
    ):
        if numbers[0] > 1:
            raise refusal("it", "hold one table", numbers[0])
        return Interleaver(numbers[2:])
    size = whole_number("its length", words[0], 1, MAX_FRAME_ITEMS)
    if count <= size and count < len(words):
        raise refusal("an index", f"be a whole number from 0 to {size - 1}", words[count])
    if count != size + 1:
        advice = "a table without its length must hold each index once, and no other column"
        raise refusal("its indexes", f"number {size}, as it says first", count - 1, advice)
    return Interleaver(numbers[1:])


def _is_index(word: str) -> bool:
    return word.isdecimal() and len(word) < 19


def _is_permutation(numbers: np.ndarray) -> bool:
    """Of the numbers from 0, or from 1."""
    return len(numbers) > 0 and numbers.min() < 2 and bool(np.all(np.diff(np.sort(numbers)) == 1))


def write_interleaver(interleaver: Interleaver, path: str | os.PathLike[str]) -> None:
    """Save the table for gr-trellis, whose input must then include any padding."""
    indexes = " ".join(map(str, interleaver.table.tolist()))
    with replacing(path, Kind.INTERLEAVER) as file:
        file.write(f"{interleaver.padded_size}\n\n{indexes}\n".encode())
