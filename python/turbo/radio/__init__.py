"""Links on the air, in NumPy alone.

``BurstFormat`` makes samples of bytes and ``BurstReceiver`` makes bytes of samples. For somebody
else's signal, an ``AirFormat``, ``AirTransmitter`` and ``AirReceiver`` do the same.
"""

from ..detectors import RefiningDetector
from .air_frame import AirFrame
from .formats.burst.format import BurstFormat
from .formats.burst.packet import Header
from .formats.contract import AirFormat, Heading
from .formats.hfdl.format import Hfdl
from .formats.plain import PlainFormat
from .formats.serial_tone.format import SerialTone
from .io.device import virtual_radio
from .io.recording import Recording, record
from .listener import Message
from .receiver import AirReceiver
from .reception import BurstReceiver, Reception
from .transmitter import AirTransmitter
from .waveform import Waveform

__all__ = [
    "AirFormat",
    "AirFrame",
    "AirReceiver",
    "AirTransmitter",
    "BurstFormat",
    "BurstReceiver",
    "Header",
    "Heading",
    "Hfdl",
    "Message",
    "PlainFormat",
    "Reception",
    "Recording",
    "RefiningDetector",
    "SerialTone",
    "Waveform",
    "record",
    "virtual_radio",
]
