"""Cuts the frames of a format out of an endless stream of samples. It never decodes."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ...core.soft import Samples
from ..formats.contract import AirFormat
from ..waveform import Waveform
from .capture import Capture
from .cleaner import Cleaner
from .correlator import Correlator, Peak
from .level import least_power, levelled
from .pulse import MAX_CLOCK, SAMPLES_PER_SYMBOL, SPAN, Timebase
from .stream import SampleStream, Waiting

_BINS = 2048  # of the spectra in which tones are found
_OWN_LINES = 0.01  # of the power, in a line of repeated training
_CUT = 0.1  # of the samples' size: with less cut out, the cleaned ones are not worth an attempt
_ECHO = 0.25  # of the strongest path's size: an echo on which a heading may be read
_NONE = np.zeros(0, np.complex64)
_correlator = lru_cache(maxsize=8)(Correlator)


class Finder:
    """Searches one carrier, at two samples a symbol.

    After a frame it first looks where the next would follow without a gap. Only if none does, it
    searches the frame itself, in which the next one starts if samples were lost.

    The search sees the stream without impulses and tones. A frame is cut from the raw one, since a
    signal that is not scrambled may have tones of its own, unless the format has its own cleaner.

    No preamble that is still to be found starts before ``searched``. The samples from ``needed``
    on are kept, however far the search has gone, and ``history`` more before both.
    """

    def __init__(self, form: AirFormat, front_end: bool = True) -> None:
        self._format, self._waveform = form, (waveform := form.waveform)
        self._correlator, own = _correlator(waveform), getattr(form, "cleaner", None)
        self.cleaner = (own() if own else _cleaner(waveform)) if front_end else None
        self._clean = SampleStream()
        self.stream = SampleStream() if front_end and not own else self._clean
        self.margin = SAMPLES_PER_SYMBOL * 5 * (waveform.reach + 5)
        self.searched, self.needed = -self._correlator.spread, math.inf
        self.history = SAMPLES_PER_SYMBOL * max(waveform.join, 2 * waveform.header)
        self._levels: deque[float] = deque(maxlen=16)  # the least in each of the latest blocks
        # The strength below which a preamble may be noise. A header that was read vouches for it.
        has_header = waveform.header > len(waveform.preamble)
        self._doubtful = 0 if waveform.screened else 1.2 if has_header else 1.5
        self._latest = Peak(self.searched, 0, False, 0)
        self._captures = self._in_a_row()

    def feed(self, samples: ArrayLike, last: bool = False) -> list[Capture]:
        """The frames that these samples complete; after the ``last``, also those cut short."""
        self.add(samples, last)
        return list(iter(self._captures.__next__, None))

    def add(self, samples: ArrayLike, last: bool = False) -> None:
        """Take the next samples, for a caller that will ``find`` and ``cut`` by itself."""
        if self.cleaner:
            self._clean.add(self.cleaner(samples, last), is_ours=True)
        if not self.cleaner or self.stream is not self._clean:
            self.stream.add(samples)
        for stream in self.stream, self._clean:
            stream.forget(min(self.searched, self.needed) - self.margin - self.history)
            if last:
                stream.close()

    def find(self, until: float = math.inf, joins: bool = True) -> Waiting[Capture | None]:
        """The next preamble with a heading, if one starts before ``until``; without samples.

        joins: where there is none, let the format look for a message that is under way.
        """
        while self.searched < until and not self._clean.ends_before(begin := self.searched):
            if peak := (yield from self._look(begin)):
                found = yield from self._read(peak)
            else:
                found = (yield from self._join(begin)) if joins and self._waveform.join else None
                self.searched += self._correlator.reach
            if found:
                return found
        return None

    def cut(self, capture: Capture) -> Waiting[Capture]:
        """The capture with its samples, once they have come."""
        end = capture.end + int(MAX_CLOCK * (capture.end - capture.begin)) + self.margin
        samples = yield from self.stream_of(capture).part(capture.begin - self.margin, end)
        samples = samples.conj() if capture.mirrored else samples
        return replace(capture, samples=samples, quiet=min(self._levels, default=math.inf))

    def stream_of(self, capture: Capture) -> SampleStream:
        """The one that it is cut from."""
        return self._clean if capture.is_cleaned else self.stream

    def cleaned(self, capture: Capture) -> Waiting[Capture | None]:
        """The capture without its impulses and tones, if it has any."""
        if self.stream is self._clean:
            return None
        other = yield from self.cut(replace(capture, is_cleaned=True))
        raw, clean = (levelled(one.samples)[0] for one in (capture, other))
        likeness = abs(np.vdot(raw, clean)) / (np.linalg.norm(raw) * np.linalg.norm(clean) + 1e-30)
        return replace(other, quiet=capture.quiet) if likeness**2 < 1 - _CUT**2 else None

    def _in_a_row(self) -> Iterator[Capture | None]:
        """Yields None whenever it needs more samples."""
        found, spread = None, self._correlator.spread
        gap = SAMPLES_PER_SYMBOL * (2 * SPAN + self._waveform.reach)  # two pulses' tails, an echo
        while found := found or (yield from self.find()):
            after, self.searched = self.searched, found.position
            capture, found = (yield from self.cut(found)), None
            self.searched = after
            yield capture
            peak = yield from self._look(capture.end - spread, capture.timebase.frequency)
            if peak and after <= peak.position <= capture.end + gap:
                found = yield from self._read(peak)
                self.searched = self.searched if found else after

    def _look(self, begin: int, likely: float | None = None) -> Waiting[Peak | None]:
        """The first preamble in the block at ``begin``."""
        block = yield from self._clean.part(begin, begin + self._correlator.size)
        peak = self._correlator(block, likely)
        self._levels.append(least_power(block))
        return peak and replace(peak, position=begin + peak.position)

    def _read(self, peak: Peak) -> Waiting[Capture | None]:
        """What a peak announces, unless it is an echo of the last. The search moves on."""
        is_near = peak.position < self._latest.position + self._correlator.spread
        openings = [] if is_near and peak.strength <= self._latest.strength else [_NONE]
        if openings and not hasattr(self._format, "read_header"):
            openings = yield from self._openings(peak)
        self.searched = peak.position + SAMPLES_PER_SYMBOL * (self._waveform.reach + 1)
        for opening in openings:
            if heading := self._format.read(opening):
                self._latest, timebase = peak, Timebase(self.margin, peak.frequency)
                found = Capture(heading, peak.position, timebase, peak.mirrored, opening, _NONE)
                return replace(found, may_be_noise=peak.strength < self._doubtful)
        return None

    def _join(self, begin: int) -> Waiting[Capture | None]:
        waveform, mirrored = self._waveform, self._latest.mirrored
        samples = yield from self._levelled(begin, waveform.join, mirrored)
        symbols = Timebase(self.margin).read(samples, [0, 0.5], waveform.join, waveform.roll_off)
        if not (found := self._format.join(symbols)):  # type: ignore[attr-defined]
            return None
        timebase = Timebase(self.margin).moved(frequency=found[1])
        return Capture(found[0], begin, timebase, mirrored, _NONE, _NONE, is_joined=True)

    def _levelled(self, position: int, symbols: int, mirrored: bool) -> Waiting[Samples]:
        end = position + SAMPLES_PER_SYMBOL * symbols + self.margin
        samples = levelled((yield from self._clean.part(position - self.margin, end)))[0]
        return samples.conj() if mirrored else samples

    def _openings(self, peak: Peak) -> Waiting[list[Samples]]:
        """The header's symbols on the strongest path, and on the next, since that may fade."""
        waveform, reach = self._waveform, self._waveform.reach
        samples = yield from self._levelled(peak.position, waveform.header, peak.mirrored)
        count = waveform.header + 2 * reach
        timebase = Timebase(self.margin, peak.frequency)
        both = timebase.read(samples, [-reach, 0.5 - reach], count, waveform.roll_off)
        under = both[:, : len(waveform.preamble) + 2 * reach]
        sizes = np.abs([np.correlate(one, waveform.preamble) for one in under]).T.ravel()
        paths = [best := int(sizes.argmax())]
        others = sizes * (abs(np.arange(len(sizes)) - best) > 2)
        paths += [int(others.argmax())] * bool(others.max() > _ECHO * sizes[best])
        return [both[at % 2, at // 2 :][: waveform.header] for at in paths]


def _cleaner(waveform: Waveform) -> Cleaner:
    offset = waveform.max_offset / SAMPLES_PER_SYMBOL
    shortest = SAMPLES_PER_SYMBOL * waveform.header
    return Cleaner(waveform.roll_off, offset, shortest, _BINS, _OWN_LINES, spares_dc=False)
