"""The Burst Sync block."""

import time
from collections import deque
from dataclasses import replace
from functools import partial

import numpy as np

from .._support.checks import flag
from ..core.observation import Observation
from ..core.soft import Samples
from ..detectors import Detector
from ..detectors.start import most_taps
from ..radio.formats.burst.format import MAX_OFFSET
from ..radio.reception import burst_format
from ..radio.sync.capture import Capture, Lock
from ..radio.sync.finder import Finder
from ..radio.sync.steady import PilotEstimate, Steady, has_moving_taps
from ..radio.workers import backlog
from .burst_tag import burst_tag
from .definitions import AnyLink, receiver_of
from .frame_block import WORK_CALLED_PRODUCE, FrameBlock, Frames, Port
from .observer import Observer
from .setters import with_setters

_INPUT_BUFFER = 1 << 18  # samples, at least; they pile up while a burst is being synchronised
_FEW = 8192  # samples
_POLL_S = 0.008


@with_setters("link", "detector", "tap_count", "max_offset", "front_end")
class burst_sync(FrameBlock):
    """A radio's samples in; out, a frame of samples for each burst, its gains, and a view of it.

    The view is the chips behind a linear equalizer, for a constellation display.

    detector: that of the Iterative Receiver, which decides whether it is given taps.
    tap_count: the most taps to hand on; the Iterative Receiver must have the same.
    live: when the receiver falls behind, drop bursts rather than hold up the radio.
    max_offset: the largest frequency offset to search, in cycles a sample.
    front_end: blank impulses, notch tones and filter out neighbours.

    It counts the preambles that it has ``found``, and of those the bursts that it ``dropped`` and
    the ones whose header was ``unreadable``.
    """

    _items_per_call = 1 << 17  # live, what waits in the buffer adds to the delay
    _is_frame_for_frame = False
    _definitions = ("format", "_new_finder", "_search", "_most_taps")

    def __init__(
        self,
        link: AnyLink,
        detector: Detector | None = None,
        tap_count: int | None = None,
        live: bool = False,
        max_offset: float = MAX_OFFSET,
        front_end: bool = True,
    ) -> None:
        receiver = receiver_of(link, detector=detector)
        bursts, link = burst_format(receiver, max_offset), receiver.link
        length = Observer(link, tap_count).length
        outputs = [Port("samples", np.complex64, length)]
        outputs += [Port(name, np.complex64, link.chips, True) for name in ("gains", "view")]
        super().__init__("burst_sync", [Port("samples", np.complex64, 1)], outputs, frames=2)
        self.format, self._live = bursts, flag("live", live)
        self._new_finder = partial(Finder, bursts, flag("front_end", front_end))
        # What a finder depends on. One that a new link leaves right goes on with its stream.
        self._search = bursts.preamble.tobytes(), bursts.samples, link.seed, max_offset, front_end
        self._searched = self._search
        taken, room = most_taps(link, receiver.detector), length - link.chips + 1
        self._most_taps = room if taken is None else min(taken, room)
        self._finder: Finder | None = self._new_finder()
        self._recent: deque[Lock] = deque(maxlen=backlog(bursts.samples))  # with tags under way
        self._captures: deque[Capture] = deque()
        self._fed = 0  # the samples that the finder has been given
        self.found = self.dropped = self.unreadable = 0
        # Live, one item of the outputs always stays free, so that the scheduler keeps calling.
        self._room = length + self._live
        self.set_output_multiple(1 if self._live else length)
        self.set_relative_rate(1 if self._live else length, _INPUT_BUFFER // 2)

    def start(self) -> bool:
        if self._finder and self.gateway.frames_just_lost():  # the burst under way has a hole
            self._keep([one for one in self._finder.feed([], last=True) if one.end <= self._fed])
            self._finder = None
        if not self._finder:
            self._finder, self._fed = self._new_finder(), 0
        return super().start()

    def stop(self) -> bool:
        if self.dropped:
            self.logger.warn(f"{self.dropped} of {self.found} bursts were dropped")
        return super().stop()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if self._captures or (self._finder and self.gateway.is_drained()) else 1]

    def _work(self, input_items: list[Frames], output_items: list[Frames]) -> int:
        (samples,) = input_items
        if self._finder and self._searched != self._search:
            self._finder, self._searched, self._fed = self._new_finder(), self._search, 0
            self._captures.clear()
        if self._finder and len(samples) and (self._live or not self._captures):
            self._keep(self._finder.feed(samples))
            self._fed += len(samples)
            self.gateway.consume(0, len(samples))
            if self._live and len(samples) < _FEW and not self._captures:
                time.sleep(_POLL_S)  # a call for each of a radio's transfers would hold the GIL
        elif self._finder and not self._captures and self.gateway.is_drained():
            self._keep(self._finder.feed([], last=True))
            self._finder = None
        elif len(output_items[0]) < self._room:
            time.sleep(_POLL_S)
        if self._captures and len(output_items[0]) >= self._room:
            self._emit(self._captures.popleft(), output_items)
        return WORK_CALLED_PRODUCE

    def _keep(self, captures: list[Capture]) -> None:
        room = backlog(self.format.samples) - len(self._captures) if self._live else len(captures)
        self._captures += captures[:room]
        self.found += len(captures)
        if len(captures) > room:
            self.dropped += len(captures) - room
            self.warn_once("the receiver cannot keep up with the radio, so bursts are dropped")

    def _emit(self, capture: Capture, output_items: list[Frames]) -> None:
        if not (lock := Steady(self.format)(replace(capture, heading=self.format.heading))):
            self.unreadable += 1
            return
        burst, timebase = lock.estimate, lock.timebase
        assert isinstance(burst, PilotEstimate)
        if capture.mirrored:
            self.warn_once("the samples have I and Q swapped, which is undone")
        seen = burst.observation(self._most_taps)
        self._recent.append(lock)
        tag = burst_tag(lock).updated(
            noise_var=seen.noise_var,
            taps=seen.taps,
            frequency_offset=timebase.frequency,
            clock_ppm=1e6 * timebase.clock,
            damaged=int(not has_moving_taps(lock.link) and burst.is_damaged),
        )
        frames = [
            seen.samples,
            np.ones(self.format.link.chips) if seen.gains is None else seen.gains,
        ]
        if len(output_items) > len(frames):
            frames.append(_view(burst.observation()))
        for at, (buffer, frame) in enumerate(zip(output_items, frames, strict=False)):
            length = self._outputs[at].length
            buffer[: len(frame)], buffer[len(frame) : length] = frame, 0
            self.gateway.tag_next_frame(at, tag.value)
            self.gateway.produce(at, length)


def _view(seen: Observation) -> Samples:
    """The frame's chips behind a linear equalizer, to be looked at."""
    if seen.gains is None:
        return seen.samples
    return seen.samples * seen.gains.conj() / (np.abs(seen.gains) ** 2 + seen.noise_var)
