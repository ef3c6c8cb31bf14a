"""What both equalizers ask of a link and of an observation."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from .._support.checks import refusal
from .._support.errors import InputError
from ..core.observation import Observation
from ..core.soft import Samples
from ..limits import MAX_EQUALIZER_POINTS
from .detector import refuse_spreading

if TYPE_CHECKING:
    from ..link import Link

_STATES = 64  # the most for estimated taps, unless the link's own channel needs more


def trellis_taps(link: Link) -> int:
    """The link's own taps, or as many as a small trellis holds."""
    points = len(link.mapping.constellation)
    return max(link.form.delays, 1 + int(math.log2(_STATES) / math.log2(points)))


def check_link(name: str, link: Link) -> None:
    """Refuse spreading, fading and very large constellations."""
    refuse_spreading(name, link)
    if link.ofdm or link.form.varies == "chip":
        raise InputError(f"detector {name} needs fixed taps, not fading or OFDM; use map or mmse")
    if (points := len(link.mapping.constellation)) > MAX_EQUALIZER_POINTS:
        raise refusal("points", f"be at most {MAX_EQUALIZER_POINTS} for detector {name}", points)


def samples_and_taps(name: str, observation: Observation) -> tuple[Samples, Samples]:
    """A copy of the samples, with 0 for those that are not finite, and the taps."""
    if observation.gains is not None:
        raise InputError(f"detector {name} needs taps, not a gain per sample; use map")
    samples = observation.samples.copy()
    parts = samples.view(np.float32)
    if not -1e15 < parts.min() <= parts.max() < 1e15:
        parts[~(np.abs(parts) < 1e15)] = 0
    taps = np.ones(1, np.complex64) if observation.taps is None else observation.taps
    return samples, taps if np.isfinite(taps).all() else np.zeros_like(taps)
