"""Tapped delay lines that move, between any numbers of antennas."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .._support.blas import one_blas_thread
from .._support.checks import bare_name, choice, number, refusal, set_fields
from .._support.errors import InputError
from ..core.observation import Observation
from ..core.response import Form, Response
from ..core.seeded import Purpose, Stream
from ..core.soft import Frame, Samples
from ..linear.banded import band_width, check_band
from ..modem import Ofdm
from .channel import add_noise, frame_indexes
from .doppler import MOST_DELAY, MOST_RAYS, as_profile, path_taps
from .fading import FadingChannel
from .paths import Paths, gains_in_time
from .tdl_profiles import LINE_OF_SIGHT_SHIFT, PROFILES, WITH_LINE_OF_SIGHT

_RAYS = 32  # sinusoids that add up to one path's gain
_MOST_INTERFERENCE = 0.01  # of the signal's power, from echoes behind the prefix
_OF_ANTENNAS = ("transmit", "receive", "transmit_correlation", "receive_correlation")


@dataclass(frozen=True)
class TdlChannel:
    """Rayleigh paths with Jakes' Doppler spectrum, and then noise. Each frame draws new ones.

    The mean power between two antennas is 1 / ``receive``, but a frame's own is not normalised.
    Under OFDM each cell has one gain: neither symbols nor carriers interfere with each other.

    profile: "tdl-a" to "tdl-e" of 3GPP TR 38.901. The last two have a line of sight, which is in
        phase at all antennas.
    delay_spread_s: the root mean square of a profile's delays.
    carrier_spacing_hz: under OFDM. With the modem's prefix it gives the symbol time.
    transmit, receive, transmit_correlation, receive_correlation: as in ``FadingChannel``.
    delays_s, powers_db: paths of your own, in place of a profile.
    symbol_rate, roll_off: for a single carrier, with root raised cosine pulses.

    >>> channel = TdlChannel("tdl-c", 300e-9, max_doppler_hz=100, transmit=2, receive=4)
    >>> channel.apply(np.ones(2 * 72), 0.1, ofdm=Ofdm(72)).response.h.shape
    (72, 4, 2, 1)
    """

    profile: str | None = None
    delay_spread_s: float = 100e-9
    max_doppler_hz: float = 0.0
    carrier_spacing_hz: float = 30e3
    transmit: int = 1
    receive: int = 1
    transmit_correlation: float = 0.0
    receive_correlation: float = 0.0
    delays_s: Any = None
    powers_db: Any = None
    symbol_rate: float | None = None
    roll_off: float = 0.25
    fades_slowly: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if self.profile is None and self.delays_s is not None:
            delays, powers = as_profile(self.delays_s, self.powers_db, 1)
            set_fields(self, delays_s=delays, powers_db=powers)
        elif self.profile is not None and self.delays_s is None and self.powers_db is None:
            named = f"tdl-{self.profile}" if len(bare_name(self.profile)) == 1 else self.profile
            set_fields(self, profile=choice("profile", named, PROFILES))
        else:
            raise InputError(
                'profile must be given, such as "tdl-c", or else delays_s, not both', "profile"
            )
        if self.symbol_rate is not None:
            set_fields(self, symbol_rate=number("symbol_rate", self.symbol_rate, 1e-3, 1e12))
        spacing = number("carrier_spacing_hz", self.carrier_spacing_hz, 1e-3, 1e12)
        fastest = self.symbol_rate / 10 if self.symbol_rate else spacing / 2
        set_fields(
            self,
            delay_spread_s=number("delay_spread_s", self.delay_spread_s, 0, 1),
            max_doppler_hz=number("max_doppler_hz", self.max_doppler_hz, 0, fastest),
            carrier_spacing_hz=spacing,
            roll_off=number("roll_off", self.roll_off, 0, 1),
            **{name: getattr(self._antennas, name) for name in _OF_ANTENNAS},
        )

    @cached_property
    def _antennas(self) -> FadingChannel:
        return FadingChannel(**{name: getattr(self, name) for name in _OF_ANTENNAS})

    @cached_property
    def delay_profile(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Each path's delay in seconds, and its share of the power."""
        if self.profile:
            delays, powers_db = np.transpose(PROFILES[self.profile])
            delays = delays * self.delay_spread_s
        else:
            delays, powers_db = np.array(self.delays_s), np.array(self.powers_db)
        powers = 10 ** (powers_db / 10)
        return delays, powers / powers.sum()

    def _sample_rate(self, ofdm: Ofdm | None) -> float:
        if ofdm is not None and self.symbol_rate is None:
            return float(self.carrier_spacing_hz * ofdm.fft_size)
        if ofdm is not None or self.symbol_rate is None:
            raise InputError(
                "symbol_rate must be given for a single carrier, and not with [ofdm]", "symbol_rate"
            )
        return self.symbol_rate

    def form(self, ofdm: Ofdm | None) -> Form:
        """The shape of the responses."""
        delays_s, powers = self.delay_profile
        delays = delays_s * self._sample_rate(ofdm)
        key = "delay_spread_s" if self.profile else "delays_s"
        if ofdm is None:
            if delays.max() > MOST_DELAY:
                rule = f"give echoes of at most {MOST_DELAY} symbols"
                raise refusal(key, rule, getattr(self, key))
            return Form(_taps(self, None).shape[-1], self.receive, "chip", self.transmit)
        # Of a late echo, this share misses the FFT's window and as much of another symbol enters.
        late = np.clip((delays - ofdm.prefix) / ofdm.fft_size, 0, 0.5)
        if 2 * late @ powers > _MOST_INTERFERENCE:
            rule = f"cover most of the paths' {math.ceil(delays.max())} samples"
            raise refusal("prefix", rule, ofdm.prefix, f"or lower {key}, which is in seconds")
        return Form(1, self.receive, "chip", self.transmit)

    def working_bytes(self, link: Any) -> int:
        """Every ray, and every path's gain at every instant, between all antennas."""
        instants = link.chips // self.transmit // (link.ofdm.carriers if link.ofdm else 1)
        paths = len(self.delay_profile[0]) * self.transmit * self.receive
        return int(paths * (16 * instants + 100 * _RAYS))

    def _rays(self, frame: Frame, seed: int) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """The gains and the shifts in hertz, (..., receive, transmit, paths, rays).

        The gains are Gaussian, so that their sum is exactly. Each equal share of the angles of
        arrival has one ray.
        """
        powers, batch = self.delay_profile[1], np.shape(frame)
        shape = (len(powers), min(_RAYS, MOST_RAYS // len(powers)))
        drawn = self._antennas.draw(math.prod(shape), frame, seed)[..., 0]
        gains = np.moveaxis(drawn, -3, -1).reshape(*batch, self.receive, self.transmit, *shape)
        jitter = Stream(seed, Purpose.FADING, frame, part=1).uniform(math.prod(shape))
        angles = (np.arange(shape[1]) + jitter.reshape(*batch, 1, 1, *shape)) / shape[1]
        shifts = np.cos(np.pi * angles)
        if self.profile in WITH_LINE_OF_SIGHT:
            phase = np.exp(1j * np.angle(gains[..., :1, :1, 0, :1]))
            gains[..., 0, :] = phase / math.sqrt(shape[1] * self.receive)
            shifts[..., 0, :] = LINE_OF_SIGHT_SHIFT
        gains = gains * np.sqrt(powers / shape[1])[:, None]
        return gains, np.broadcast_to(shifts * self.max_doppler_hz, gains.shape)

    def multipath(self, ofdm: Ofdm | None, frame: Frame = 0, seed: int = 0) -> Paths | None:
        """The rays, if there is one antenna at each end."""
        if self.transmit * self.receive > 1:
            return None
        rate, (gains, shifts) = self._sample_rate(ofdm), self._rays(frame, seed)
        delays = np.broadcast_to(self.delay_profile[0][:, None] * rate, gains.shape)
        shape = (*np.shape(frame), -1)
        return Paths(delays.reshape(shape), gains.reshape(shape), shifts.reshape(shape) / rate)

    def apply(
        self,
        chips: Samples,
        noise_var: float,
        frame: Frame = 0,
        seed: int = 0,
        ofdm: Ofdm | None = None,
    ) -> Observation:
        """What is received of ``chips`` (..., chips). The antennas take turns in both."""
        form, frames = self.form(ofdm), frame_indexes(chips, frame)
        *batch, length = np.shape(chips)
        instants = form.samples(length) // form.outputs
        if ofdm is None:
            check_band(length, band_width(form), form.inputs)
        interval_s = (ofdm.symbol_samples if ofdm else 1) / self._sample_rate(ofdm)
        gains, shifts = self._rays(frames, seed)
        moving = _sums(gains, shifts * interval_s, instants // (ofdm.carriers if ofdm else 1))
        by_time = moving.reshape(*batch, -1, *moving.shape[-2:]).swapaxes(-1, -3)
        taps = _taps(self, ofdm)  # by_time is (..., times, paths, pairs of antennas)
        with one_blas_thread():
            h = taps.T @ by_time if ofdm else by_time.swapaxes(-1, -2) @ taps
        response = Response(h.reshape(*batch, instants, self.receive, self.transmit, -1))
        samples = add_noise(response.apply(chips), noise_var, frame, seed)
        return Observation(samples, noise_var, frame=frames, sent=chips, response=response)


@lru_cache(maxsize=8)
def _taps(channel: TdlChannel, ofdm: Ofdm | None) -> Samples:
    """What each path of gain 1 gives: (paths, taps), or the gains of an OFDM symbol's chips."""
    delays = channel.delay_profile[0] * channel._sample_rate(ofdm)
    if ofdm is None:
        return path_taps(delays, 1, channel.roll_off)[:, 0]
    return ofdm.delay_phases(delays).T


def _sums(gains: NDArray[Any], shifts: NDArray[np.float64], times: int) -> Samples:
    """(..., times): the sum of the rays (..., rays). Time is folded, so few phasors are needed."""
    width = min(times, 64)
    folded = gains_in_time(gains, shifts * width, shifts, -(-times // width), np.arange(width))
    return folded.reshape(*gains.shape[:-1], -1)[..., :times]
