"""Generator polynomials: octal numbers whose leftmost bit taps the current input."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from .._support.checks import refusal
from .._support.lists import digits, table
from .._support.warnings import warn
from ..limits import MAX_CONSTRAINT_LENGTH, MAX_GENERATORS

Generators = str | Sequence[str] | Sequence[int] | Sequence[Sequence[str]] | Sequence[Sequence[int]]
Rows = tuple[tuple[int, ...], ...]  # of a generator matrix, one for each input

TERMINATIONS = ("zero", "open", "tail-biting", "unknown")  # in the kernels' order

_PLAIN = re.compile(r"[\do, ]+")
_IN_GROUPS = re.compile(r"\d, *\d+,\s*\n\s*\d+, *\d|\d,\d+, +\d+,\d")  # as in "3,1,3, 1,2,2"
# Advice on a generator that is refused, by its first character that is no digit.
_ADVICE_ON_WORDS = {
    "": "turbo.generators_from_fec converts gr-fec's decimal ones",
    "/": 'the recursive code 1, 5/7 is "7,5" with recursive = true',
    "+": "1 + D + D^3 is 1101 in binary, and so 15",
    "-": "only a code with one input can invert its outputs",
}


def _groups(given: Generators) -> list[list[str]]:
    """The words in each text of a list, or in each run between spaces of "133,171 165".

    There are none if anything but digits, commas and spaces shows what the rows are.
    """
    texts: Any = given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(one, str) and _PLAIN.fullmatch(one) for one in texts):
        return []
    if len(texts) == 1 and re.search(r"\d,\d", texts[0]):
        texts = texts[0].split()
    return [one.replace(",", " ").split() for one in texts]


def _warn_of_one_row(name: str, count: int) -> None:
    warn(f"{name} are taken as one row of {count}; a matrix has ; between its rows")


def _rows(name: str, given: Generators) -> list[list[str]]:
    """The words of each row."""
    groups = _groups(given)
    if len(set(map(len, groups))) > 1:  # groups of unequal length cannot be rows
        _warn_of_one_row(name, sum(map(len, groups)))
        return [[word for group in groups for word in group]]
    rows = table(name, given)
    # 0o15 and 13 are the same Python number, so only single digits say what was meant.
    if any(isinstance(one, int | float) and not abs(one) < 8 for row in rows for one in row):
        rule = 'be text such as "133,171", since a number does not tell octal from decimal'
        raise refusal(name, rule, given)
    return [[digits(one) for one in row] for row in rows]


def _row(name: str, given: Generators) -> list[str]:
    words, *others = _rows(name, given)
    if others:
        raise refusal(name, "be a single row here, for a code with one input", given)
    return words


def is_matrix(generators: Generators) -> bool:
    """Whether there are several rows, as in ``[3 1 3; 1 2 2]``."""
    return len(_rows("generators", generators)) > 1


def octal_numbers(name: str, text: Generators) -> tuple[int, ...]:
    """Polynomials, of which any may be 0. Those that open with 0b are binary."""
    words = _row(name, text)
    if not 1 <= len(words) <= MAX_GENERATORS:
        raise refusal(name, f"be 1 to {MAX_GENERATORS} octal numbers", text)
    for word in words:
        if not re.fullmatch("(0o)?[0-7]{1,40}|0b[01]{1,40}", word):
            advice = _ADVICE_ON_WORDS.get(re.sub(r"\d", "", word)[:1], "")
            raise refusal(name, "be octal numbers, with digits 0 to 7", word, advice)
    return tuple(int(word, 2 if word.startswith("0b") else 8) for word in words)


def _if_binary(rows: Sequence[Sequence[int]]) -> str:
    """Advice for polynomials whose octal digits are all 0 or 1; otherwise nothing."""
    text = octal_rows(rows)
    if not re.fullmatch("[01,;]+", text):
        return ""
    meant = re.sub("[01]+", lambda bits: f"{int(bits[0], 2):o}", text)
    return f'generators are octal, so if {text} is binary, write "{meant}"'


def parse_rows(generators: Generators) -> Rows:
    """The polynomials of a generator matrix.

    >>> parse_rows("[23 35 0; 0 5 13]")
    ((19, 29, 0), (0, 5, 11))
    """
    words = _rows("generators", generators)
    if len({len(row) for row in words}) > 1 or len(words) > max(len(words[0]), 1):
        rule = "be a matrix with a row for each input, and a column for each of no fewer outputs"
        advice = "give the octal numbers alone, without a constraint length or a base"
        raise refusal("generators", rule, generators, advice * (min(map(len, words)) == 1))
    rows = tuple(octal_numbers("generators", row) for row in words)
    if (length := max(map(constraint_length, rows))) > MAX_CONSTRAINT_LENGTH:
        rule = f"have a constraint length of at most {MAX_CONSTRAINT_LENGTH} in each row"
        raise refusal("generators", rule, generators, _if_binary(rows) or f"theirs is {length}")
    if length == 1:
        meant = octal_text([int("".join(map(str, row)), 2) for row in rows])
        advice = f'if each row is the taps of one output, write "{meant}"'
        raise refusal("generators", "be a matrix of octal polynomials", generators, advice)
    _warn_if_binary(rows)
    return rows


def _warn_if_binary(rows: Rows) -> None:
    """Octal 111,101 is a code, but only 7,5 with each delay tripled, which nobody wants."""
    if len(rows[0]) > 1 and (advice := _if_binary(rows)):
        warn(advice)


def split_signs(generators: Generators) -> tuple[Generators, tuple[bool, ...]]:
    """The generators without their minus signs, and which outputs those signs invert."""
    words = _row("generators", generators)
    if isinstance(generators, str) and _IN_GROUPS.search(generators):
        _warn_of_one_row("generators", len(words))
    inverted = tuple(word.startswith("-") for word in words)
    plain = ",".join(word.removeprefix("-") or word for word in words)
    return plain if any(inverted) else generators, inverted


def parse(generators: Generators) -> tuple[int, ...]:
    """The polynomials in text such as ``133,171``, ``133 171``, ``[0133, 0171]`` or ``0o133``.

    >>> parse("[0o133, 0171]") == parse("133 171") == (0o133, 0o171)
    True
    """
    polynomials = octal_numbers("generators", generators)
    if not all(polynomials):
        raise refusal("generators", "each have a tap", generators)
    if not 2 <= (length := constraint_length(polynomials)) <= MAX_CONSTRAINT_LENGTH:
        rule = f"have a constraint length from 2 to {MAX_CONSTRAINT_LENGTH}"
        advice = _if_binary([polynomials]) if length > 1 else ""
        raise refusal("generators", rule, generators, advice or f"theirs is {length}")
    _warn_if_binary((polynomials,))
    return polynomials


def octal_text(polynomials: Sequence[int], inverted: Sequence[bool] = ()) -> str:
    """The usual text for these polynomials."""
    signed = zip_longest(polynomials, inverted, fillvalue=False)
    return ",".join(f"{'-' * minus}{polynomial:o}" for polynomial, minus in signed)


def octal_rows(rows: Sequence[Sequence[int]]) -> str:
    """The usual text for a matrix."""
    return ";".join(map(octal_text, rows))


def product(first: int, second: int) -> int:
    """Of two polynomials over GF(2)."""
    total = 0
    for shift in range(first.bit_length()):
        total ^= (first >> shift & 1) * second << shift
    return total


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
