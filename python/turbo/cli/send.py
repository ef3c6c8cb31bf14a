"""gr-turbo send."""

import argparse
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from .._support.checks import refusal, whole_number
from .._support.files import opened
from ..core.soft import Samples
from ..radio import record
from ..radio.io.device import is_device
from ..radio.io.sample_type import SampleType
from ..radio.io.transfer import split
from ..radio.io.tuning import NARROWEST
from ..radio.reception import burst_format
from ..radio.sync.resampler import converted
from . import DONE
from .options.common import add_link, link_file
from .options.radio import add_radio, check_target, device_rate, gain, native, open_radio, tuning
from .output import add_json, discard_output, print_json

_SILENCE = 1024  # samples at each end of a recording, for the filters of whoever plays it


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_link(parser)
    parser.add_argument("file", metavar="FILE", help="what to send; - is standard input")
    parser.add_argument(
        "--to",
        required=True,
        metavar="TARGET",
        help="NAME.sigmf-data, NAME.cf32, - for raw samples, or device arguments: driver=lime",
    )
    parser.add_argument("--sample-type", metavar="TYPE", help="cf32 or ci16, unless the name tells")
    parser.add_argument(
        "--repeat",
        default=1,
        metavar="N",
        help="send the file N times; the receiver combines the copies",
    )
    add_radio(parser, "tx")
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    """Send the file as bursts without gaps."""
    link = link_file(options)
    bursts, (rate, frequency) = burst_format(native(link)), tuning(options)
    repeat = whole_number("--repeat", options.repeat, 1, 10**9)
    if (own_rate := device_rate(options) or rate) < NARROWEST * rate:
        raise refusal("--device-rate", f"be at least {NARROWEST * rate:g}", own_rate)
    check_target(options)
    copies = 0
    with _source(options.file) as file:
        frames, size = split(file, bursts.capacity)[0], file.seek(0, os.SEEK_END)

        def pieces() -> Iterator[Samples]:
            nonlocal copies
            yield np.zeros(_SILENCE, np.complex64)
            while copies < repeat:
                yield from (bursts.transmit(*frame) for frame in split(file, bursts.capacity)[1])
                copies += 1
            yield np.zeros(_SILENCE, np.complex64)

        if is_device(options.to):
            with open_radio(options.to, options) as radio:
                radio.transmit(pieces(), gain(options, "tx"), options.tx_antenna)
                radio.wait()
        elif options.to == "-":
            kind = SampleType.named(options.sample_type or "cf32", "--sample-type")
            try:
                sys.stdout.buffer.writelines(map(kind.encoded, converted(pieces(), rate, own_rate)))
                sys.stdout.buffer.flush()
            except BrokenPipeError:  # a receiver leaves as soon as it has the file
                discard_output()
                if not copies:
                    raise RuntimeError("the pipe was closed before the file was sent") from None
        else:
            description = f"{frames} bursts of the link {Path(link.name).name}"
            signal = converted(pieces(), rate, own_rate)
            record(options.to, signal, options.sample_type, own_rate, frequency, description)

    samples = copies * frames * bursts.samples + 2 * _SILENCE
    if options.json:
        print_json({"frames": frames, "bytes": size, "samples": samples, "seconds": samples / rate})
    else:
        print(
            f"sent {size} bytes in {frames} frame{'s' * (frames != 1)}"
            + f", {copies} time{'s' * (copies != 1)}" * (repeat > 1)
            + " until the pipe was closed" * (copies < repeat)
            + f": {samples} samples, {samples / rate:.3g} s at {rate / 1e6:g} Msample/s",
            file=sys.stderr if options.to == "-" else sys.stdout,
        )
    return DONE


def _source(name: str) -> BinaryIO:
    if name != "-":
        return opened(Path(name).expanduser())
    copy = tempfile.TemporaryFile()  # noqa: SIM115 (the caller closes it)
    shutil.copyfileobj(sys.stdin.buffer, copy)
    return copy
