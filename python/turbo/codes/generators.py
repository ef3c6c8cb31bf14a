"""Generator polynomials: octal numbers whose leftmost bit taps the current input."""

import numbers
import re
from collections.abc import Sequence
from itertools import zip_longest

from .._checks import refusal
from ..limits import MAX_CONSTRAINT_LENGTH, MAX_GENERATORS

Generators = str | Sequence[str] | Sequence[int]


def _as_text(generators: Generators) -> str:
    if isinstance(generators, str):
        return generators
    if not hasattr(generators, "__len__"):
        raise refusal("generators", 'be text such as "133,171"', generators)
    # 0o15 and 13 are the same Python number, so only single digits say what was meant.
    if any(isinstance(one, numbers.Real) and not abs(float(one)) < 8 for one in generators):
        rule = 'be text such as "133,171", since a number does not tell octal from decimal'
        raise refusal("generators", rule, list(generators))
    return ",".join(map(str, generators))


def _words(generators: Generators) -> list[str]:
    return re.findall(r"""[^\s,;\[\]()'"]+""", _as_text(generators).lower())


def split_signs(generators: Generators) -> tuple[Generators, tuple[bool, ...]]:
    """The generators without their minus signs, and which outputs those signs invert."""
    words = _words(generators)
    inverted = tuple(word.startswith("-") for word in words)
    plain = ",".join(word.removeprefix("-") or word for word in words)
    return plain if any(inverted) else generators, inverted


def parse(generators: Generators) -> tuple[int, ...]:
    """The polynomials in text such as ``133,171``, ``133 171``, ``[0133, 0171]`` or ``0o133``.

    >>> parse("[0o133, 0171]") == parse("133 171") == (0o133, 0o171)
    True
    """
    words = _words(generators)
    if not 1 <= len(words) <= MAX_GENERATORS:
        raise refusal("generators", f"be 1 to {MAX_GENERATORS} octal numbers", generators)
    for word in words:
        if not re.fullmatch("(0o)?[0-7]+", word):
            raise refusal("generators", "be octal numbers, with digits 0 to 7", word)
    polynomials = tuple(int(word, 8) for word in words)
    if not all(polynomials):
        raise refusal("generators", "each have a tap", generators)
    if not 2 <= (length := constraint_length(polynomials)) <= MAX_CONSTRAINT_LENGTH:
        rule = f"have a constraint length from 2 to {MAX_CONSTRAINT_LENGTH}"
        raise refusal("generators", rule, generators, f"theirs is {length}")
    return polynomials


def spell(polynomials: Sequence[int], inverted: Sequence[bool] = ()) -> str:
    """The usual text for these polynomials."""
    signed = zip_longest(polynomials, inverted, fillvalue=False)
    return ",".join(f"{'-' * minus}{polynomial:o}" for polynomial, minus in signed)


def constraint_length(polynomials: Sequence[int]) -> int:
    """The width of the widest polynomial."""
    return max(polynomials).bit_length()


def share_a_cycle(polynomials: Sequence[int], steps: int) -> bool:
    """Whether the polynomials and x^steps + 1 have a common factor over GF(2)."""
    common = 0
    for polynomial in polynomials:
        common = _gcd(polynomial, common)
    power = 1  # x^steps modulo the common factor, by squaring
    for digit in f"{steps:b}":
        square = int("0".join(f"{power:b}"), 2)
        power = _remainder(square << int(digit), common)
    return _gcd(common, power ^ 1) != 1


def _remainder(dividend: int, divisor: int) -> int:
    while dividend.bit_length() >= divisor.bit_length():
        dividend ^= divisor << dividend.bit_length() - divisor.bit_length()
    return dividend


def _gcd(first: int, second: int) -> int:
    while second:
        first, second = second, _remainder(first, second)
    return first
