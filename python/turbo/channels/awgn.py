"""Noise alone."""

from dataclasses import dataclass

from ..modem import Ofdm
from ..observation import Observation
from ..soft import Frame, Samples
from .channel import observe


@dataclass(frozen=True)
class AwgnChannel:
    """Adds white Gaussian noise."""

    def apply(
        self,
        chips: Samples,
        noise_var: float,
        frame: Frame = 0,
        seed: int = 0,
        ofdm: Ofdm | None = None,
    ) -> Observation:
        """What is received of ``chips`` (..., chips)."""
        return observe(chips, None, noise_var, frame, seed)
