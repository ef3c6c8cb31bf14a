"""gr-turbo receive."""

import argparse
import itertools
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from typing import Any, BinaryIO

from .._support.checks import number
from .._support.errors import InputError
from .._support.files import Kind, is_standard_output, is_stream, replacing
from ..core.soft import Samples
from ..radio import BurstReceiver, Recording
from ..radio.io.transfer import Assembly
from . import DONE, FAILED
from .options.common import add_link, link_file
from .options.radio import add_reception, burst_receiver
from .output import add_json, counted, print_json, remark
from .source import Source, add_source

_NAMED_RUNS = 50  # of missing frames, in a message
_LISTED_FRAMES = 100_000  # in JSON


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_link(parser)
    add_source(parser, bursts=True)
    out = "where to write it; - is standard output"
    parser.add_argument("--out", required=True, metavar="FILE", help=out)
    patience = "stop listening to a radio after so long without a new frame; default 30"
    parser.add_argument("--timeout", default=30, metavar="SECONDS", help=patience)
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
        """Until the file is whole, or the stream ends."""
        with closing(receiver.receive(stream)) as frames:
            for frame in frames:
                self.headers, self.esn0_sum = self.headers + 1, self.esn0_sum + frame.esn0_db
                self.mirrored |= frame.mirrored
                if self.assembly.add(frame.header, frame.data):
                    self.renewed = time.monotonic()
                if self.assembly.complete:
                    return


def run(options: argparse.Namespace) -> int:
    """Receive one file. Unless it is whole, say what is missing and fail."""
    link, timeout = link_file(options), number("--timeout", options.timeout, 0, 1e9)
    if (piped := is_standard_output(options.out)) and options.json:
        raise InputError("--out - and --json both need standard output; give --out a file")
    source = Source(options, bursts=True)
    receiver = burst_receiver(link, options, source.drops, (source.rate, source.frequency))
    with suppress(_NothingToKeep), _output(options.out) as file, source:
        progress = _Progress(Assembly(file, receiver.format.capacity), time.monotonic())
        patient = lambda _: source.stored or time.monotonic() < progress.renewed + timeout  # noqa: E731
        progress.collect(receiver, itertools.takewhile(patient, source))
        if source.shift_hz and not progress.headers and source.swap():
            progress.collect(receiver, source)
            progress.mirrored = bool(progress.headers)
        source.swapped = progress.mirrored
        if progress.assembly.is_mixed():
            raise RuntimeError(
                "the frames are of two files whose short checksums agree, so nothing was written; "
                "receive one transmission alone"
            )
        if not progress.assembly.good:
            raise _NothingToKeep
        if not progress.assembly.complete and (part := _spare_name(options.out)):
            with replacing(part, Kind.RECEIVED) as spare:
                file.seek(0)
                shutil.copyfileobj(file, spare)
            remark(f"{options.out} stays as it was; what arrived is in {part}")
            options.out = part
            raise _NothingToKeep

    result = _summary(progress, receiver) | {"overflows": source.overflows}
    if options.json:
        print_json(result)
    elif result["complete"]:
        size = f"{counted(result['bytes'], 'byte')} in {counted(result['frames'], 'frame')}"
        out = sys.stderr if piped else sys.stdout
        print(f"received {size} at Es/N0 {result['esn0_db']:.1f} dB", file=out)
    remark(*source.remarks(), *_problems(result, progress.assembly, receiver, options, source))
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


def _spare_name(name: str) -> str | None:
    """Where a fragment goes if it would replace a file's contents."""
    path = os.path.expanduser(name)
    if name == "-" or is_stream(name) or not (os.path.isfile(path) and os.path.getsize(path)):
        return None
    names = (f"{path}.part{number if number > 1 else ''}" for number in itertools.count(1))
    return next(one for one in names if not os.path.lexists(one))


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
    source: Source,
) -> Iterable[str]:
    """What the user should know, the gravest last."""
    recording, rate = source.stored, source.rate
    if assembly.foreign:
        yield f"{assembly.foreign} frames of another file were left out"
    if assembly.complete:
        return
    if receiver.dropped:
        yield f"the receiver fell behind: {receiver.dropped} frames dropped; lower --sample-rate"
    same_link = f"was it sent with the link {options.link}?"
    searched = (
        f"at {rate:g} sample/s, within {float(options.max_offset) * rate:g} Hz of the centre; "
        f"{same_link} Are --sample-rate, --frequency and --max-offset right?"
    )
    is_short = isinstance(recording, Recording) and len(recording) < receiver.format.samples
    if is_short and not assembly.good:
        yield (
            f"{options.source} is shorter than one burst, of {receiver.format.samples} samples: "
            f"it is truncated, or {same_link}"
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
