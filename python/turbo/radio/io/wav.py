"""WAV files, read from the front, so that they may come through a pipe.

One channel is audio. Two are I on the left and Q on the right.
"""

import os
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from ..._support.checks import refusal
from ..._support.errors import InputError
from .sample_type import SampleType

OPENING = 12  # bytes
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
    """Samples that follow in the file. Their ``size`` is in bytes; None is up to its end."""

    sample_type: SampleType
    sample_rate: int
    size: int | None


def is_wav(opening: bytes) -> bool:
    """Whether a file's first bytes are those of a WAV file."""
    return opening[:4] in (b"RIFF", b"RF64") and opening[8:OPENING] == b"WAVE"


def runs(file: BinaryIO) -> Iterator[Run]:
    """Each data chunk after the ``OPENING``. The caller reads or skips it before the next."""
    described, count, long_size = None, 0, None
    while len(head := file.read(8)) == 8:
        name, size = struct.unpack("<4sI", head)
        if not name.replace(b" ", b"_").replace(b"_", b"a").isalnum():
            break
        if name == b"data":
            if described is None:
                raise InputError("the WAV file is damaged: its samples come before their format")
            is_open = any(size in lengths for lengths in _UNKNOWN)
            yield Run(*described, long_size if is_open else size)
            count, size = count + 1, ((long_size or 0) if is_open else size) % 2
        elif name == b"ds64" and size >= 16:  # RF64 has the samples' size here, in 64 bits
            long_size = int.from_bytes(file.read(16)[8:], "little") or None
            size += size % 2 - 16
        elif name == b"fmt " and not count:
            fields = file.read(min(size, 40))
            described, size = _format(fields), size + size % 2 - len(fields)
        else:
            size += size % 2
        _skip(file, size)
    if not count:
        raise InputError("the WAV file is damaged or cut short: it holds no samples")


def _format(fields: bytes) -> tuple[SampleType, int]:
    if len(fields) < 16:
        raise InputError("the WAV file is damaged: its format is cut short")
    coding, channels, rate, _, block, bits = struct.unpack("<HHIIHH", fields[:16])
    if coding == _EXTENSIBLE:
        coding = int.from_bytes(fields[24:26], "little")
    if channels not in (1, 2):
        raise refusal("a WAV file", "have one channel of audio or two of I/Q", channels)
    size = -(-bits // 8)
    if (coding, size) not in _PARTS or block != channels * size:
        raise InputError(
            f"a WAV file must hold plain integers or floats, not {bits} bits of coding {coding} "
            f"in blocks of {block} bytes"
        )
    if not rate:
        raise refusal("a WAV file's sample rate", "be above 0", rate)
    return SampleType(np.dtype(_PARTS[coding, size]), channels == 1), rate


def _skip(file: BinaryIO, size: int) -> None:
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
