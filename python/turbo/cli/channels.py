"""Where decode listens in its source, and what that is called on the air."""

import argparse
import itertools
import math

from .._support.checks import real_numbers, refusal
from .._support.errors import InputError
from ..limits import MAX_CARRIERS_HEARD
from ..radio import AirFormat, Message
from ..radio.formats.contract import above_dial_hz
from ..radio.io.device import is_device
from ..radio.io.tuning import NARROWEST
from .options.radio import tuning
from .output import remark
from .source import Source


class Channels:
    """Reads ``--channels``, ``--centre`` and ``--frequency``. A device's options are completed.

    A format with a usual carrier in audio is heard on an upper sideband, so a channel is named by
    its dial frequency, unless the format states an ``above_dial_hz`` of its own.
    """

    def __init__(self, options: argparse.Namespace, form: AirFormat) -> None:
        self._options, self._waveform, self._listed = options, form.waveform, []
        self._dial_hz = above_dial_hz(form)
        self._zero_hz: float | None = None  # the channel whose carrier would lie at 0 in the source
        if options.channels is not None:
            khz = real_numbers("--channels", options.channels.lower().replace("khz", ""), 1e-3, 1e9)
            if not 1 <= len(khz) <= MAX_CARRIERS_HEARD:
                raise refusal("--channels", f"list 1 to {MAX_CARRIERS_HEARD}", options.channels)
            self._listed = sorted({round(1000 * one, 3) for one in khz})
            if is_device(options.source):
                self._tune([one + self._dial_hz for one in self._listed])

    def _tune(self, carriers: list[float]) -> None:
        """To their middle, but with none on the DC spike, and at a rate that holds them all."""
        options, baud = self._options, self._waveform.symbol_rate
        if options.frequency is None:
            middle, step = round((carriers[0] + carriers[-1]) / 2), baud or 0
            near = (middle + way * step * at for at in itertools.count() for way in (-1, 1))
            clear = (at for at in near if all(abs(one - at) >= step for one in carriers))
            options.frequency = next(clear)
        if options.sample_rate is None and baud:
            half = max(abs(one - (tuning(options)[1] or 0)) for one in carriers) + baud
            options.sample_rate = 1000 * math.ceil(2 * half / NARROWEST / 1000)

    def centres_in(self, source: Source) -> list[float] | None:
        """Where the carriers lie in the source; None leaves that to the receiver."""
        options, centre, asked = self._options, source.frequency, tuning(self._options)[1]
        usual = (self._waveform.carrier_hz or 0) if source.audio else self._dial_hz
        if centre is None and source.audio and len(self._listed) == 1:
            centre = self._listed[0] + self._dial_hz - usual
        self._zero_hz = None if centre is None else centre - self._dial_hz
        if self._listed:
            if centre is None:
                raise InputError(f"{source.name} does not state its centre; give --frequency")
            if asked not in (None, centre):
                remark(f"--frequency is not used, since {source.name} states {centre:.12g} Hz")
            return [self._inside(source, "--channels", one + self._dial_hz) for one in self._listed]
        if options.centre is not None:
            given = real_numbers("centre", options.centre, -1e12, 1e12)
            shift = asked - centre if asked and centre else 0
            on_air = lambda one: centre and one > max(source.rate, centre) / 2  # noqa: E731
            return [
                self._inside(source, "--centre", one) if on_air(one) else one + shift
                for one in given
            ]
        if asked and asked != centre:  # the signal's frequency: its carrier's, or the dial's
            carrier = self._inside(source, "--frequency", asked + usual)
            return [carrier] if source.audio else [carrier, carrier - usual]
        return None

    def _inside(self, source: Source, option: str, carrier_hz: float) -> float:
        """Where a carrier on the air lies in the source."""
        centre, half = (self._zero_hz or 0) + self._dial_hz, source.rate / 2
        if not -half * (not source.audio) < carrier_hz - centre < half:
            low, high = (centre - half * (not source.audio)) / 1000, (centre + half) / 1000
            raise InputError(
                f"{option} asks for a carrier at {carrier_hz / 1000:.10g} kHz, but {source.name} "
                f"holds {low:.10g} to {high:.10g} kHz"
            )
        return carrier_hz - centre

    def on_air(self, centre_hz: float) -> float | None:
        """The channel of a carrier in the source, in hertz, if the source's centre is known."""
        if self._zero_hz is None:
            return None
        hertz = self._zero_hz + centre_hz
        return min(self._listed, key=lambda one: abs(one - hertz), default=round(hertz))

    def of(self, message: Message) -> tuple[float | None, float]:
        """Its channel, and how far off it lay. A whole kilohertz nearby is taken for that."""
        carrier = message.centre_hz + message.offset_hz
        if (channel := self.on_air(carrier)) is None or self._zero_hz is None:
            return None, message.offset_hz
        reach = self._waveform.max_offset * (self._waveform.symbol_rate or 0)
        if not self._listed and abs(round(channel, -3) - channel) <= reach < 500:
            channel = round(channel, -3)
        return channel, self._zero_hz + carrier - channel
