"""The link layer that takes any link through a radio, in NumPy alone.

``BurstFormat`` makes samples of bytes and ``BurstReceiver`` makes bytes of samples.
"""

from .burst import BurstFormat
from .device import virtual_radio
from .packet import Header
from .reception import BurstReceiver, Reception
from .recording import Recording, record
from .refining import RefiningDetector

__all__ = [
    "BurstFormat",
    "BurstReceiver",
    "Header",
    "Reception",
    "Recording",
    "RefiningDetector",
    "record",
    "virtual_radio",
]
