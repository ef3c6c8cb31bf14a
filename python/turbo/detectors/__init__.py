"""Soft detectors. Each turns an observation and priors on the mapped bits into extrinsics."""

from ..core.soft import Step
from .detector import Detector
from .ep import EpDetector
from .map import MapDetector
from .mmse import MmseDetector
from .phase import DifferentialDetector, PhaseDetector
from .pic import PicDetector
from .refining import RefiningDetector
from .rnn import RnnEqualizer
from .spic import SpicDetector
from .trellis import TrellisEqualizer

__all__ = [
    "Detector",
    "DifferentialDetector",
    "EpDetector",
    "MapDetector",
    "MmseDetector",
    "PhaseDetector",
    "PicDetector",
    "RefiningDetector",
    "RnnEqualizer",
    "SpicDetector",
    "Step",
    "TrellisEqualizer",
]
