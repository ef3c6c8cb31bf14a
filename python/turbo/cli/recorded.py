"""The samples of a file or of standard input, and how a burst lies in them."""

import argparse
import sys
from collections.abc import Iterable
from pathlib import Path

from .._support.checks import number, refusal
from .._support.errors import InputError
from ..core.soft import Samples
from ..limits import MAX_SAMPLE_RATE
from ..radio import Recording
from ..radio.io.pipe import Pipe
from ..radio.sync.resampler import converted
from .options.radio import device_rate, tuning

_BURST_EDGE = 0.3  # of the band that a burst takes, in cycles a sample


def open_samples(name: str, sample_type: str | None, audio: bool) -> Pipe | Recording:
    """A recording, or standard input for "-". With ``audio``, real samples will do."""
    if name != "-":
        if Path(name).is_fifo():
            raise InputError(f"{name} is a pipe; send it to standard input, with --from -")
        return Recording.open(name, sample_type, audio)
    try:
        pipe = Pipe(sys.stdin.buffer, sample_type)
        if pipe.audio and not audio:
            raise InputError("it is audio, where I and Q are needed")
    except ValueError as error:
        raise InputError(f"standard input: {error}") from None
    return pipe


class Placement:
    """Where the options say that the bursts lie in some samples.

    rate: the bursts' own sample rate. shift_hz: how far they are from the samples' centre.
    """

    def __init__(self, samples: Pipe | Recording, options: argparse.Namespace) -> None:
        usual, self.frequency = tuning(options)
        self._own = device_rate(options) or samples.sample_rate or usual
        is_converted = options.sample_rate is not None or (device_rate(options) or 0) > usual
        self.rate = usual if is_converted else self._own
        centre = samples.frequency
        self.shift_hz = self.frequency - centre if self.frequency and centre else 0.0
        self.frequency = self.frequency or centre
        number("the recording's sample rate", self._own, 1, MAX_SAMPLE_RATE)
        if (needed := 2 * (abs(self.shift_hz) + _BURST_EDGE * self.rate)) > self._own:
            rule = (
                f"be at least {needed:g} to hold the bursts, {self.shift_hz:g} Hz from its centre"
            )
            raise refusal("the recording's sample rate", rule, self._own)

    def bursts_in(self, pieces: Iterable[Samples]) -> Iterable[Samples]:
        """The samples at the bursts' rate and centre."""
        return converted(pieces, self._own, self.rate, self.shift_hz)
