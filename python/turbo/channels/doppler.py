"""Rayleigh paths that move while a frame crosses them."""

from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._support.blas import one_blas_thread
from .._support.checks import choice, number, real_numbers, refusal, set_fields, whole_number
from .._support.errors import InputError
from ..core.observation import Observation
from ..core.response import Form, Response
from ..core.seeded import Purpose, Stream
from ..core.soft import Frame, Samples
from ..limits import MAX_MOVING_PATHS, MAX_TAPS
from ..linear.banded import check_band
from ..modem import Ofdm
from ..modem.pulse import raised_cosine, root_raised_cosine
from .channel import add_noise, frame_indexes, observation_of
from .paths import Paths

# Recommendation ITU-R F.1487: two equal paths, by their distance in seconds and their spread.
PROFILES = {
    "low-quiet": (0.5e-3, 0.5),
    "low-moderate": (2e-3, 1.5),
    "low-disturbed": (6e-3, 10.0),
    "mid-quiet": (0.5e-3, 0.1),
    "mid-moderate": (1e-3, 0.5),
    "mid-disturbed": (2e-3, 1.0),
    "mid-disturbed-nvis": (7e-3, 1.0),
    "high-quiet": (1e-3, 0.5),
    "high-moderate": (3e-3, 10.0),
    "high-disturbed": (7e-3, 30.0),
}
_RAYS = 64  # sinusoids that add up to one path's gain
MOST_RAYS = 1000  # of all paths together, which the virtual radio plays
_SPAN = 4  # symbols on each side of a pulse's peak
MOST_DELAY = MAX_TAPS - 2 * _SPAN - 2  # in symbols


def as_profile(delays_s: Any, powers_db: Any, longest_s: float) -> tuple[tuple[float, ...], ...]:
    """The paths' delays and their powers, which are equal by default."""
    delays = real_numbers("delays_s", delays_s, 0, longest_s)
    if not 1 <= len(delays) <= MAX_MOVING_PATHS:
        raise refusal("delays_s", f"list 1 to {MAX_MOVING_PATHS} paths", delays_s)
    given = [0] * len(delays) if powers_db is None else powers_db
    if len(powers := real_numbers("powers_db", given, -100, 100)) != len(delays):
        raise refusal("powers_db", f"list one power for each of the {len(delays)} paths", given)
    return tuple(delays), tuple(powers)


def path_taps(delays: NDArray[np.float64], outputs: int, roll_off: float) -> Samples:
    """(paths, outputs, taps): the pulse behind each delay in symbols, at unit energy."""
    lags = np.arange(-_SPAN, int(delays.max()) + _SPAN + 2)
    time = lags + np.arange(outputs)[:, None] / outputs - delays[:, None, None]
    pulse = raised_cosine if outputs == 1 else root_raised_cosine
    taps = pulse(time, roll_off) * (abs(time) <= _SPAN)
    used = np.flatnonzero(abs(taps).max(axis=(0, 1)) > 1e-4)
    taps = taps[..., used[0] : used[-1] + 1]
    return (taps / np.linalg.norm(taps, axis=(1, 2), keepdims=True)).astype(np.complex64)


@dataclass(frozen=True)
class DopplerChannel:
    """Independent Rayleigh paths whose gains move, and then noise. Each frame draws new ones.

    The mean power is 1, but a frame's own is not normalised. The pulse is a root raised cosine.

    delays_s: of each path.
    doppler_hz: for the "gaussian" ``spectrum`` of Watterson's model, the spread: two standard
        deviations. For that of "jakes", the largest shift.
    powers_db: of each path, relative to the others; equal by default.
    symbol_rate: chips a second; under OFDM, the modem's samples a second.
    samples_per_symbol: 1 is behind the matched filter. 2 is in front of it, and loses nothing.

    >>> DopplerChannel.watterson("mid-disturbed", symbol_rate=1000).form(None)
    Form(delays=3, outputs=1, varies='chip', inputs=1)
    """

    delays_s: Any
    doppler_hz: float
    spectrum: str = "gaussian"
    powers_db: Any = None
    symbol_rate: float = 2400.0
    samples_per_symbol: int = 1
    roll_off: float = 0.25
    fades_slowly: ClassVar[bool] = True

    def __post_init__(self) -> None:
        rate = number("symbol_rate", self.symbol_rate, 1e-3, 1e12)
        delays, powers = as_profile(self.delays_s, self.powers_db, MOST_DELAY / rate)
        set_fields(
            self,
            delays_s=delays,
            doppler_hz=number("doppler_hz", self.doppler_hz, 0, rate / 10),
            spectrum=choice("spectrum", self.spectrum, ("gaussian", "jakes")),
            powers_db=powers,
            symbol_rate=rate,
            samples_per_symbol=whole_number("samples_per_symbol", self.samples_per_symbol, 1, 2),
            roll_off=number("roll_off", self.roll_off, 0, 1),
        )

    @classmethod
    def watterson(
        cls,
        profile: str | None = None,
        delays_s: Any = None,
        spread_hz: float | None = None,
        powers_db: Any = None,
        symbol_rate: float = 2400.0,
        samples_per_symbol: int = 1,
        roll_off: float = 0.25,
    ) -> "DopplerChannel":
        """The HF channel, by a profile of ITU-R F.1487 such as "mid-disturbed", or by numbers."""
        if not (profile is None) == (delays_s is not None) == (spread_hz is not None):
            raise InputError(
                "profile must be given, or else both delays_s and spread_hz", "profile"
            )
        if profile is not None:
            delay, spread_hz = PROFILES[choice("profile", profile, PROFILES)]
            delays_s = (0, delay)
        spread = number("spread_hz", spread_hz, 0, 1e11)
        sampling = symbol_rate, samples_per_symbol, roll_off
        return cls(delays_s, spread, "gaussian", powers_db, *sampling)

    @classmethod
    def jakes(
        cls,
        max_doppler_hz: float,
        symbol_rate: float,
        delays_s: Any = (0,),
        powers_db: Any = None,
        samples_per_symbol: int = 1,
        roll_off: float = 0.25,
    ) -> "DopplerChannel":
        """The mobile channel, with scatterers all round the receiver."""
        shift = number("max_doppler_hz", max_doppler_hz, 0, 1e11)
        return cls(delays_s, shift, "jakes", powers_db, symbol_rate, samples_per_symbol, roll_off)

    @cached_property
    def _pulses(self) -> NDArray[np.complex64]:
        delays = np.array(self.delays_s) * self.symbol_rate
        return path_taps(delays, self.samples_per_symbol, self.roll_off)

    @property
    def _rays(self) -> int:
        return min(_RAYS, MOST_RAYS // len(self.delays_s))

    def form(self, ofdm: Ofdm | None) -> Form:
        """The shape of the responses."""
        if ofdm is None:
            return Form(self._pulses.shape[-1], self.samples_per_symbol, "chip")
        if (delay := round(max(self.delays_s) * self.symbol_rate)) > ofdm.prefix:
            raise refusal("prefix", f"cover the paths' {delay} samples", ofdm.prefix)
        return Form(varies="chip")

    def working_bytes(self, link: Any) -> int:
        """Every path's gain at every chip."""
        return 0 if link.ofdm else int(16 * len(self.delays_s) * link.chips)

    def multipath(self, ofdm: Ofdm | None, frame: Frame = 0, seed: int = 0) -> Paths:
        """Every path as rays of equal strength, one from each equal share of its spectrum."""
        count = len(self.delays_s) * self._rays
        phase, jitter = np.split(Stream(seed, Purpose.FADING, frame).uniform(2 * count), 2, axis=-1)
        share = (np.arange(count) % self._rays + jitter.clip(1e-6)) / self._rays
        if self.spectrum == "jakes":
            shifts = np.cos(np.pi * share)
        else:
            shifts = np.vectorize(NormalDist(0, 0.5).inv_cdf)(share)
        powers = np.repeat(10 ** (np.array(self.powers_db) / 10), self._rays)
        return Paths(
            np.broadcast_to(np.repeat(self.delays_s, self._rays) * self.symbol_rate, phase.shape),
            np.sqrt(powers / powers.sum()) * np.exp(2j * np.pi * phase),
            shifts * self.doppler_hz / self.symbol_rate,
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
        *batch, length = np.shape(chips)
        frames = frame_indexes(chips, frame)
        paths = self.multipath(ofdm, frames, seed)
        if ofdm is not None:
            gains = paths.carrier_gains(ofdm, length // ofdm.carriers)
            return observation_of(chips, gains, noise_var, frame, seed)
        count, outputs, delays = self._pulses.shape
        check_band(length, delays)
        by_path = (one.reshape(*batch, count, self._rays) for one in (paths.gains, paths.shifts))
        steady = np.ones((*batch, count, length + delays - 1), np.complex64)
        gains = Paths(np.zeros(self._rays), *by_path).play(steady)  # type: ignore[arg-type]
        with one_blas_thread():
            h = gains.swapaxes(-1, -2) @ self._pulses.reshape(count, -1)
        response = Response(h.reshape(*batch, -1, outputs, 1, delays))
        samples = add_noise(response.apply(chips), noise_var, frame, seed)
        return Observation(samples, noise_var, frame=frames, sent=chips, response=response)
