"""Soft detectors. Each turns an observation and priors on the mapped bits into extrinsics."""

from .detector import Detector, Step
from .map import MapDetector
from .pic import PicDetector
from .rnn import RnnEqualizer
from .spic import SpicDetector
from .trellis import TrellisEqualizer

__all__ = [
    "Detector",
    "MapDetector",
    "PicDetector",
    "RnnEqualizer",
    "SpicDetector",
    "Step",
    "TrellisEqualizer",
]
