"""A link's channel model as the paths that a signal could really take."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..channels import AwgnChannel, IsiChannel, RayleighChannel, WssusChannel
from ..seeded import Purpose, Stream
from .burst import BurstFormat
from .layout import Multicarrier
from .pulse import SAMPLES_PER_SYMBOL

_RICH_PATHS = 128
_RICH_DOPPLER = 0.005  # cycles an OFDM symbol


@dataclass(frozen=True, eq=False)
class Paths:
    """Each path's delay in whole samples, complex gain, and Doppler shift in cycles a sample."""

    delays: NDArray[np.int64]
    gains: NDArray[np.complex128]
    shifts: NDArray[np.float64]


def paths_of(bursts: BurstFormat, frame: int = 0, seed: int = 0) -> Paths:
    """The paths that play the link's channel. Those of a fading one depend on frame and seed.

    No receiver can estimate a gain that is new for every chip. Under OFDM, the rayleigh model is
    therefore played as what it stands for: rich multipath behind the frequency interleaver.
    """
    channel, body = bursts.link.channel, bursts.body
    if isinstance(channel, AwgnChannel | IsiChannel):
        taps = (
            channel.taps.astype(complex) if isinstance(channel, IsiChannel) else np.ones(1, complex)
        )
        return Paths(SAMPLES_PER_SYMBOL * np.arange(len(taps)), taps, np.zeros(len(taps)))
    if not isinstance(body, Multicarrier) or not isinstance(
        channel, WssusChannel | RayleighChannel
    ):
        raise ValueError(
            "channel must be awgn or isi, or rayleigh or wssus under OFDM, to go on a radio: "
            "no receiver can estimate a gain that is new for every symbol"
        )
    if isinstance(channel, WssusChannel):
        phase, doppler_hz, delay_s = channel.draw(frame, seed)
        shifts = doppler_hz * channel.symbol_time_s
        delays = delay_s * channel.carrier_spacing_hz * body.modem.fft_size
    else:
        delays = np.arange(min(_RICH_PATHS, body.modem.prefix // 2))
        phase, angle = Stream(seed, Purpose.FADING, frame).uniform(2 * len(delays)).reshape(2, -1)
        shifts = _RICH_DOPPLER * np.cos(2 * np.pi * angle)
    return Paths(
        np.rint(SAMPLES_PER_SYMBOL * delays).astype(np.int64),
        np.exp(2j * np.pi * phase) / len(phase) ** 0.5,
        shifts / (SAMPLES_PER_SYMBOL * body.modem.symbol_samples),
    )
