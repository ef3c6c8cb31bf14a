"""An inner code fitted to a link's frames."""

from collections.abc import Callable

import numpy as np

from . import _kernels
from .codes import InnerCode
from .codes.generators import parse
from .interleaver import Interleaver
from .seeded import Purpose, Stream
from .soft import Bits, Soft, as_bits

_OPEN_END = 1


class InnerStage:
    """The encoder and the decoder of an inner code for frames of ``size`` bits."""

    def __init__(self, code: InnerCode, size: int, seed: int) -> None:
        self.code, self.size = code, size
        self._mother = _kernels.ConvolutionalCode(parse(code.generators), True, _OPEN_END, size)
        self._interleaver: Interleaver | None = None
        step = np.arange(size, dtype=np.int32)
        if code.interleave:
            step = Stream(seed, Purpose.INNER_INTERLEAVER).permutation(size)
            self._interleaver = Interleaver(step)
        # Choosing between systematic and parity bits and the second interleaver are one table.
        is_parity = step % code.parity_period == code.parity_period - 1
        self._sent = (2 * step + is_parity).astype(np.int32)
        self._systematic = np.where(is_parity, np.int32(-1), step)

    def encode(self, bits: Bits) -> Bits:
        """(..., size) to (..., size)."""
        return _kernels.gather(self._mother.encode(as_bits(bits)), self._sent)

    def around(self, detect: Callable[[Soft], Soft]) -> Callable[[Soft], Soft]:
        """A detector's step with the inner decoder behind it, which is again a step."""
        order = self._interleaver
        llr: Soft | None = None

        def step(prior: Soft) -> Soft:
            nonlocal llr
            if self.code.priors == "systematic":
                on_sent = _kernels.gather(prior, self._systematic)
            else:
                known = np.zeros_like(prior) if llr is None else llr
                on_sent = self._decode(known, prior, on_sent=True)
                on_sent = order.interleave(on_sent) if order else on_sent
            detected = detect(on_sent)
            llr = order.deinterleave(detected) if order else detected
            return self._decode(llr, prior, on_sent=False)

        return step

    def _decode(self, llr: Soft, prior: Soft, on_sent: bool) -> Soft:
        """The extrinsics of the sent bits, or else of the information bits."""
        return _kernels.decode_inner(llr, prior, self._mother, self.code.parity_period, on_sent)
