"""The wide-sense stationary channel with uncorrelated scattering."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._support.checks import number, set_fields, whole_number
from .._support.errors import InputError
from ..core.observation import Observation
from ..core.response import Form
from ..core.seeded import Purpose, Stream
from ..core.soft import Frame, Samples
from ..modem import Ofdm
from .channel import frame_indexes, observation_of
from .paths import Paths, gains_in_time

PerPath = NDArray[np.float64]  # (..., paths)
_DECAY = 1000  # the delay profile's power falls by this factor up to the longest delay


@dataclass(frozen=True)
class WssusChannel:
    """A sum of equally strong paths with Jakes' Doppler spectrum and exponential delays.

    Sanzi, Slama and Speidel, "Multicarrier Code Division Multiplex with iterative MAP
    Symbol-by-Symbol Estimation"; the defaults are theirs. Every frame draws new paths, and its
    power is not normalised.
    """

    max_delay_s: float = 20e-6
    max_doppler_hz: float = 100.0
    carrier_spacing_hz: float = 4e3
    symbol_time_s: float = 300e-6
    paths: int = 100
    fades_slowly: ClassVar[bool] = True

    def __post_init__(self) -> None:
        set_fields(
            self,
            max_delay_s=number("max_delay_s", self.max_delay_s, 0, 1),
            max_doppler_hz=number("max_doppler_hz", self.max_doppler_hz, 0, 1e9),
            carrier_spacing_hz=number("carrier_spacing_hz", self.carrier_spacing_hz, 1e-3, 1e12),
            symbol_time_s=number("symbol_time_s", self.symbol_time_s, 1e-12, 1e3),
            paths=whole_number("paths", self.paths, 1, 1000),
        )

    def draw(self, frame: Frame, seed: int) -> tuple[PerPath, PerPath, PerPath]:
        """Each path's phase in cycles, Doppler shift in hertz and delay in seconds."""
        uniform = Stream(seed, Purpose.FADING, frame).uniform(3 * self.paths)
        phase, angle, delay = np.split(uniform, 3, axis=-1)
        delay = -self.max_delay_s / np.log(_DECAY) * np.log1p(-(1 - 1 / _DECAY) * delay)
        return phase, self.max_doppler_hz * np.cos(2 * np.pi * angle), delay

    def response(self, symbols: int, carriers: int, frame: Frame = 0, seed: int = 0) -> Samples:
        """The gains (..., symbols, carriers) of equally spaced carriers."""
        return self._response(symbols, np.arange(carriers), frame, seed)

    def _response(self, symbols: int, carriers: NDArray[Any], frame: Frame, seed: int) -> Samples:
        phase, doppler, delay = self.draw(frame, seed)
        per_symbol, per_carrier = doppler * self.symbol_time_s, -delay * self.carrier_spacing_hz
        gains = np.exp(2j * np.pi * phase) / self.paths**0.5
        return gains_in_time(gains, per_symbol, per_carrier, symbols, carriers)

    def form(self, ofdm: Ofdm | None) -> Form:
        """A gain for each chip."""
        _needed(ofdm)
        return Form(varies="chip")

    def multipath(self, ofdm: Ofdm | None, frame: Frame = 0, seed: int = 0) -> Paths:
        """The paths of a frame, at the same Doppler shift per OFDM symbol whatever its prefix."""
        modem, (phase, doppler, delay) = _needed(ofdm), self.draw(frame, seed)
        return Paths(
            delay * self.carrier_spacing_hz * modem.fft_size,
            np.exp(2j * np.pi * phase) / self.paths**0.5,
            doppler * self.symbol_time_s / modem.symbol_samples,
        )

    def apply(
        self,
        chips: Samples,
        noise_var: float,
        frame: Frame = 0,
        seed: int = 0,
        ofdm: Ofdm | None = None,
    ) -> Observation:
        """What is received of ``chips`` (..., chips), with one gain per carrier and OFDM symbol."""
        ofdm = _needed(ofdm)
        symbols = chips.shape[-1] // ofdm.carriers
        # The gap at DC matters only to an estimator, which interpolates across it.
        carriers = (
            ofdm.frequencies - ofdm.frequencies[0] if ofdm.pilots else np.arange(ofdm.carriers)
        )
        grid = self._response(symbols, carriers, frame_indexes(chips, frame), seed)
        return observation_of(chips, ofdm.to_chips(grid), noise_var, frame, seed)


def _needed(ofdm: Ofdm | None) -> Ofdm:
    if ofdm is None:
        raise InputError(
            "channel wssus acts on OFDM carriers, so the link must have ofdm", "channel"
        )
    return ofdm
