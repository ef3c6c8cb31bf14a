"""Interleaver tables in text files."""

import os
import re
from contextlib import suppress
from pathlib import Path

import numpy as np

from .._checks import refusal, whole_number
from ..limits import MAX_FRAME_ITEMS, MAX_INTERLEAVER_FILE_BYTES
from ..stages import Interleaver
from .text import decode


def read_interleaver(path: str | os.PathLike[str]) -> Interleaver:
    """An interleaver's indexes from 0, apart by spaces, commas or lines.

    They stand after their number and before any comment, as gr-trellis has them; after a 1 and
    their number, as AFF3CT has them; or alone. A table alone that opens with its highest index
    looks like the first form, so it needs its number in front.
    """
    try:
        with Path(path).expanduser().open("rb") as file:
            if os.fstat(file.fileno()).st_size > MAX_INTERLEAVER_FILE_BYTES:
                raise ValueError(f"it may have at most {MAX_INTERLEAVER_FILE_BYTES} bytes")
            text = decode(file.read(MAX_INTERLEAVER_FILE_BYTES))
        return _interleaver([_plain(word) for word in re.findall(r'[^\s,;"\[\]]+', text)])
    except (OSError, ValueError) as error:
        raise ValueError(f"{os.fspath(path)}: {getattr(error, 'strerror', error)}") from None


def _plain(word: str) -> str:
    """A whole number in plain digits, also if it was saved as a float."""
    with suppress(ValueError):
        if not word.isdecimal() and float(word).is_integer():
            return str(int(float(word)))
    return word


def _interleaver(words: list[str]) -> Interleaver:
    if words[:2] == ["1", str(len(words) - 2)] and "1" in words[2:]:
        words = words[1:]
    elif words and words[0] != str(len(words) - 1) and _is_bare(words):
        words = [str(len(words)), *words]
    size = whole_number("its length", words[0] if words else "", 1, MAX_FRAME_ITEMS)
    indexes, rest = words[1 : size + 1], words[size + 1 : size + 2]
    if len(indexes) < size or "".join(rest).isdecimal():
        raise refusal("its indexes", f"number {size}, as it says first", len(words) - 1)
    for word in indexes:
        if not word.isdecimal() or len(word) > 18:
            raise refusal("an index", f"be a whole number from 0 to {size - 1}", word)
    return Interleaver(np.fromiter(map(int, indexes), np.int64, size))


def _is_bare(words: list[str]) -> bool:
    return set(words) == set(map(str, range(len(words))))


def write_interleaver(interleaver: Interleaver, path: str | os.PathLike[str]) -> None:
    """Save the table for gr-trellis, whose input must then include any padding."""
    indexes = " ".join(map(str, interleaver.table.tolist()))
    Path(path).expanduser().write_text(f"{interleaver.padded_size}\n\n{indexes}\n")
