"""Channel models. Each turns chips into an observation that holds the true response."""

from .awgn import AwgnChannel
from .channel import Channel
from .doppler import DopplerChannel
from .fading import FadingChannel
from .isi import IsiChannel
from .paths import Paths
from .phase_noise import PhaseNoiseChannel
from .rayleigh import RayleighChannel
from .tdl import TdlChannel
from .wssus import WssusChannel

__all__ = [
    "AwgnChannel",
    "Channel",
    "DopplerChannel",
    "FadingChannel",
    "IsiChannel",
    "Paths",
    "PhaseNoiseChannel",
    "RayleighChannel",
    "TdlChannel",
    "WssusChannel",
]
