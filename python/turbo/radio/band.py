"""The carriers of a source: each is tuned to two samples a symbol, and has a listener."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import real_numbers, refusal
from .._support.errors import InputError
from ..core.soft import Samples
from ..limits import MAX_CARRIERS_HEARD, MAX_SURVEY_SYMBOL_RATES
from .listener import Listener
from .sync.capture import Capture
from .sync.channelizer import Channelizer
from .sync.pulse import SAMPLES_PER_SYMBOL
from .sync.resampler import Tuner
from .sync.stream import SampleStream
from .sync.survey import Survey
from .waveform import Waveform

Found = Iterator[tuple[Listener, list[Capture]]]

_WIDE = 32  # symbol rates, from which the carriers share a first filter
_IDLE_SYMBOLS = 20_000  # after which a carrier that the survey found is let go
_TRANSITION = 0.06  # of the channel filter, in symbol rates; so it stops the mains hum in audio


def centres_in(
    waveform: Waveform, rate: float, centres_hz: ArrayLike | None, audio: bool
) -> list[float] | None:
    """The carriers to listen to, if the source holds them; None to survey its whole band."""
    if centres_hz is None and not audio and waveform.blind:  # a survey needs a longer preamble
        centres_hz = 0
    if centres_hz is None and not audio:
        if rate > (most := MAX_SURVEY_SYMBOL_RATES * waveform.baud(rate)):
            raise InputError(f"centre must be given for a band wider than {most:g} Hz")
        waveform.check_band(rate, 0, False)
        return None
    if centres_hz is None and (centres_hz := waveform.carrier_hz) is None:
        raise InputError("centre must be given for audio, since the format has no usual one")
    centres = list(dict.fromkeys(real_numbers("centre", centres_hz, -1e12, 1e12)))
    if not 1 <= len(centres) <= MAX_CARRIERS_HEARD:
        raise refusal("centre", f"list 1 to {MAX_CARRIERS_HEARD} carriers", centres_hz)
    for centre in centres:
        waveform.check_band(rate, centre, audio)
    return centres


class Band:
    """One stream. Without ``centres_hz`` it listens at 0, and wherever a survey finds a preamble.

    listener: makes one for a centre, a start in seconds, and a width in symbol rates.

    ``done`` counts the samples that the listeners have had. ``unheard`` holds the carriers, in
    symbol rates, that were found while the most were being decoded.
    """

    def __init__(
        self,
        waveform: Waveform,
        rate: float,
        centres_hz: list[float] | None,
        listener: Callable[[float, float, float], Listener],
    ) -> None:
        self._waveform, self._rate, self._baud = waveform, rate, waveform.baud(rate)
        self._survey = None if centres_hz else Survey(waveform, rate)
        self._new_listener, self._wide, self.done = listener, SampleStream(), 0
        is_wide = rate > _WIDE * self._baud and not waveform.blind
        self._channelizer = Channelizer(rate, 4 * self._baud) if is_wide else None
        self.unheard: set[int] = set()
        self.listeners: dict[Listener, Tuner | None] = {}
        for centre in centres_hz or [0]:
            self._listen(centre)

    @property
    def seconds(self) -> float:
        """How much of the stream it has taken in."""
        return max(self.done, self._wide.end) / self._rate

    def feed(self, samples: ArrayLike, last: bool = False) -> Found:
        """Each listener with the frames that these samples complete for it."""
        with np.errstate(all="ignore"):
            piece = np.asarray(samples, np.complex64)
            is_filtered = self._survey or any(self.listeners.values())
            if is_filtered and not np.vdot(piece, piece).real < 1e30:
                piece = np.where(np.abs(piece) < 1e15, piece, 0)  # a filter would smear them
        if not self._survey:
            yield from self._tuned(piece, last)
            return
        self._wide.add(piece)
        while self._wide.end >= self.done + (1 if last else self._survey.size):
            block = self._wide.held(self.done, self.done + self._survey.size)
            self._follow(self._survey(block))
            yield from self._tuned(block[: min(self._survey.hop, self._wide.end - self.done)])
            self._wide.forget(self.done)
        if last:
            yield from self._tuned(piece[:0], last)

    def _tuned(self, samples: Samples, last: bool = False) -> Found:
        channels: Any = [samples] * len(self.listeners)
        if self._channelizer:
            channels = self._channelizer(samples, [one.centre_hz for one in self.listeners], last)
        if channels is not None:  # else the channelizer waits for more
            for (listener, tuner), own in zip(self.listeners.items(), channels, strict=True):
                yield listener, listener.feed(tuner(own, last) if tuner else own, last)
        self.done += len(samples)

    def _listen(self, centre_hz: float) -> None:
        waveform, baud, tuner, width = self._waveform, self._baud, None, 2.0
        rate, offset_hz, start_s = self._rate, centre_hz, self.done / self._rate
        if wide := self._channelizer:
            rate, start_s = wide.rate, wide.made / wide.rate
            offset_hz -= wide.nearest(centre_hz)
        if not waveform.blind and (offset_hz or rate != SAMPLES_PER_SYMBOL * baud):
            edge = min((1 + waveform.roll_off) / 2 + waveform.max_offset, 1) * baud
            tuner = Tuner(rate, offset_hz, edge, _TRANSITION * baud, 2 * baud)
            width = min(2 * edge / baud + _TRANSITION, width, rate / baud)
        self.listeners[self._new_listener(centre_hz, start_s, width)] = tuner

    def _follow(self, carriers: list[float]) -> None:
        """Start a listener for each new carrier, and end the idle ones."""
        for listener in list(self.listeners)[1:]:
            if listener.horizon_s > listener.active_s + _IDLE_SYMBOLS / self._baud:
                del self.listeners[listener]
        covered = 0.6 * self._waveform.max_offset * self._baud
        for carrier in carriers:
            near = [one for one in self.listeners if abs(carrier - one.centre_hz) <= covered]
            for listener in near:
                listener.active_s = max(listener.active_s, self.done / self._rate)
            if not near and len(self.listeners) < MAX_CARRIERS_HEARD:
                self._listen(float(round(carrier)))
            elif not near:
                self.unheard.add(round(carrier / self._baud))
