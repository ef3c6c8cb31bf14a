"""Fully interleaved fading."""

from dataclasses import dataclass

import numpy as np

from ..modem import Ofdm
from ..observation import Observation
from ..seeded import Purpose, Stream
from ..soft import Frame, Samples
from .channel import frame_indexes, observe


@dataclass(frozen=True)
class RayleighChannel:
    """Gives every chip an independent complex Gaussian gain of unit mean power, then adds noise."""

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
        return observe(chips, fading.gaussian(np.shape(chips)[-1]), noise_var, frame, seed)
