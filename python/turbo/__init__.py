"""Iterative receivers: a soft detector and a soft decoder that exchange their beliefs.

The names below need only NumPy. ``turbo.analysis``, ``turbo.design``, ``turbo.radio`` and the
GNU Radio blocks, such as ``turbo.iterative_receiver``, load when they are first used.
"""

import importlib.util
from typing import Any

from ._kernels import vector_target
from ._support.errors import InputError
from ._support.memory import keep_freed_memory
from ._support.plugins import load_plugin
from .channels import (
    AwgnChannel,
    Channel,
    DopplerChannel,
    FadingChannel,
    IsiChannel,
    Paths,
    PhaseNoiseChannel,
    RayleighChannel,
    TdlChannel,
    WssusChannel,
)
from .codes import (
    BchCode,
    CheckedCode,
    Code,
    ConcatenatedCode,
    ConvolutionalCode,
    Crc,
    Decoded,
    InnerCode,
    LdpcCode,
    NrTransportBlock,
    OuterCode,
    ParityCheckMatrix,
    PuncturedCode,
    ReedSolomonCode,
    RepeatedCode,
    RepetitionParityCode,
    ScrambledCode,
    SerialCode,
    TurboCode,
    Uncoded,
)
from .core.observation import Observation
from .core.response import Form, Response
from .core.soft import soft_from_bits
from .detectors import (
    Detector,
    DifferentialDetector,
    EpDetector,
    MapDetector,
    MmseDetector,
    PhaseDetector,
    PicDetector,
    RnnEqualizer,
    SpicDetector,
    TrellisEqualizer,
)
from .estimation import Estimate, Estimator, WienerEstimator
from .estimation.block_taps import BlockEstimator
from .interop.interleaver_file import read_interleaver, write_interleaver
from .interop.matrix_files import read_alist, write_alist
from .interop.quantized import soft_from_integers
from .interop.stock import generators_from_fec, generators_to_fec, mapping_from_constellation
from .link import Link
from .linkfile import LinkFile, kinds, load, presets, register
from .loop.receiver import Iteration, Receiver
from .modem import (
    CorrelatedSpreading,
    HybridMapping,
    Layout,
    Mapping,
    Ofdm,
    PeriodicLayout,
    Pilots,
    RandomSpreading,
    Spreading,
    WalshSpreading,
)
from .stages import (
    BlockInterleaving,
    DifferentialCode,
    Dvbs2Interleaving,
    Interleaver,
    Scrambler,
    TableInterleaving,
)

__version__ = "0.1.0"
__all__ = [
    "AwgnChannel",
    "BchCode",
    "BlockEstimator",
    "BlockInterleaving",
    "Channel",
    "CheckedCode",
    "Code",
    "ConcatenatedCode",
    "ConvolutionalCode",
    "CorrelatedSpreading",
    "Crc",
    "Decoded",
    "Detector",
    "DifferentialCode",
    "DifferentialDetector",
    "DopplerChannel",
    "Dvbs2Interleaving",
    "EpDetector",
    "Estimate",
    "Estimator",
    "FadingChannel",
    "Form",
    "HybridMapping",
    "InnerCode",
    "InputError",
    "Interleaver",
    "IsiChannel",
    "Iteration",
    "Layout",
    "LdpcCode",
    "Link",
    "LinkFile",
    "MapDetector",
    "Mapping",
    "MmseDetector",
    "NrTransportBlock",
    "Observation",
    "Ofdm",
    "OuterCode",
    "ParityCheckMatrix",
    "Paths",
    "PeriodicLayout",
    "PhaseDetector",
    "PhaseNoiseChannel",
    "PicDetector",
    "Pilots",
    "PuncturedCode",
    "RandomSpreading",
    "RayleighChannel",
    "Receiver",
    "ReedSolomonCode",
    "RepeatedCode",
    "RepetitionParityCode",
    "Response",
    "RnnEqualizer",
    "ScrambledCode",
    "Scrambler",
    "SerialCode",
    "SpicDetector",
    "Spreading",
    "TableInterleaving",
    "TdlChannel",
    "TrellisEqualizer",
    "TurboCode",
    "Uncoded",
    "WalshSpreading",
    "WienerEstimator",
    "WssusChannel",
    "generators_from_fec",
    "generators_to_fec",
    "keep_freed_memory",
    "kinds",
    "load",
    "load_plugin",
    "mapping_from_constellation",
    "presets",
    "read_alist",
    "read_interleaver",
    "register",
    "soft_from_bits",
    "soft_from_integers",
    "vector_target",
    "write_alist",
    "write_interleaver",
]


def __getattr__(name: str) -> Any:
    if name.isidentifier() and importlib.util.find_spec(f".{name}", __name__):
        return importlib.import_module(f".{name}", __name__)
    if name[:1].islower():
        blocks = importlib.import_module(".blocks", __name__)
        if name in blocks.__all__:
            return getattr(blocks, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
