"""Iterative receivers: a soft detector and a soft decoder that exchange their beliefs.

The names below need only NumPy. ``turbo.analysis``, ``turbo.design``, ``turbo.radio`` and the
GNU Radio blocks, such as ``turbo.iterative_receiver``, load when they are first used.
"""

import importlib.util
from typing import Any

from ._kernels import vector_target
from ._memory import keep_freed_memory as _keep_freed_memory
from .channels import AwgnChannel, Channel, IsiChannel, RayleighChannel, WssusChannel
from .codes import (
    Code,
    ConvolutionalCode,
    InnerCode,
    PuncturedCode,
    RepetitionParityCode,
    TurboCode,
)
from .detectors import (
    Detector,
    MapDetector,
    PicDetector,
    RnnEqualizer,
    SpicDetector,
    TrellisEqualizer,
)
from .interleaver import Interleaver
from .interop import (
    generators_from_fec,
    generators_to_fec,
    mapping_from_constellation,
    read_interleaver,
    write_interleaver,
)
from .link import Link
from .linkfile import LinkFile, load, presets
from .modem import HybridMapping, Mapping, Ofdm, RandomSpreading, WalshSpreading
from .observation import Observation
from .receiver import Iteration, Receiver
from .soft import soft_from_bits

__version__ = "0.1.0"
__all__ = [
    "AwgnChannel",
    "Channel",
    "Code",
    "ConvolutionalCode",
    "Detector",
    "HybridMapping",
    "InnerCode",
    "Interleaver",
    "IsiChannel",
    "Iteration",
    "Link",
    "LinkFile",
    "MapDetector",
    "Mapping",
    "Observation",
    "Ofdm",
    "PicDetector",
    "PuncturedCode",
    "RandomSpreading",
    "RayleighChannel",
    "Receiver",
    "RepetitionParityCode",
    "RnnEqualizer",
    "SpicDetector",
    "TrellisEqualizer",
    "TurboCode",
    "WalshSpreading",
    "WssusChannel",
    "generators_from_fec",
    "generators_to_fec",
    "load",
    "mapping_from_constellation",
    "presets",
    "read_interleaver",
    "soft_from_bits",
    "vector_target",
    "write_interleaver",
]

_keep_freed_memory()


def __getattr__(name: str) -> Any:
    if name.isidentifier() and importlib.util.find_spec(f".{name}", __name__):
        return importlib.import_module(f".{name}", __name__)
    if name[:1].islower():
        blocks = importlib.import_module(".blocks", __name__)
        if name in blocks.__all__:
            return getattr(blocks, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
