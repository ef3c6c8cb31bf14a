"""One carrier of an air format: the search for preambles, and the messages that follow them."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..core.soft import Samples
from ..loop.receiver import Receiver
from .air_frame import AirFrame, decode_frame, margin
from .formats.contract import AirFormat, Heading
from .measured import snr_db
from .sync.cleaner import Cleaner
from .sync.correlator import Correlator
from .sync.level import levelled
from .sync.pulse import SAMPLES_PER_SYMBOL, Timebase
from .sync.resampler import Tuner
from .sync.stream import SampleStream, Waiting

_FALSE_ALARMS = 1e-7  # of one test; the format's heading and checksum weed them out
_TRANSITION = 0.06  # of the channel filter, in symbol rates; so it stops the mains hum in audio
_BINS = 2048  # of the spectra in which tones are found
_OWN_LINES = 0.01  # of the power, in a line of repeated training
_SNR_EVERY = 4  # frames of a long message, since measuring it costs about as much as a pass
_LONGEST_FADE = 12_000  # symbols that a message may go unheard


@dataclass(frozen=True, eq=False)
class Message:
    """One message off the air.

    time_s, duration_s: from its preamble, counted from the start of the stream, to its end.
    centre_hz, offset_hz: where it was looked for, and how far from there its carrier lay.
    snr_db: in the format's noise bandwidth.
    passes: the most that one of its frames took.
    expected_errors: the wrong bits that the decoder predicts; 0 behind a checksum.
    """

    data: bytes = field(repr=False)
    time_s: float
    duration_s: float
    centre_hz: float
    offset_hz: float
    mode: str
    bit_rate: float
    snr_db: float
    passes: int
    expected_errors: float


class _Start(NamedTuple):
    """A preamble's place in samples, its offset in cycles a symbol, and what it announces."""

    position: int
    frequency: float
    heading: Heading
    mirrored: bool

    @property
    def frame(self) -> int:
        return self.position + SAMPLES_PER_SYMBOL * self.heading.start


class Listener:
    """Takes a stream whose first sample is at ``start_s``.

    ``horizon_s`` is the earliest time of any message that it may still give, and ``found`` counts
    the headings that it has read.
    """

    def __init__(
        self,
        form: AirFormat,
        settings: Receiver,
        sample_rate: float,
        centre_hz: float,
        start_s: float,
        watch: Callable[[AirFrame], object] | None,
        front_end: bool,
    ) -> None:
        self._format, self._settings, self._watch = form, settings, watch
        self._waveform = waveform = form.waveform
        self.centre_hz, self._start_s, self.found = centre_hz, start_s, 0
        self._baud = baud = waveform.baud(sample_rate)
        edge = min((1 + waveform.roll_off) / 2 + waveform.max_offset, 1) * baud
        self._tuner = Tuner(sample_rate, centre_hz, edge, _TRANSITION * baud, 2 * baud)
        spread = SAMPLES_PER_SYMBOL * max(len(waveform.preamble), 64)
        offset = waveform.max_offset / SAMPLES_PER_SYMBOL
        self._correlator = Correlator(waveform.preamble, offset, spread, _FALSE_ALARMS)
        shortest = SAMPLES_PER_SYMBOL * waveform.header
        cleaner = Cleaner(waveform.roll_off, offset, shortest, _BINS, _OWN_LINES, False)
        self._cleaner = cleaner if front_end else None
        # The search sees the cleaned stream. A frame gets that only if it fails as it came, since
        # a signal that is not scrambled may have tones of its own.
        self._raw, self._stream, self._margin = SampleStream(), SampleStream(), margin(waveform)
        self._searched = -SAMPLES_PER_SYMBOL * waveform.reach
        self._following: int | None = None  # the position of the message under way
        self.active_s = start_s  # when it last had a frame
        self._messages = self._listen()

    @property
    def horizon_s(self) -> float:
        """No message that is still to come starts earlier."""
        return self._seconds(self._searched if self._following is None else self._following)

    def feed(self, samples: Samples, last: bool = False) -> list[Message]:
        """The messages that these samples complete."""
        self._raw.add(tuned := self._tuner(samples, last))
        self._stream.add(self._cleaner(tuned, last) if self._cleaner else tuned)
        if last:
            self._stream.close()
        return list(iter(self._messages.__next__, None))

    def _seconds(self, position: int) -> float:
        return self._start_s + position / (SAMPLES_PER_SYMBOL * self._baud)

    def _forget(self, before: int) -> None:
        for stream in self._raw, self._stream:
            stream.forget(before - self._correlator.size - self._margin)

    def _listen(self) -> Iterator[Message | None]:
        """Yields None whenever it needs more samples."""
        start = None
        while start := start or (yield from self._find(math.inf)):
            self.found, self._following = self.found + 1, start.position
            start = yield from self._follow(start)
            self._following = None

    def _find(self, until: float) -> Waiting[_Start | None]:
        """The next preamble with a heading, if it starts before ``until``."""
        waveform, correlator = self._waveform, self._correlator
        while self._searched < until and not self._stream.ends_before(self._searched):
            begin = self._searched
            peak = correlator((yield from self._stream.part(begin, begin + correlator.size)))
            if self._following is None:
                self._forget(begin)
            if peak is None:
                self._searched += correlator.reach
                continue
            first = begin + peak.position - self._margin
            length = SAMPLES_PER_SYMBOL * waveform.header + 2 * self._margin
            samples = levelled((yield from self._stream.part(first, first + length)))[0]
            samples = samples.conj() if peak.mirrored else samples
            timebases = [Timebase(self._margin + late, peak.frequency) for late in (-1, 0, 1)]
            heard = [one.read(samples, 0, waveform.header, waveform.roll_off) for one in timebases]
            heading = self._format.read(max(heard, key=self._likeness))
            self._searched = begin + peak.position + SAMPLES_PER_SYMBOL * (waveform.reach + 1)
            if heading:
                frequency = SAMPLES_PER_SYMBOL * peak.frequency
                return _Start(begin + peak.position, frequency, heading, peak.mirrored)
        return None

    def _likeness(self, symbols: Samples) -> float:
        preamble = self._waveform.preamble
        return float(abs(np.vdot(preamble, symbols[: len(preamble)])))

    def _follow(self, start: _Start) -> Generator[Message | None, None, _Start | None]:
        """Decode a message frame by frame. Returns another's start, if that broke in on it."""
        tally, unheard, here = _Tally(), 0, start
        follow = getattr(self._format, "follow", None)
        while not self._stream.ends_before(here.frame):
            heading, begin = here.heading, here.frame
            end = begin + SAMPLES_PER_SYMBOL * heading.link.chips
            cleaned = yield from self._stream.part(begin - self._margin, end + self._margin)
            raw = self._raw.held(begin - self._margin, end + self._margin)
            self._forget(min(self._searched, begin))
            if here.mirrored:
                raw, cleaned = raw.conj(), cleaned.conj()
            frame = decode_frame(
                self._format, self._settings, heading, here.frequency, raw, cleaned
            )
            self.active_s = self._seconds(end)
            if self._watch:
                self._watch(frame)
            if frame.is_heard:
                first, last, frequency = frame.echoes
                position = here.position + SAMPLES_PER_SYMBOL * round((first + last) / 2)
                here = here._replace(position=position, frequency=here.frequency + frequency)
            if follow or frame.data is not None:
                tally.add(frame, here.frequency)
            other = None
            if follow and not frame.is_clear:
                other = yield from self._other(start, end)
                if other and other.position < end - self._margin:
                    return other
            # A message of one frame, with no checksum to vouch for it, must be beyond doubt.
            whole = frame.data is not None and (follow is not None or frame.expected_errors < 0.5)
            if whole or follow:
                self._searched = max(self._searched, end - self._margin)
            if whole:
                yield self._message(start, frame, tally, end)
            if whole or other or not follow or not (following := follow(heading, frame.passes[-1])):
                return other
            unheard = 0 if frame.is_heard else unheard + following.start - heading.start
            if unheard > _LONGEST_FADE:
                return None
            here = here._replace(heading=following)
        return None

    def _other(self, start: _Start, until: int) -> Waiting[_Start | None]:
        """The next preamble that is not a later part of the message's own."""
        while other := (yield from self._find(until)):
            same = abs(other.frame - start.frame) <= self._margin
            if not same or other.heading.mode != start.heading.mode:
                return other
        return None

    def _message(self, start: _Start, last: AirFrame, tally: "_Tally", end: int) -> Message:
        heading, baud = last.heading, self._baud
        assert last.data is not None
        return Message(
            last.data,
            time_s=max(self._seconds(start.position), 0.0),
            duration_s=self._seconds(end) - self._seconds(start.position),
            centre_hz=self.centre_hz,
            offset_hz=tally.frequency / tally.frames * baud * (-1 if start.mirrored else 1),
            mode=heading.mode,
            bit_rate=heading.bit_rate or heading.link.info_bits / heading.link.chips * baud,
            snr_db=snr_db(tally.esn0 / tally.measured, self._waveform, baud),
            passes=tally.passes,
            expected_errors=tally.expected_errors,
        )


@dataclass
class _Tally:
    """Sums over the frames of a message."""

    frames: int = 0
    measured: int = 0
    passes: int = 0
    esn0: float = 0.0
    frequency: float = 0.0
    expected_errors: float = 0.0

    def add(self, frame: AirFrame, frequency: float) -> None:
        if self.frames < _SNR_EVERY or not self.frames % _SNR_EVERY:
            self.measured, self.esn0 = self.measured + 1, self.esn0 + frame.esn0
        self.frames += 1
        self.passes = max(self.passes, len(frame.passes))
        self.frequency += frequency
        self.expected_errors += frame.expected_errors
