"""A carrier whose phase walks."""

from dataclasses import dataclass

import numpy as np

from .._support.checks import number, set_fields
from .._support.errors import InputError
from ..core.observation import Observation
from ..core.response import Form
from ..core.seeded import Purpose, Stream
from ..core.soft import Frame, Samples
from ..modem import Ofdm
from .channel import frame_indexes, observation_of

MOST_STEP_DEG = 45


@dataclass(frozen=True)
class PhaseNoiseChannel:
    """Wiener phase noise, from any phase at a frame's start, and then white noise.

    The observation holds the true phase, as it holds any channel's response. ``PhaseDetector`` and
    ``DifferentialDetector`` do not look at it; with ``MapDetector`` it gives the coherent bound.

    step_deg: the standard deviation of the phase's Gaussian step from one symbol to the next.
    """

    step_deg: float = 6.0

    def __post_init__(self) -> None:
        set_fields(self, step_deg=number("step_deg", self.step_deg, 0, MOST_STEP_DEG))

    def form(self, ofdm: Ofdm | None) -> Form:
        """A gain for each chip."""
        if ofdm is not None:
            raise InputError(
                "channel phase-noise serves a single carrier, but the link has OFDM", "channel"
            )
        return Form(varies="chip")

    def apply(
        self,
        chips: Samples,
        noise_var: float,
        frame: Frame = 0,
        seed: int = 0,
        ofdm: Ofdm | None = None,
    ) -> Observation:
        """What is received of ``chips`` (..., chips)."""
        stream = Stream(seed, Purpose.FADING, frame_indexes(chips, frame))
        drawn = stream.gaussian(np.shape(chips)[-1], variance=2)
        steps = np.radians(self.step_deg) * drawn.real.astype(float)
        steps[..., 0] = np.angle(drawn[..., 0])
        phase = (np.cumsum(steps, axis=-1) % (2 * np.pi)).astype(np.float32)
        return observation_of(chips, np.cos(phase) + 1j * np.sin(phase), noise_var, frame, seed)
