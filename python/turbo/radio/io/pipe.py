"""Samples that come through a pipe."""

import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._support.errors import InputError
from . import wav
from .sample_type import SampleType

_PIECE = 1 << 16  # bytes


class Pipe:
    """A WAV file or raw samples, in pieces as they come.

    sample_rate: that which a WAV header states, or None.
    truncated: it ended in the middle of a sample, or earlier than its header said.
    """

    frequency = None  # which a recording may state, but no pipe

    def __init__(self, file: Any, sample_type: str | None) -> None:
        self._file, self._left, self.truncated = file, file.read(wav.OPENING), False
        self._sizes: Iterator[int | None] = iter([None])
        self.sample_rate: float | None = None
        if not self._left:
            raise InputError("it is empty")
        if wav.is_wav(self._left):
            runs = wav.runs(file)
            self._type, self.sample_rate, size = next(runs)
            self._left, self._sizes = b"", itertools.chain([size], (run.size for run in runs))
        elif sample_type is None:
            raise InputError("it is no WAV file, so it needs --sample-type, such as cf32")
        else:
            self._type = SampleType.named(sample_type, "--sample-type", audio=True)

    @property
    def audio(self) -> bool:
        """Whether the samples are real."""
        return self._type.audio

    def __iter__(self) -> Iterator[np.ndarray]:
        for size in self._sizes:
            while data := self._file.read1(_PIECE if size is None else min(size, _PIECE)):
                size, data = size and size - len(data), self._left + data
                self._left = data[len(data) - len(data) % self._type.size :]
                yield self._type.decoded(data)
            self.truncated |= bool(size)
        yield self._type.decoded(self._left)
        self.truncated |= len(self._left) % self._type.size > 0
