"""Conversions to and from GNU Radio's own gr-fec, gr-digital and gr-trellis."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ._checks import choice, refusal, whole_number
from .codes.generators import Generators, constraint_length, parse, spell
from .interleaver import Interleaver
from .limits import MAX_CONSTRAINT_LENGTH, MAX_FRAME_ITEMS, MAX_INTERLEAVER_FILE_BYTES
from .linkfile.text import decode
from .modem import Mapping


def _reversed(polynomial: int, width: int) -> int:
    return int(f"{polynomial:0{width}b}"[::-1], 2)


def generators_from_fec(polynomials: Sequence[int], k: int | None = None) -> str:
    """Our generators for gr-fec's polynomials, whose lowest bit taps the current input.

    k: gr-fec's constraint length; by default that of the widest polynomial.

    >>> generators_from_fec([79, 109])
    '171,133'
    """
    if isinstance(polynomials, str) or np.ndim(polynomials) != 1 or not len(polynomials):
        raise refusal("polynomials", "be a list of numbers such as [79, 109]", polynomials)
    if any(str(one).startswith("-") for one in polynomials):
        advice = "gr-fec inverts that output, so drop the sign and negate its soft values"
        raise refusal("polynomials", "be positive", polynomials, advice)
    widest = MAX_CONSTRAINT_LENGTH if k is None else whole_number("k", k, 2, MAX_CONSTRAINT_LENGTH)
    taps = [whole_number("polynomials", one, 1, 2**widest - 1) for one in polynomials]
    if not any(one % 2 for one in taps):
        raise refusal("polynomials", "tap the current input: one must be odd", polynomials)
    width = constraint_length(taps) if k is None else widest
    return spell(parse(spell([_reversed(one, width) for one in taps])))


def generators_to_fec(generators: Generators) -> list[int]:
    """gr-fec's polynomials for a feedforward code. Its ``k`` is our ``constraint_length``.

    >>> generators_to_fec("171,133")
    [79, 109]
    """
    polynomials = parse(generators)
    return [_reversed(one, constraint_length(polynomials)) for one in polynomials]


def mapping_from_constellation(constellation: Any, like: str = "modulator") -> Mapping:
    """A gr-digital constellation object as a mapping, scaled to unit energy.

    like: the stock block to agree with, since they read a symbol map in three ways. The
        "modulator" sends label n as point ``map[n]``, the "soft-decoder" gives point n the label
        ``map[n]``, and the "encoder" and its hard decoder ignore the map.
    """
    like = choice("like", like, ("modulator", "soft-decoder", "encoder"))
    if not hasattr(constellation, "pre_diff_code"):
        raise refusal("constellation", "be one of gr-digital's objects", constellation)
    if (dimensions := constellation.dimensionality()) != 1:
        raise refusal("constellation", "have a dimensionality of 1", dimensions)
    points = np.array(constellation.points())
    if like == "encoder" or not constellation.apply_pre_diff_code():
        return Mapping(points)
    order = list(constellation.pre_diff_code())
    if sorted(order) != list(range(len(points))):
        raise refusal("a symbol map", f"be a permutation of 0 to {len(points) - 1}", order)
    return Mapping(points[order if like == "modulator" else np.argsort(order)])


def read_interleaver(path: str | os.PathLike[str]) -> Interleaver:
    """A gr-trellis interleaver file: a length, so many indexes from 0, and then any comment."""
    try:
        with Path(path).expanduser().open("rb") as file:
            if os.fstat(file.fileno()).st_size > MAX_INTERLEAVER_FILE_BYTES:
                raise ValueError(f"it may have at most {MAX_INTERLEAVER_FILE_BYTES} bytes")
            return _interleaver(decode(file.read(MAX_INTERLEAVER_FILE_BYTES)).split())
    except (OSError, ValueError) as error:
        raise ValueError(f"{os.fspath(path)}: {getattr(error, 'strerror', error)}") from None


def _interleaver(words: list[str]) -> Interleaver:
    size = whole_number("its length", words[0] if words else "", 1, MAX_FRAME_ITEMS)
    indexes, rest = words[1 : size + 1], words[size + 1 : size + 2]
    if len(indexes) < size or "".join(rest).isdecimal():
        raise refusal("its indexes", f"number {size}, as it says first", len(words) - 1)
    for word in indexes:
        if not word.isdecimal() or len(word) > 18:
            raise refusal("an index", f"be a whole number from 0 to {size - 1}", word)
    return Interleaver(np.fromiter(map(int, indexes), np.int64, size))


def write_interleaver(interleaver: Interleaver, path: str | os.PathLike[str]) -> None:
    """Save the table for gr-trellis, whose input must then include any padding."""
    indexes = " ".join(map(str, interleaver.table.tolist()))
    Path(path).expanduser().write_text(f"{interleaver.padded_size}\n\n{indexes}\n")
