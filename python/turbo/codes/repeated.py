"""Code bits that are sent several times."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._support.checks import refusal, set_fields, whole_number
from ..core.soft import Bits, Indexes, Soft, limited
from ..limits import MAX_DEGREE, MAX_FRAME_ITEMS
from .code import Code, Decoded
from .wrapper import Wrapper


@dataclass(frozen=True)
class RepeatedCode(Wrapper):
    """Sends each ``group`` of code bits ``copies`` times in a row: a a b b, or a b a b.

    >>> from gnuradio.turbo import Uncoded
    >>> RepeatedCode(Uncoded(4), copies=2, group=2).encode([1, 0, 0, 0]).tolist()
    [1, 0, 1, 0, 0, 0, 0, 0]
    """

    code: Code
    copies: int
    group: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        set_fields(
            self,
            copies=whole_number("repeat", self.copies, 1, MAX_DEGREE),
            group=whole_number("repeat_group", self.group, 1, MAX_FRAME_ITEMS),
        )
        if self.code.code_bits % self.group:
            raise refusal("repeat_group", f"divide the {self.code.code_bits} code bits", self.group)

    @property
    def code_bits(self) -> int:
        """Bits that are sent of a frame."""
        return self.copies * self.code.code_bits

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        return _kernels.gather(self.code.encode(bits), self._sources)

    @cached_property
    def _sources(self) -> Indexes:
        """The inner code's bit that each of the sent ones repeats."""
        groups = np.arange(self.code.code_bits, dtype=np.int32).reshape(-1, self.group)
        return groups.repeat(self.copies, axis=0).ravel()

    def _summed(self, copies: Soft) -> Soft:
        batch, size = copies.shape[:-1], self.code.code_bits
        groups = copies.reshape(*batch, size // self.group, self.copies, self.group)
        total: Soft = np.einsum("...cg->...g", groups)
        return total.reshape(*batch, size)

    def _inward(self, llr: Soft) -> Soft:
        return self._summed(limited(llr))

    def _outward(self, llr: Soft, decoded: Decoded) -> Decoded:
        own = limited(llr)
        others = _kernels.gather(decoded.feedback + self._summed(own), self._sources)
        others -= own
        return decoded._replace(feedback=limited(others))
