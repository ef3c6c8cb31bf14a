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

from ...core.observation import Observation
from ...core.soft import Samples, Variances
from ...estimation.estimate import LEAST_NOISE
from ..formats.contract import AirFormat, Heading
from ..waveform import Waveform
from .blind_carrier import OVERSAMPLING, CarrierFollower, matched_filter
from .blind_clock import ClockFollower
from .capture import Capture, Lock
from .marker import Marked, MarkerSearch
from .pulse import SAMPLES_PER_SYMBOL, Timebase
from .resampler import Tuner
from .stream import SampleStream, Waiting

_FALSE_ALARMS = 0.2  # markers a second in noise, at most; the format's checksum weeds them out
_RAREST = 1e-5  # in a symbol. Asking for more would lose frames that the code can decode
_TRANSITION = 0.25  # of the channel filter, in symbol rates
_DC_BLOCK = 512  # symbols
_SILENCE = 256  # symbols behind the stream's end, which a last frame may reach into
_LEVEL_SYMBOLS, _GAIN_SYMBOLS = 1000, 100  # over which the level, and a fitted gain, are steady
_CLICK = 3.0  # times the level, at which a symbol is limited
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
        chance = min(max(_FALSE_ALARMS / baud, _RAREST), 1e-3)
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
        """Whether the marker fits as well as it should at its frame's SNR."""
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
        return Capture(heading, position, timebase, found.mirrored, self._opening(found), symbols)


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
        is_real = bool(self.waveform.blind and self.waveform.blind.is_baseband)
        # At a low SNR the moments scatter widely. A frame that can be decoded has at least this.
        least = 1.5 * (2**link.bits_per_symbol - 1) * (1 + is_real)
        share = float(np.clip(_signal_share(symbols, is_real), least / (1 + least), 0.95))
        gains = np.full(len(symbols), share**0.5, np.complex64)
        estimate = BlindEstimate(symbols, gains, (1 - share) * (1 + is_real), is_real)
        return Lock(capture.heading, link, estimate, capture.timebase, 0)


@dataclass(frozen=True, eq=False)
class BlindEstimate:
    """A flat channel. The gains of a carrier have no phase until they are refined.

    is_real: the symbols hold only half of the noise of a complex signal with this ``noise_var``.
    """

    symbols: Samples
    gains: Samples
    noise_var: float
    is_real: bool

    def observation(self, most_taps: int | None) -> Observation:
        """The frame with these gains."""
        return Observation(self.symbols, self.noise_var, self.gains)

    def refined(self, mean: Samples, variance: Variances) -> "BlindEstimate":
        """The gains and the noise that fit these beliefs about the symbols."""
        weight = _smoothed(np.abs(mean) ** 2, _GAIN_SYMBOLS)
        fitted = _smoothed(self.symbols * mean.conj(), _GAIN_SYMBOLS) / (weight + 1e-6)
        errors = np.abs(self.symbols - fitted * mean) ** 2 - np.abs(fitted) ** 2 * variance
        noise_var = max(float(errors.mean()), LEAST_NOISE) * (1 + self.is_real)
        return BlindEstimate(self.symbols, fitted.astype(np.complex64), noise_var, self.is_real)


def _smoothed(values: NDArray[Any], length: int) -> NDArray[Any]:
    """The mean of so many values around each, or of fewer near the ends."""
    sums, places = np.cumsum(np.append(0.0, values)), np.arange(len(values))
    begins, ends = (
        np.maximum(places - length // 2, 0),
        np.minimum(places + length // 2, len(values)),
    )
    means: NDArray[Any] = (sums[ends] - sums[begins]) / (ends - begins)
    return means


def _levelled(symbols: NDArray[Any]) -> NDArray[Any]:
    """At unit power throughout, and without clicks."""
    for _ in range(2):
        power = _smoothed(np.abs(symbols).astype(float) ** 2, _LEVEL_SYMBOLS)
        level = np.sqrt(np.maximum(power, 1e-4 * power.mean() + 1e-60))
        symbols = (symbols / np.maximum(level, np.abs(symbols) / _CLICK)).astype(symbols.dtype)
    return symbols


def _signal_share(symbols: NDArray[Any], is_real: bool) -> float:
    """The share of their power that has a constant size, from the second and fourth moments."""
    power = np.abs(symbols) ** 2
    kurtosis = float(np.mean(power**2) / (np.mean(power) ** 2 + 1e-30))
    return math.sqrt(max((3 - kurtosis) / 2 if is_real else 2 - kurtosis, 0))
