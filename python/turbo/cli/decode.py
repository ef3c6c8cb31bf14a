"""gr-turbo decode."""

import argparse
import json
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from .._support.checks import number
from .._support.errors import InputError
from .._support.faults import faults_located
from ..radio import AirReceiver
from ..radio.report import fields_of, line_of
from . import DONE, FAILED
from .options.air import add_format, format_and_parts
from .options.radio import add_front_end
from .output import add_json, counted, remark
from .source import Source, add_source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_format(parser)
    add_source(parser, bursts=False)
    add = parser.add_argument
    where = "where the carriers lie; by default the usual one in audio, and anywhere in I/Q"
    add("--centre", "--center", metavar="HZ,...", help=where)
    add("--iterations", metavar="N", help="the most passes over a frame; default 10")
    add("--seconds", metavar="T", help="stop after so much of the signal")
    add_front_end(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    """Print each message as it is decoded. Finding none is a failure."""
    form, parts = format_and_parts(options)
    seconds = None if options.seconds is None else number("--seconds", options.seconds, 0, 1e9)
    source = Source(options, bursts=False)
    is_stated = options.sample_rate or not source.stored or source.stored.sample_rate
    if not is_stated and form.waveform.symbol_rate:
        raise InputError(f"{source.name} does not state its sample rate; give --sample-rate")
    settings: Any = parts | {
        "iterations": options.iterations,
        "front_end": not options.no_front_end,
    }
    new = partial(AirReceiver, form, source.rate, options.centre, source.audio, **settings)
    receiver, count, most = new(), 0, seconds and round(seconds * source.rate)
    print('{"frames": [' * options.json, end="")  # messages are not kept, so it is written in parts
    try:
        with source, suppress(KeyboardInterrupt), faults_located():
            count = _print(receiver, _until(source, most), options.json)
            if not count and source.swap():
                count = _print(again := new(), _until(source, most), options.json)
                receiver, source.swapped = again if count else receiver, bool(count)
    finally:
        if options.json:
            print(f'], "preambles": {receiver.found}, "seconds": {receiver.seconds}}}')
    remark(*source.remarks())
    if not count:
        remark(_nothing(receiver, source, options))
    elif (lost := receiver.found - count) > 0:
        remark(f"{lost} of {receiver.found} preambles gave no message")
    return DONE if count else FAILED


def _until(pieces: Iterable[np.ndarray], count: float | None) -> Iterator[np.ndarray]:
    """So many samples. Ctrl-C while waiting for them ends the stream, so its rest is decoded."""
    with suppress(KeyboardInterrupt):
        for piece in pieces:
            yield piece if count is None else piece[: int(count)]
            if count is not None and (count := count - len(piece)) <= 0:
                return


def _print(receiver: AirReceiver, pieces: Iterable[np.ndarray], as_json: bool) -> int:
    count, encoding = 0, sys.stdout.encoding
    with suppress(KeyboardInterrupt):
        for count, message in enumerate(receiver.receive(pieces), 1):
            fields = fields_of(receiver.format, message)
            if as_json:
                print("," * (count > 1) + "\n" + json.dumps(fields, default=str), end="")
            else:
                print(line_of(fields).encode(encoding, "backslashreplace").decode(encoding))
            sys.stdout.flush()
    return count


def _nothing(receiver: AirReceiver, source: Source, options: argparse.Namespace) -> str:
    """What was searched in vain."""
    kind = "audio" if source.audio else "I/Q"
    heard = f"{receiver.seconds:.4g} s of {kind} at {source.rate:g} sample/s"
    if receiver.found:
        return (
            f"no message could be decoded behind the {counted(receiver.found, 'preamble')} in "
            f"{heard}: too weak, cut short, or not quite {options.format}"
        )
    if receiver.searches_band:
        return f"no {options.format} signal was found anywhere in {heard}"
    waveform = receiver.format.waveform
    return (
        f"no {options.format} signal was found in {heard}, within "
        f"{waveform.max_offset * waveform.baud(source.rate):.4g} Hz of "
        f"{', '.join(f'{one:g}' for one in receiver.centres_hz)} Hz; --centre says where to look"
    )
