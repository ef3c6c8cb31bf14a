"""Puncturing, for any code."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels
from .._checks import last_axis, refusal, settle
from ..interleaver import inverse_of
from ..soft import Bits, Indexes, Soft, as_soft
from .code import Code


def _rows(pattern: object) -> list[str]:
    """The rows of text such as "11,10", or of a list of rows, each text or a list of digits."""
    if isinstance(pattern, list | tuple | np.ndarray):
        rows = ["".join(re.findall(r"[^\s,\[\]()]", str(row))) for row in pattern]
        return ["".join(rows)] if all(isinstance(row, int) for row in pattern) else rows
    return re.split(r"[\s,;]+", str(pattern).strip())


@dataclass(frozen=True)
class PuncturedCode:
    """A code that sends only the bits marked 1 in a repeating pattern.

    pattern: one row per output of the code, one column per step, as in ``"11,10"``. It runs on
    through the tail. A single row runs over the code bits in their order.

    >>> from gnuradio.turbo import ConvolutionalCode
    >>> PuncturedCode(ConvolutionalCode("7,5", info_bits=5), "11,10").code_bits
    11
    """

    code: Code
    pattern: str

    def __post_init__(self) -> None:
        rows = _rows(self.pattern)
        if len({len(row) for row in rows}) != 1 or not re.fullmatch("0*1[01]*", "".join(rows)):
            rule = 'be rows of 0 and 1, equally long and not all 0, such as "11,10"'
            raise refusal("puncture", rule, self.pattern)
        outputs = getattr(self.code, "outputs", 1)
        if len(rows) not in (1, outputs):
            raise refusal("puncture", f"have one row per code output ({outputs})", self.pattern)
        settle(self, pattern=",".join(rows))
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

    @property
    def info_bits(self) -> int:
        """Information bits in a frame."""
        return self.code.info_bits

    @property
    def batch_frames(self) -> int:
        """How many frames the decoder should be given at once to run at its full speed."""
        return getattr(self.code, "batch_frames", 1)

    @cached_property
    def code_bits(self) -> int:
        """Bits that are sent of a frame."""
        periods, rest = divmod(self.code.code_bits, len(self._period))
        return int(periods * self._period.sum() + self._period[:rest].sum())

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        return _kernels.gather(self.code.encode(bits), self._kept)

    def decode(self, llr: ArrayLike, prior: ArrayLike | None = None) -> tuple[Soft, Soft]:
        """The extrinsics of the bits that were sent, and of the information bits."""
        llr = as_soft(llr)
        last_axis("llr", llr, self.code_bits)
        on_code, on_info = self.code.decode(_kernels.gather(llr, self._restored), prior)
        return _kernels.gather(on_code, self._kept), on_info
