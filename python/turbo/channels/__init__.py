"""Channel models. Each turns chips into an observation that holds the true gains or taps."""

from .awgn import AwgnChannel
from .channel import Channel
from .isi import IsiChannel
from .rayleigh import RayleighChannel
from .wssus import WssusChannel

__all__ = ["AwgnChannel", "Channel", "IsiChannel", "RayleighChannel", "WssusChannel"]
