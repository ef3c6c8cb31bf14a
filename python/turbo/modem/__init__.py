"""From bits to chips and samples: mappings, spreading, training and OFDM."""

from .correlated import CorrelatedSpreading
from .hybrid import AnyMapping, HybridMapping
from .layout import Layout, PeriodicLayout
from .mapping import Mapping
from .ofdm import Ofdm
from .pilots import Pilots
from .random_spreading import RandomSpreading
from .spreading import Spreading
from .walsh import WalshSpreading

__all__ = [
    "AnyMapping",
    "CorrelatedSpreading",
    "HybridMapping",
    "Layout",
    "Mapping",
    "Ofdm",
    "PeriodicLayout",
    "Pilots",
    "RandomSpreading",
    "Spreading",
    "WalshSpreading",
]
