"""Fully interleaved fading."""

from dataclasses import dataclass

import numpy as np

from ..core.observation import Observation
from ..core.response import Form
from ..core.seeded import Purpose, Stream
from ..core.soft import Frame, Samples
from ..modem import Ofdm
from .channel import frame_indexes, observation_of
from .paths import Paths

_RICH_PATHS = 128
_RICH_DOPPLER = 0.005  # cycles an OFDM symbol


@dataclass(frozen=True)
class RayleighChannel:
    """Gives every chip an independent complex Gaussian gain of unit mean power, then adds noise."""

    def form(self, ofdm: Ofdm | None) -> Form:
        """A gain for each chip."""
        return Form(varies="chip")

    def multipath(self, ofdm: Ofdm | None, frame: Frame = 0, seed: int = 0) -> Paths | None:
        """What it stands for under OFDM: rich multipath behind the frequency interleaver."""
        if ofdm is None:
            return None
        count = max(min(_RICH_PATHS, ofdm.prefix // 2), 1)
        phase, angle = np.split(Stream(seed, Purpose.FADING, frame).uniform(2 * count), 2, axis=-1)
        return Paths(
            np.broadcast_to(np.arange(float(count)), phase.shape),
            np.exp(2j * np.pi * phase) / count**0.5,
            _RICH_DOPPLER * np.cos(2 * np.pi * angle) / ofdm.symbol_samples,
            stand_in=True,
        )

    def apply(
        self,
        chips: Samples,
        noise_var: float,
        frame: Frame = 0,
        seed: int = 0,
        ofdm: Ofdm | None = None,
    ) -> Observation:
        """What is received of ``chips`` (..., chips)."""
        fading = Stream(seed, Purpose.FADING, frame_indexes(chips, frame))
        return observation_of(chips, fading.gaussian(np.shape(chips)[-1]), noise_var, frame, seed)
