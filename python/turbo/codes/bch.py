"""Binary BCH codes, which correct the few errors that the loop leaves."""

from dataclasses import dataclass
from functools import lru_cache

from numpy.typing import ArrayLike

from .. import _kernels
from .._support.checks import refusal, set_fields, whole_number
from ..core.soft import Bits, Indexes, as_bits
from ..limits import MAX_BCH_ERRORS, MAX_INFO_BITS

# The exponents of a primitive polynomial for each size of field, without 0 and the highest.
# Those for 14 and 16 bits are DVB-S2's.
_PRIMITIVE = {
    3: (1,), 4: (1,), 5: (2,), 6: (1,), 7: (3,), 8: (2, 3, 4), 9: (4,), 10: (3,), 11: (2,),
    12: (1, 4, 6), 13: (1, 3, 4), 14: (1, 3, 5), 15: (1,), 16: (2, 3, 5), 17: (3,), 18: (7,),
    19: (1, 2, 5), 20: (3,), 21: (2,), 22: (1,), 23: (5,), 24: (1, 2, 7),
}  # fmt: skip

# ETSI EN 302 307-1, 5.3: the information bits of its codes, by errors and the field's bits.
_DVBS2 = {
    (12, 16): (16008, 21408, 25728, 32208, 38688, 48408, 51648),
    (10, 16): (43040, 53840),
    (8, 16): (57472, 58192),
    (12, 14): (3072, 5232, 6312, 7032, 9552, 10632, 11712, 12432, 13152, 14232),
}
_USUAL_ERRORS = 12


@dataclass(frozen=True)
class BchCode:
    """A shortened, systematic BCH code on hard decisions, for ``ConcatenatedCode``.

    Massey, "Shift-Register Synthesis and BCH Decoding". At one of DVB-S2's 21 lengths, the defaults
    give that standard's code.

    errors: how many it corrects in a word; by default 12. Each costs up to ``field_bits`` bits.
    field_bits: m of GF(2^m); by default the smallest that holds a word.

    >>> code = BchCode(7, errors=2)
    >>> word = code.encode([1, 0, 1, 1, 0, 0, 1])
    >>> word[[2, 9]] ^= 1
    >>> bits, wrong = code.correct(word)
    >>> code.code_bits, bits.tolist(), int(wrong)
    (15, [1, 0, 1, 1, 0, 0, 1], 2)
    """

    info_bits: int
    errors: int
    field_bits: int

    def __init__(
        self, info_bits: int, errors: int | None = None, field_bits: int | None = None
    ) -> None:
        size = whole_number("info_bits", info_bits, 1, MAX_INFO_BITS)
        standard = next((key for key, sizes in _DVBS2.items() if size in sizes), None)
        if errors is None:
            errors = standard[0] if standard else _USUAL_ERRORS
        errors = whole_number("errors", errors, 1, MAX_BCH_ERRORS)
        least = next(m for m in _PRIMITIVE if size + _parity_bits(m, errors) < 2**m)
        if field_bits is None:
            field_bits = standard[1] if standard and errors == standard[0] else least
        field_bits = whole_number("field_bits", field_bits, min(_PRIMITIVE), max(_PRIMITIVE))
        if field_bits < least:
            raise refusal("field_bits", f"be at least {least} to hold the word", field_bits)
        set_fields(self, info_bits=size, errors=errors, field_bits=field_bits)

    @classmethod
    def filling(
        cls, code_bits: int, errors: int | None = None, field_bits: int | None = None
    ) -> "BchCode":
        """The code whose word has so many bits, such as another code's ``info_bits``."""
        length = whole_number("code_bits", code_bits, 1, MAX_INFO_BITS)
        for (count, bits), sizes in _DVBS2.items():
            if length - count * bits in sizes and errors in (None, count):
                errors, field_bits = count, field_bits or bits
        alone = cls(1, errors, field_bits)
        field_bits = max(alone.field_bits, 0 if field_bits else length.bit_length())
        if length <= (parity := _parity_bits(field_bits, alone.errors)):
            raise refusal("code_bits", f"exceed the parity's {parity}", length)
        return cls(length - parity, alone.errors, field_bits)

    @property
    def code_bits(self) -> int:
        """The information bits and the parity that follows them."""
        return self.info_bits + _parity_bits(self.field_bits, self.errors)

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        return _kernel(self).encode(as_bits(bits))

    def correct(self, words: ArrayLike) -> tuple[Bits, Indexes]:
        """The information bits of (..., code_bits), and how many bits of each word were wrong.

        That count is -1 for a word that cannot be corrected. Its bits are left as they came.
        """
        return _kernel(self).correct(as_bits(words))


@lru_cache(maxsize=256)
def _parity_bits(field_bits: int, errors: int) -> int:
    """The generator's roots: the first 2 * errors powers and their conjugates."""
    order = 2**field_bits - 1
    firsts = range(1, 2 * errors, 2)
    return len({(first << turn) % order for first in firsts for turn in range(field_bits)})


@lru_cache(maxsize=4)
def _kernel(code: BchCode) -> _kernels.BchCode:
    exponents = (0, *_PRIMITIVE[code.field_bits], code.field_bits)
    return _kernels.BchCode(sum(1 << one for one in exponents), code.errors, code.info_bits)
