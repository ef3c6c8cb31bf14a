"""Follows the frequency of a PSK carrier without any known symbols.

Raising the signal to the power of its number of points takes the data off, and leaves a weak
spectral line. The carrier is the best path of that line through overlapping spectra.
"""

import math
from collections import deque
from functools import partial

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ...core.soft import Samples
from ...modem.pulse import root_raised_cosine
from .resampler import Resampler

Scores = NDArray[np.float32]

OVERSAMPLING = 4  # samples a symbol behind the matched filter
_STEADY_S = 0.17  # the length of a spectrum; a small satellite's oscillator wanders in more
_SHORTEST, _LONGEST = 128, 1024  # symbols in a spectrum
_FILTERS = 8  # matched filters in each symbol rate of the offsets that are searched
_MOST_DRIFTS = 7  # on each side of 0
_TONE = 10  # times its neighbours' median power, above which a bin is cut down as a tone
_SURE = 30  # the SNR beyond which a line counts only by its logarithm
# A path's costs, in the unit of the lines' SNR. From one spectrum to the next it may stray from its
# drift by some bins, take the next drift, or leap to anywhere, as it does to a new burst.
_STRAY = np.array([0, 0.5, 2, 4.5, 8], np.float32)
_BEND, _LEAP = np.float32(4), np.float32(12)
# The first and the last spectra of a burst hold too little of it to show. So a line fainter
# than this gives way to a stronger one, up to so many spectra off, on the other side of a leap.
_FAINT, _EDGE = 12, 2
_LAG, _AT_ONCE = 12, 4  # spectra after which the path is decided, and for how many at a time


def matched_filter(roll_off: float, samples_per_symbol: float) -> Resampler:
    """From so many samples a symbol to ``OVERSAMPLING``."""
    pulse = partial(root_raised_cosine, roll_off=roll_off)
    reach, step = 6 * samples_per_symbol, samples_per_symbol / OVERSAMPLING
    return Resampler(lambda times: pulse(times / samples_per_symbol), reach, step)


class CarrierFollower:
    """Takes the carrier's offset out of a stream of ``samples_per_symbol``, which it chooses.

    order: the constellation's points.
    offsets_hz: the lowest and the highest at which the carrier may lie.
    drift: the most that it moves, in hertz a second.
    """

    def __init__(
        self,
        symbol_rate: float,
        order: int,
        roll_off: float,
        offsets_hz: tuple[float, float],
        drift: float,
    ) -> None:
        low, high = np.divide(offsets_hz, symbol_rate)
        self.samples_per_symbol = max(math.ceil(2 * max(-low, high) + 1.5 + roll_off), OVERSAMPLING)
        symbols = int(np.clip(_STEADY_S * symbol_rate, _SHORTEST, _LONGEST)) // 32 * 32
        self._order, self._size = order, symbols * self.samples_per_symbol
        self._hop = self._size // 2
        self._window = np.sin(np.pi * (np.arange(self._size) + 0.5) / self._size, dtype=np.float32)
        # Each filter gives two samples a symbol, whose spectrum is taken at twice their length.
        self._filters = np.arange(round(low * _FILTERS), round(high * _FILTERS) + 1)
        own = np.rint(fft.fftfreq(2 * symbols) * 2 * symbols).astype(int)
        self._bands = (self._filters[:, None] * (symbols // _FILTERS) + own) % self._size
        self._response = fft.fft(root_raised_cosine(own / 2, roll_off)).real.astype(np.float32)
        kept = 2 * order * symbols // _FILTERS
        self._kept = np.arange(kept) - kept // 2
        lowest = self._filters[0] * kept - kept // 2
        self._bin = 1 / (2 * order * self._size)  # in cycles a sample
        self._lowest = lowest * self._bin
        offsets = (lowest + np.arange(len(self._filters) * kept)) / (2 * order * symbols)
        self._allowed = (low - 0.01 <= offsets) & (offsets <= high + 0.01)
        # Drift d moves the line by 2 d bins from one spectrum to the next.
        most = min(round(order * drift * (symbols / symbol_rate) ** 2 / 2), _MOST_DRIFTS)
        drifts, times = np.arange(-most, most + 1), np.linspace(-0.5, 0.5, 2 * symbols)
        self._chirps = np.exp(-2j * np.pi * np.outer(drifts, times**2)).astype(np.complex64)
        # The line of a fourth power is too weak to be placed by one spectrum.
        self._path = _Path(2 * drifts, smoothing=1 if order == 2 else 8)
        self._held = np.zeros(self._hop, np.complex64)  # from half a spectrum before the stream
        self._undecided = 0  # spectra that the held samples have given
        self._frequency: float | None = None
        self._phase = 0.0

    def __call__(self, samples: Samples, last: bool = False) -> tuple[Samples, NDArray[np.float64]]:
        """The samples whose offset is now decided, without it; and that in cycles a sample."""
        silence = np.zeros(last * (self._size + self._hop), np.complex64)
        held, bins = np.concatenate([self._held, samples, silence]), []
        while len(piece := held[self._undecided * self._hop :][: self._size]) == self._size:
            self._undecided += 1
            bins += self._path.extended(self._lines(piece))
        bins += self._path.rest() if last else []
        knots = [self._lowest + self._bin * one for one in bins]
        self._held, self._undecided = held[len(knots) * self._hop :], self._undecided - len(knots)
        if not knots:
            return held[:0], np.zeros(0)
        first = self._hop if self._frequency is None else 0
        places = np.arange(first, len(knots) * self._hop) / self._hop
        frequency = np.interp(places, np.arange(len(knots) + 1), [self._frequency or 0, *knots])
        phase = self._phase + np.cumsum(np.append(0, frequency))
        self._frequency, self._phase = knots[-1], phase[-1] % 1
        angle = (2 * np.pi * (phase[:-1] - np.rint(phase[:-1]))).astype(np.float32)
        return held[first:][: len(angle)] * (np.cos(angle) - 1j * np.sin(angle)), frequency

    def _lines(self, piece: Samples) -> Scores:
        """The SNR of a line at each drift and offset."""
        spectrum = fft.fft(piece * self._window / (np.abs(piece).max() + np.float32(1e-30)))
        power = np.abs(spectrum).reshape(-1, 32) ** 2 + np.float32(1e-12)
        ceiling = _TONE * np.partition(power, 16)[:, 16:17]
        spectrum *= np.minimum(ceiling / power, 1).ravel()
        signal = fft.ifft(spectrum[self._bands] * self._response, overwrite_x=True)
        raised = signal * signal
        if self._order > 2:  # the size is only squared, which lets less noise through
            raised = raised ** (self._order // 2) / (np.abs(raised) + 1e-9) ** (
                self._order // 2 - 1
            )
        spectra = fft.fft(self._chirps[:, None] * raised, 2 * raised.shape[-1], overwrite_x=True)
        power = np.abs(spectra.take(self._kept, axis=-1)) ** 2
        # One scale for all filters, or else a hum in a quiet part of the band would win.
        steady = power[len(power) // 2]
        noise = np.partition(steady, steady.shape[1] // 2)[:, steady.shape[1] // 2].max()
        snr = power.reshape(len(power), -1) * (self._allowed * np.float32(0.7 / (noise + 1e-30)))
        return np.minimum(snr, _SURE + np.log1p(snr))


class _Path:
    """The Viterbi algorithm over drift and bin, which decides with a fixed lag.

    leans: the bins by which each drift moves the line in a step.
    smoothing: the steps on each side through which a straight line is fitted.
    """

    def __init__(self, leans: NDArray[np.int64], smoothing: int) -> None:
        self._leans, self._smoothing = leans.tolist(), smoothing
        self._pad = int(leans.max()) + len(_STRAY)
        self._scores: deque[Scores] = deque(maxlen=_LAG + _AT_ONCE + smoothing + _EDGE)
        self._gains: deque[Scores] = deque(maxlen=self._scores.maxlen)
        self._undecided = 0
        strays = _STRAY[abs(np.arange(1 - len(_STRAY), len(_STRAY)))]
        self._costs = np.array([[_BEND], [0], [_BEND]], np.float32) + strays

    def extended(self, gains: Scores) -> list[float]:
        """The bins that are decided by one more step, whose gains are (drifts, bins)."""
        count, pad = gains.shape[1], self._pad
        self._gains.append(gains)
        if self._scores:
            before, reach = self._scores[-1], len(_STRAY) - 1
            bent = np.maximum(before[1:-1], np.maximum(before[:-2], before[2:]) - _BEND)
            rows = zip(bent, self._leans, strict=True)
            led = np.array([row[pad - reach - lean :][: count + 2 * reach] for row, lean in rows])
            best = np.full_like(gains, -_LEAP)
            for move in range(-reach, reach + 1):
                np.maximum(best, led[:, reach + move :][:, :count] - _STRAY[abs(move)], out=best)
            gains = gains + best
        scores = np.full((len(gains) + 2, count + 2 * pad), -np.inf, np.float32)
        scores[1:-1, pad:-pad] = gains - gains.max()
        self._scores.append(scores)
        self._undecided += 1
        return self._decided(_AT_ONCE) if self._undecided == _LAG + _AT_ONCE else []

    def rest(self) -> list[float]:
        """The bins of all steps that are left."""
        return self._decided(self._undecided) if self._undecided else []

    def _decided(self, count: int) -> list[float]:
        drifts, bins, runs = self._traced()
        gains = [one[drift, at] for one, drift, at in zip(self._gains, drifts, bins, strict=True)]
        first, decided = len(bins) - self._undecided, []
        self._undecided -= count
        for step in range(first, first + count):
            away = np.arange(len(bins)) - step
            beyond = gains * (abs(away) <= _EDGE) * (runs != runs[step])
            if gains[step] < _FAINT < beyond.max():
                away -= away[beyond.argmax()]
            weights = np.maximum(self._smoothing + 1 - abs(away), 0) * (runs == runs[away == 0])
            weights = weights / weights.sum()
            centred = away - weights @ away
            slope = weights @ (centred * bins) / (weights @ centred**2 + 1e-9)
            decided.append(float(weights @ bins - slope * (weights @ away)))
        return decided

    def _traced(self) -> NDArray[np.int64]:
        """The best path's drifts and bins, and the number of leaps that follow each step."""
        path: list[tuple[int, int, int]] = []
        reach, row, column, leaps = len(_STRAY) - 1, 0, 0, -1
        for scores in reversed(self._scores):
            best = -np.inf
            if path:
                first = column - self._leans[row - 1] - reach
                near = scores[row - 1 : row + 2, first : first + 2 * reach + 1] - self._costs
                bend, stray = divmod(int(near.argmax()), near.shape[1])
                best, row, column = near[bend, stray], row - 1 + bend, first + stray
            if best < -_LEAP:
                (row, column), leaps = divmod(int(scores.argmax()), scores.shape[1]), leaps + 1
            path.append((row - 1, column - self._pad, leaps))
        return np.transpose(path[::-1])
