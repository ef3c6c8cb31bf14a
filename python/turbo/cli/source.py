"""Where receive and decode get their samples: a recording, standard input or a device."""

import argparse
import sys
from collections.abc import Iterator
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

_BURST_EDGE = 0.3  # of the band that a burst takes, in cycles a sample


def add_source(parser: argparse.ArgumentParser, bursts: bool) -> None:
    """``--from`` and what describes it. Our own ``bursts`` have a sample rate of their own."""
    what = "a recording, - for standard input, or device arguments such as driver=lime"
    parser.add_argument("--from", dest="source", required=True, metavar="SOURCE", help=what)
    types = "of raw samples: cf32, ci16, cs8 or cu8" + "; s16, f32 or u8 for audio" * (not bursts)
    parser.add_argument("--sample-type", metavar="TYPE", help=types)
    add_radio(parser, "rx", bursts=bursts)


class Source(ExitStack):
    """Samples at ``rate`` around ``frequency``. A device opens when they are first asked for.

    stored: the recording or the pipe; None for a device.
    shift_hz: how far above the recording's centre ``frequency`` lies.
    swapped: I and Q had to be swapped.
    """

    def __init__(self, options: argparse.Namespace, bursts: bool) -> None:
        super().__init__()
        self.name, self._options, self.swapped = options.source, options, False
        self.stored = stored = None if is_device(self.name) else _opened(options, not bursts)
        self.audio, self.live = bool(stored and stored.audio), not stored and is_live(self.name)
        self.rate, self.frequency = tuning(options)
        self.shift_hz = 0.0
        self._radio: Any = None
        if stored:
            given, asked = device_rate(options), options.sample_rate is not None
            own = given or (asked and not bursts and self.rate) or stored.sample_rate or self.rate
            self._own = number("the recording's sample rate", own, 1, MAX_SAMPLE_RATE)
            self.rate = self.rate if asked or (given or 0) > self.rate else own
            self.frequency = self.frequency or stored.frequency
            if bursts and self.frequency and stored.frequency:
                self.shift_hz = self.frequency - stored.frequency
            if (needed := 2 * (abs(self.shift_hz) + _BURST_EDGE * self.rate)) > own:
                rule = f"be at least {needed:g} to hold the bursts, {self.shift_hz:g} Hz off centre"
                raise refusal("the recording's sample rate", rule, own)

    def __iter__(self) -> Iterator[Samples]:
        if self.stored:
            pieces = map(np.conj, self.stored) if self.swapped else self.stored
            return converted(pieces, self._own, self.rate, self.shift_hz)
        self._radio = radio = self.enter_context(open_radio(self.name, self._options))
        return radio.listen(gain(self._options, "rx"), self._options.rx_antenna)

    def swap(self) -> bool:
        """Whether it can be read again, mirrored about its centre as by a swap of I and Q."""
        self.swapped = isinstance(self.stored, Recording) and not self.audio
        return self.swapped

    @property
    def overflows(self) -> int:
        """How often a device lost samples."""
        return self._radio.overflows if self._radio else 0

    def remarks(self) -> Iterator[str]:
        """What the user should know of it."""
        if self.swapped:
            yield f"{self.name} has I and Q swapped, which was undone"
        if self.stored and self.stored.truncated:
            yield f"{self.name} is truncated: it ends in the middle of a sample, or too early"


def _opened(options: argparse.Namespace, audio: bool) -> Pipe | Recording:
    if (name := options.source) != "-":
        if Path(name).is_fifo():
            raise InputError(f"{name} is a pipe; send it to standard input, with --from -")
        return Recording.open(name, options.sample_type, audio)
    try:
        pipe = Pipe(sys.stdin.buffer, options.sample_type)
        if pipe.audio and not audio:
            raise InputError("it is audio, where I and Q are needed")
    except ValueError as error:
        raise InputError(f"standard input: {error}") from None
    return pipe
