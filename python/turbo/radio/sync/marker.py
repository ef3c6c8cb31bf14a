"""The search for a frame marker in a stream of symbols whose clock and carrier are known."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._support.checks import number, refusal

Symbols = NDArray[Any]  # float32 or complex64

_DUE = 5.0  # the evidence, in nats, that is asked of a marker whose place is predicted
_FALSE_FRAMES = 1e-3  # by default, in a frame's length of random symbols
_BLOCK = 8192  # places that are searched at once
_FITTED = 2048  # symbols of a frame, at most, from which its level is found
_ROUNDS = 8
_LEAST_NOISE = 1e-4


class Marked(NamedTuple):
    """One frame.

    position: of its marker's first symbol in the stream.
    symbols: the whole frame from there, divided by ``gain``.
    noise_var: E|n|^2 in those. A real symbol r of +-1 has the soft value 2 r / noise_var.
    gain: what the stream had multiplied them by, with its sign or rotation.
    mirrored: the stream had I and Q swapped, so it was conjugated first.
    locked: it follows the last frame without a gap.
    evidence: random symbols come as near to the marker with a chance below exp(-evidence).
    """

    position: int
    symbols: Symbols
    noise_var: float
    gain: complex
    mirrored: bool
    locked: bool
    evidence: float


class MarkerSearch:
    """Cuts a stream, which may come in any pieces, into frames that open with a marker.

    It locks to a marker that is too good to be chance, alone or with those that follow it. Then it
    looks only where the next is due, and bridges one that is lost. After a slip or a gap it
    searches again from the middle of the last frame. Each frame takes its sign or rotation from its
    own marker.

    marker: its symbols, with 0 for any between them that are not known.
    period: a frame's symbols, the marker's included.
    points: the data's constellation, for a complex stream. Without it the stream is real, +-1.
    false_alarms: the chance that a place in random symbols starts a frame. By default one in a
        thousand frames' lengths does.
    alone: each frame rests on its own marker. None is bridged, and its gain and noise are the
        marker's.

    >>> marker = 2.0 * np.unpackbits(np.uint8([0x1A, 0xCF, 0xFC, 0x1D])) - 1
    >>> stream = -3 * np.concatenate([np.ones(5), marker, np.ones(8)])
    >>> [(one.position, round(one.gain.real)) for one in MarkerSearch(marker, 40).feed(stream)]
    [(5, -3)]
    """

    def __init__(
        self,
        marker: ArrayLike,
        period: int,
        points: ArrayLike | None = None,
        false_alarms: float | None = None,
        alone: bool = False,
    ) -> None:
        self._type = np.float32 if points is None else np.complex64
        self._points = np.asarray([-1, 1] if points is None else points, self._type)
        self._marker = np.asarray(np.real(marker) if points is None else marker, self._type)
        self._places = np.flatnonzero(self._marker)
        self._known = self._marker[self._places]
        self._size = float(np.linalg.norm(self._known))
        self._signs = len(self._known) * (1 if _on_a_line(self._points) else 2)
        if self._signs < 8:
            raise refusal("marker", "have at least 8 bits", self._signs)
        if period < len(self._marker):
            raise refusal("period", f"hold the marker's {len(self._marker)} symbols", period)
        self._period, self._mirrors = period, not _on_a_line(self._known)
        chance = _FALSE_FRAMES / period if false_alarms is None else false_alarms
        self._enough = -math.log(number("false_alarms", chance, 1e-30, 1e-2))
        flawless = self._signs * math.log(2)
        self._least = min(_DUE, 0.6 * flawless)
        self._run = max(math.ceil(self._enough / (0.6 * flawless)), 2)  # markers that may be pooled
        if len(self._known) < len(self._marker):  # spread over a frame, the next comes too late
            self._run = 1
        self._alone = alone
        self._held: Symbols = np.zeros(0, self._type)
        self._first = 0  # the place of the first symbol held
        self._due: int | None = None
        self.searched = 0  # no frame that is still to come starts earlier

    def feed(self, symbols: ArrayLike, last: bool = False) -> list[Marked]:
        """The frames that these symbols complete. NaN counts as 0."""
        piece = np.asarray(symbols, self._type)
        self._held = np.concatenate([self._held, np.where(np.isfinite(piece), piece, 0)])
        frames = list(iter(lambda: self._next(last), None))
        self._held, self._first = self._held[self.searched - self._first :], self.searched
        return frames

    @property
    def _end(self) -> int:
        return self._first + len(self._held)

    def _next(self, last: bool) -> Marked | None:
        if (due := self._due) is not None:
            if self._end < due + self._period:
                return self._search(last) if last else None
            own = self._evidence(self._likeness(due))
            if own >= self._enough or (own >= self._least and not self._has_rival(due, own)):
                return self._frame(due, due)
            if not self._alone:
                if self._end < due + self._period + len(self._marker) and not last:
                    return None
                if self._evidence(self._likeness(due + self._period)) >= self._least:
                    return self._frame(due, due + self._period)
            self._due = None
        return self._search(last)

    def _has_rival(self, due: int, own: float) -> bool:
        """Whether the lock is mere chance, since a far better marker stands within its frame."""
        rivals = self._likenesses(due, self._period - len(self._marker) + 1)
        return bool(self._evidence(rivals.max()) > own + self._enough)

    def _search(self, last: bool) -> Marked | None:
        period, span = self._period, len(self._marker)
        while (count := min(self._end - period + 1 - self.searched, max(_BLOCK, span))) > 0:
            begin, resume = self.searched, self.searched + count
            likeness = self._likenesses(begin, count)
            for at in np.flatnonzero(self._evidence(likeness) >= self._least):
                self.searched = place = begin + int(at)
                rivals = period - span + 1
                if self._evidence(likeness[at]) < self._enough:
                    if self._end < place + (self._run - 1) * period + span and not last:
                        return None
                    run = [self._likeness(place + period * later) for later in range(self._run)]
                    if self._run * self._evidence(np.mean(run)) < self._enough:
                        continue
                    rivals = min(period, self._end - span + 1 - place)
                # A marker's side lobes, and data that never change, recur just as it does.
                if not (better := int(self._likenesses(place, rivals).argmax())):
                    return self._frame(place, place)
                resume = place + better
                break
            self.searched = resume
        return None

    def _evidence(self, likeness: Any) -> Any:
        """Symbols of random sign come so near the marker with a chance below exp(-evidence).

        This is Chernoff's bound, which holds whatever their sizes are.
        """
        near = np.minimum(likeness, 1 - 1e-6)
        return self._signs / 2 * ((1 + near) * np.log1p(near) + (1 - near) * np.log1p(-near))

    def _at(self, place: int) -> tuple[Symbols, bool]:
        """The symbols that would be the marker, and whether they fit it only when conjugated."""
        heard = self._held[place - self._first + self._places].astype(complex)
        straight, swapped = abs(np.vdot(self._known, heard)), abs(self._known @ heard)
        return (heard.conj(), True) if self._mirrors and swapped > straight else (heard, False)

    def _likeness(self, place: int) -> float:
        """The size of the correlation coefficient with the marker; 0 beyond the stream's end."""
        if self._end < place + len(self._marker):
            return 0.0
        heard = self._at(place)[0]
        size = self._size * float(np.linalg.norm(heard))
        return float(abs(np.vdot(self._known, heard)) / size) if size else 0.0

    def _likenesses(self, begin: int, count: int) -> NDArray[np.float64]:
        """The same for a run of places."""
        heard = self._held[begin - self._first :][: count + len(self._marker) - 1].astype(complex)
        size = 1 << (len(heard) - 1).bit_length()

        def correlated(values: Symbols, pattern: Symbols) -> NDArray[np.float64]:
            spectrum = np.fft.fft(values, size) * np.fft.fft(pattern, size).conj()
            return np.abs(np.fft.ifft(spectrum)[:count])

        match = correlated(heard, self._marker)
        if self._mirrors:
            match = np.maximum(match, correlated(heard.conj(), self._marker))
        energy = correlated(np.abs(heard) ** 2, self._marker != 0)
        sizes: NDArray[np.float64] = self._size * np.sqrt(energy + 1e-12 * energy.max() + 1e-300)
        return match / sizes

    def _frame(self, place: int, marker_at: int) -> Marked:
        heard, mirrored = self._at(marker_at)
        symbols = self._held[place - self._first :][: self._period]
        symbols = symbols.conj() if mirrored else symbols
        gain = complex(np.vdot(self._known, heard)) / self._size**2
        noise_var = float(np.mean(np.abs(heard / gain - self._known) ** 2))
        data = symbols[len(self._marker) :] if self._period > len(self._marker) + 32 else symbols
        if not self._alone:
            gain, noise_var = _fitted_level(data, self._points, gain, noise_var)
        locked, evidence = place == self._due, float(self._evidence(self._likeness(marker_at)))
        # Waiting for a spread marker holds the search up for a frame, so a weak one is no lock.
        self._due = place + self._period if self._run > 1 or evidence > 2 * self._enough else None
        self.searched = place + max((self._period - len(self._marker)) // 2, 1)
        symbols = symbols / _like(symbols, gain)
        return Marked(place, symbols, noise_var, gain, mirrored, locked, evidence)


def _fitted_level(
    symbols: Symbols, points: Symbols, gain: complex, noise_var: float
) -> tuple[complex, float]:
    """The gain of unknown points, and E|n|^2 once it is divided out, from a first guess of both.

    It is expectation-maximisation (EM). Real symbols have real points.
    """
    some = symbols[:: len(symbols) // _FITTED | 1] / _like(symbols, gain)
    sizes, power = np.abs(points) ** 2, float(np.mean(np.abs(some) ** 2))
    matches = (points.conj()[:, None] * some).astype(some.dtype)
    own, per_dimension = complex(1), 1 if np.iscomplexobj(symbols) else 2
    for _ in range(_ROUNDS if power else 0):
        fits = 2 * (matches * _like(some, own.conjugate())).real - abs(own) ** 2 * sizes[:, None]
        fits -= fits.max(axis=0)
        weights = np.exp(fits / np.float32(per_dimension * max(noise_var, 0.01 * power)))
        weights /= weights.sum(axis=0)
        energy = float(sizes @ weights.mean(axis=1))
        own = complex(np.sum(weights * matches)) / (energy * len(some))
        noise_var = power - abs(own) ** 2 * energy
    own = own or 1
    return gain * own, max(noise_var / abs(own) ** 2, _LEAST_NOISE)


def _like(symbols: Symbols, value: complex) -> Any:
    """The value in the symbols' own type."""
    return symbols.dtype.type(value if np.iscomplexobj(symbols) else value.real)


def _on_a_line(points: Symbols) -> bool:
    """Whether they are real but for a common phase, and so look the same with I and Q swapped."""
    return bool(abs(points @ points) > 0.99 * np.vdot(points, points).real)
