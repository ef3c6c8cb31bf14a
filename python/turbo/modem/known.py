"""Symbols that both ends know."""

from typing import Any

import numpy as np

from .._checks import refusal, whole_number
from ..limits import MAX_TRAINING
from ..seeded import Purpose, Stream
from ..soft import Bits, Samples, bits_from_text
from .hybrid import AnyMapping


def qpsk(bits: Bits) -> Samples:
    """A symbol for each two bits: the first gives the real part's sign, and 0 is minus."""
    return ((bits.astype(np.float32) - 0.5) * np.float32(2**0.5)).view(np.complex64)


def seeded_symbols(seed: int, purpose: Purpose, count: int, part: int = 0) -> Samples:
    """QPSK symbols that both ends derive from the link's seed."""
    return qpsk(Stream(seed, purpose, part=part).bits(2 * count))


def known_symbols(name: str, given: Any, mapping: AnyMapping, seed: int) -> Any:
    """A list as it is; text as the bits that ``mapping`` sends; or so many seeded symbols."""
    if isinstance(given, str):
        bits = bits_from_text(name, given)
        if mapping.bit_count(mapping.symbol_count(len(bits))) != len(bits):
            raise refusal(name, "have the bits of whole symbols", len(bits))
        return mapping.map(bits)
    if np.ndim(given):
        return given
    purpose = Purpose.PREAMBLE if name == "preamble" else Purpose.PILOTS
    return seeded_symbols(seed, purpose, whole_number(name, given, 1, MAX_TRAINING), part=1)
