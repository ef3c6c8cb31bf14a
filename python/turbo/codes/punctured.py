"""Puncturing, for any code."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels
from .._support.checks import refusal, set_fields
from .._support.lists import digits, table
from ..core.soft import Bits, Indexes, Soft
from ..stages.interleaver import inverse_of
from .code import Code, Decoded
from .wrapper import Wrapper


def _rows(pattern: object, outputs: int) -> list[str]:
    """The digits of each row. Those of "11,10" have no spaces between them."""
    rows = [[digits(one) for one in row] for row in table("puncture", pattern)]
    is_one_step = isinstance(pattern, str) and len(rows[0]) == outputs
    if len(rows) == 1 and (is_one_step or any(len(word) > 1 for word in rows[0])):
        return rows[0]
    return ["".join(row) for row in rows]


@dataclass(frozen=True)
class PuncturedCode(Wrapper):
    """A code that sends only the bits marked 1 in a repeating pattern.

    pattern: one row per output of the code, one column per step, as in ``"11,10"``. It runs on
    through the tail. A single row runs over the code bits in their order. Lists, arrays and
    MATLAB's ``[1 1; 1 0]`` will do as well.

    >>> from gnuradio.turbo import ConvolutionalCode
    >>> PuncturedCode(ConvolutionalCode("7,5", info_bits=5), "11,10").code_bits
    11
    """

    code: Code
    pattern: str

    def __post_init__(self) -> None:
        super().__post_init__()
        outputs = getattr(self.code, "outputs", 1)
        rows = _rows(self.pattern, outputs)
        if len({len(row) for row in rows}) != 1 or not re.fullmatch("0*1[01]*", "".join(rows)):
            rule = 'be rows of 0 and 1, equally long and not all 0, such as "11,10"'
            raise refusal("puncture", rule, self.pattern)
        if len(rows) not in (1, outputs):
            raise refusal("puncture", f"have one row per code output ({outputs})", self.pattern)
        set_fields(self, pattern=",".join(rows))
        if self.code_bits < self.info_bits:
            rule = f"leave at least the {self.info_bits} bits that a frame carries"
            raise refusal("puncture", rule, self.pattern, f"it leaves {self.code_bits}")

    @cached_property
    def _period(self) -> NDArray[np.bool_]:
        return np.array([list(row) for row in self.pattern.split(",")]).T.ravel() == "1"

    @cached_property
    def _kept(self) -> Indexes:
        periods = self.code.code_bits // len(self._period) + 1
        sent = np.tile(self._period, periods)[: self.code.code_bits]
        return np.flatnonzero(sent).astype(np.int32)

    @cached_property
    def _restored(self) -> Indexes:
        return inverse_of(self._kept, self.code.code_bits)

    @cached_property
    def code_bits(self) -> int:
        """Bits that are sent of a frame."""
        periods, rest = divmod(self.code.code_bits, len(self._period))
        return int(periods * self._period.sum() + self._period[:rest].sum())

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        return _kernels.gather(self.code.encode(bits), self._kept)

    def _inward(self, llr: Soft) -> Soft:
        return _kernels.gather(llr, self._restored)

    def _outward(self, llr: Soft, decoded: Decoded) -> Decoded:
        return decoded._replace(feedback=_kernels.gather(decoded.feedback, self._kept))
