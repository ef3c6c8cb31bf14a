"""gr-turbo decode."""

import argparse
import json
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._support.checks import number
from .._support.errors import InputError
from .._support.faults import faults_located
from ..limits import MAX_SAMPLE_RATE
from ..radio import AirReceiver, Message, Recording
from ..radio.formats.contract import AirFormat
from ..radio.io.device import is_device
from ..radio.report import fields_of, line_of
from . import DONE, FAILED
from .options.air import add_format, format_and_parts
from .options.radio import USUAL_RATE, add_front_end, add_radio, gain, open_radio
from .output import add_json
from .recorded import open_samples


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_format(parser)
    parser.add_argument(
        "--from",
        dest="source",
        required=True,
        metavar="SOURCE",
        help="a WAV, SigMF or raw file, - for standard input, or SoapySDR device arguments",
    )
    parser.add_argument(
        "--centre",
        "--center",
        metavar="HZ,...",
        help="where the carriers lie; by default the usual one in audio, and anywhere in I/Q",
    )
    parser.add_argument(
        "--iterations", metavar="N", help="the most passes over a frame; default 10"
    )
    parser.add_argument(
        "--sample-type",
        metavar="TYPE",
        help="of raw samples: cf32, ci16, cs8 or cu8 for I/Q; s16, f32 or u8 for audio",
    )
    parser.add_argument("--seconds", metavar="T", help="stop after so much of the signal")
    add_radio(parser, "rx", bursts=False)
    add_front_end(parser)
    add_json(parser)


class _Source(NamedTuple):
    pieces: Iterable[np.ndarray]
    sample_rate: float
    audio: bool


class _Hearing:
    """The messages in so many samples of a source, and the ``receiver`` that gave them."""

    def __init__(self, new: Callable[[], AirReceiver], source: _Source, most: float | None) -> None:
        self._new, self._source, self._most = new, source, most
        self.receiver, self.swapped = new(), False

    def __iter__(self) -> Iterator[Message]:
        pieces, message = self._source.pieces, None
        for message in self.receiver.receive(_until(pieces, self._most)):
            yield message
        if message is None and isinstance(pieces, Recording) and not self._source.audio:
            # A swap of I and Q moves each carrier to the other side of the centre.
            again = self._new()
            for message in again.receive(_until(map(np.conj, pieces), self._most)):
                self.receiver, self.swapped = again, True
                yield message


def run(options: argparse.Namespace) -> int:
    """Print each message as it is decoded. Finding none is a failure."""
    form, parts = format_and_parts(options)
    seconds = None if options.seconds is None else number("--seconds", options.seconds, 0, 1e9)
    with ExitStack() as stack:
        source = _open(options, form, stack)
        settings: Any = {
            "iterations": options.iterations,
            "front_end": not options.no_front_end,
            **parts,
        }
        new = partial(
            AirReceiver, form, source.sample_rate, options.centre, source.audio, **settings
        )
        hearing = _Hearing(new, source, seconds and round(seconds * source.sample_rate))
        count = _print(hearing, options.json)
    receiver = hearing.receiver
    if hearing.swapped:
        print(f"gr-turbo: {options.source} has I and Q swapped, which was undone", file=sys.stderr)
    if getattr(source.pieces, "truncated", False):
        print(f"gr-turbo: {options.source} is truncated: it ends too early", file=sys.stderr)
    if not count:
        print(f"gr-turbo: {_nothing(receiver, source, options)}", file=sys.stderr)
    elif (lost := receiver.found - count) > 0:
        print(f"gr-turbo: {lost} of {receiver.found} preambles gave no message", file=sys.stderr)
    return DONE if count else FAILED


def _open(options: argparse.Namespace, form: AirFormat, stack: ExitStack) -> _Source:
    name, given = options.source, options.sample_rate
    rate = None if given is None else number("--sample-rate", given, 1, MAX_SAMPLE_RATE)
    if is_device(name):
        options.sample_rate = rate or USUAL_RATE
        radio = stack.enter_context(open_radio(name, options))
        pieces = radio.listen(gain(options, "rx"), options.rx_antenna)
        return _Source(pieces, options.sample_rate, False)
    samples = open_samples(name, options.sample_type, audio=True)
    if not (rate := rate or samples.sample_rate) and form.waveform.symbol_rate:
        raise InputError(f"{name} does not state its sample rate; give --sample-rate")
    return _Source(samples, rate or USUAL_RATE, samples.audio)


def _until(pieces: Iterable[np.ndarray], count: float | None) -> Iterator[np.ndarray]:
    """So many samples. Ctrl-C while waiting for them ends the stream, so its rest is decoded."""
    with suppress(KeyboardInterrupt):
        for piece in pieces:
            yield piece if count is None else piece[: int(count)]
            if count is not None and (count := count - len(piece)) <= 0:
                return


def _print(hearing: _Hearing, as_json: bool) -> int:
    """The messages are not kept, so the JSON object too is written as they come."""
    count = 0
    print('{"frames": [' * as_json, end="")
    try:
        with suppress(KeyboardInterrupt), faults_located():
            for message in hearing:
                fields = fields_of(hearing.receiver.format, message)
                if as_json:
                    print("," * bool(count) + "\n" + json.dumps(fields, default=str), end="")
                else:
                    print(
                        line_of(fields)
                        .encode(sys.stdout.encoding, "backslashreplace")
                        .decode(sys.stdout.encoding)
                    )
                sys.stdout.flush()
                count += 1
    finally:
        if as_json:
            receiver = hearing.receiver
            print(f'], "preambles": {receiver.found}, "seconds": {receiver.seconds}}}')
    return count


def _nothing(receiver: AirReceiver, source: _Source, options: argparse.Namespace) -> str:
    """What was searched in vain."""
    heard = (
        f"{receiver.seconds:.4g} s of {'audio' if source.audio else 'I/Q'} "
        f"at {source.sample_rate:g} sample/s"
    )
    if receiver.found:
        preambles = f"{receiver.found} preamble{'s' * (receiver.found != 1)}"
        return (
            f"no message could be decoded behind the {preambles} in {heard}: "
            f"too weak, cut short, or not quite {options.format}"
        )
    if receiver.searches_band:
        return f"no {options.format} signal was found anywhere in {heard}"
    waveform = receiver.format.waveform
    return (
        f"no {options.format} signal was found in {heard}, within "
        f"{waveform.max_offset * waveform.baud(source.sample_rate):.4g} Hz of "
        f"{', '.join(f'{one:g}' for one in receiver.centres_hz)} Hz; --centre says where to look"
    )
