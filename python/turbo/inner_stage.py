"""An inner code fitted to a link's frames."""

from collections.abc import Callable

import numpy as np

from . import _kernels
from .codes import InnerCode
from .codes.generators import parse
from .interleaver import inverse_of
from .seeded import Purpose, Stream
from .soft import Bits, Soft, as_bits

_OPEN_END = 1


class InnerStage:
    """The encoder and the decoder of an inner code for frames of ``size`` bits.

    Choosing between systematic and parity bits and the second interleaver are one table.
    """

    def __init__(self, code: InnerCode, size: int, seed: int) -> None:
        self.code, self.size = code, size
        self._trellis = _kernels.ConvolutionalCode(parse(code.generators), True, _OPEN_END, size)
        step = np.arange(size, dtype=np.int32)
        if code.interleave:
            step = Stream(seed, Purpose.INNER_INTERLEAVER).permutation(size)
        is_parity = step % code.parity_period == code.parity_period - 1
        self._sent = (2 * step + is_parity).astype(np.int32)
        self._received = inverse_of(self._sent, 2 * size)
        self._systematic = np.where(is_parity, np.int32(-1), step)

    def encode(self, bits: Bits) -> Bits:
        """(..., size) to (..., size)."""
        return _kernels.gather(self._trellis.encode(as_bits(bits)), self._sent)

    def around(self, detect: Callable[[Soft], Soft]) -> Callable[[Soft], Soft]:
        """A detector's step with the inner decoder behind it, which is again a step."""
        llr: Soft | None = None

        def step(prior: Soft) -> Soft:
            nonlocal llr
            if self.code.priors == "systematic":
                on_sent = _kernels.gather(prior, self._systematic)
            else:
                if llr is None:
                    llr = np.zeros((*prior.shape[:-1], 2 * self.size), np.float32)
                on_sent = _kernels.gather(self._decode(llr, prior)[0], self._sent)
            llr = _kernels.gather(detect(on_sent), self._received)
            return self._decode(llr, prior)[1]

        return step

    def _decode(self, llr: Soft, prior: Soft) -> tuple[Soft, Soft]:
        return self._trellis.decode(llr, prior, True)
