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

from .._support.checks import whole_number
from .._support.files import opened
from ..core.soft import Samples
from ..radio.io.transfer import split
from ..radio.reception import burst_format
from . import DONE
from .options.common import add_link
from .output import counted, discard_output
from .target import Target, add_target
from .trial import sendable_link

_SILENCE = 1024  # samples at each end of a recording, for the filters of whoever plays it


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_link(parser)
    add_target(parser, bursts=True)
    copies = "send the file N times; the receiver combines the copies"
    parser.add_argument("--repeat", default=1, metavar="N", help=copies)


def run(options: argparse.Namespace) -> int:
    """Send the file as bursts without gaps."""
    link, repeat = sendable_link(options), whole_number("--repeat", options.repeat, 1, 10**9)
    bursts, target = burst_format(link.receiver), Target(options, raw=True)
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

        try:
            target.write(pieces(), f"{frames} bursts of the link {Path(link.name).name}")
        except BrokenPipeError:  # a receiver leaves as soon as it has the file
            discard_output()
            if not copies:
                raise RuntimeError("the pipe was closed before the file was sent") from None
    times = f", {counted(copies, 'time')}" + " until the pipe was closed" * (copies < repeat)
    target.report(frames, size, counted(frames, "frame") + times * (repeat > 1))
    return DONE


def _source(name: str) -> BinaryIO:
    if name != "-":
        return opened(Path(name).expanduser())
    copy = tempfile.TemporaryFile()  # noqa: SIM115 (the caller closes it)
    shutil.copyfileobj(sys.stdin.buffer, copy)
    return copy
