"""Symbols that both ends know."""

import re
from collections.abc import Sized
from typing import Any

import numpy as np

from .._support.checks import complex_numbers, refusal, whole_number
from .._support.lists import digits, items
from .._support.text import LOOKALIKES
from ..core.seeded import Purpose, Stream
from ..core.soft import Bits, Samples, bits_from_text
from ..limits import MAX_TRAINING
from .hybrid import AnyMapping


def qpsk(bits: Bits) -> Samples:
    """A symbol for each two bits: the first gives the real part's sign, and 0 is minus."""
    return ((bits.astype(np.float32) - 0.5) * np.float32(2**0.5)).view(np.complex64)


def seeded_symbols(seed: int, purpose: Purpose, count: int, part: int = 0) -> Samples:
    """QPSK symbols that both ends derive from the link's seed."""
    return qpsk(Stream(seed, purpose, part=part).bits(2 * count))


def as_symbols(name: str, given: Any) -> Samples:
    """Symbols that are sent as they are given, so their power must fit a float."""
    return complex_numbers(name, given, MAX_TRAINING, largest=1e15).astype(np.complex64)


def _are_bits(name: str, given: Any) -> bool:
    """Text is bits unless it has a sign, a point or a j. A list is if it holds 0 and 1 alone."""
    if isinstance(given, str) and not re.search(r"[-+.ij]", given.translate(LOOKALIKES), re.I):
        return True
    return set(map(digits, items(name, given))) == {"0", "1"}


def known_symbols(name: str, given: Any, mapping: AnyMapping, seed: int) -> Any:
    """A list of symbols; bits, which ``mapping`` sends; or the number of seeded symbols."""
    if isinstance(given, Sized) and getattr(given, "ndim", True):
        if not _are_bits(name, given):
            return as_symbols(name, given)
        bits = bits_from_text(name, given)
        if mapping.bit_count(mapping.symbol_count(len(bits))) != len(bits):
            raise refusal(name, "have the bits of whole symbols", len(bits))
        return mapping.map(bits)
    purpose = Purpose.PREAMBLE if name == "preamble" else Purpose.PILOTS
    return seeded_symbols(seed, purpose, whole_number(name, given, 1, MAX_TRAINING), part=1)
