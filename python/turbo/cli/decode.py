"""gr-turbo decode."""

import argparse
import json
from collections.abc import Iterator
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

from .._support.checks import number, whole_number
from .._support.errors import InputError
from .._support.faults import faults_located
from ..core.soft import Samples
from ..limits import MAX_CARRIERS_HEARD, MAX_THREADS
from ..radio import AirFormat, AirReceiver, Recording
from ..radio.io.outputs import KINDS, Decoded, Output
from ..radio.report import Reporter
from . import DONE, FAILED
from .channels import Channels
from .options.air import add_format, format_and_parts
from .options.radio import add_front_end, add_threads
from .output import add_json, counted, remark
from .source import Source, add_source

_FAST_BAUD = 1e5  # above which a live signal needs more than one process


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_format(parser)
    add_source(parser, bursts=False)
    add, either = parser.add_argument, parser.add_mutually_exclusive_group().add_argument
    either(
        "--channels", metavar="KHZ,...", help="by their frequency on the air; for HFDL the dial's"
    )
    where = "where the carriers lie; by default the usual one in audio, and anywhere in I/Q"
    either("--centre", "--center", metavar="HZ,...", help=where)
    outputs = f"{', '.join(KINDS)}; to a file, udp://HOST:PORT or tcp://HOST:PORT; may be repeated"
    add("--output", action="append", default=[], metavar="KIND[:TARGET]", help=outputs)
    add("--station", metavar="NAME", help="yours, in the records for aggregators")
    every = "with --channels or a live source, print counts so often; default 300"
    add("--counts", default=300, metavar="SECONDS", help=every)
    add("--iterations", metavar="N", help="the most passes over a frame; default 10")
    add("--seconds", metavar="T", help="stop after so much of the signal")
    add_threads(parser)
    add_front_end(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    """Pass on each message as it is decoded. Finding none is a failure."""
    form, parts = format_and_parts(options)
    listening = _Listening(options, form, parts)
    source = listening.source
    with source, ExitStack() as stack, faults_located():
        pieces = iter(source)
        if options.json:  # messages are not kept, so it is written in parts
            print('{"frames": [', end="")
            stack.callback(listening.end_json)
        for output in listening.outputs:
            stack.callback(output.outlet.close)
        listening.hear(pieces)
    remark(*source.remarks(), *listening.counts(), *listening.losses())
    is_cut = source.interrupted and not source.is_live
    return DONE if listening.messages and not is_cut else FAILED


class _Listening:
    """A source, its receiver and the outputs."""

    def __init__(self, options: argparse.Namespace, form: AirFormat, parts: dict[str, Any]) -> None:
        self._options, self._channels = options, Channels(options, form)
        self.source = source = Source(options, bursts=False)
        is_stated = options.sample_rate or not source.stored or source.stored.sample_rate
        if not is_stated and form.waveform.symbol_rate:
            raise InputError(f"{source.name} does not state its sample rate; give --sample-rate")
        seconds = 1e15 if options.seconds is None else number("--seconds", options.seconds, 0, 1e9)
        self._most = round(seconds * source.rate)
        self._every_s = number("--counts", options.counts, 0.1, 1e9)
        threads = whole_number("threads", options.threads, 1, MAX_THREADS)
        is_recorded = isinstance(source.stored, Recording)
        settings: Any = parts | {
            "iterations": options.iterations,
            "front_end": not options.no_front_end,
            "threads": threads,
            "processes": threads > 1
            and (is_recorded or form.waveform.baud(source.rate) > _FAST_BAUD),
            "live": source.drops,
            "ordered": is_recorded or options.json,
        }
        centres = self._channels.centres_in(source)
        self._new = partial(AirReceiver, form, source.rate, centres, source.audio, **settings)
        self.receiver, self.messages = self._new(), 0
        wanted = options.output or ["text"] * (not options.json)
        self.outputs = [Output(one, form, options.station) for one in wanted]
        if options.json and any(one.is_standard for one in self.outputs):
            raise InputError("--json needs standard output; give each --output a target")

    def hear(self, pieces: Iterator[Samples]) -> None:
        """The whole source. A recording without any message is read again, mirrored."""
        self._pass_on(pieces)
        if not self.messages and self.source.swap():
            first, self.receiver = self.receiver, self._new()
            self._pass_on(iter(self.source))
            if not self.messages:
                self.receiver, self.source.swapped = first, False

    def end_json(self) -> None:
        """What follows the frames of ``--json``."""
        print(f'], "preambles": {self.receiver.found}, "seconds": {self.receiver.seconds}}}')

    def _pass_on(self, pieces: Iterator[Samples]) -> None:
        source, reporter = self.source, Reporter(self.receiver.format)
        with closing(self.receiver.receive(self._watched(pieces))) as messages:
            for message in messages:
                (channel, skew), utc = self._channels.of(message), source.utc(message.time_s)
                fields = reporter(message, channel, utc if source.is_dated else None)
                for output in self.outputs:
                    output.write(Decoded(message, fields, utc, skew), source.is_live)
                if self._options.json:
                    text = "," * bool(self.messages) + "\n" + json.dumps(fields, default=str)
                    print(text, end="", flush=True)
                self.messages += 1

    def _watched(self, pieces: Iterator[Samples]) -> Iterator[Samples]:
        """Those within ``--seconds``. Between them, it says how things stand."""
        left, due_s, overflows = self._most, self._every_s, 0
        for piece in pieces:
            yield piece[:left]
            if (left := left - len(piece)) <= 0:
                return
            if not overflows and (overflows := self.source.overflows):
                remark(*self.source.lag())
            if self.source.seconds >= due_s:
                due_s = self.source.seconds + self._every_s
                if self._options.channels or self.source.is_live:
                    remark(*self.counts(True), *self.source.lag(), *self._missed())

    def counts(self, meanwhile: bool = False) -> Iterator[str]:
        """A line for each channel, from the start on. In the end, only ``--channels`` gets them."""
        if not (meanwhile or self._options.channels):
            return
        totals: dict[str, list[int]] = {}
        for centre, one in sorted(self.receiver.counts.items()):
            channel = self._channels.on_air(centre)
            name = f"{centre:g} Hz" if channel is None else f"{channel / 1000:.10g} kHz"
            sums = totals.setdefault("the band" if self.receiver.searches_band else name, [0] * 3)
            sums[:] = map(sum, zip(sums, (one.found, one.decoded, one.dropped), strict=True))
        for name, (found, decoded, dropped) in totals.items():
            yield (
                f"{name}, after {self.receiver.seconds:.0f} s: {counted(found, 'preamble')}, "
                f"{decoded} decoded, {dropped} dropped"
            )

    def losses(self) -> Iterator[str]:
        """What was heard or searched in vain, and what did not get out."""
        receiver = self.receiver
        yield from self._missed()
        if receiver.dropped:
            yield f"the receiver fell behind, and dropped {counted(receiver.dropped, 'burst')}"
        if unheard := receiver.unheard:
            yield f"{unheard} carriers were left out, beyond {MAX_CARRIERS_HEARD} at once"
        if not self.messages:
            yield self._nothing()
        elif (lost := sum(one.found - one.decoded for one in receiver.counts.values())) > 0:
            yield f"{lost} of {receiver.found} preambles gave no message"

    def _missed(self) -> Iterator[str]:
        for output in self.outputs:
            if missed := output.outlet.missed:
                yield f"{output.name} missed {counted(missed, 'record')}: {output.outlet.trouble}"
            elif output.outlet.is_away:
                yield f"{output.name} is away, so its records wait: {output.outlet.trouble}"

    def _nothing(self) -> str:
        receiver, source, name = self.receiver, self.source, self._options.format
        kind = "audio" if source.audio else "I/Q"
        heard = f"{receiver.seconds:.4g} s of {kind} at {source.rate:g} sample/s"
        if receiver.found:
            return (
                f"no message could be decoded behind the {counted(receiver.found, 'preamble')} in "
                f"{heard}: too weak, cut short, or not quite {name}"
            )
        if receiver.searches_band:
            return f"no {name} signal was found anywhere in {heard}"
        waveform = receiver.format.waveform
        reach = waveform.max_offset * waveform.baud(source.rate)
        if waveform.blind:  # whose markers count only with their frames
            where = f", within {waveform.blind.max_offset_hz:g} Hz of the centre" * (
                not waveform.is_baseband
            )
            return (
                f"no {name} frame was decoded in {heard}{where}: there is none, or it is too weak"
            )
        if channels := self._options.channels:
            return f"no {name} signal was found in {heard}, within {reach:.4g} Hz of {channels} kHz"
        return (
            f"no {name} signal was found in {heard}, within {reach:.4g} Hz of "
            f"{', '.join(f'{one:g}' for one in receiver.centres_hz)} Hz; "
            "--centre says where to look"
        )
