"""The receiving end of somebody else's signal: samples in, messages out in order of time."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import flag, number, real_numbers, refusal
from .._support.errors import InputError
from ..codes import Uncoded
from ..core.soft import Samples
from ..detectors import Detector, MmseDetector
from ..estimation import Estimator, WienerEstimator
from ..limits import MAX_CARRIERS_HEARD, MAX_SAMPLE_RATE, MAX_SURVEY_SYMBOL_RATES
from ..link import Link
from ..loop.receiver import Receiver
from .air_frame import AirFrame
from .formats.contract import as_format
from .listener import Listener, Message
from .sync.stream import SampleStream
from .sync.survey import Survey

_IDLE_SYMBOLS = 20_000  # after which a carrier that the survey found is let go
_PIECE = 1 << 16  # samples that are taken in at once


class AirReceiver:
    """Finds and decodes the messages of an air format in one stream.

    format: an ``AirFormat``, or a link file with an ``[air]`` section.
    centres_hz: where carriers lie in the stream. By default, audio has the format's usual carrier,
        and I/Q is searched over its whole band.
    audio: the samples are real.
    detector, iterations, estimator: by default the format's, or else MMSE, 10 passes and Wiener.
    watch: is shown each ``AirFrame``, decoded or not.
    front_end: blank impulses and notch tones.

    ``found`` counts the preambles whose heading could be read.

    >>> from gnuradio.turbo.radio import AirTransmitter, SerialTone
    >>> sound = AirTransmitter(SerialTone(), 8000, mode="1200S").samples(b"hello")
    >>> [one.data for one in AirReceiver(SerialTone(), 8000, audio=True).receive(sound)]
    [b'hello']
    """

    def __init__(
        self,
        format: Any,
        sample_rate: float,
        centres_hz: ArrayLike | None = None,
        audio: bool = False,
        detector: Detector | None = None,
        iterations: int | None = None,
        estimator: Estimator | None = None,
        watch: Callable[[AirFrame], object] | None = None,
        front_end: bool = True,
    ) -> None:
        self.format, self._watch = as_format(format), watch
        self._front_end = flag("front_end", front_end)
        self._rate = rate = number("sample_rate", sample_rate, 1, MAX_SAMPLE_RATE)
        self._audio, waveform = flag("audio", audio), self.format.waveform
        self._baud = waveform.baud(rate)
        self._settings = self._chosen(detector=detector, iterations=iterations, estimator=estimator)
        self._survey: Survey | None = None
        if centres_hz is None and self._audio:
            if (centres_hz := waveform.carrier_hz) is None:
                raise InputError(
                    "centre must be given for audio, since the format has no usual one"
                )
        elif centres_hz is None:
            if rate > MAX_SURVEY_SYMBOL_RATES * self._baud:
                most = MAX_SURVEY_SYMBOL_RATES * self._baud
                raise InputError(f"centre must be given for a band wider than {most:g} Hz")
            waveform.check_band(rate, 0, False)
            self._survey, centres_hz = Survey(waveform, rate), 0
        self.centres_hz = list(dict.fromkeys(real_numbers("centre", centres_hz, -1e12, 1e12)))
        if not 1 <= len(self.centres_hz) <= MAX_CARRIERS_HEARD:
            raise refusal("centre", f"list 1 to {MAX_CARRIERS_HEARD} carriers", centres_hz)
        for centre in self.centres_hz:
            waveform.check_band(rate, centre, self._audio)
        self._listeners = [self._listener(centre, 0) for centre in self.centres_hz]
        self._wide, self._done, self._found_before = SampleStream(), 0, 0
        self._waiting: list[Message] = []
        self._recent: deque[Message] = deque(maxlen=4 * MAX_CARRIERS_HEARD)

    def _chosen(self, **settings: Any) -> Receiver:
        """The detector, estimator and schedule, on a link that each heading replaces."""
        own = getattr(self.format, "receiver", None) or Receiver(Link(Uncoded(1)), MmseDetector())
        chosen = replace(own, **{key: one for key, one in settings.items() if one is not None})
        estimator = chosen.estimator or WienerEstimator()
        if for_pulse := getattr(estimator, "for_pulse", None):
            estimator = for_pulse(self.format.waveform.roll_off)
        return replace(chosen, estimator=estimator)

    @property
    def found(self) -> int:
        """The preambles whose heading could be read."""
        return self._found_before + sum(one.found for one in self._listeners)

    @property
    def searches_band(self) -> bool:
        """Whether it looks for carriers anywhere in the stream's band."""
        return self._survey is not None

    @property
    def seconds(self) -> float:
        """How much of the stream it has taken in."""
        return max(self._done, self._wide.end) / self._rate

    def receive(self, stream: Iterable[ArrayLike]) -> Iterator[Message]:
        """Yield the messages in a whole stream that comes in pieces of any size."""
        for piece in stream:
            yield from self.feed(piece)
        yield from self.flush()

    def feed(self, samples: ArrayLike) -> list[Message]:
        """The messages that these samples complete, once no earlier one can follow."""
        given = np.ravel(samples)
        for first in range(0, len(given), _PIECE):
            with np.errstate(all="ignore"):
                piece = given[first : first + _PIECE].astype(np.complex64)
                piece[~(np.abs(piece) < 1e15)] = 0
            if self._survey:
                self._wide.add(piece)
                while self._wide.end >= self._done + self._survey.size:
                    self._survey_next(self._survey)
            else:
                self._hear(piece)
        earliest = min(self._done / self._rate, *(one.horizon_s for one in self._listeners))
        return self._released(earliest)

    def flush(self) -> list[Message]:
        """The messages that are left when the stream ends."""
        self._wide.close()
        while self._survey and self._done < self._wide.end:
            self._survey_next(self._survey)
        self._hear(np.zeros(0, np.complex64), last=True)
        return self._released(math.inf)

    def _listener(self, centre_hz: float, start_s: float) -> Listener:
        place = self._rate, centre_hz, start_s
        return Listener(self.format, self._settings, *place, self._watch, self._front_end)

    def _hear(self, samples: Samples, last: bool = False) -> None:
        for listener in self._listeners:
            self._waiting += listener.feed(samples, last)
        self._done += len(samples)

    def _survey_next(self, survey: Survey) -> None:
        """Start a listener for each new carrier in the next block, and end the idle ones."""
        block, now = self._wide.held(self._done, self._done + survey.size), self._done / self._rate
        given = len(self.centres_hz)
        for listener in self._listeners[given:]:
            if listener.horizon_s > listener.active_s + _IDLE_SYMBOLS / self._baud:
                self._listeners.remove(listener)
                self._found_before += listener.found
        covered = 0.6 * self.format.waveform.max_offset * self._baud
        for carrier in survey(block):
            near = [one for one in self._listeners if abs(carrier - one.centre_hz) <= covered]
            for listener in near:
                listener.active_s = max(listener.active_s, now)
            if not near and len(self._listeners) < MAX_CARRIERS_HEARD:
                self._listeners.append(self._listener(float(round(carrier)), now))
        self._hear(block[: min(survey.hop, self._wide.end - self._done)])
        self._wide.forget(self._done)

    def _released(self, before_s: float) -> list[Message]:
        """The waiting messages that start earlier. Two listeners may have heard the same one."""
        ready = sorted((one for one in self._waiting if one.time_s <= before_s), key=_order)
        self._waiting = [one for one in self._waiting if one.time_s > before_s]
        fresh = []
        for message in ready:
            if not any(self._is_same(message, other) for other in self._recent):
                self._recent.append(replace(message, data=b""))
                fresh.append(message)
        self._found_before -= len(ready) - len(fresh)
        return fresh

    def _is_same(self, first: Message, second: Message) -> bool:
        apart_s = first.time_s + first.duration_s - second.time_s - second.duration_s
        apart_hz = first.centre_hz + first.offset_hz - second.centre_hz - second.offset_hz
        reach_s = 2 * self.format.waveform.reach / self._baud
        is_twice = first.centre_hz != second.centre_hz and abs(apart_s) <= reach_s
        return is_twice and abs(apart_hz) < self._baud / 8


def _order(message: Message) -> tuple[float, float]:
    return message.time_s, message.centre_hz
