"""The recent part of an endless stream of samples."""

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
        self._pieces = [np.zeros(0, np.complex64)]
        self._first = self.end = 0
        self._closed = False

    def add(self, samples: ArrayLike, is_ours: bool = False) -> None:
        """Take the next piece. It is copied, unless nobody else will change it."""
        piece = np.asarray(samples, np.complex64).reshape(-1)
        self._pieces.append(piece if is_ours else piece.copy())
        self.end += len(self._pieces[-1])

    def close(self) -> None:
        """There is no more to wait for."""
        self._closed = True

    def ends_before(self, place: float) -> bool:
        """Whether the stream is over there."""
        return self._closed and self.end <= place

    def forget(self, before: int) -> None:
        """Let go of the samples that will not be asked for again."""
        count = min(max(before - self._first, 0), len(self._pieces[0]))
        self._pieces[0], self._first = self._pieces[0][count:], self._first + count

    def part(self, begin: int, end: int) -> Waiting[Samples]:
        """A part of the stream, once it has come. It is not to be changed."""
        while self.end < end and not self._closed:
            yield None
        return self.held(begin, end)

    def held(self, begin: int, end: int) -> Samples:
        """A part of the stream as far as it is here."""
        if len(self._pieces) > 1:
            self._pieces = [np.concatenate(self._pieces)]
        held = self._pieces[0][max(begin - self._first, 0) : max(end - self._first, 0)]
        if len(held) == end - begin:
            return held
        whole = np.full(end - begin, np.nan, np.complex64)
        whole[max(self._first - begin, 0) :][: len(held)] = held
        return whole
