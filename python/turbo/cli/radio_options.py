"""The options that send, receive and loopback share."""

import argparse
import os
import sys
from typing import TYPE_CHECKING

from .._checks import number
from ..linkfile import LinkFile
from ..radio import BurstReceiver
from ..radio.sync.finder import MAX_OFFSET
from ..receiver import Receiver

if TYPE_CHECKING:
    from ..blocks.soapy_radio import SoapyRadio


def add_radio(parser: argparse.ArgumentParser, *directions: str, rate: float | None = 1e6) -> None:
    """Sample rate and frequency, and the gain and antenna of ``"tx"``, ``"rx"`` or both."""
    group = parser.add_argument_group("radio")
    usual = "default 1e6" if rate else "of a device (1e6) or a file; a file's own by default"
    flags = ["--sample-rate", "--rate", *["--device-rate"] * (rate is None)]
    group.add_argument(*flags, default=rate, metavar="HZ", help=usual)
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
        default=MAX_OFFSET,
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


def burst_receiver(file: LinkFile, options: argparse.Namespace, live: bool) -> BurstReceiver:
    """The receiving end that the options ask for."""
    refine = not options.no_refine
    return BurstReceiver(native(file), options.threads, refine, live, options.max_offset)


def tuning(options: argparse.Namespace) -> tuple[float, float | None]:
    """The checked sample rate and frequency."""
    given = options.frequency
    frequency = None if given is None else number("--frequency", given, 0, 1e12)
    return number("--sample-rate", options.sample_rate, 1, 1e9), frequency


def gain(options: argparse.Namespace, side: str) -> float | None:
    """The checked gain of ``"tx"`` or ``"rx"``."""
    given = getattr(options, f"{side}_gain")
    return None if given is None else number(f"--{side}-gain", given, -200, 200)


def open_radio(arguments: str, options: argparse.Namespace) -> "SoapyRadio":
    """The device, tuned as the options say. Only this loads GNU Radio's runtime."""
    os.environ.setdefault("GR_CONF_LOG_LOG_FILE", "stderr")  # standard output is for the result
    from ..blocks.soapy_radio import SoapyRadio

    return SoapyRadio(arguments, *tuning(options), lambda line: print(line, file=sys.stderr))
