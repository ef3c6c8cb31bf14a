"""Reed-Solomon codes on octets, which correct the bursts of errors that a trellis code leaves."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels
from .._support.checks import choice, last_axis, refusal, set_fields, whole_number
from ..core.soft import Bits, Indexes, as_bits
from ..limits import MAX_INFO_BITS

Octets = NDArray[np.uint8]

_LONGEST = 255  # octets in a word
_CCSDS_FIELD, _CCSDS_STEP = 0x187, 11
# CCSDS 131.0-B: each bit of an octet, the highest first, in Berlekamp's dual basis.
_DUAL = np.array([0x8D, 0xEF, 0xEC, 0x86, 0xFA, 0x99, 0xAF, 0x7B], np.uint8)
_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
_TO_DUAL = np.bitwise_xor.reduce(_BITS * _DUAL, axis=1)
_FROM_DUAL = np.argsort(_TO_DUAL).astype(np.uint8)
_ONES = _BITS.sum(axis=1, dtype=np.uint8)


@dataclass(frozen=True)
class ReedSolomonCode:
    """Shortened, interleaved Reed-Solomon words on hard decisions, for ``ConcatenatedCode``.

    The defaults give CCSDS's (255, 223) code. DVB's (204, 188) is ``errors=8, polynomial=0x11D``.
    Octets go most significant bit first. Zeros in front of the data fill the words, and are not
    sent.

    errors: the wrong octets that a word corrects. Each costs two.
    depth: octet n belongs to word n mod depth; by default there are as few words as will do.
    basis: "dual" or "conventional". Only CCSDS's field has the dual basis, and as its default.
    polynomial: of the field, whose primitive element is a.
    first_root, root_step: the generator's roots are a^(root_step * j) from j = first_root. The
        defaults are 128 - errors and 11 in CCSDS's field, and 0 and 1 in any other.

    >>> code = ReedSolomonCode(8 * 223, basis="conventional")
    >>> word = code.encode(np.unpackbits(np.arange(223, dtype=np.uint8)))
    >>> np.packbits(word)[223:227].tobytes().hex()
    '2fbd4fb4'
    >>> word[:128] ^= 1
    >>> int(code.correct(word)[1])
    128
    """

    info_bits: int
    errors: int
    depth: int
    basis: str
    polynomial: int
    first_root: int
    root_step: int

    def __init__(
        self,
        info_bits: int,
        errors: int = 16,
        depth: int | None = None,
        basis: str | None = None,
        polynomial: int = _CCSDS_FIELD,
        first_root: int | None = None,
        root_step: int | None = None,
    ) -> None:
        size = whole_number("info_bits", info_bits, 1, MAX_INFO_BITS)
        errors, octets = whole_number("errors", errors, 1, _LONGEST // 2), -(-size // 8)
        least = -(-octets // (_LONGEST - 2 * errors))
        depth = whole_number("depth", least if depth is None else depth, 1, octets)
        if depth < least:
            raise refusal("depth", f"be at least {least} to hold {octets} octets", depth)
        polynomial = whole_number("polynomial", polynomial, 0x100, 0x1FF)
        is_ccsds = polynomial == _CCSDS_FIELD
        bases = ("dual", "conventional") if is_ccsds else ("conventional",)
        first, step = (128 - errors, _CCSDS_STEP) if is_ccsds else (0, 1)
        first = first if first_root is None else whole_number("first_root", first_root, 0, 254)
        step = step if root_step is None else whole_number("root_step", root_step, 1, 254)
        if math.gcd(step, _LONGEST) > 1:
            raise refusal("root_step", "be no multiple of 3, 5 or 17", step)
        try:
            _kernel(polynomial, first, step, errors)
        except ValueError:
            raise refusal("polynomial", "be primitive, such as 0x11D", hex(polynomial)) from None
        basis = choice("basis", basis or bases[0], bases)
        set_fields(self, info_bits=size, errors=errors, depth=depth, basis=basis)
        set_fields(self, polynomial=polynomial, first_root=first, root_step=step)

    @classmethod
    def filling(
        cls,
        code_bits: int,
        errors: int = 16,
        depth: int | None = None,
        basis: str | None = None,
        polynomial: int = _CCSDS_FIELD,
    ) -> "ReedSolomonCode":
        """The code whose words together have so many bits, such as another code's ``info_bits``."""
        length = whole_number("code_bits", code_bits, 1, MAX_INFO_BITS)
        words = -(-length // (8 * _LONGEST)) if depth is None else depth
        parity = 16 * whole_number("depth", words, 1, length) * cls(1, errors).errors
        if length <= parity:
            raise refusal("code_bits", f"exceed the parity's {parity}", length)
        return cls(length - parity, errors, words, basis, polynomial)

    @property
    def code_bits(self) -> int:
        """The information bits and the parity that follows them."""
        return self.info_bits + 16 * self.errors * self.depth

    def most_trusted(self, chance_bits: int) -> int:
        """The most wrong bits at which only one random word in 2^chance_bits is corrected."""
        length = (self._filling + self.code_bits) // (8 * self.depth)
        allowed, within = 256 ** (2 * self.errors) >> chance_bits, 0
        for wrong in range(self.errors + 1):
            within += math.comb(length, wrong) * 255**wrong
            if within > allowed:
                return wrong - 1
        return self.code_bits

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        bits = as_bits(bits)
        last_axis("bits", bits, self.info_bits)
        return self._bits(self._code.encode(self._words(bits)))

    def correct(self, words: ArrayLike) -> tuple[Bits, Indexes]:
        """The information bits of (..., code_bits), and how many bits of each frame were wrong.

        That count is -1 if one of its words cannot be corrected. That word is left as it came.
        """
        bits = as_bits(words)
        last_axis("words", bits, self.code_bits)
        heard = self._words(bits)
        corrected, octets = self._code.correct(heard)
        changes = _TO_DUAL[corrected ^ heard] if self.basis == "dual" else corrected ^ heard
        first_row = np.unpackbits(changes[..., 0], axis=-1)[..., : self._filling]
        failed = (octets < 0).any(axis=-1) | first_row.any(axis=-1)  # the filling is never wrong
        wrong = np.where(failed, -1, _ONES[changes].sum(axis=(-2, -1), dtype=np.int32))
        return self._bits(corrected)[..., : self.info_bits], wrong.astype(np.int32)

    @property
    def _code(self) -> _kernels.ReedSolomonCode:
        return _kernel(self.polynomial, self.first_root, self.root_step, self.errors)

    @property
    def _filling(self) -> int:
        return -self.info_bits % (8 * self.depth)

    def _words(self, bits: Bits) -> Octets:
        """(..., depth, octets) in the conventional basis; any parity that is missing is 0."""
        whole = np.zeros((*bits.shape[:-1], self._filling + self.code_bits), np.uint8)
        whole[..., self._filling :][..., : bits.shape[-1]] = bits
        octets = np.packbits(whole, axis=-1)
        octets = _FROM_DUAL[octets] if self.basis == "dual" else octets
        rows = octets.shape[-1] // self.depth
        return octets.reshape(*bits.shape[:-1], rows, self.depth).swapaxes(-1, -2)

    def _bits(self, words: Octets) -> Bits:
        octets = words.swapaxes(-1, -2).reshape(*words.shape[:-2], self.depth * words.shape[-1])
        octets = _TO_DUAL[octets] if self.basis == "dual" else octets
        return np.unpackbits(octets, axis=-1)[..., self._filling :]


_kernel = lru_cache(maxsize=8)(_kernels.ReedSolomonCode)
