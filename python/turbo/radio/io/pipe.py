"""Samples that come through a pipe."""

import io
import select
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._support.errors import InputError
from . import compressed, wav
from .sample_type import SampleType
from .stated import SDRIQ_HEADER, Stated, of_sdriq

_PIECE, _READ = 1 << 19, 1 << 16  # bytes
_GATHER_S = 0.05  # for so long samples pile up, since each piece costs a turn of Python


class Pipe:
    """WAV, SDRangel's format or raw samples, in pieces; these are empty while nothing comes.

    ``sample_rate``, ``frequency`` and ``start`` are those that a header states, or None.
    truncated: it ended in the middle of a sample, or earlier than its header said.
    """

    def __init__(self, file: Any, sample_type: str | None, track: int | None = None) -> None:
        self._inlet, self.truncated, stated = _Inlet(file), False, Stated()
        self._runs: Iterator[wav.Run] = iter(())
        self._first = wav.Run(None)
        head = self._inlet.held = self._inlet.read(SDRIQ_HEADER)
        if not head:
            raise InputError("it is empty")
        if wav.is_wav(head):
            reader = wav.Reader(self._inlet)
            self._runs = iter(reader)
            self._first = next(self._runs)
            kind, stated = reader.sample_type, reader.stated
        elif sdriq := of_sdriq(head):
            (kind, stated), self._inlet.held = sdriq, b""
        elif compressed.is_compressed(head):
            raise InputError("this kind of sound is read only from a file; name it, or send WAV")
        elif sample_type is None:
            raise InputError("it is no WAV file, so it needs --sample-type, such as cf32")
        else:
            kind = SampleType.named(sample_type, "--sample-type", audio=True)
        self._type = kind.of_track(track)
        self.audio, self.start = self._type.audio, stated.start
        self.sample_rate, self.frequency = stated.sample_rate, stated.frequency

    def __iter__(self) -> Iterator[np.ndarray]:
        run: wav.Run | None = self._first
        left, kind = b"", self._type
        while run:
            size, self._inlet.held = run.size, run.taken + self._inlet.held
            self.truncated |= bool(left and not run.taken)
            left = left if run.taken else b""
            while size != 0 and (data := self._inlet.gathered(size or _PIECE)) is not None:
                size, data = size and size - len(data), left + data
                left = data[len(data) - len(data) % kind.size :]
                yield kind.decoded(data)
            self.truncated |= bool(size)
            while not self._inlet.is_ready(_GATHER_S):
                yield kind.decoded(b"")
            run = next(self._runs, None)
        self.truncated |= bool(left)


class _Inlet:
    """Takes no more from the pipe than is asked for, so that the system knows if more waits.

    held: bytes that were put back.
    """

    def __init__(self, file: Any) -> None:
        self._file, self.held = file, b""

    def seekable(self) -> bool:
        return False

    def is_ready(self, seconds: float) -> bool:
        """Whether bytes, or the end, come so soon."""
        try:
            return bool(self.held or select.select([self._file], [], [], seconds)[0])
        except io.UnsupportedOperation:  # it lies in memory
            return True

    def read(self, size: int) -> bytes:
        """So many bytes, or fewer at the end."""
        data = bytearray()
        while len(data) < size and (more := self._some(size - len(data))):
            data += more
        return bytes(data)

    def gathered(self, most: int) -> bytes | None:
        """What comes in a short while; None at the end."""
        data, until, most = bytearray(), time.monotonic() + _GATHER_S, min(most, _PIECE)
        while len(data) < most and (wait := until - time.monotonic()) > 0 and self.is_ready(wait):
            if not (more := self._some(most - len(data))):
                return bytes(data) or None
            data += more
        return bytes(data)

    def _some(self, most: int) -> bytes:
        data, self.held = self.held[:most], self.held[most:]
        return data or bytes(self._file.read1(min(most, _READ)))
