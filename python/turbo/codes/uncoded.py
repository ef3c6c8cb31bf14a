"""No code at all."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import last_axis, set_fields, whole_number
from ..core.soft import Bits, Soft, as_bits, as_soft, limited
from ..limits import MAX_INFO_BITS
from .code import signs


@dataclass(frozen=True)
class Uncoded:
    """Sends the information bits as they are."""

    info_bits: int

    def __post_init__(self) -> None:
        set_fields(self, info_bits=whole_number("info_bits", self.info_bits, 1, MAX_INFO_BITS))

    @property
    def code_bits(self) -> int:
        """Code bits in a frame."""
        return self.info_bits

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        bits = as_bits(bits)
        last_axis("bits", bits, self.info_bits)
        return bits

    def decode(self, llr: ArrayLike, prior: ArrayLike | None = None) -> tuple[Soft, Soft]:
        """Each input is the other's extrinsic."""
        llr = limited(as_soft(llr))
        last_axis("llr", llr, self.code_bits)
        return np.zeros_like(llr) if prior is None else limited(prior), llr

    def decide(self, llr: ArrayLike) -> Bits:
        """Only the decided information bits."""
        return signs(self.decode(llr)[1])
