"""The receiving end of every format: samples in, frames and messages out in order of time."""

import math
from collections import defaultdict, deque
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import flag, number
from ..codes import Uncoded
from ..detectors import Detector, MmseDetector
from ..estimation import Estimator
from ..limits import MAX_CARRIERS_HEARD, MAX_SAMPLE_RATE
from ..link import Link
from ..loop.receiver import Receiver
from .attempts import Plan
from .band import Band, centres_in
from .decoder import FrameDecoder
from .formats.contract import AirFormat, as_format
from .frames import AirFrame, Message
from .listener import Counts, Heard, Listener
from .streams import StreamListener
from .sync.blind import BlindFinder
from .sync.cleaner import Interference
from .sync.finder import Finder
from .workers import Done, Workers

_PIECE = 1 << 18  # samples that are taken in at once


class AirReceiver:
    """Finds and decodes the messages of an air format.

    format: an ``AirFormat``, or a link file with an ``[air]`` section.
    centres_hz: where carriers lie in the stream. By default, audio has the format's usual carrier,
        and I/Q is searched over its whole band.
    audio: the samples are real.
    detector, iterations, estimator: by default the format's, or else MMSE, 10 passes, and the
        estimator that each frame needs.
    watch: is shown each ``AirFrame``, decoded or not, with all its passes.
    front_end: blank impulses and notch tones.
    threads: bursts that are decoded at once.
    live: when the threads fall behind, drop bursts rather than hold up the stream.
    processes: give each thread a process, since threads wait for each other's Python. They are
        forked now, so make the receiver before a radio is opened.
    refine: estimate the channel again between the passes, for a frame that needs it.
    ordered: hold a message back until no earlier one can follow, on any carrier.
    receiver: in place of the format's own.

    ``counts`` has each carrier's counts by its centre. ``found``, ``dropped`` and ``unreadable``
    are their sums.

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
        *,
        threads: int = 1,
        live: bool = False,
        processes: bool = False,
        refine: bool = True,
        ordered: bool = True,
        receiver: Receiver | None = None,
    ) -> None:
        self.format, self._watch = as_format(format), watch
        self._front_end, self._ordered = flag("front_end", front_end), flag("ordered", ordered)
        self._rate = rate = number("sample_rate", sample_rate, 1, MAX_SAMPLE_RATE)
        self._baud = self.format.waveform.baud(rate)
        self._audio = flag("audio", audio)
        self._centres = centres_in(self.format.waveform, rate, centres_hz, self._audio)
        self.centres_hz, self.searches_band = self._centres or [0.0], not self._centres
        receiver = receiver or getattr(self.format, "receiver", None)
        receiver = receiver or Receiver(Link(Uncoded(1)), MmseDetector())
        given: dict[str, Any] = {
            "detector": detector,
            "iterations": iterations,
            "estimator": estimator,
        }
        receiver = replace(receiver, **{key: one for key, one in given.items() if one is not None})
        self._decoder = FrameDecoder(
            Plan(self.format, receiver, refine, live), keeps_passes=bool(watch)
        )
        self._follows = hasattr(self.format, "follow")
        processes = flag("processes", processes) and not watch and not self._follows
        self._workers = Workers[Listener](self._decoder, threads, live, processes)
        self.counts: defaultdict[float, Counts] = defaultdict(Counts)
        self._gives_frames = False
        self._start()

    found = property(lambda self: sum(one.found for one in self.counts.values()))
    dropped = property(lambda self: sum(one.dropped for one in self.counts.values()))
    unreadable = property(lambda self: sum(one.unreadable for one in self.counts.values()))

    @property
    def plan(self) -> Plan:
        """The attempts that a frame gets. Without ``processes``, it may be changed at any time."""
        return self._decoder.plan

    @plan.setter
    def plan(self, plan: Plan) -> None:
        self._decoder.plan = plan

    @property
    def seconds(self) -> float:
        """How much of the latest stream it has taken in."""
        return self._band.seconds

    @property
    def unheard(self) -> int:
        """The carriers of the latest stream that were left out, since too many were on at once."""
        return len(self._band.unheard)

    @property
    def interference(self) -> Interference:
        """What the front end has found on the first carrier of the latest stream."""
        cleaner = next(iter(self._band.listeners)).finder.cleaner
        return cleaner.interference if cleaner else Interference()

    def receive(self, stream: Iterable[ArrayLike]) -> Generator[Message, None, None]:
        """Yield the messages in a whole stream that comes in pieces of any size."""
        yield from (one.message for one in self._whole(stream, False) if one.message)

    def frames(self, stream: Iterable[ArrayLike]) -> Generator[AirFrame, None, None]:
        """Yield the frames in a whole stream, also those that have failed."""
        yield from (one.frame for one in self._whole(stream, True) if one.frame)

    def feed(self, samples: ArrayLike) -> list[Message]:
        """The messages that these samples complete. After a ``flush``, they begin a new stream."""
        return [one.message for one in self._hear(samples) if one.message]

    def flush(self) -> list[Message]:
        """The messages that are left when the stream ends."""
        return [one.message for one in self._hear([], last=True) if one.message]

    def _start(self) -> None:
        finder = partial(_finder, self.format, self._rate, self._audio, self._front_end)
        kind = StreamListener if self._follows else Listener
        listener = partial(kind, self._decoder, self._baud, finder, self.counts)
        self._band = Band(self.format.waveform, self._rate, self._centres, listener)
        self._waiting: list[Heard] = []
        self._recent: deque[tuple[float, float, float]] = deque(maxlen=4 * MAX_CARRIERS_HEARD)
        self._has_ended = False

    def _whole(self, stream: Iterable[ArrayLike], gives_frames: bool) -> Iterator[Heard]:
        self._gives_frames = gives_frames
        try:
            for piece in stream:
                yield from self._hear(piece)
            yield from self._hear([], last=True)
        finally:
            self._workers.stop()
            self._has_ended, self._gives_frames = True, False

    def _hear(self, samples: ArrayLike, last: bool = False) -> Iterator[Heard]:
        if self._has_ended:
            self._start()
        given = np.ravel(samples)
        for first in range(0, max(len(given), 1), _PIECE):
            for listener, captures in self._band.feed(given[first : first + _PIECE], last):
                yield from self._settled(self._workers.take(listener, captures, listener.wants))
                self._collect(listener)
            yield from self._settled(self._workers.finished(0 if last else math.inf))
            yield from self._released(last)
        if last:
            self._workers.stop()
            self._has_ended = True

    def _settled(self, results: Iterable[tuple[Listener, Done]]) -> Iterator[Heard]:
        for listener, done in results:
            listener.settle(done)
            self._collect(listener)
            yield from self._released()

    def _collect(self, listener: Listener) -> None:
        for heard in listener.heard:
            if heard.frame and self._watch:
                self._watch(heard.frame)
            if heard.message and self._is_heard_twice(heard.end_s, heard.message):
                listener.counts.found -= 1
                listener.counts.decoded -= 1
            elif self._gives_frames or heard.message:
                self._waiting.append(heard if self._gives_frames else heard._replace(frame=None))
        listener.heard.clear()

    def _is_heard_twice(self, end_s: float, message: Message) -> bool:
        """Whether the listener of a neighbouring centre has given the same message."""
        if not self.searches_band and len(self.centres_hz) == 1:
            return False
        reach_s = 2 * self.format.waveform.reach / self._baud
        carrier_hz = message.centre_hz + message.offset_hz
        for centre_hz, other_s, other_hz in self._recent:
            is_near = (
                abs(end_s - other_s) <= reach_s and abs(carrier_hz - other_hz) < self._baud / 8
            )
            if is_near and centre_hz != message.centre_hz:
                return True
        self._recent.append((message.centre_hz, end_s, carrier_hz))
        return False

    def _released(self, last: bool = False) -> list[Heard]:
        """What has waited long enough, in order."""
        before_s = math.inf
        if self._waiting and self._ordered and not last:
            horizons = [one.horizon_s for one in self._band.listeners]
            before_s = min(horizons + [self._band.done / self._rate] * self.searches_band)
        ready = sorted((one for one in self._waiting if one.begin_s <= before_s), key=_order)
        self._waiting = [one for one in self._waiting if one.begin_s > before_s]
        return ready


def _finder(
    form: AirFormat, rate: float, audio: bool, front_end: bool, centre_hz: float
) -> Finder | BlindFinder:
    if form.waveform.blind:
        return BlindFinder(form, rate, centre_hz, audio)
    return Finder(form, front_end)


def _order(heard: Heard) -> tuple[float, float]:
    return heard.begin_s, heard.message.centre_hz if heard.message else 0
