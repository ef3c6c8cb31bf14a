"""gr-turbo receive."""

import argparse
import itertools
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from .._support.checks import number
from .._support.errors import InputError
from .._support.files import Kind, is_standard_output, is_stream, replacing
from ..core.soft import Samples
from ..radio import BurstReceiver, Recording
from ..radio.io.device import is_device, is_live
from ..radio.io.transfer import Assembly
from . import DONE, FAILED
from .options.common import add_link, link_file
from .options.radio import add_radio, add_reception, burst_receiver, gain, open_radio, tuning
from .output import add_json, print_json
from .recorded import Placement, open_samples

_NAMED_RUNS = 50  # of missing frames, in a message
_LISTED_FRAMES = 100_000  # in JSON


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_link(parser)
    parser.add_argument(
        "--from",
        dest="source",
        required=True,
        metavar="SOURCE",
        help="a recording, - for standard input, or device arguments such as driver=lime",
    )
    parser.add_argument(
        "--sample-type", metavar="TYPE", help="cf32, ci16, cs8 or cu8, unless the name tells"
    )
    parser.add_argument(
        "--out", required=True, metavar="FILE", help="where to write it; - is standard output"
    )
    parser.add_argument(
        "--timeout",
        default=30,
        metavar="SECONDS",
        help="stop listening to a radio after so long without a new frame; default 30",
    )
    add_radio(parser, "rx")
    add_reception(parser)
    add_json(parser)


class _NothingToKeep(Exception):
    """Leaves an existing output file as it is."""


@dataclass
class _Progress:
    """What has been heard so far."""

    assembly: Assembly
    renewed: float  # when the latest new frame came
    headers: int = 0
    esn0_sum: float = 0.0
    mirrored: bool = False

    def collect(self, receiver: BurstReceiver, stream: Iterable[Samples]) -> None:
        """Until the file is whole, the stream ends or the user interrupts."""
        with suppress(KeyboardInterrupt), closing(receiver.receive(stream)) as frames:
            for frame in frames:
                self.headers, self.esn0_sum = self.headers + 1, self.esn0_sum + frame.esn0_db
                self.mirrored |= frame.mirrored
                if self.assembly.add(frame.header, frame.data):
                    self.renewed = time.monotonic()
                if self.assembly.complete:
                    return


def run(options: argparse.Namespace) -> int:
    """Receive one file. Unless it is whole, say what is missing and fail."""
    link, on_air = link_file(options), is_device(options.source)
    timeout = number("--timeout", options.timeout, 0, 1e9)
    if (piped := is_standard_output(options.out)) and options.json:
        raise InputError("--out - and --json both need standard output; give --out a file")
    source = None if on_air else open_samples(options.source, options.sample_type, audio=False)
    recording = source if isinstance(source, Recording) else None
    place = None if source is None else Placement(source, options)
    rate, frequency = (place.rate, place.frequency) if place else tuning(options)
    receiver = burst_receiver(link, options, on_air and is_live(options.source), (rate, frequency))
    radio = None
    with suppress(_NothingToKeep), ExitStack() as stack:
        file = stack.enter_context(_output(options.out))
        progress = _Progress(Assembly(file, receiver.format.capacity), time.monotonic())
        if source is not None and place:
            progress.collect(receiver, place.bursts_in(source))
            if recording and place.shift_hz and not progress.headers:
                # A swap of I and Q has moved the signal to the other side of the centre.
                progress.collect(receiver, place.bursts_in(map(np.conj, recording)))
                progress.mirrored = bool(progress.headers)
        else:
            with open_radio(options.source, options) as radio:
                heard = radio.listen(gain(options, "rx"), options.rx_antenna)
                patient = lambda _: time.monotonic() < progress.renewed + timeout  # noqa: E731
                progress.collect(receiver, itertools.takewhile(patient, heard))
        if progress.assembly.is_mixed():
            raise RuntimeError(
                "the frames are of two files whose short checksums agree, so nothing was written; "
                "receive one transmission alone"
            )
        if not progress.assembly.good:
            raise _NothingToKeep

    result = _summary(progress, receiver) | {"overflows": radio.overflows if radio else 0}
    if options.json:
        print_json(result)
    elif result["complete"]:
        print(
            f"received {result['bytes']} bytes in {result['frames']} "
            f"frame{'s' * (result['frames'] != 1)} at Es/N0 {result['esn0_db']:.1f} dB",
            file=sys.stderr if piped else sys.stdout,
        )
    if progress.mirrored:
        print(f"gr-turbo: {options.source} has I and Q swapped, which was undone", file=sys.stderr)
    for problem in _problems(result, progress.assembly, receiver, options, recording, rate):
        print(f"gr-turbo: {problem}", file=sys.stderr)
    return DONE if result["complete"] else FAILED


@contextmanager
def _output(name: str) -> Iterator[BinaryIO]:
    """A file that can seek, since frames come in any order. A pipe gets it in the end."""
    with nullcontext(sys.stdout.buffer) if name == "-" else replacing(name, Kind.RECEIVED) as out:
        if name != "-" and not is_stream(name):
            yield out
            return
        with tempfile.TemporaryFile() as file:
            yield file
            file.seek(0)
            shutil.copyfileobj(file, out)
            out.flush()


def _summary(progress: _Progress, receiver: BurstReceiver) -> dict[str, Any]:
    assembly = progress.assembly
    missing = itertools.chain.from_iterable(assembly.missing())
    return {
        "frames": assembly.frames,
        "frames_bad": assembly.frames - assembly.good,
        "missing": list(itertools.islice(missing, _LISTED_FRAMES)),
        "complete": assembly.complete,
        "end_seen": assembly.end_seen,
        "bytes": assembly.size,
        "frame_bytes": receiver.format.capacity,
        "esn0_db": progress.esn0_sum / progress.headers if progress.headers else None,
        "frames_dropped": receiver.dropped,
        "swapped_iq": progress.mirrored,
        "interference": receiver.interference._asdict(),
    }


def _problems(
    result: dict[str, Any],
    assembly: Assembly,
    receiver: BurstReceiver,
    options: argparse.Namespace,
    recording: Recording | None,
    rate: float,
) -> Iterable[str]:
    """What the user should know, the gravest last."""
    if recording and recording.truncated:
        yield f"{options.source} is truncated: it ends in the middle of a sample"
    if assembly.foreign:
        yield f"{assembly.foreign} frames of another file were left out"
    if assembly.complete:
        return
    if result["overflows"] or receiver.dropped:
        yield (
            f"the receiver fell behind the radio ({receiver.dropped} frames dropped, "
            f"{result['overflows']} overflows); lower --sample-rate"
        )
    same_link = f"was it sent with the link {options.link}?"
    searched = (
        f"at {rate:g} sample/s, within {float(options.max_offset) * rate:g} Hz of the centre; "
        f"{same_link} Are --sample-rate, --frequency and --max-offset right?"
    )
    if recording and len(recording) < receiver.format.samples and not assembly.good:
        yield (
            f"{options.source} has {len(recording)} samples, but one burst takes "
            f"{receiver.format.samples}: it is truncated, or {same_link}"
        )
    elif not receiver.found:
        yield f"no burst was found {searched}"
    elif not assembly.frames:
        yield f"{receiver.found} bursts were found, but no header could be read, {searched}"
    elif not assembly.good:
        yield (
            f"no frame passed its CRC at Es/N0 {result['esn0_db']:.1f} dB; "
            f"if that SNR should do, {same_link}"
        )
    else:
        yield (
            f"{options.out} is incomplete: {_missing(assembly)}. The {assembly.good} good frames "
            f"of {result['frame_bytes']} bytes are in place, with zeros between them"
        )


def _missing(assembly: Assembly) -> str:
    runs = assembly.missing()
    names = [f"{run[0]}" + f"-{run[-1]}" * (len(run) > 1) for run in runs[:_NAMED_RUNS]]
    listed = ", ".join(names) + ", ..." * (len(runs) > _NAMED_RUNS)
    if assembly.end_seen:
        return f"missing frames {listed} (of 0-{assembly.frames - 1})"
    return f"missing frames {listed} and any after it, since the signal was cut before the end"
