"""A CRC in front of a code."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import last_axis, refusal, set_fields
from ..core.soft import Bits, Soft, as_bits, soft_from_bits
from .code import Code, Decoded, signs
from .crc import Crc
from .wrapper import Wrapper

# A wrong frame passes a check of n bits once in 2^n passes. From this length on, that is too
# seldom to show as an error floor.
TRUSTED_CHECK_BITS = 24


@dataclass(frozen=True)
class CheckedCode(Wrapper):
    """Appends a CRC and then encodes. A frame is valid if that CRC holds.

    code: its information bits include the CRC's.
    crc: a ``Crc``, or the name of one.

    >>> from gnuradio.turbo import ConvolutionalCode
    >>> CheckedCode(ConvolutionalCode("7,5", 1056), "crc-32").info_bits
    1024
    """

    code: Code
    crc: Crc

    def __init__(self, code: Code, crc: Crc | str = "crc-32") -> None:
        set_fields(self, code=code, crc=crc if isinstance(crc, Crc) else Crc.named(crc))
        super().__post_init__()
        if self.info_bits < 1:
            raise refusal("info_bits", f"exceed the CRC's {self.crc.width}", code.info_bits)
        self.crc.check_length(self.info_bits)

    @property
    def info_bits(self) -> int:
        """Information bits in a frame, without the CRC."""
        return self.code.info_bits - self.crc.width

    @property
    def check_bits(self) -> int:
        """The CRC's width."""
        return self.crc.width

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        bits = as_bits(bits)
        last_axis("bits", bits, self.info_bits)
        return self.code.encode(np.concatenate([bits, self.crc.of(bits)], axis=-1))

    def _outward(self, llr: Soft, decoded: Decoded) -> Decoded:
        data, check = np.split(signs(decoded.posterior), [self.info_bits], axis=-1)
        # Silence is decided as zeros, and the CRC of zeros can be zero.
        valid = (self.crc.of(data) == check).all(axis=-1) & decoded.posterior.all(axis=-1)
        posterior = decoded.posterior[..., : self.info_bits].copy()
        if decoded.valid is not None and self.crc.width < TRUSTED_CHECK_BITS <= check_bits(
            self.code
        ):
            confirmed = (
                valid & decoded.valid
            )  # by the code's own check, so no further pass need do it
            posterior[confirmed] = soft_from_bits(data[confirmed])
        return decoded._replace(posterior=posterior, valid=valid)

    def _outward_bits(self, bits: Bits) -> Bits:
        return bits[..., : self.info_bits].copy()


def check_bits(code: Code) -> int:
    """The length of the check by which a code finds a frame valid; at most its redundancy."""
    while isinstance(code, Wrapper) and not hasattr(code, "check_bits"):
        code = code.code
    return getattr(code, "check_bits", code.code_bits - code.info_bits)
