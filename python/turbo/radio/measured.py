"""A frame's channel and SNR, as the receiver's final decisions show them."""

import math

import numpy as np

from ..core.observation import Observation
from ..core.soft import soft_from_bits
from ..estimation import Estimate
from ..link import Link
from ..loop.receiver import Iteration
from .waveform import Waveform


def explained(link: Link, estimate: Estimate, state: Iteration) -> Observation:
    """The frame with the channel fitted to the decided symbols, until that brings no more."""
    seen = estimate.observation(None)
    labels = link.labels((state.detected + state.feedback > 0).view(np.uint8))
    chips = link.soft_chips(soft_from_bits(labels))
    for _ in range(3 if hasattr(estimate, "refined") else 0):
        estimate, before = estimate.refined(*chips), esn0_of(seen)
        seen = estimate.observation(None)
        if esn0_of(seen) < math.sqrt(2) * before:
            break
    return seen


def esn0_of(seen: Observation) -> float:
    """The mean energy of a symbol over the noise, not in decibels."""
    h = seen.channel.h
    shown = max(np.count_nonzero(h[:, 0, 0, 0]), 1)  # instants that were not left out
    return float(np.vdot(h, h).real) / shown / max(seen.noise_var, 1e-30)


def snr_db(esn0: float, waveform: Waveform, baud: float) -> float:
    """The SNR in the waveform's noise bandwidth."""
    return 10 * math.log10(esn0 * baud / (waveform.noise_bandwidth_hz or baud) + 1e-10)
