"""One carrier: what its frames amount to, and when."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from ..core.soft import Samples
from .collisions import Collision, Suspicion
from .decoder import FrameDecoder
from .formats.contract import Heading
from .frames import AirFrame, Message, snr_db
from .sync.capture import Capture
from .sync.pulse import SAMPLES_PER_SYMBOL
from .sync.stream import Waiting
from .workers import Done

_DOUBTFUL = 0.01  # the chance of an error
_RECENT = 16  # decoded frames, by which one that is found again is known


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
    """Sums over the frames of a message, which starts at the sample ``begin``."""

    heading: Heading
    begin: int
    frames: int = 0
    passes: int = 0
    esn0: float = 0.0
    frequency: float = 0.0
    power: float = 0.0
    expected_errors: float = 0.0
    risk: float = 0.0
    latest_risk: float = 0.0

    def add(self, capture: Capture, frame: AirFrame) -> "Tally":
        """Count one more frame."""
        self.esn0 += frame.esn0
        self.frames += 1
        self.passes = max(self.passes, int(frame.passes[-1].passes))
        self.frequency += frame.timebase.frequency * (-1 if frame.mirrored else 1)
        self.expected_errors += frame.expected_errors
        self.power += capture.power
        self.risk, self.latest_risk = self.risk + frame.risk, frame.risk
        return self

    def rest(self, begin: int, has_octets: bool) -> "Tally":
        """For the next piece, which may begin with octets of the latest frame."""
        means = self.esn0 / self.frames, self.frequency / self.frames, self.power / self.frames
        return Tally(self.heading, begin, 1, 1, *means, 0.0, self.latest_risk * has_octets)


class Listener:
    """A carrier whose frames are bursts. It takes two samples a symbol, the first at ``start_s``.

    The captures that it gives are decoded elsewhere, and come back to be settled. What it has
    ``heard`` is for its owner to take away.

    finder: makes the one for a centre.
    width: of the band that its samples hold, in symbol rates.
    """

    def __init__(
        self,
        decoder: FrameDecoder,
        baud: float,
        finder: Callable[[float], Any],
        counts: Mapping[float, Counts],
        centre_hz: float,
        start_s: float,
        width: float,
    ) -> None:
        self._decoder, self._format, self._baud = decoder, decoder.plan.form, baud
        self.centre_hz, self._start_s, self.counts = centre_hz, start_s, counts[centre_hz]
        self.finder = finder(centre_hz)
        self.heard: list[Heard] = []
        self.active_s = start_s  # when it last had a frame
        self._open: deque[Capture] = deque()  # given, and not yet settled
        self._second_looks: deque[tuple[Capture, Iterator[None]]] = deque()
        self._decoded: deque[tuple[int, int, bytes | None]] = deque(maxlen=_RECENT)
        self._suspicion, self._untangled_to = Suspicion(width), -math.inf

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

    def wants(self, capture: Capture) -> bool:
        """Whether one of its captures is still worth decoding. If not, that is settled."""
        if is_false := capture.may_be_noise and self._is_inside(capture):
            self._open.remove(capture)
        return not is_false

    def settle(self, done: Done) -> None:
        """Take back some of its captures."""
        for at, capture in enumerate(done.captures):
            self._open.remove(capture)
            self.active_s = self._seconds(capture.end)
            if done.frames is None or not (frame := done.frames[at]):
                self.counts.found += 1
                self.counts.dropped += done.frames is None
                self.counts.unreadable += done.frames is not None
                continue
            if frame.is_sure:
                self._give(capture, frame)
            may_search = not done.is_late and not self._format.waveform.blind
            if not frame.is_sure or (may_search and self._is_suspect(capture, frame)):
                self._second_looks.append((capture, self._second_look(capture, frame, may_search)))
        self._look_again()

    def _is_suspect(self, capture: Capture, frame: AirFrame) -> bool:
        if not (is_raised := self._suspicion.is_raised(capture, frame)):
            self._suspicion.clear(capture, frame)
        return is_raised

    def _look_again(self) -> None:
        """Go on with the second looks, until one needs more samples."""
        while self._second_looks:
            for _ in self._second_looks[0][1]:
                return
            self._second_looks.popleft()

    def _second_look(self, capture: Capture, frame: AirFrame, may_search: bool) -> Waiting[None]:
        """Without impulses and tones if it has failed, and then for other bursts under it."""
        is_false = self._is_inside(capture) or (capture.may_be_noise and not frame.is_heard)
        if not frame.is_sure and not is_false:
            capture, frame = yield from self._or_cleaned(capture, frame)
            if frame.is_sure:
                self._give(capture, frame)
        may_search &= (frame.is_sure or not is_false) and capture.position >= self._untangled_to
        if may_search and self._is_suspect(capture, frame):
            yield from self._untangle(capture, frame)
        if not frame.is_sure:
            self._give(capture, frame)

    def _untangle(self, capture: Capture, frame: AirFrame) -> Waiting[None]:
        give = partial(self._give, is_found=True)
        collision = Collision(self._decoder, self.finder, self._slack, give)
        has_found = yield from collision.untangle(capture, frame)
        self._suspicion.searched(has_found)
        if has_found:
            self._untangled_to = collision.end - self._slack
        else:
            self._suspicion.clear(capture, frame)

    def _or_cleaned(self, capture: Capture, frame: AirFrame) -> Waiting[tuple[Capture, AirFrame]]:
        """A doubtful frame, or the same without its impulses and tones if that is better."""
        if not frame.is_sure and (cleaned := (yield from self.finder.cleaned(capture))):
            other = self._decoder(cleaned)
            if other and (other.is_sure or other.expected_errors < frame.expected_errors):
                return cleaned, other
        return capture, frame

    @property
    def _slack(self) -> int:
        """The samples by which an echo may shift a frame."""
        return SAMPLES_PER_SYMBOL * (self._format.waveform.reach + 1)

    def _is_inside(self, capture: Capture) -> bool:
        """Whether it starts in a decoded frame, whose data may look like a preamble."""
        return any(begin <= capture.position + self._slack < end for begin, end, _ in self._decoded)

    def _give(self, capture: Capture, frame: AirFrame, is_found: bool = False) -> None:
        """Count a frame and pass it on, unless it is a false alarm or has been given before.

        is_found: by a search of what other bursts leave, which their data cannot mislead.
        """
        if self._is_inside(capture):
            is_checked = frame.heading.checked or hasattr(frame.heading.link.code, "crc")
            is_credible = is_checked or (is_found and not capture.may_be_noise)
            is_new = all(
                data != frame.data or end <= capture.position + self._slack
                for _, end, data in self._decoded
            )
            if not (frame.is_sure and is_credible and is_new):
                return
        if capture.may_be_noise and not frame.is_heard:
            return
        if capture.may_be_noise and frame.data is not None and frame.risk > 0.1 * frame.bits.size:
            return  # only the loop has made sense of it, and no checksum agrees
        message = None
        if frame.data is not None and (frame.heading.checked or frame.expected_errors < 0.5):
            tally = Tally(frame.heading, capture.position).add(capture, frame)
            message = self._message(frame.data, tally, capture.end)
            if frame.heading.checked and not frame.is_sure:  # what has been salvaged is right
                message = replace(message, expected_errors=0.0, doubtful=False, hole=True)
            self._decoded.append((capture.position, capture.end, frame.data))
            self.counts.decoded += 1
        self.counts.found += 1
        self._note(capture.position, capture.end, frame, message)

    def _note(self, begin: int, end: int, frame: AirFrame | None, message: Message | None) -> None:
        self.heard.append(Heard(self._seconds(begin), self._seconds(end), frame, message))

    def _seconds(self, position: float) -> float:
        return self._start_s + position / (SAMPLES_PER_SYMBOL * self._baud)

    def _message(self, data: bytes, tally: Tally, end: int) -> Message:
        heading, begin, baud = tally.heading, tally.begin, self._baud
        return Message(
            data,
            time_s=max(self._seconds(begin), 0.0),
            duration_s=self._seconds(end) - self._seconds(begin),
            centre_hz=self.centre_hz,
            offset_hz=SAMPLES_PER_SYMBOL * tally.frequency / tally.frames * baud,
            mode=heading.mode,
            bit_rate=heading.bit_rate or heading.link.info_bits / heading.symbols * baud,
            snr_db=snr_db(tally.esn0 / tally.frames, self._format.waveform, baud),
            passes=tally.passes,
            expected_errors=tally.expected_errors,
            doubtful=tally.risk > _DOUBTFUL,
            level_db=10 * math.log10(tally.power / tally.frames + 1e-30),
        )
