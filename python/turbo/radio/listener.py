"""One carrier: what its frames amount to, and when."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..core.soft import Samples
from .decoder import FrameDecoder
from .frames import AirFrame, Message, snr_db
from .sync.capture import Capture
from .sync.pulse import SAMPLES_PER_SYMBOL
from .sync.stream import Waiting
from .workers import Done

_SNR_EVERY = 4  # frames of a long message, since measuring it costs about as much as a pass


@dataclass
class Counts:
    """The preambles ``found`` on a carrier. Of those, some gave a message, some were ``dropped``
    for lack of time, and some had a header that was ``unreadable``."""

    found: int = 0
    decoded: int = 0
    dropped: int = 0
    unreadable: int = 0


class Heard(NamedTuple):
    """A frame, a message, or both; and the seconds of the stream at which that begins and ends."""

    begin_s: float
    end_s: float
    frame: AirFrame | None
    message: Message | None


@dataclass
class Tally:
    """Sums over the frames of a message, the first of which is ``opening``."""

    opening: Capture
    frames: int = 0
    measured: int = 0
    passes: int = 0
    esn0: float = 0.0
    frequency: float = 0.0
    expected_errors: float = 0.0

    def add(self, frame: AirFrame) -> "Tally":
        """Count one more frame."""
        if self.frames < _SNR_EVERY or not self.frames % _SNR_EVERY:
            self.measured, self.esn0 = self.measured + 1, self.esn0 + frame.esn0
        self.frames += 1
        self.passes = max(self.passes, int(frame.passes[-1].passes))
        self.frequency += frame.timebase.frequency * (-1 if frame.mirrored else 1)
        self.expected_errors += frame.expected_errors
        return self


class Listener:
    """A carrier whose frames are bursts. It takes two samples a symbol, the first at ``start_s``.

    The captures that it gives are decoded elsewhere, and come back to be settled. What it has
    ``heard`` is for its owner to take away.
    """

    def __init__(
        self,
        decoder: FrameDecoder,
        baud: float,
        finder: Callable[[float], Any],
        counts: Mapping[float, Counts],
        centre_hz: float,
        start_s: float,
    ) -> None:
        self._decoder, self._format, self._baud = decoder, decoder.plan.form, baud
        self.centre_hz, self._start_s, self.counts = centre_hz, start_s, counts[centre_hz]
        self.finder = finder(centre_hz)
        self.heard: list[Heard] = []
        self.active_s = start_s  # when it last had a frame
        self._open: deque[Capture] = deque()  # given, and not yet settled
        self._second_looks: deque[tuple[Capture, Iterator[None]]] = deque()
        self._decoded_to = -math.inf

    @property
    def horizon_s(self) -> float:
        """Nothing that it may still give starts earlier."""
        return self._seconds(min(self.finder.searched, self._earliest))

    @property
    def _earliest(self) -> float:
        waiting = [*self._open, *(capture for capture, _ in self._second_looks)]
        return min((one.position for one in waiting), default=math.inf)

    def feed(self, samples: Samples, last: bool = False) -> list[Capture]:
        """The frames that these samples complete."""
        self.finder.needed = self._earliest
        captures = self.finder.feed(samples, last)
        self._open += captures
        self._look_again()
        return captures

    def settle(self, done: Done) -> None:
        """Take back some of its captures."""
        for at, capture in enumerate(done.captures):
            self._open.remove(capture)
            self.active_s = self._seconds(capture.end)
            if done.frames is None or not (frame := done.frames[at]):
                self.counts.found += 1
                self.counts.dropped += done.frames is None
                self.counts.unreadable += done.frames is not None
            elif frame.is_sure:
                self._give(capture, frame)
            else:
                self._second_looks.append((capture, self._second_look(capture, frame)))
        self._look_again()

    def _look_again(self) -> None:
        """Go on with the second looks, until one needs more samples."""
        while self._second_looks:
            for _ in self._second_looks[0][1]:
                return
            self._second_looks.popleft()

    def _second_look(self, capture: Capture, frame: AirFrame) -> Waiting[None]:
        self._give(capture, (yield from self._or_cleaned(capture, frame)))

    def _or_cleaned(self, capture: Capture, frame: AirFrame) -> Waiting[AirFrame]:
        """A doubtful frame, or the same without its impulses and tones if that is better."""
        if frame.is_sure or not (cleaned := (yield from self.finder.cleaned(capture))):
            return frame
        other = self._decoder(cleaned) or frame
        return other if other.is_sure or other.expected_errors < frame.expected_errors else frame

    def _give(self, capture: Capture, frame: AirFrame) -> None:
        """Within a decoded frame, data may look like a preamble. Only a checksum then counts."""
        is_checked = frame.heading.checked or hasattr(frame.heading.link.code, "crc")
        is_inside = capture.position < self._decoded_to < capture.end
        if is_inside and not (is_checked and frame.is_sure):
            return
        message = None
        if frame.data is not None and frame.expected_errors < 0.5:
            message = self._message(frame.data, Tally(capture).add(frame), capture.end)
            overlap = SAMPLES_PER_SYMBOL * (self._format.waveform.reach + 1)  # by an echo
            self._decoded_to = max(self._decoded_to, capture.end - overlap)
            self.counts.decoded += 1
        self.counts.found += 1
        self._note(capture.position, capture.end, frame, message)

    def _note(self, begin: int, end: int, frame: AirFrame | None, message: Message | None) -> None:
        self.heard.append(Heard(self._seconds(begin), self._seconds(end), frame, message))

    def _seconds(self, position: float) -> float:
        return self._start_s + position / (SAMPLES_PER_SYMBOL * self._baud)

    def _message(self, data: bytes, tally: Tally, end: int) -> Message:
        heading, begin, baud = tally.opening.heading, tally.opening.position, self._baud
        return Message(
            data,
            time_s=max(self._seconds(begin), 0.0),
            duration_s=self._seconds(end) - self._seconds(begin),
            centre_hz=self.centre_hz,
            offset_hz=SAMPLES_PER_SYMBOL * tally.frequency / tally.frames * baud,
            mode=heading.mode,
            bit_rate=heading.bit_rate or heading.link.info_bits / heading.symbols * baud,
            snr_db=snr_db(tally.esn0 / tally.measured, self._format.waveform, baud),
            passes=tally.passes,
            expected_errors=tally.expected_errors,
        )
