"""The code of one interleaver block of MIL-STD-188-110A, whose encoder runs on between blocks.

A block's trellis starts ``OVERLAP`` steps early, on the soft values that the block before it left.
It decides the second half of those steps, and leaves as many of its own to the next block.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ....codes import Code, ConvolutionalCode, Decoded, RepeatedCode, Uncoded
from ....codes.continued import ContinuedCode
from ....codes.wrapper import Wrapper
from ....core.soft import Bits, Soft, limited
from ....stages import Interleaver

OVERLAP = 96
_TRIPLES_A_WORD = 8


@dataclass(frozen=True, eq=False)
class _Words(Wrapper):
    """At 75 bit/s, two interleaved bits a and b choose a Walsh word of chips 0, a + b, a, b, ..."""

    code: Code
    interleaver: Interleaver

    @property
    def code_bits(self) -> int:
        return self.code.code_bits // 2 * 3

    def encode(self, bits: ArrayLike) -> Bits:
        pairs = self.interleaver.interleave(self.code.encode(bits))
        first, second = pairs[..., ::2], pairs[..., 1::2]
        return _woven(first ^ second, first, second)

    def _inward(self, llr: Soft) -> Soft:
        both, first, second = (llr[..., at::3] for at in range(3))
        pairs = _woven(first + _box_plus(both, second), second + _box_plus(both, first))
        return self.interleaver.deinterleave(pairs)

    def _outward(self, llr: Soft, decoded: Decoded) -> Decoded:
        pairs = self.interleaver.interleave(decoded.feedback)
        told_first, told_second = pairs[..., ::2], pairs[..., 1::2]
        both, first, second = (llr[..., at::3] for at in range(3))
        first, second = first + told_first, second + told_second
        feedback = _woven(
            _box_plus(first, second),
            told_first + _box_plus(both, second),
            told_second + _box_plus(both, first),
        )
        return decoded._replace(feedback=limited(feedback))


def _woven(*rows: np.ndarray) -> np.ndarray:
    return np.stack(rows, axis=-1).reshape(*rows[0].shape[:-1], -1)


def _box_plus(first: Soft, second: Soft) -> Soft:
    """The soft value of the sum of two bits."""
    return np.logaddexp(first, second) - np.logaddexp(np.float32(0), first + second)


def block_code(bit_rate: int, info_bits: int, earlier: Soft, pairs: Interleaver | None) -> Code:
    """Its information bits are the last ``OVERLAP`` before the block, and then the block's own.

    pairs: at 75 bit/s, the interleaver in front of the words.
    """
    if bit_rate == 4800:
        return ContinuedCode(Uncoded(OVERLAP + info_bits), earlier[-OVERLAP:])
    trellis = ConvolutionalCode("133,171", OVERLAP + info_bits, termination="unknown")
    code = ContinuedCode(trellis, earlier)
    if pairs:
        return RepeatedCode(_Words(code, pairs), _TRIPLES_A_WORD, group=3)
    return RepeatedCode(code, 600 // bit_rate, group=2) if bit_rate < 600 else code
