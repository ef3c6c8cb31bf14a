"""What a channel does not say of itself is read off a frame or two that are sent through it."""

import math
from contextlib import suppress

import numpy as np

from .._support.checks import refusal
from .._support.errors import InputError
from ..core.observation import Observation
from ..core.response import Form
from ..core.soft import Frame, Samples
from ..modem import Ofdm, Spreading
from .channel import Channel, add_noise, frame_indexes
from .paths import Paths

_SHORT = 1024  # chips


def inputs_of(channel: Channel, ofdm: Ofdm | None) -> int:
    """The chips that it takes at each instant."""
    own = getattr(channel, "form", None)
    return Form(*own(ofdm)).inputs if callable(own) else 1


def fitted_channel(channel: Channel, spreading: Spreading | None, ofdm: Ofdm | None) -> Channel:
    """The channel as it serves the users of this spreading."""
    user_axis, senders = getattr(spreading, "user_axis", ()), getattr(spreading, "senders", None)
    users = math.prod(user_axis) if senders is None else int(senders[-1]) + 1
    if for_users := getattr(channel, "for_users", None):
        channel = for_users(users)
    inputs = inputs_of(channel, ofdm)
    if user_axis and inputs not in (1, 1 if senders is None else users):
        raise refusal("transmit", f"be 1, or one antenna for each of the {users} users", inputs)
    return channel


def probed(channel: Channel, ofdm: Ofdm | None, chips: int, frame: int, seed: int) -> Observation:
    """The observation of a short frame; or of a whole one, if the channel takes nothing less."""
    short = min(chips, (ofdm.carriers if ofdm else _SHORT) * inputs_of(channel, ofdm))
    with suppress(Exception):
        return channel.apply(np.ones(short, np.complex64), 1.0, frame, seed, ofdm)
    with suppress(Exception):
        return channel.apply(np.ones(chips, np.complex64), 1.0, frame, seed, ofdm)
    batch = channel.apply(np.ones((1, chips), np.complex64), 1.0, np.array([frame]), seed, ofdm)
    return batch.pick((0,))


def form_of(channel: Channel, ofdm: Ofdm | None, chips: int) -> Form:
    """The shape of the channel's responses."""
    if callable(own := getattr(channel, "form", None)):
        return Form(*own(ofdm))
    first, second = (probed(channel, ofdm, chips, frame, 0).channel for frame in (0, 1))
    if first.h.shape != second.h.shape:
        raise InputError(
            "channel must give every frame as many taps; fill them up with zeros", "channel"
        )
    if first.form.varies == "chip" or np.array_equal(first.h, second.h):
        return first.form
    return first.form._replace(varies="frame")


def paths_of(channel: Channel, ofdm: Ofdm | None, frame: Frame = 0, seed: int = 0) -> Paths | None:
    """The paths that play the channel in time, if there are any."""
    if callable(own := getattr(channel, "multipath", None)):
        paths: Paths | None = own(ofdm, frame, seed)
        return paths
    if inputs_of(channel, ofdm) > 1:
        return None
    each = [probed(channel, None, _SHORT, int(one), seed).channel for one in np.ravel(frame)]
    if each[0].h.shape[:2] != (1, 1):
        return None
    return Paths.of_taps(np.reshape([one.h for one in each], (*np.shape(frame), -1)))


def plays_in_time(channel: Channel, ofdm: Ofdm | None) -> bool:
    """Whether ``in_time`` gives this very channel, and no mere stand-in."""
    paths = paths_of(channel, ofdm)
    return paths is not None and not paths.stand_in


def in_time(
    channel: Channel, samples: Samples, noise_var: float, ofdm: Ofdm, frame: Frame, seed: int
) -> tuple[Samples, Samples]:
    """An OFDM modem's samples behind the channel, and the true gains (..., chips)."""
    frames = frame_indexes(samples, frame)
    paths = paths_of(channel, ofdm, frames, seed)
    assert paths is not None
    gains = paths.carrier_gains(ofdm, samples.shape[-1] // ofdm.symbol_samples)
    return add_noise(paths.play(samples), noise_var, frames, seed), gains
