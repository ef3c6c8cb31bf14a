"""The recent part of an endless stream of samples."""

from bisect import bisect_right
from collections.abc import Generator
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ...core.soft import Samples

_Result = TypeVar("_Result")
Waiting = Generator[None, None, _Result]  # yields None while it needs more samples


class SampleStream:
    """Samples by their place in the stream, however that was cut into pieces.

    Those before its start and after its end are NaN.
    """

    def __init__(self) -> None:
        self._pieces: list[Samples] = []
        self._starts: list[int] = []
        self.end, self._closed = 0, False

    def add(self, samples: ArrayLike, is_ours: bool = False) -> None:
        """Take the next piece. It is copied, unless nobody else will change it."""
        if len(piece := np.asarray(samples, np.complex64).reshape(-1)):
            self._pieces.append(piece if is_ours else piece.copy())
            self._starts.append(self.end)
            self.end += len(piece)

    def close(self) -> None:
        """There is no more to wait for."""
        self._closed = True

    def ends_before(self, place: float) -> bool:
        """Whether the stream is over there."""
        return self._closed and self.end <= place

    def forget(self, before: float) -> None:
        """Let go of the samples that will not be asked for again."""
        spent = self._piece_at(before)
        del self._pieces[:spent], self._starts[:spent]

    def part(self, begin: int, end: int) -> Waiting[Samples]:
        """A part of the stream, once it has come. It is not to be changed."""
        while self.end < end and not self._closed:
            yield None
        return self.held(begin, end)

    def held(self, begin: int, end: int) -> Samples:
        """A part of the stream as far as it is here."""
        touched = slice(self._piece_at(begin), bisect_right(self._starts, end - 1))
        pairs = zip(self._starts[touched], self._pieces[touched], strict=True)
        parts = [piece[max(begin - start, 0) : end - start] for start, piece in pairs]
        if len(parts) == 1 and len(parts[0]) == end - begin:
            return parts[0]
        before = max(self._starts[touched.start] - begin, 0) if parts else 0
        after = end - begin - before - sum(map(len, parts))
        if before or after:
            parts = [_missing(before), *parts, _missing(after)]
        return np.concatenate(parts) if parts else _missing(0)

    def _piece_at(self, place: float) -> int:
        return max(bisect_right(self._starts, place) - 1, 0)


def _missing(count: int) -> Samples:
    return np.full(count, np.nan, np.complex64)
