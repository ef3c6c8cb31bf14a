"""Error-correcting codes with soft-in, soft-out decoders."""

from .bch import BchCode
from .checked import CheckedCode
from .code import Code, Decoded
from .concatenated import ConcatenatedCode, OuterCode
from .continued import ContinuedCode
from .convolutional import ConvolutionalCode
from .crc import Crc
from .inner import InnerCode
from .ldpc import LdpcCode, ParityCheckMatrix
from .punctured import PuncturedCode
from .reed_solomon import ReedSolomonCode
from .repeated import RepeatedCode
from .repetition_parity import RepetitionParityCode
from .scrambled import ScrambledCode
from .serial import SerialCode
from .transport_block import NrTransportBlock
from .turbo import TurboCode
from .uncoded import Uncoded

__all__ = [
    "BchCode",
    "CheckedCode",
    "Code",
    "ConcatenatedCode",
    "ContinuedCode",
    "ConvolutionalCode",
    "Crc",
    "Decoded",
    "InnerCode",
    "LdpcCode",
    "NrTransportBlock",
    "OuterCode",
    "ParityCheckMatrix",
    "PuncturedCode",
    "ReedSolomonCode",
    "RepeatedCode",
    "RepetitionParityCode",
    "ScrambledCode",
    "SerialCode",
    "TurboCode",
    "Uncoded",
]
