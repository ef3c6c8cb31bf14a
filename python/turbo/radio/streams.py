"""A carrier whose frames follow from each other, and so are decoded one by one."""

import math
from dataclasses import replace
from functools import cached_property

from ..core.soft import Samples
from .listener import Listener, Tally
from .sync.capture import Capture
from .sync.stream import Waiting

_LONGEST_FADE = 12_000  # symbols that a message may go unheard


class StreamListener(Listener):
    """For a format that has ``follow``. While a message is clear, it searches for no other."""

    _following: float = math.inf  # the position of the message under way

    @property
    def _earliest(self) -> float:
        return self._following

    def feed(self, samples: Samples, last: bool = False) -> list[Capture]:
        """Decode the frames that these samples complete. None is left for others."""
        self.finder.add(samples, last)
        next(self._listening, None)
        return []

    @cached_property
    def _listening(self) -> Waiting[None]:
        start = None
        while start := start or (yield from self.finder.find()):
            self.counts.found, self._following = self.counts.found + 1, start.position
            start = yield from self._follow(start)
            self._following = self.finder.needed = math.inf

    def _follow(self, start: Capture) -> Waiting[Capture | None]:
        """Decode a message frame by frame. Returns another's start, if that broke in on it."""
        finder, tally, unheard, here = self.finder, Tally(start), 0, start
        while not finder.stream.ends_before(here.begin):
            finder.needed = here.begin
            here = yield from finder.cut(here)
            if not (frame := self._decoder(here)):
                break
            frame = yield from self._or_cleaned(here, frame)
            self.active_s, end = self._seconds(here.end), here.end
            self._note(here.begin, end, frame, None)
            tally.add(frame)
            other = None if frame.is_clear else (yield from self._other(start, end))
            if other and other.position < end - finder.margin:
                return other
            finder.searched = max(finder.searched, end - finder.margin)
            if frame.data is not None:
                self.counts.decoded += 1
                self._note(start.position, end, None, self._message(frame.data, tally, end))
            if frame.data is not None or other:
                return other
            if not (following := self._format.follow(here.heading, frame.passes[-1])):  # type: ignore[attr-defined]
                break
            if frame.is_heard:
                position = here.position + round(frame.timebase.start - here.timebase.start)
                timebase = here.timebase._replace(frequency=frame.timebase.frequency)
                here = replace(here, position=position, timebase=timebase)
            unheard = 0 if frame.is_heard else unheard + following.start - here.heading.start
            if unheard > _LONGEST_FADE:
                break
            here = replace(here, heading=following)
        return None

    def _other(self, start: Capture, until: int) -> Waiting[Capture | None]:
        """The next preamble that is not a later part of the message's own."""
        while other := (yield from self.finder.find(until)):
            same = abs(other.begin - start.begin) <= self.finder.margin
            if not same or other.heading.mode != start.heading.mode:
                return other
        return None
