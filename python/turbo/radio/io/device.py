"""SoapySDR device arguments, and those of the virtual radio."""

import ctypes
import os
import re
from functools import cache
from pathlib import Path
from typing import Any

from ..._support.checks import refusal
from ..._support.errors import InputError
from ...channels import Paths
from ...channels.probe import paths_of
from ...link import Link
from ..body import Multicarrier
from ..formats.burst.format import BurstFormat
from ..sync.pulse import SAMPLES_PER_SYMBOL

VIRTUAL = "turbo"  # the driver's name
_MODULE = "libturbo_virtual_radio.so"
_IMPAIRMENTS = {
    "delay": 37.4,
    "frequency_offset": 0.004,
}
_CONVERTER = {"clock_ppm": 12, "dc": "0.01:-0.005"}  # unless a real radio's profile has its own


def is_device(name: str) -> bool:
    """Whether a TARGET or SOURCE is device arguments rather than a file's name."""
    looks_so = re.match(r"\s*\w+\s*=", name) and not os.path.exists(name)
    return bool(
        looks_so and (re.search(r"\bdriver\s*=", name) or not Path(name).suffix[1:2].isalpha())
    )


def device_settings(arguments: str) -> dict[str, str]:
    """The keys and values of device arguments. They must name a driver."""
    pairs = (item.partition("=") for item in arguments.split(",") if item.strip())
    settings = {key.strip(): value.strip() for key, _, value in pairs}
    if not settings.get("driver"):
        raise refusal("device arguments", "name a driver, as in driver=lime", arguments)
    if settings["driver"] == VIRTUAL:
        _load()
    return settings


def is_live(arguments: str) -> bool:
    """Whether the device runs on, however slowly it is read."""
    settings = device_settings(arguments)
    return settings["driver"] != VIRTUAL or settings.get("pace") == "clock"


def sends_in_real_time(arguments: str) -> bool:
    """Whether samples that the device has taken still need their time to leave it."""
    return is_live(arguments) or "like" in device_settings(arguments)


def radio_paths(bursts: BurstFormat, frame: int = 0, seed: int = 0) -> Paths:
    """The paths that play the link's channel, in the burst's samples."""
    modem = bursts.body.modem if isinstance(bursts.body, Multicarrier) else None
    paths = paths_of(bursts.link.channel, modem, frame, seed)
    if paths is None:
        raise InputError(
            "channel must have fixed taps or a multipath method for the virtual radio to play it, "
            "as rayleigh has only under OFDM"
        )
    return paths.oversampled(SAMPLES_PER_SYMBOL)


def virtual_radio(
    link: Link | None = None, ebn0_db: float | None = None, /, **settings: Any
) -> str:
    """Load the virtual radio's driver, and return device arguments for Soapy's sink and source.

    The radio has typical impairments. With ``link`` it plays that link's channel, and with
    ``ebn0_db`` it adds noise. ``settings`` are further arguments; see docs/virtual-radio.md.
    """
    _load()
    chosen: dict[str, Any] = {"driver": VIRTUAL, **_IMPAIRMENTS}
    chosen |= {} if "like" in settings else _CONVERTER
    if link is not None:
        bursts = BurstFormat(link)
        if "paths" not in settings:
            paths = radio_paths(bursts, seed=link.seed)
            each = zip(paths.delays, paths.gains, paths.shifts, strict=True)
            chosen["paths"] = " ".join(
                f"{round(d)}:{g.real:.6g}:{g.imag:.6g}:{s:.6g}" for d, g, s in each
            )
        if ebn0_db is not None:
            chosen["noise_var"] = bursts.noise_var(ebn0_db=ebn0_db)
    elif ebn0_db is not None:
        raise InputError("ebn0_db needs a link; give noise_var instead")
    return ",".join(f"{key}={value}" for key, value in {**chosen, **settings}.items())


def virtual_radio_module() -> Path:
    """Where the driver is, or would be if SoapySDR had been there when gr-turbo was built."""
    return Path(__file__).parents[2] / _MODULE


@cache
def _load() -> ctypes.CDLL:
    """The module registers itself. SoapySDR's own loader would then skip all other drivers."""
    try:
        return ctypes.CDLL(str(virtual_radio_module()))
    except OSError as error:
        raise InputError(
            f"the virtual radio is missing; build gr-turbo with libsoapysdr-dev ({error})"
        ) from None
