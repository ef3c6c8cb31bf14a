"""Links on the air, in NumPy alone.

An ``AirFormat`` describes a signal, ``AirTransmitter`` makes it and ``AirReceiver`` decodes it. Our
own bursts are the format ``BurstFormat``, and ``BurstReceiver`` gives them with their headers.
"""

from .formats.burst.format import BurstFormat
from .formats.burst.packet import Header
from .formats.ccsds.ao40 import Ao40
from .formats.ccsds.format import Ccsds
from .formats.contract import AirFormat, Heading
from .formats.hfdl.format import Hfdl
from .formats.plain import PlainFormat
from .formats.serial_tone.format import SerialTone
from .frames import AirFrame, Message
from .io.device import virtual_radio
from .io.recording import Recording, record
from .receiver import AirReceiver
from .reception import BurstReceiver, Reception
from .transmitter import AirTransmitter
from .waveform import BlindSignal, Waveform

__all__ = [
    "AirFormat",
    "AirFrame",
    "AirReceiver",
    "AirTransmitter",
    "Ao40",
    "BlindSignal",
    "BurstFormat",
    "BurstReceiver",
    "Ccsds",
    "Header",
    "Heading",
    "Hfdl",
    "Message",
    "PlainFormat",
    "Reception",
    "Recording",
    "SerialTone",
    "Waveform",
    "record",
    "virtual_radio",
]
