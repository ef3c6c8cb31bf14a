"""A carrier whose frames follow from each other, and so are decoded one by one."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from ..core.soft import Samples
from .formats.contract import Heading
from .frames import AirFrame
from .listener import Listener, Tally
from .sync.capture import Capture
from .sync.finder import Finder
from .sync.pulse import SAMPLES_PER_SYMBOL
from .sync.stream import Waiting
from .undercurrent import Undercurrent

_LONGEST_FADE = 12_000  # symbols that a message may go unheard
_MOST_MISSED = 3  # frames in a row that have markers of their own, by which they are found again
_GARBLED = 0.15  # the share of wrong bits from which a frame counts as a hole
_SENSELESS = 0.25  # the same for its first pass
_LONGEST_PIECE = 30_000  # symbols
_BEFORE = 16  # octets of a piece that the next one is told of


@dataclass
class _Progress:
    """How far a stream has been given.

    tally: of the frames since the last piece.
    data: what they have brought, from the octet ``offset`` on.
    missed: the frames since the last that gave something.
    goes_on: the last piece has promised more.
    spoilt: the next octets, which are decided from the soft values of a frame that was lost.
    is_shifted: it was joined where an octet need not begin.
    """

    tally: Tally
    hole: bool
    data: bytes = b""
    before: bytes = b""
    offset: int = 0
    pieces: int = 0
    missed: int = 0
    end: int = 0
    goes_on: bool = False
    spoilt: int = 0
    is_shifted: bool = False


class StreamListener(Listener):
    """For a format that has ``follow``. While its frames are clear, it searches for no others."""

    _progress: _Progress | None = None
    _under: Undercurrent | None = None
    _suspected_to = 0
    _above: int | None = None  # if it hears a residue: where the cancelled stream's frames began

    @property
    def horizon_s(self) -> float:
        """Nothing that it may still give starts earlier."""
        return min(super().horizon_s, self._under.listener.horizon_s if self._under else math.inf)

    @property
    def _earliest(self) -> float:
        return self._progress.tally.begin if self._progress else math.inf

    def feed(self, samples: Samples, last: bool = False) -> list[Capture]:
        """Decode the frames that these samples complete. None is left for others."""
        self.finder.add(samples, last)
        next(self._listening, None)
        return []

    @cached_property
    def _listening(self) -> Waiting[None]:
        start, hole = None, False
        while start := start or (yield from self.finder.find(joins=self._above is None)):
            if self._above is not None and abs(start.begin - self._above) <= self._slack:
                start = None  # what is left of the cancelled stream's preamble
                continue
            tally = Tally(start.heading, start.begin if start.is_joined else start.position)
            self._progress = progress = _Progress(tally, hole or start.is_joined)
            progress.is_shifted = start.is_joined and bool(start.heading.link.info_bits % 8)
            is_found = not (start.is_joined or start.may_be_noise)  # else once something is heard
            self.counts.found += is_found
            start = yield from self._follow(start, progress)
            self._give_piece(progress, cut=True)
            self.counts.found += bool(progress.pieces) and not is_found
            hole = bool(start and progress.missed and _stands_alone(start.heading))
            self._progress = None
            if self._under and (self._under.is_busy() or not start):
                yield from self._under.drain(self.finder.searched)
                start, self.finder.searched = None, max(self.finder.searched, self._under.searched)
            self._under, self.finder.needed = None, math.inf

    def _follow(self, start: Capture, progress: _Progress) -> Waiting[Capture | None]:
        """Decode frame by frame. Returns another's start, if that broke in."""
        finder, here, unheard = self.finder, start, 0
        while not finder.stream.ends_before(here.begin):
            finder.needed = 2 * here.begin - here.end  # a slip may move the frame back
            here = yield from finder.cut(here)
            if not (frame := self._decoder(here)):
                return None
            frame = (yield from self._or_cleaned(here, frame))[1]
            heading, state = here.heading, frame.passes[-1]
            following = self._format.follow(heading, state)  # type: ignore[attr-defined]
            step = SAMPLES_PER_SYMBOL * (following.start - heading.start) if following else 0
            other = None
            if not (state.valid or frame.is_clear):
                other = yield from self._other(start, here, frame, step)
            if other and other.is_joined:
                self._break(progress, here.heading, here.begin)  # whole frames may be missing
                slip = round(math.remainder(other.end - here.end, step))
                here = replace(here, position=here.position + slip, timebase=other.timebase)
                finder.searched = max(finder.searched, here.end)
                continue
            self._note(here.begin, here.end, frame, None)
            if other and other.position < here.end - finder.margin:
                progress.missed += 1
                return other
            if (start.is_joined or start.may_be_noise) and not (progress.end or frame.is_heard):
                return other  # it was noise
            self.active_s = self._seconds(here.end)
            finder.searched = max(finder.searched, here.end - finder.margin)
            self._take(progress, here, frame, is_last=not following)
            self._look_under(start, here, frame)
            is_whole = frame.data is not None and not heading.endless
            unheard = 0 if frame.is_heard else unheard + step // SAMPLES_PER_SYMBOL
            is_lost = _stands_alone(heading) and progress.missed > _MOST_MISSED
            if other or is_whole or not following or is_lost or unheard > _LONGEST_FADE:
                return other
            here = replace(
                _tracked(here, frame, step) if frame.is_heard else here, heading=following
            )
        return None

    def _look_under(self, start: Capture, here: Capture, frame: AirFrame) -> None:
        """While a frame has noise that is not explained, listen for another stream in it."""
        if self._above is not None:
            return
        if not (self._under and self._under.is_busy()):
            is_suspect = frame.is_heard and self._suspicion.is_raised(here, frame)
            if self._under:  # whose search lags behind, so it gets one more frame
                self._suspicion.searched(self._under.has_heard)
            if not is_suspect or self._under:
                self._suspicion.clear(here, frame)
            if is_suspect and not self._under:
                self._under = self._undercurrent(start, here.begin)
            elif not is_suspect and self._under and self._under.searched > self._suspected_to:
                self._under = None
            self._suspected_to = here.end if is_suspect else self._suspected_to
        if self._under:
            self._under.cancel(self._format.waveform, here, frame)

    def _undercurrent(self, start: Capture, first: int) -> Undercurrent:
        finder, counts = Finder(self._format, front_end=False), {self.centre_hz: self.counts}
        place = self.centre_hz, self._seconds(first), 2
        other = StreamListener(self._decoder, self._baud, lambda _: finder, counts, *place)
        other.heard, other._above = self.heard, start.begin - first
        return Undercurrent(other, lambda: bool(other._progress), self.finder.stream, first)

    def _other(
        self, start: Capture, here: Capture, frame: AirFrame, step: int
    ) -> Waiting[Capture | None]:
        """The next preamble in this frame but the stream's own; or its place after a slip."""
        near = SAMPLES_PER_SYMBOL * self._format.waveform.reach
        while other := (
            yield from self.finder.find(here.end, joins=bool(step) and not frame.is_heard)
        ):
            is_in_step = bool(step) and abs(math.remainder(other.end - here.end, step)) <= near
            is_same = other.heading.mode == here.heading.mode
            if other.is_joined:
                is_news = is_same and not is_in_step
            elif _stands_alone(here.heading):
                is_news = not (is_same and is_in_step) and not (
                    other.may_be_noise and frame.is_heard
                )
            else:
                is_news = not (is_same and abs(other.begin - start.begin) <= self.finder.margin)
            if is_news:
                return other
        return None

    def _take(self, progress: _Progress, here: Capture, frame: AirFrame, is_last: bool) -> None:
        """Add a frame's data to the stream, and give what is ready."""
        heading, data = here.heading, frame.data
        bits = frame.bits[..., heading.final].size
        most = 0.5 if _stands_alone(heading) else _GARBLED * bits
        # If the first pass made no sense of a frame, later ones have only confirmed themselves.
        is_garbled = frame.expected_errors > most or (
            heading.piece and frame.risk > _SENSELESS * bits
        )
        if heading.endless and (data is None or is_garbled):
            self._break(progress, heading, here.end)
            progress.offset, progress.missed = (
                progress.offset + len(data or b""),
                progress.missed + 1,
            )
            return
        if data and progress.spoilt:
            skipped, data = len(data[: progress.spoilt]), data[progress.spoilt :]
            progress.offset, progress.spoilt = progress.offset + skipped, progress.spoilt - skipped
        if _stands_alone(heading):
            progress.tally.begin = here.begin
            self.counts.found += progress.missed + bool(progress.pieces)
        progress.tally.add(here, frame)
        progress.data, progress.end, progress.missed = progress.data + (data or b""), here.end, 0
        if data is not None and (is_last or not heading.endless or not heading.piece):
            self._give_piece(progress, is_last=True)
        elif heading.endless and (
            len(progress.data) >= heading.piece
            or here.end - progress.tally.begin > SAMPLES_PER_SYMBOL * _LONGEST_PIECE
        ):
            self._give_piece(progress, size=progress.data.rfind(b"\n") + 1)

    def _break(self, progress: _Progress, heading: Heading, place: int) -> None:
        """Leave a hole, behind which the stream goes on at that sample."""
        self._give_piece(progress, cut=True)
        progress.tally, progress.hole, progress.before = (
            Tally(heading, max(place, progress.end)),
            True,
            b"",
        )
        progress.spoilt = heading.piece and (heading.final.start or 0) // 8 + 1

    def _give_piece(
        self, progress: _Progress, size: int = 0, is_last: bool = False, cut: bool = False
    ) -> None:
        """So many of the octets at hand, or all. Without any, only a whole or a cut message."""
        tally, data = progress.tally, progress.data[: size or None]
        is_whole = is_last and (
            _stands_alone(tally.heading) or not (progress.pieces or progress.hole)
        )
        if not (data or is_whole or (cut and progress.goes_on)):
            progress.goes_on &= not is_last
            return
        place = {"offset": progress.offset, "before": progress.before, "piece": progress.pieces + 1}
        message = self._message(data, tally, progress.end)
        message = replace(message, hole=progress.hole, cut=cut, **({} if is_whole else place))  # type: ignore[arg-type]
        message = replace(message, doubtful=True) if progress.is_shifted else message
        self._note(tally.begin, progress.end, None, message)
        self.counts.decoded += is_whole or not progress.pieces
        progress.data, progress.before = (
            progress.data[len(data) :],
            (progress.before + data)[-_BEFORE:],
        )
        progress.offset, progress.pieces = progress.offset + len(data), progress.pieces + 1
        progress.hole, progress.goes_on = False, not (is_last or cut)
        progress.tally = Tally(tally.heading, progress.end)
        if progress.goes_on:
            progress.tally = tally.rest(progress.end, bool(progress.data))


def _stands_alone(heading: Heading) -> bool:
    """Whether each frame of the stream has a marker, and is a message by itself."""
    return heading.endless and not heading.piece


def _tracked(here: Capture, frame: AirFrame, step: int) -> Capture:
    """The capture with the place and the frequency that the frame predicts so many samples on."""
    found = frame.timebase
    late = round(found.start - here.timebase.start + found.clock * step)
    frequency = found.frequency + found.drift * step
    frequency *= 1 if frame.mirrored == here.mirrored else -1
    timebase = here.timebase._replace(frequency=frequency)
    return replace(here, position=here.position + late, timebase=timebase)
