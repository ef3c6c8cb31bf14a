"""Where receive and decode get their samples: a recording, standard input or a device."""

import argparse
import sys
import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np

from .._support.checks import number, refusal
from .._support.errors import InputError
from ..core.soft import Samples
from ..limits import MAX_SAMPLE_RATE
from ..radio import Recording
from ..radio.io.device import is_device, is_live
from ..radio.io.pipe import Pipe
from ..radio.sync.resampler import converted
from .options.radio import add_radio, device_rate, gain, open_radio, tuning
from .output import counted
from .stopping import stop_request

_BURST_EDGE = 0.3  # of the band that a burst takes, in cycles a sample
_SLACK_S, _SLACK = 2, 1e-3  # by which a live source may part from the clock: at once, and a second


def add_source(parser: argparse.ArgumentParser, bursts: bool) -> None:
    """``--from`` and what describes it. Our own ``bursts`` have a sample rate of their own."""
    what = "a recording, - for standard input, or device arguments such as driver=lime"
    parser.add_argument("--from", dest="source", required=True, metavar="SOURCE", help=what)
    types = "of raw samples: cf32, ci16, cs8 or cu8" + "; s16, f32 or u8 for audio" * (not bursts)
    parser.add_argument("--sample-type", metavar="TYPE", help=types)
    tracks = "which of a file's channels to read, from 1; by default two real ones are I and Q"
    parser.add_argument("--track", metavar="N", help=tracks)
    add_radio(parser, "rx", bursts=bursts)


class Source(ExitStack):
    """Samples at ``rate`` around ``frequency``. A device opens when they are first asked for.

    Within its ``with`` block, Ctrl-C and SIGTERM end the stream, so that its rest is decoded.

    stored: the recording or the pipe; None for a device.
    drops: it is a device that runs on, however slowly it is read.
    shift_hz: how far above the recording's centre ``frequency`` lies.
    swapped: I and Q had to be swapped.
    seconds: of samples that it has given.
    """

    def __init__(self, options: argparse.Namespace, bursts: bool) -> None:
        super().__init__()
        self.name, self._options, self._bursts = options.source, options, bursts
        self.stored = stored = None if is_device(self.name) else _opened(options, not bursts)
        self.audio, self.drops = bool(stored and stored.audio), not stored and is_live(self.name)
        self.rate, self.frequency = tuning(options)
        self.shift_hz, self.swapped, self.seconds = 0.0, False, 0.0
        self._stop, self._began, self._read_at = threading.Event(), 0.0, 0.0
        self._radio: Any = None
        if stored:
            given, asked = device_rate(options), options.sample_rate is not None
            own = given or (asked and not bursts and self.rate) or stored.sample_rate or self.rate
            self._own = number("the recording's sample rate", own, 1, MAX_SAMPLE_RATE)
            self.rate = self.rate if asked or (given or 0) > self.rate else own
            if bursts and self.frequency and stored.frequency:
                self.shift_hz = self.frequency - stored.frequency
            else:
                self.frequency = stored.frequency or self.frequency
            if (needed := 2 * (abs(self.shift_hz) + _BURST_EDGE * self.rate)) > own:
                rule = f"be at least {needed:g} to hold the bursts, {self.shift_hz:g} Hz off centre"
                raise refusal("the recording's sample rate", rule, own)

    def __enter__(self) -> "Source":
        self._stop = self.enter_context(stop_request())
        return self

    def __iter__(self) -> Iterator[Samples]:
        if self.stored:
            pieces = self._timed(
                map(np.conj, self.stored) if self.swapped else self.stored, self._own
            )
            return converted(pieces, self._own, self.rate, self.shift_hz)
        self._radio = radio = self.enter_context(open_radio(self.name, self._options))
        heard = radio.listen(gain(self._options, "rx"), self._options.rx_antenna, self._bursts)
        return self._timed(heard, self.rate)

    def _timed(self, pieces: Iterable[Samples], rate: float) -> Iterator[Samples]:
        count, self._began = 0, time.monotonic()
        for piece in pieces:
            if len(piece):
                count += len(piece)
                self.seconds, self._read_at = count / rate, time.monotonic()
            yield piece
            if self.interrupted:
                return

    @property
    def interrupted(self) -> bool:
        """Whether a signal has asked it to end."""
        return self._stop.is_set()

    @property
    def is_live(self) -> bool:
        """Whether it is a device, or a pipe that is not ahead of the clock."""
        elapsed = (1 + _SLACK) * (time.monotonic() - self._began)
        is_paced = isinstance(self.stored, Pipe) and self.seconds < elapsed + _SLACK_S
        return is_paced or not self.stored

    @property
    def is_dated(self) -> bool:
        """Whether ``utc`` gives the time of the signal itself."""
        return self.is_live or getattr(self.stored, "start", None) is not None

    def utc(self, time_s: float) -> float:
        """In seconds since 1970: by the start that it states, or else by when that sample came.

        The latter counts back from the newest sample, so lost ones and a slow clock do not add up.
        """
        if self.stored and self.stored.start is not None:
            return self.stored.start + time_s
        if not self.is_live:  # times then keep their order and their distances
            return time.time() - (time.monotonic() - self._began) + time_s
        return time.time() - (time.monotonic() - self._read_at) - (self.seconds - time_s)

    def swap(self) -> bool:
        """Whether it can be read again, mirrored about its centre as by a swap of I and Q."""
        self.swapped = isinstance(self.stored, Recording) and not (self.audio or self.interrupted)
        return self.swapped

    @property
    def overflows(self) -> int:
        """How often a device has said that it lost samples."""
        return self._radio.overflows if self._radio else 0

    def lag(self) -> Iterator[str]:
        """Whether a device was read too slowly. Some drivers never say so, but the clock does."""
        missing_s = (1 - _SLACK) * (self._read_at - self._began) - self.seconds
        if self.overflows or (self.drops and missing_s > _SLACK_S):
            yield (
                f"the receiver fell behind the radio: {counted(self.overflows, 'overflow')}, and "
                f"{max(missing_s, 0):.1f} s of samples are missing; lower --sample-rate"
            )

    def remarks(self) -> Iterator[str]:
        """What the user should know of it."""
        if self.swapped:
            yield f"{self.name} has I and Q swapped, which was undone"
        if self.stored and self.stored.truncated:
            yield f"{self.name} is truncated: it ends in the middle of a sample, or too early"
        yield from self.lag()
        if self.interrupted:
            name = "standard input" if self.name == "-" else self.name
            yield f"interrupted after {self.seconds:.1f} s of {name}"


def _opened(options: argparse.Namespace, audio: bool) -> Pipe | Recording:
    if (name := options.source) != "-":
        if Path(name).is_fifo():
            raise InputError(f"{name} is a pipe; send it to standard input, with --from -")
        return Recording.open(name, options.sample_type, audio, options.track)
    try:
        pipe = Pipe(sys.stdin.buffer, options.sample_type, options.track)
        if pipe.audio and not audio:
            raise InputError("it is audio, where I and Q are needed")
    except ValueError as error:
        raise InputError(f"standard input: {error}") from None
    return pipe
