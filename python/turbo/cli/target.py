"""Where send and encode put their samples: a recording, standard output or a device."""

import argparse
import os
import sys
from collections.abc import Iterable, Iterator

from .._support.checks import refusal
from .._support.errors import InputError
from .._support.files import is_standard_output
from ..core.soft import Samples
from ..radio import record
from ..radio.io import wav
from ..radio.io.device import is_device
from ..radio.io.sample_type import SampleType
from ..radio.io.tuning import NARROWEST
from ..radio.sync.resampler import converted
from .options.radio import add_radio, device_rate, gain, open_radio, tuning
from .output import add_json, print_json


def add_target(parser: argparse.ArgumentParser, bursts: bool) -> None:
    """FILE, ``--to`` and what describes it. Our own ``bursts`` have a sample rate of their own."""
    parser.add_argument("file", metavar="FILE", help="what to send; - is standard input")
    what = "NAME.sigmf-data, NAME.wav, NAME.cf32, device arguments such as driver=lime, or - for "
    piped = "raw samples" if bursts else "WAV"
    parser.add_argument("--to", required=True, metavar="TARGET", help=f"{what}{piped} on a pipe")
    parser.add_argument("--sample-type", metavar="TYPE", help="cf32 or ci16, unless the name tells")
    add_radio(parser, "tx", bursts=bursts)
    add_json(parser)


class Target:
    """Takes a signal at the options' rate. A pipe gets raw samples if ``raw``, or else WAV."""

    def __init__(self, options: argparse.Namespace, raw: bool) -> None:
        is_piped = is_standard_output(options.to) and not os.path.splitext(options.to)[1]
        self.name, self._options, self._raw = "-" if is_piped else options.to, options, raw
        self.samples = 0  # so far
        if is_piped and options.json:
            raise InputError("--to - and --json both need standard output; give --to a file")

    def write(self, pieces: Iterable[Samples], description: str, audio: bool = False) -> None:
        """The whole signal."""
        options, pieces = self._options, self._counted(pieces)
        rate, frequency = tuning(options)
        if (own := device_rate(options) or rate) < NARROWEST * rate:
            raise refusal("--device-rate", f"be at least {NARROWEST * rate:g}", own)
        if is_device(self.name):
            with open_radio(self.name, options) as radio:
                radio.transmit(pieces, gain(options, "tx"), options.tx_antenna)
                radio.wait()
            return
        pieces = converted(pieces, rate, own)
        if self.name != "-":
            record(self.name, pieces, options.sample_type, own, frequency, description, audio)
            return
        named = options.sample_type or ("cf32" if self._raw else "ci16")
        kind = SampleType(SampleType.named(named, "--sample-type").part, audio)
        sys.stdout.buffer.write(b"" if self._raw else wav.header(kind, own))
        sys.stdout.buffer.writelines(map(kind.encoded, pieces))
        sys.stdout.buffer.flush()

    def report(self, frames: int, size: int, how: str) -> None:
        """Say that so many frames and bytes were sent, and ``how``."""
        samples, rate = self.samples, tuning(self._options)[0]
        seconds, out = samples / rate, sys.stderr if self.name == "-" else sys.stdout
        if self._options.json:
            print_json({"frames": frames, "bytes": size, "samples": samples, "seconds": seconds})
        else:
            print(f"sent {size} bytes in {how}: {seconds:.3g} s at {rate:g} sample/s", file=out)

    def _counted(self, pieces: Iterable[Samples]) -> Iterator[Samples]:
        for piece in pieces:
            self.samples += len(piece)
            yield piece
