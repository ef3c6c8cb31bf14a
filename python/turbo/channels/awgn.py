"""Noise alone."""

from dataclasses import dataclass

from ..core.observation import Observation
from ..core.response import Form
from ..core.soft import Frame, Samples
from ..modem import Ofdm
from .channel import observation_of


@dataclass(frozen=True)
class AwgnChannel:
    """Adds white Gaussian noise."""

    def form(self, ofdm: Ofdm | None) -> Form:
        """One tap that never changes."""
        return Form()

    def apply(
        self,
        chips: Samples,
        noise_var: float,
        frame: Frame = 0,
        seed: int = 0,
        ofdm: Ofdm | None = None,
    ) -> Observation:
        """What is received of ``chips`` (..., chips)."""
        return observation_of(chips, None, noise_var, frame, seed)
