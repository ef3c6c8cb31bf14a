"""WAV files, read from the front, so that they may come through a pipe."""

import os
import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._support.checks import refusal
from ..._support.errors import InputError
from ..._support.warnings import warn
from .sample_type import SampleType
from .stated import Stated, of_auxi

_OPENINGS = b"RIFF", b"RF64"
_NAME = re.compile(rb"[\w ]{4}")
_MOST_TRAILING = 1 << 24  # bytes of a chunk behind the samples; a longer one is taken for samples
_MOST_READ = 1 << 16  # bytes of a chunk that describes them
_INTEGER, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_PARTS = {
    (_INTEGER, 1): "u1",
    (_INTEGER, 2): "<i2",
    (_INTEGER, 3): "V3",
    (_INTEGER, 4): "<i4",
    (_FLOAT, 4): "<f4",
    (_FLOAT, 8): "<f8",
}
# What programs write for a length that they do not know yet.
_UNKNOWN = range(0x7FFF0000, 0x80000100), range(0xFFFFFF00, 2**32), range(1)


class Run(NamedTuple):
    """Samples that follow in the file.

    size: in bytes; None is up to its end.
    taken: the first of them, if those had to be read to see that they are samples.
    """

    size: int | None
    taken: bytes = b""


class Coded(InputError):
    """The samples are compressed."""


def is_wav(opening: bytes) -> bool:
    """Whether a file's first bytes are those of a WAV file."""
    return opening[:4] in _OPENINGS and opening[8:12] == b"WAVE"


class Reader:
    """Yields each ``Run``, which the caller reads or skips before it asks for the next.

    A header's length is not trusted to end the samples. It has wrapped in a file of over 4 GiB, is
    stale if the recorder was killed, and covers only the first of two files that were joined.
    """

    sample_type: SampleType  # known once there is a run

    def __init__(self, file: Any) -> None:
        self._file, self.stated = file, Stated()

    def __iter__(self) -> Iterator[Run]:
        file, form, count, long_size, pad, after_samples = self._file, None, 0, None, 0, False
        while len(head := file.read(pad + 8)) == pad + 8:
            name, size = struct.unpack("<4sI", head[pad:])
            is_sized = name in (b"data", *_OPENINGS) or size < _MOST_TRAILING or not after_samples
            if not (_NAME.fullmatch(name) and is_sized):
                if after_samples and not head[pad:].startswith((b"TAG", b"ID3")):
                    yield Run(None, head)
                break
            pad, after_samples = size % 2, name == b"data"
            if name in _OPENINGS:
                pad, long_size = 0, None
                _skip(file, 4)
            elif name == b"data":
                if form is None:
                    raise InputError(
                        "the WAV file is damaged: its samples come before their format"
                    )
                length = long_size if any(size in lengths for lengths in _UNKNOWN) else size
                yield Run(length)
                count, pad = count + 1, (length or 0) % 2
            else:
                body = file.read(min(size, _MOST_READ))
                _skip(file, size - len(body))
                if name == b"ds64":  # RF64 has the samples' size here, in 64 bits
                    long_size = int.from_bytes(body[8:16], "little") or None
                elif name == b"auxi" and not self.stated.frequency:
                    self.stated = replace(of_auxi(body), sample_rate=self.stated.sample_rate)
                elif name == b"fmt " and not count:
                    self.sample_type, rate = form = _format(body)
                    self.stated = replace(self.stated, sample_rate=rate)
                elif name == b"fmt " and _format(body) != form:
                    warn("a WAV file of another rate or type is joined on; that one is left out")
                    break
        if not count:
            raise InputError("the WAV file is damaged or cut short: it holds no samples")


def _format(fields: bytes) -> tuple[SampleType, int]:
    if len(fields) < 16:
        raise InputError("the WAV file is damaged: its format is cut short")
    coding, channels, rate, _, block, bits = struct.unpack("<HHIIHH", fields[:16])
    if coding == _EXTENSIBLE:
        coding = int.from_bytes(fields[24:26], "little")
    if not channels:
        raise refusal("a WAV file", "have at least one channel", channels)
    size = -(-bits // 8)
    if (coding, size) not in _PARTS or block != channels * size:
        raise (InputError if coding in (_INTEGER, _FLOAT) else Coded)(
            f"a WAV file must hold plain integers or floats, not {bits} bits of coding {coding} "
            f"in blocks of {block} bytes"
        )
    if not rate:
        raise refusal("a WAV file's sample rate", "be above 0", rate)
    return SampleType(np.dtype(_PARTS[coding, size]), True, channels), rate


def _skip(file: Any, size: int) -> None:
    if file.seekable():
        file.seek(size, os.SEEK_CUR)
        return
    while size > 0 and (data := file.read(min(size, 1 << 20))):
        size -= len(data)


def header(sample_type: SampleType, sample_rate: float, size: int | None = None) -> bytes:
    """What stands before so many bytes of samples; None if that is not known."""
    if sample_rate != int(sample_rate) or sample_rate * sample_type.size >= 2**32:
        raise refusal("sample_rate", "be whole hertz, and fit a WAV file", sample_rate)
    coding, rate = _FLOAT if sample_type.part.kind == "f" else _INTEGER, int(sample_rate)
    size = min(2**32 if size is None else size, 2**32 - 37)
    channels, block = 1 if sample_type.audio else 2, sample_type.size
    fields = coding, channels, rate, rate * block, block, 8 * sample_type.part.itemsize
    layout = "<4sI4s4sIHHIIHH4sI"
    return struct.pack(layout, b"RIFF", size + 36, b"WAVE", b"fmt ", 16, *fields, b"data", size)
