"""Error-correcting codes with soft-in, soft-out decoders."""

from .code import Code
from .convolutional import ConvolutionalCode
from .inner import InnerCode
from .punctured import PuncturedCode
from .repetition_parity import RepetitionParityCode
from .turbo import TurboCode

__all__ = [
    "Code",
    "ConvolutionalCode",
    "InnerCode",
    "PuncturedCode",
    "RepetitionParityCode",
    "TurboCode",
]
