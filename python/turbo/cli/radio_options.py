"""The options that send, receive and loopback share."""

import argparse
import os
import sys
from functools import partial
from typing import TYPE_CHECKING

from .._checks import number
from ..limits import MAX_SAMPLE_RATE
from ..linkfile import LinkFile
from ..radio import BurstReceiver
from ..radio.io.recording import same_recording
from ..radio.sync.finder import MAX_OFFSET, WIDEST_SEARCH
from ..receiver import Receiver

if TYPE_CHECKING:
    from ..blocks.soapy_radio import SoapyRadio

USUAL_RATE = 1e6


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
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    group.add_argument(
        "--threads",
        "--jobs",
        default=min(cores or 1, 8),
        metavar="N",
        help="frames decoded at once",
    )
    group.add_argument(
        "--max-offset",
        metavar="CYCLES",
        help=f"the largest frequency offset, in cycles a sample; default {MAX_OFFSET}",
    )
    group.add_argument(
        "--no-refine", action="store_true", help="estimate the channel from the pilots alone"
    )


def native(file: LinkFile) -> Receiver:
    """The file's receiver, unless the file describes another signal than the native burst."""
    if file.air_format:
        raise ValueError(f"{file.name} has an [air] section of its own; use encode and decode")
    return file.receiver


def burst_receiver(
    file: LinkFile, options: argparse.Namespace, live: bool, least_offset: float = 0
) -> BurstReceiver:
    """The receiving end that the options ask for; by default it searches ``least_offset`` too."""
    if options.max_offset is None:
        options.max_offset = min(max(MAX_OFFSET, least_offset), WIDEST_SEARCH)
    refine = not options.no_refine
    return BurstReceiver(native(file), options.threads, refine, live, options.max_offset)


def check_target(options: argparse.Namespace) -> None:
    """Refuse a ``--to`` that is needed for the result, or that is the file to be sent."""
    if options.to == "-" and options.json:
        raise ValueError("--to - and --json both need standard output; give --to a file")
    if options.to != "-" and same_recording(options.file, options.to):
        raise ValueError(f"--to must not overwrite the file that is sent, {options.file}")


def tuning(options: argparse.Namespace) -> tuple[float, float | None]:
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
    from ..blocks.soapy_radio import SoapyRadio

    report = partial(print, file=sys.stderr)
    return SoapyRadio(arguments, *tuning(options), report, device_rate(options))
