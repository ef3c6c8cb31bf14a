"""An outer code on the decisions of another code."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import refusal
from ..core.soft import Bits, Indexes, Soft
from .code import Code, Decoded, signs
from .wrapper import Wrapper

_CHANCE_BITS = 30  # a word is valid if only one random word in 2^30 comes as near to the code
_FAINT = np.float32(1e-3)


@runtime_checkable
class OuterCode(Protocol):
    """A systematic code with a decoder for hard decisions. Its information bits come first.

    A code on larger symbols than bits also has ``most_trusted(chance_bits)``: the most wrong bits
    at which only one random word in 2^chance_bits is corrected.
    """

    @property
    def info_bits(self) -> int:
        """Information bits in a word."""

    @property
    def code_bits(self) -> int:
        """Code bits in a word."""

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""

    def correct(self, words: ArrayLike) -> tuple[Bits, Indexes]:
        """The information bits, and how many bits of each word were wrong; -1 for too many."""


@dataclass(frozen=True)
class ConcatenatedCode(Wrapper):
    """Encodes by ``outer`` and then by ``code``.

    The outer code stays outside the loop: it corrects the decisions of each pass, and feeds nothing
    back. A frame is valid, and so ends, once a correction is too good to be chance.

    >>> from gnuradio.turbo import ConvolutionalCode
    >>> from gnuradio.turbo.codes.bch import BchCode
    >>> outer = BchCode(1000, errors=4)
    >>> ConcatenatedCode(ConvolutionalCode("7,5", outer.code_bits), outer).info_bits
    1000
    """

    code: Code
    outer: OuterCode

    def __post_init__(self) -> None:
        super().__post_init__()
        if isinstance(self.outer, type) or not isinstance(self.outer, OuterCode):
            raise refusal("outer", "be an outer code such as BchCode", self.outer)
        if self.code.info_bits != self.outer.code_bits:
            rule = f"be the {self.outer.code_bits} bits of the outer code's word"
            raise refusal("the inner code's info_bits", rule, self.code.info_bits)

    @property
    def info_bits(self) -> int:
        """Information bits in a frame, without the outer code's parity."""
        return self.outer.info_bits

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        return self.code.encode(self.outer.encode(bits))

    @cached_property
    def _most_trusted(self) -> int:
        """The most corrections after which a word is still valid; -1 if it never is."""
        if own := getattr(self.outer, "most_trusted", None):
            return int(own(_CHANCE_BITS))
        length = self.outer.code_bits
        allowed = (1 << length - self.info_bits) >> _CHANCE_BITS
        count, within, exactly = 0, 1, 1  # the words within, and at, ``count`` of a code word
        while within <= allowed:
            count += 1
            exactly = exactly * (length - count + 1) // count
            within += exactly
        return count - 1

    def _outward(self, llr: Soft, decoded: Decoded) -> Decoded:
        word = signs(decoded.posterior)
        bits, wrong = self.outer.correct(word)
        posterior = decoded.posterior[..., : self.info_bits].copy()
        corrected = bits != word[..., : self.info_bits]
        posterior[corrected] = np.where(posterior[corrected] == 0, _FAINT, -posterior[corrected])
        return decoded._replace(posterior=posterior, valid=self._valid(decoded, wrong))

    def _valid(self, inner: Decoded, wrong: Indexes) -> Any:
        if self._most_trusted < 0:
            return inner.valid
        # Silence is decided as zeros, which are a code word.
        heard = np.count_nonzero(inner.posterior, axis=-1) > self.info_bits
        sure = heard & (wrong <= self._most_trusted)
        return (wrong >= 0) & (sure if inner.valid is None else sure | inner.valid)

    def _outward_bits(self, bits: Bits) -> Bits:
        return self.outer.correct(bits)[0]
