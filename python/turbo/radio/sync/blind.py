"""The finder and the synchroniser of a signal with nothing known but a marker in each frame.

    tune > carrier > matched filter > clock > marker

The carrier's phase is left to the detector, inside the loop.
"""

import math
from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...core.soft import Samples
from ..formats.contract import AirFormat, Heading
from ..waveform import Waveform
from .blind_carrier import OVERSAMPLING, CarrierFollower, matched_filter
from .blind_clock import ClockFollower
from .blind_estimate import BlindEstimate, smoothed
from .capture import Capture, Lock
from .marker import Marked, MarkerSearch
from .pulse import SAMPLES_PER_SYMBOL, Timebase
from .resampler import Tuner
from .stream import SampleStream, Waiting

# In a symbol; fewer would lose frames that can be decoded. Differential detection of a marker is
# far noisier than the loop that follows it.
_FALSE_ALARMS = {"bpsk": 3e-5, "qpsk": 2e-5, "fsk": 2e-4, "dbpsk": 2e-3}
_CERTAIN = 18  # a marker's evidence, in nats, that noise does not reach in hours
_TRANSITION = 0.25  # of the channel filter, in symbol rates
_DC_BLOCK = 512  # symbols
_SILENCE = 256  # symbols behind the stream's end, which a last frame may reach into
_LEVEL_SYMBOLS = 1000  # over which the level is steady
_CLICK = 3.0  # times the level, at which a symbol is limited
_SILENT = 0.01  # of the marker's size. Silence would be decoded as zeros, which are a code word
_FIT = 0.4  # of the power's share that a true marker would explain
_ANY_PHASE = (1, 1j, -1, -1j)


class BlindFinder:
    """Takes a source's own samples, and gives captures of one sample a symbol.

    No frame that is still to come starts before ``searched``, at two samples a symbol.
    """

    cleaner = None

    def __init__(self, form: AirFormat, rate: float, centre_hz: float, audio: bool) -> None:
        self._format, waveform = form, form.waveform
        assert waveform.blind is not None
        self._blind, baud = (blind := waveform.blind), waveform.baud(rate)
        self._carrier, oversampling, offset = None, OVERSAMPLING, 0.0
        if not blind.is_baseband:
            low, high = -blind.max_offset_hz, (offset := blind.max_offset_hz)
            if audio:  # whose mirror image would pass for a carrier at either end of its band
                low, high = max(low, baud / 2 - centre_hz), min(high, (rate - baud) / 2 - centre_hz)
            order = 4 if blind.modulation == "qpsk" else 2
            self._carrier = CarrierFollower(
                baud, order, waveform.roll_off, (low, high), blind.drift
            )
            oversampling = self._carrier.samples_per_symbol
        edge = offset + (1 + waveform.roll_off) / 2 * baud
        self._tuner = Tuner(rate, centre_hz, edge, _TRANSITION * baud, oversampling * baud)
        self._dc = None if centre_hz else _DcBlocker(_DC_BLOCK * oversampling)
        self._filter, self._clock = matched_filter(waveform.roll_off, oversampling), ClockFollower()
        points = _ANY_PHASE if blind.modulation in ("bpsk", "qpsk") else None
        chance = _FALSE_ALARMS[blind.modulation]
        self._search = MarkerSearch(waveform.preamble, blind.period, points, chance, alone=True)
        self._frequencies = SampleStream()  # in cycles a symbol, at the nominal symbol rate
        # From the symbol numbered _first, which starts as a reference for the stream's own first.
        self._symbols, self._places, self._first = np.zeros(1, np.complex64), np.zeros(1), -1
        self._found: deque[tuple[Marked, Heading]] = deque()
        self.searched, self.needed = 0, math.inf

    def feed(self, samples: ArrayLike, last: bool = False) -> list[Capture]:
        """The frames that these samples complete."""
        symbols, places = self._followed(np.asarray(samples, np.complex64), last)
        if not len(symbols):
            return []
        searched = symbols
        if self._blind.modulation == "dbpsk":
            searched = symbols * np.append(self._symbols[-1], symbols[:-1]).conj()
        self._symbols = np.concatenate([self._symbols, symbols])
        self._places = np.concatenate([self._places, places * (SAMPLES_PER_SYMBOL / OVERSAMPLING)])
        is_real = self._blind.modulation in ("dbpsk", "fsk")
        for found in self._search.feed(searched.real if is_real else searched, last):
            if self._is_likely(found) and (heading := self._format.read(self._opening(found))):
                self._found.append((found, heading))
        captures, end = [], self._first + len(self._symbols)
        while self._found and self._found[0][0].position + self._found[0][1].symbols <= end:
            captures.append(self._capture(*self._found.popleft()))
        waiting = self._found[0][0].position if self._found else end - 1
        spent = min(waiting, self._search.searched) - self._first
        self._symbols, self._places = self._symbols[spent:], self._places[spent:]
        self._first, self.searched = self._first + spent, int(self._places[0])
        self._frequencies.forget(self.searched // SAMPLES_PER_SYMBOL)
        return captures

    def cleaned(self, capture: Capture) -> Waiting[None]:
        """There is no other reading of a capture."""
        yield from ()

    def _followed(self, samples: Samples, last: bool) -> tuple[Samples, NDArray[np.float64]]:
        """The symbols at the right frequency and timing, and their places at four samples each."""
        with np.errstate(all="ignore"):
            kept = samples.real if self._blind.is_baseband else samples
            samples = self._tuner(np.where(np.abs(kept) < 1e15, kept, 0), last)
        samples = self._dc(samples, last) if self._dc else samples
        if self._carrier:
            samples, frequencies = self._carrier(samples, last)
            step = self._carrier.samples_per_symbol
            self._frequencies.add(step * frequencies[::step])
        silence = np.zeros(last * _SILENCE * OVERSAMPLING, np.complex64)
        return self._clock(np.concatenate([self._filter(samples, last), silence]), last)

    def _is_likely(self, found: Marked) -> bool:
        """Whether a signal follows the marker, and that fits as well as it should at its SNR."""
        if np.median(np.abs(found.symbols)) < _SILENT:
            return False
        if self._blind.modulation == "dbpsk":
            return found.gain.real > 0
        share = _signal_share(_levelled(found.symbols), self._blind.is_baseband)
        return 1 / (1 + found.noise_var) > _FIT * share

    def _opening(self, found: Marked) -> Samples:
        return found.symbols[: self._format.waveform.header].astype(np.complex64)

    def _capture(self, found: Marked, heading: Heading) -> Capture:
        first = found.position - self._first
        symbols, position = self._symbols[first:][: heading.symbols], int(self._places[first])
        symbols = (symbols.conj() if found.mirrored else symbols) / np.complex64(
            found.gain / abs(found.gain)
        )
        begin, frequency = position // SAMPLES_PER_SYMBOL, 0.0
        if self._carrier:
            heard = self._frequencies.held(begin, begin + heading.symbols).real
            frequency = float(np.nanmean(heard)) * (-1 if found.mirrored else 1)
        timebase = Timebase(0, frequency / SAMPLES_PER_SYMBOL)
        parts = heading, position, timebase, found.mirrored, self._opening(found), symbols
        return Capture(*parts, may_be_noise=found.evidence < _CERTAIN)


class _DcBlocker:
    """Takes out the mean, which it draws as a line from the middle of each block to the next."""

    def __init__(self, block: int) -> None:
        self._block, self._held = block, np.zeros(0, np.complex64)
        self._ramp = np.linspace(0, 1, block, endpoint=False, dtype=np.float32)
        self._mean: Any = None

    def __call__(self, samples: Samples, last: bool) -> Samples:
        held, block = np.concatenate([self._held, samples]), self._block
        count = max((len(held) - block // 2) // block, 0)
        means = held[block // 2 :][: count * block].reshape(count, block).mean(axis=1)
        if self._mean is None and count:
            self._mean = means[0]
        knots = np.append(self._mean or np.complex64(0), means)
        line = (knots[:-1, None] + np.diff(knots)[:, None] * self._ramp).ravel()
        self._held, self._mean = held[len(line) :], knots[-1] if count else self._mean
        return np.concatenate(
            [held[: len(line)] - line, self._held[: last * len(held)] - knots[-1]]
        )


@dataclass(frozen=True)
class Blind:
    """Finds the level and the SNR of a capture's symbols from their sizes alone."""

    waveform: Waveform

    def fits(self, heading: Heading) -> bool:
        """Whether its capture comes from a ``BlindFinder``."""
        return self.waveform.blind is not None

    def __call__(self, capture: Capture) -> Lock:
        link, symbols = capture.heading.link, _levelled(capture.samples)
        blind = self.waveform.blind
        assert blind is not None
        is_real = blind.is_baseband
        # At a low SNR the moments scatter widely. A frame that can be decoded has at least this.
        least = 1.5 * (2**link.bits_per_symbol - 1) * (1 + is_real)
        share = float(np.clip(_signal_share(symbols, is_real), least / (1 + least), 0.95))
        gains = np.full(len(symbols), share**0.5, np.complex64)
        estimate = BlindEstimate(
            symbols, gains, (1 - share) * (1 + is_real), blind.modulation, symbols
        )
        return Lock(capture.heading, link, estimate, capture.timebase)


def _levelled(symbols: NDArray[Any]) -> NDArray[Any]:
    """At unit power throughout, and without clicks."""
    sizes = np.abs(symbols).astype(float)
    usual = float(np.median(sizes)) + 1e-30
    level = np.sqrt(smoothed(np.minimum(sizes / usual, 2 * _CLICK) ** 2, _LEVEL_SYMBOLS) + 1e-4)
    return (symbols / np.maximum(usual * level, sizes / _CLICK)).astype(symbols.dtype)


def _signal_share(symbols: NDArray[Any], is_real: bool) -> float:
    """The share of their power that has a constant size, from the second and fourth moments."""
    power = np.abs(symbols) ** 2
    kurtosis = float(np.mean(power**2) / (np.mean(power) ** 2 + 1e-30))
    return math.sqrt(max((3 - kurtosis) / 2 if is_real else 2 - kurtosis, 0))
