"""An inner code fitted to a link's frames."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .. import _kernels
from ..codes import InnerCode
from ..codes.generators import parse
from ..core.narrowing import Keep, narrowed
from ..core.seeded import Purpose, Stream
from ..core.soft import Bits, Indexes, Soft, Step, as_bits
from .interleaver import Interleaver, inverse_of

_OPEN_END = 1


class InnerStage:
    """The encoder and the decoder of an inner code for frames of ``size`` bits."""

    def __init__(self, code: InnerCode, size: int, seed: int) -> None:
        self.code, self.size = code, size
        self._mother = _kernels.ConvolutionalCode(parse(code.generators), True, _OPEN_END, size)
        # The accumulator has a faster decoder, if the frame's periods can fill its vectors.
        periods = size // code.parity_period
        self._by_periods = code.generators == "3,2" and code.parity_period > 2 and periods >= 256
        self._interleaver: Interleaver | None = None
        step = np.arange(size, dtype=np.int32)
        if code.interleave:
            step = Stream(seed, Purpose.INNER_INTERLEAVER).permutation(size)
            self._interleaver = Interleaver(step)
        # One table both picks the systematic or the parity bit and applies the second interleaver.
        is_parity = step % code.parity_period == code.parity_period - 1
        self._sent = (2 * step + is_parity).astype(np.int32)
        self._systematic = np.where(is_parity, np.int32(-1), step)

    def encode(self, bits: Bits) -> Bits:
        """(..., size) to (..., size)."""
        return _kernels.gather(self._mother.encode(as_bits(bits)), self._sent)

    def around(self, step: Step) -> Step:
        """A detector's step with the inner decoder behind it, which is again a step."""
        return _Decoding(self, step)

    def _pass(self, step: Step, prior: Soft, llr: Soft | None) -> tuple[Soft, Soft]:
        """The extrinsics, and the detector's in the inner code's order, which ``llr`` was last."""
        order = self._interleaver
        if self.code.priors == "systematic":
            on_sent = _kernels.gather(prior, self._systematic)
        else:
            known = np.zeros_like(prior) if llr is None else llr
            on_sent = self._decode(known, prior, on_sent=True)
            on_sent = order.interleave(on_sent) if order else on_sent
        detected = step(on_sent)
        llr = order.deinterleave(detected) if order else detected
        return self._decode(llr, prior, on_sent=False), llr

    def _decode(self, llr: Soft, prior: Soft, on_sent: bool) -> Soft:
        """The extrinsics of the sent bits, or else of the information bits."""
        period = self.code.parity_period
        if self._by_periods:
            return _kernels.decode_accumulator(llr, prior, period, on_sent)
        kept, unpunctured = self._puncturing
        on_code, on_info = self._mother.decode(_kernels.gather(llr, unpunctured), prior, True)
        return _kernels.gather(on_code, kept) if on_sent else on_info

    @cached_property
    def _puncturing(self) -> tuple[Indexes, Indexes]:
        """The sent bits' places among the mother code's, and the way back."""
        kept = self._interleaver.deinterleave(self._sent) if self._interleaver else self._sent
        return kept, inverse_of(kept, 2 * self.size)


@dataclass
class _Decoding:
    """A step with the inner decoder behind it, and what that step last gave."""

    stage: InnerStage
    step: Step
    llr: Soft | None = None

    def __call__(self, prior: Soft) -> Soft:
        extrinsic, self.llr = self.stage._pass(self.step, prior, self.llr)
        return extrinsic

    def narrowed(self, keep: Keep) -> "_Decoding":
        llr = None if self.llr is None else self.llr[keep]
        return _Decoding(self.stage, narrowed(self.step, keep), llr)
