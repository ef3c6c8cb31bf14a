"""The options that send, receive and loopback share."""

import argparse
import os
import sys
from functools import partial
from typing import TYPE_CHECKING, Any

from ..._support.checks import number, refusal, whole_number
from ..._support.errors import InputError
from ..._support.processes import cores
from ...limits import MAX_SAMPLE_RATE, MAX_THREADS
from ...linkfile import LinkFile
from ...loop.receiver import Receiver
from ...radio import BurstReceiver, virtual_radio
from ...radio.formats.burst.format import MAX_OFFSET, WIDEST_SEARCH
from ...radio.io.device import VIRTUAL, device_settings
from .common import esn0_points

if TYPE_CHECKING:
    from ...blocks.soapy_radio import SoapyRadio

Tuning = tuple[float, float | None]  # sample rate and frequency
USUAL_RATE = 1e6
_OSCILLATORS = 50e-6  # by which two radios may differ


def add_radio(parser: argparse.ArgumentParser, *directions: str, bursts: bool = True) -> None:
    """Sample rates and frequency, and the gain and antenna of ``"tx"``, ``"rx"`` or both.

    bursts: the signal has a sample rate of its own, beside that of the device.
    """
    group = parser.add_argument_group("radio")
    rate = partial(group.add_argument, metavar="HZ")
    if bursts:
        rate("--sample-rate", "--rate", help="the bursts', at two samples a symbol; default 1e6")
        rate("--device-rate", help="the device's or the recording's, if that is another")
    else:
        usual = "of a device (1e6) or a file; a file's own by default"
        rate("--sample-rate", "--rate", "--device-rate", help=usual)
    group.add_argument("--frequency", "--freq", metavar="HZ", help="hardware needs it")
    for side in directions:
        short = len(directions) == 1
        for name, metavar in ("gain", "DB"), ("antenna", "NAME"):
            flags = [f"--{side}-{name}", *[f"--{name}"] * short]
            group.add_argument(*flags, metavar=metavar, help="default: the driver's")


def add_reception(parser: argparse.ArgumentParser) -> None:
    """The options of a ``BurstReceiver``."""
    group = parser.add_argument_group("receiver")
    add_threads(group)
    group.add_argument(
        "--max-offset",
        metavar="CYCLES",
        help=f"the largest frequency offset, in cycles a sample; by default {MAX_OFFSET} or 50 ppm",
    )
    group.add_argument(
        "--no-refine", action="store_true", help="estimate the channel from the pilots alone"
    )
    add_front_end(group)


def add_threads(parser: Any) -> None:
    """``--threads``."""
    parser.add_argument(
        "--threads", "--jobs", default=min(cores(), 8), metavar="N", help="frames decoded at once"
    )


def add_front_end(parser: Any) -> None:
    """The option that lets interference through."""
    parser.add_argument(
        "--no-front-end",
        action="store_true",
        help="do without the impulse blanker, the notches and the channel filter",
    )


def native(file: LinkFile) -> Receiver:
    """The file's receiver, unless the file describes another signal than the native burst."""
    if file.air_format:
        raise InputError(f"{file.name} has an [air] section of its own; use encode and decode")
    return file.receiver


def burst_receiver(
    file: LinkFile, options: argparse.Namespace, live: bool, tuned: Tuning | None = None
) -> BurstReceiver:
    """The receiving end that the options ask for, tuned as they say or as a recording was."""
    rate, frequency = tuned or tuning(options)
    if options.max_offset is None:
        least = _OSCILLATORS * (frequency or 0) / rate
        options.max_offset = min(max(MAX_OFFSET, least), WIDEST_SEARCH)
    number("--max-offset, in cycles a sample,", options.max_offset, 0, WIDEST_SEARCH)
    settings = not options.no_refine, live, options.max_offset, not options.no_front_end
    threads = whole_number("threads", options.threads, 1, MAX_THREADS)
    return BurstReceiver(native(file), threads, *settings, processes=threads > 1)


def one_ebn0_db(options: argparse.Namespace, file: LinkFile) -> float | None:
    """The SNR that the options give, if any."""
    if options.ebn0 is None and options.esn0 is None:
        return None
    points = esn0_points(options, file.receiver)
    if len(points) > 1:
        raise refusal("the SNR", "be one number", options.ebn0 or options.esn0)
    return round(points[0] - file.receiver.rate_db, 9)


def looped_device(
    options: argparse.Namespace, file: LinkFile, ebn0_db: float | None, **usual: Any
) -> str | None:
    """If ``--device`` is the virtual radio, the arguments that make it play the link."""
    settings = device_settings(options.device)
    if settings["driver"] != VIRTUAL:
        return None
    return virtual_radio(file.link, ebn0_db, **{"rate": tuning(options)[0], **usual, **settings})


def tuning(options: argparse.Namespace) -> Tuning:
    """The checked sample rate and frequency."""
    given = options.frequency
    frequency = None if given is None else number("--frequency", given, 0, 1e12)
    rate = USUAL_RATE if options.sample_rate is None else options.sample_rate
    return number("--sample-rate", rate, 1, MAX_SAMPLE_RATE), frequency


def device_rate(options: argparse.Namespace) -> float | None:
    """The checked rate of the device or the recording, if it is given."""
    given = getattr(options, "device_rate", None)
    return None if given is None else number("--device-rate", given, 1, MAX_SAMPLE_RATE)


def gain(options: argparse.Namespace, side: str) -> float | None:
    """The checked gain of ``"tx"`` or ``"rx"``."""
    given = getattr(options, f"{side}_gain")
    return None if given is None else number(f"--{side}-gain", given, -200, 200)


def open_radio(arguments: str, options: argparse.Namespace) -> "SoapyRadio":
    """The device, tuned as the options say. Only this loads GNU Radio's runtime."""
    os.environ.setdefault("GR_CONF_LOG_LOG_FILE", "stderr")  # standard output is for the result
    from ...blocks.soapy_radio import SoapyRadio

    report = partial(print, file=sys.stderr)
    return SoapyRadio(arguments, *tuning(options), report, device_rate(options))
