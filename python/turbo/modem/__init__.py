"""From bits to chips and samples: mappings, spreading and OFDM."""

from .hybrid import AnyMapping, HybridMapping
from .mapping import Mapping
from .ofdm import Ofdm
from .random_spreading import RandomSpreading
from .walsh import WalshSpreading

__all__ = ["AnyMapping", "HybridMapping", "Mapping", "Ofdm", "RandomSpreading", "WalshSpreading"]
