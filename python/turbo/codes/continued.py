"""A trellis that runs on from one frame to the next."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import refusal, set_fields
from ..core.soft import Bits, Soft, as_soft
from .code import Code, Decoded
from .wrapper import Wrapper, unwrapped


@dataclass(frozen=True, eq=False)
class ContinuedCode(Wrapper):
    """A code whose first code bits came with the frame before, with the soft values ``earlier``.

    So a decoder can start some steps early, and finds the state in which the encoder was left.

    >>> from gnuradio.turbo import ConvolutionalCode
    >>> trellis = ConvolutionalCode("7,5", 120, termination="unknown")
    >>> ContinuedCode(trellis, np.zeros(40)).code_bits
    200
    """

    code: Code
    earlier: Soft
    is_continued = True

    def __post_init__(self) -> None:
        super().__post_init__()
        earlier = as_soft(self.earlier)
        if earlier.ndim != 1 or len(earlier) >= self.code.code_bits:
            raise refusal("earlier", f"list fewer than {self.code.code_bits} values", earlier.shape)
        set_fields(self, earlier=earlier)

    @property
    def code_bits(self) -> int:
        """Those that are sent in this frame."""
        return self.code.code_bits - len(self.earlier)

    def encode(self, bits: ArrayLike) -> Bits:
        """The information bits begin with those that the earlier code bits stand for."""
        return self.code.encode(bits)[..., len(self.earlier) :]

    def _inward(self, llr: Soft) -> Soft:
        earlier = np.broadcast_to(self.earlier, (*llr.shape[:-1], len(self.earlier)))
        return np.concatenate([earlier, llr], axis=-1)

    def _outward(self, llr: Soft, decoded: Decoded) -> Decoded:
        return decoded._replace(feedback=decoded.feedback[..., len(self.earlier) :])


def handed_on(code: Code, llr: Soft, count: int) -> Soft:
    """The last so many soft values that the decoder inside all wrappers makes of ``llr``."""
    return unwrapped(code)[1](llr)[-count:]
