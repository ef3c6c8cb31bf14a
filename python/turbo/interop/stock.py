"""Conversions to and from GNU Radio's own gr-fec, gr-digital and gr-trellis."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support.checks import choice, refusal, whole_number
from .._support.lists import digits, items
from ..codes.generators import Generators, constraint_length, octal_text, parse, split_signs
from ..limits import MAX_CONSTRAINT_LENGTH
from ..modem import Mapping


def _reversed(polynomial: int, width: int) -> int:
    return int(f"{polynomial:0{width}b}"[::-1], 2)


def generators_from_fec(polynomials: Sequence[int] | str, k: int | None = None) -> str:
    """Our generators for gr-fec's polynomials, whose lowest bit taps the current input.

    k: gr-fec's constraint length; by default that of the widest polynomial.
    A negative polynomial inverts its output, here as there.

    >>> generators_from_fec([79, 109])
    '171,133'
    """
    words = [digits(one) for one in items("polynomials", polynomials)]
    if not words or (isinstance(polynomials, str) and "[" not in polynomials):  # so it is octal
        raise refusal("polynomials", "be a list of numbers such as [79, 109]", polynomials)
    inverted = [word.startswith("-") for word in words]
    widest = MAX_CONSTRAINT_LENGTH if k is None else whole_number("k", k, 2, MAX_CONSTRAINT_LENGTH)
    taps = [whole_number("polynomials", one.removeprefix("-"), 1, 2**widest - 1) for one in words]
    if not any(one % 2 for one in taps):
        raise refusal("polynomials", "tap the current input: one must be odd", polynomials)
    width = constraint_length(taps) if k is None else widest
    return octal_text(parse(octal_text([_reversed(one, width) for one in taps])), inverted)


def generators_to_fec(generators: Generators) -> list[int]:
    """gr-fec's polynomials for a feedforward code. Its ``k`` is our ``constraint_length``.

    >>> generators_to_fec("171,133")
    [79, 109]
    """
    plain, inverted = split_signs(generators)
    polynomials = parse(plain)
    each = [_reversed(one, constraint_length(polynomials)) for one in polynomials]
    return [-one if minus else one for one, minus in zip(each, inverted, strict=True)]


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
