"""Bursts that overlap on one carrier. Each is cancelled, so that the others stand clear."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ..core.soft import Samples
from .decoder import FrameDecoder
from .frames import AirFrame
from .replica import replica
from .sync.capture import Capture
from .sync.finder import Finder
from .sync.pulse import SAMPLES_PER_SYMBOL
from .sync.stream import Waiting

_RAISED = 1.3  # times the noise that is explained; a burst that can be decoded adds more
_OWN_NOISE = 0.003  # of a burst's power, which even a good estimate leaves unexplained
_MOST_TRIES, _MOST_TURNS = 3, 8  # further bursts; turns with each
_PROGRESS = 0.95  # a turn must bring the expected wrong bits down to this share
_WITNESSES = 3  # frames that seemed alone, before their noise counts as usual
_CHEAP = 20_000  # samples of a frame that is searched on no more than a chance
_PIECE = 1 << 16  # samples


class Suspicion:
    """Tells from a frame's noise whether another burst may lie under it, so that a search is rare.

    Noise is explained if the channel has as much when it is quiet, or if most recent frames had as
    much and seemed alone.

    width: of the stream's band, in symbol rates.
    """

    def __init__(self, width: float) -> None:
        self._width, self._unsearched = width, 0
        self._alone: deque[tuple[float, float]] = deque(maxlen=_WITNESSES + 1)

    def is_raised(self, capture: Capture, frame: AirFrame) -> bool:
        """Whether the frame has more noise than is explained."""
        signal, noise = self._powers(capture, frame)
        # A floor far above the frame's own noise is that of a gain control, or of other bursts.
        floor = capture.quiet / self._width
        has_floor = 0 < floor < 2 * noise
        if not has_floor and len(self._alone) < _WITNESSES and len(capture.samples) > _CHEAP:
            return False  # there is nothing to go by
        explained = _OWN_NOISE * signal + (floor if has_floor else 0)
        usual = sorted(other * min(signal / (own + 1e-30), 1) for own, other in self._alone)
        is_usual = noise <= _RAISED * max(usual[: 1 - _WITNESSES], default=0)
        # Those frames may have hidden bursts that were not found, so now and then it looks anyway.
        is_due = self._unsearched >= (8 if len(capture.samples) <= _CHEAP else 512)
        return noise > _RAISED * explained and (is_due or not is_usual)

    def clear(self, capture: Capture, frame: AirFrame) -> None:
        """The frame seems alone."""
        self._alone.append(self._powers(capture, frame))
        self._unsearched += 1

    def searched(self, has_found: bool) -> None:
        """A search has been made."""
        self._unsearched = 0
        if has_found:
            self._alone.clear()

    def _powers(self, capture: Capture, frame: AirFrame) -> tuple[float, float]:
        envelope = capture.heading.envelope
        snr = frame.esn0 * (envelope.chip_size**2 if envelope else 1)
        noise = capture.power / (snr + self._width)
        return snr * noise, noise


@dataclass(eq=False)
class _Burst:
    """replica: what it is believed to add to the stream, from the sample ``first`` on."""

    capture: Capture
    first: int
    replica: Samples
    frame: AirFrame | None = None

    @property
    def is_sure(self) -> bool:
        return bool(self.frame and self.frame.is_sure)


class Collision:
    """The bursts that overlap a first one, directly or through each other.

    slack: the samples by which an echo may shift a frame.
    give: is called with each one as soon as it is decoded. ``end`` is where the last one ends.
    """

    def __init__(
        self,
        decoder: FrameDecoder,
        finder: Finder,
        slack: int,
        give: Callable[[Capture, AirFrame], None],
    ) -> None:
        self._decoder, self._finder, self._slack, self._give = decoder, finder, slack, give
        self._format, self._bursts = decoder.plan.form, list[_Burst]()

    @property
    def end(self) -> int:
        """The first sample behind them."""
        return max(one.capture.end for one in self._bursts)

    def untangle(self, capture: Capture, frame: AirFrame) -> Waiting[bool]:
        """Search and decode until nothing more is found. Returns whether there was any other."""
        self._stream = self._finder.stream_of(capture)
        self._first = capture.begin - self._finder.history  # where the search starts
        self._bursts = [first := self._burst(capture)]
        first.frame = frame if frame.attempt else self._decoder(capture, apart=True)
        self._turn(first, decodes=False)
        finder, tries = None, 0
        while tries < _MOST_TRIES:
            finder = finder or Finder(self._format, front_end=False)
            if not (other := (yield from self._other(finder))):
                break
            decoded, tries = sum(one.is_sure for one in self._bursts), tries + 1
            self._bursts.insert(0, other)
            self._take_turns()
            if sum(one.is_sure for one in self._bursts) > decoded:
                finder = None  # the residue is now clearer
            else:
                self._bursts.remove(other)
        return len(self._bursts) > 1

    def _burst(self, capture: Capture) -> _Burst:
        return _Burst(capture, capture.begin - self._finder.margin, np.zeros_like(capture.samples))

    def _take_turns(self) -> None:
        """Decode each with the others' latest replicas taken out, while that helps."""
        least = dict.fromkeys(self._bursts, np.inf)
        for _ in range(_MOST_TURNS):
            has_helped = False
            for burst in self._bursts:
                self._turn(burst, decodes=not burst.is_sure)
                if burst.frame and burst.frame.expected_errors < _PROGRESS * least[burst]:
                    has_helped, least[burst] = True, burst.frame.expected_errors
            if not has_helped or all(one.is_sure for one in self._bursts):
                return

    def _turn(self, burst: _Burst, decodes: bool) -> None:
        own = self._residue(burst.first, burst.first + len(burst.replica)) + burst.replica
        if decodes:
            capture = replace(burst.capture, samples=own.conj() if burst.capture.mirrored else own)
            burst.frame = self._decoder(capture, apart=True) or burst.frame
            if burst.frame and burst.is_sure:
                self._give(capture, burst.frame)
        if burst.frame:
            burst.replica = replica(self._format.waveform, burst.frame, own)

    def _residue(self, begin: int, end: int) -> Samples:
        """That part of the stream without the bursts."""
        samples = self._stream.held(begin, end).copy()
        for burst in self._bursts:
            part = burst.replica[max(begin - burst.first, 0) : max(end - burst.first, 0)]
            samples[max(burst.first - begin, 0) :][: len(part)] -= part
        return samples

    def _other(self, finder: Finder) -> Waiting[_Burst | None]:
        """The next burst in the residue that overlaps the known ones."""
        begin, until = self._first + self._finder.history, self.end - self._slack - self._first
        while found := (yield from self._fed(finder, finder.find(until))):
            capture = replace(found, position=self._first + found.position)
            overlaps = found.position < until and capture.end > begin + self._slack
            if overlaps and not any(self._is_trace(one, capture) for one in self._bursts):
                capture = replace(capture, is_cleaned=self._bursts[-1].capture.is_cleaned)
                return self._burst((yield from self._finder.cut(capture)))
        return None

    def _is_trace(self, burst: _Burst, found: Capture) -> bool:
        """Whether a preamble has the place and the frequency of a burst that was taken out."""
        own, samples = burst.capture, SAMPLES_PER_SYMBOL * len(self._format.waveform.preamble)
        cycles = abs(found.timebase.frequency - own.timebase.frequency) * samples
        return abs(found.position - own.position) <= 6 and cycles < 0.75

    def _fed(self, finder: Finder, search: Waiting[Capture | None]) -> Waiting[Capture | None]:
        """Run the search of a finder whose stream is the residue."""
        try:
            while next(search) is None:
                begin = self._first + finder.stream.end
                yield from self._stream.part(begin, begin + 1)
                end = max(min(begin + _PIECE, self._stream.end), begin)
                finder.add(self._residue(begin, end), last=self._stream.ends_before(end))
        except StopIteration as done:
            return done.value  # type: ignore[no-any-return]
        return None
