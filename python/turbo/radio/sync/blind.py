"""The finder and the synchroniser of a signal with nothing known but a marker in each frame.

    tune > carrier > matched filter > clock > marker

The carrier's phase is left to the detector, inside the loop.
"""

import math
from collections import deque
from dataclasses import dataclass, replace
from typing import Any, ClassVar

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
_EQUALIZER_REACH = 4  # symbols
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
        return Lock(capture.heading, link, estimate, capture.timebase, 0)


@dataclass(frozen=True, eq=False)
class BlindEstimate:
    """A flat channel. The gains of a carrier have no phase until they are refined.

    modulation: as in ``BlindSignal``. Real symbols hold only half of the ``noise_var``.
    """

    symbols: Samples
    gains: Samples
    noise_var: float
    modulation: str
    equalized: Samples
    takes_posteriors: ClassVar[bool] = True

    def observation(self, most_taps: int | None) -> Observation:
        """The frame with these gains."""
        return Observation(self.equalized, self.noise_var, self.gains)

    def refined(self, mean: Samples, variance: Variances) -> "BlindEstimate":
        """The gains and the noise that fit these beliefs about the symbols."""
        symbols = self.symbols
        if self.modulation == "dbpsk":  # one wrong turn would reverse all the symbols behind it
            turns = (symbols * mean.conj())[1:] * (symbols.conj() * mean)[:-1]
            power = max(float(turns.real.mean()), 1e-6)
            gains, noise_var = np.full_like(symbols, power**0.5), 1 - power
        else:
            symbols = _equalized(symbols, mean) if self.modulation == "fsk" else symbols
            weight = _smoothed(np.abs(mean) ** 2 + variance, _GAIN_SYMBOLS)
            gains = _smoothed(symbols * mean.conj(), _GAIN_SYMBOLS) / weight
            noise_var = np.mean(np.abs(symbols - gains * mean) ** 2 + np.abs(gains) ** 2 * variance)
        noise_var = max(float(noise_var), LEAST_NOISE) * (1 + (self.modulation == "fsk"))
        return replace(self, gains=gains, noise_var=noise_var, equalized=symbols)


def _equalized(symbols: Samples, mean: Samples) -> Samples:
    """Real symbols behind the filter, and less the neighbours' means, that best give ``mean``.

    It undoes what a transmitter's and an FM receiver's filters do to the pulses.
    """
    shifts = range(-_EQUALIZER_REACH, _EQUALIZER_REACH + 1)
    heard, believed = (np.pad(one.real, _EQUALIZER_REACH) for one in (symbols, mean))
    rows = [np.roll(heard, by) for by in shifts] + [np.roll(believed, by) for by in (-2, -1, 1, 2)]
    terms = np.array([*rows, np.ones_like(heard)], float)[:, _EQUALIZER_REACH:-_EQUALIZER_REACH]
    gram = terms @ terms.T + 1e-4 * len(mean) * np.eye(len(terms))
    return (np.linalg.solve(gram, terms @ mean.real) @ terms).astype(np.complex64)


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
    sizes = np.abs(symbols).astype(float)
    usual = float(np.median(sizes)) + 1e-30
    level = np.sqrt(_smoothed(np.minimum(sizes / usual, 2 * _CLICK) ** 2, _LEVEL_SYMBOLS) + 1e-4)
    return (symbols / np.maximum(usual * level, sizes / _CLICK)).astype(symbols.dtype)


def _signal_share(symbols: NDArray[Any], is_real: bool) -> float:
    """The share of their power that has a constant size, from the second and fourth moments."""
    power = np.abs(symbols) ** 2
    kurtosis = float(np.mean(power**2) / (np.mean(power) ** 2 + 1e-30))
    return math.sqrt(max((3 - kurtosis) / 2 if is_real else 2 - kurtosis, 0))
