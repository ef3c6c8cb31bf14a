"""A fixed channel with intersymbol interference."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _kernels
from .._support.checks import complex_numbers, refusal, set_fields
from ..core.observation import Observation
from ..core.response import Form
from ..core.soft import Frame, Samples
from ..limits import MAX_TAPS
from ..modem import Ofdm
from .channel import add_noise, frame_indexes, observation_of


@dataclass(frozen=True, eq=False)
class IsiChannel:
    """Symbol-spaced taps, real or complex, scaled to unit energy, and then noise.

    Silence separates frames, so N chips give N + len(taps) - 1 samples. Under OFDM the taps are
    spaced by samples and give each carrier a fixed gain.

    >>> IsiChannel([3, 4]).apply(np.ones(2), noise_var=0).samples.real.round(1)
    array([0.6, 1.4, 0.8], dtype=float32)
    """

    taps: Samples

    def __init__(self, taps: Any) -> None:
        given = complex_numbers("taps", taps, MAX_TAPS)
        given /= np.abs(given).max()
        set_fields(self, taps=(given / np.linalg.norm(given)).astype(np.complex64))

    def form(self, ofdm: Ofdm | None) -> Form:
        """Its taps, or under OFDM a gain for each chip."""
        if ofdm is None:
            return Form(len(self.taps))
        if (delay := len(self.taps) - 1) > ofdm.prefix:
            raise refusal("prefix", f"cover the taps' {delay} samples", ofdm.prefix)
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
        if ofdm is not None:
            delays = np.arange(len(self.taps)) / ofdm.fft_size
            response = np.exp(-2j * np.pi * np.outer(ofdm.frequencies, delays)) @ self.taps
            shape = (*chips.shape[:-1], chips.shape[-1] // ofdm.carriers, ofdm.carriers)
            gains = ofdm.to_chips(np.broadcast_to(response.astype(np.complex64), shape))
            return observation_of(chips, gains, noise_var, frame, seed)
        samples = add_noise(_kernels.convolve(chips, self.taps), noise_var, frame, seed)
        return Observation(samples, noise_var, None, self.taps, frame_indexes(chips, frame), chips)
