"""Links on the air, in NumPy alone.

``BurstFormat`` makes samples of bytes and ``BurstReceiver`` makes bytes of samples. For somebody
else's signal, an ``AirFormat``, ``AirTransmitter`` and ``AirReceiver`` do the same.
"""

from ..detectors import RefiningDetector
from .air_frame import AirFrame
from .air_receiver import AirReceiver
from .air_transmitter import AirTransmitter
from .formats.air_format import AirFormat, Heading
from .formats.burst import BurstFormat
from .formats.hfdl import Hfdl
from .formats.packet import Header
from .formats.plain import PlainFormat
from .formats.serial_tone import SerialTone
from .io.device import virtual_radio
from .io.recording import Recording, record
from .listener import Message
from .reception import BurstReceiver, Reception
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
