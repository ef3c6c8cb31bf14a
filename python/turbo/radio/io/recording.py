"""Samples in files: WAV and other sound files, SigMF, SDRangel's recordings, and raw files."""

import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np

from ..._support.checks import choice, number, refusal
from ..._support.errors import InputError
from ..._support.files import Kind, opened, replacing, writable
from ...core.soft import Samples
from ...limits import MAX_METADATA_BYTES
from . import archive, compressed, sigmf, wav
from .sample_type import SampleType
from .stated import SDRIQ_HEADER, Stated, of_gqrx, of_sdriq

_DATA, _META, _ARCHIVE, _WAV = sigmf.DATA, sigmf.META, ".sigmf", ".wav"
_RAW = {
    **dict.fromkeys((".cf32", ".fc32", ".cfile"), "cf32_le"),
    **dict.fromkeys((".ci16", ".cs16", ".sc16"), "ci16_le"),
    ".cs8": "ci8",
    ".cu8": "cu8",
}
_PIECE = 1 << 16  # samples
_COMPARED = 16  # pieces

_Runs = tuple[tuple[int, int], ...]  # the first byte and the number of samples of each


@dataclass(frozen=True)
class Recording:
    """The samples of a file, read piece by piece and scaled so that full scale is 1.

    truncated: the file ends in the middle of a sample, or earlier than its header says.
    sample_rate, frequency: those that it states, if any.
    start: the time of its first sample, in seconds since 1970 (UTC), if it states that.
    """

    path: Path
    sample_type: SampleType
    runs: _Runs
    truncated: bool
    sample_rate: float | None = None
    frequency: float | None = None
    start: float | None = None

    @staticmethod
    def open(
        name: str | os.PathLike[str],
        sample_type: str | None = None,
        audio: bool = False,
        track: int | None = None,
    ) -> "Recording":
        """A sound file; a SigMF recording, by either file or its stem; its archive; or a raw file.

        sample_type: of a raw file, if its name does not tell.
        audio: real samples will do as well.
        track: which of several channels to read, from 1. By default two real ones are I and Q,
            unless they are equal.
        """
        path = Path(name).expanduser()
        try:
            if (found := _by_header(path, sample_type)) is None:
                found = _by_name(path, sample_type, audio)
            if not len(found):
                raise InputError("the recording is empty")
            if audio and track is None and _is_mono_twice(found):
                track = 1
            found = replace(found, sample_type=found.sample_type.of_track(track))
            if found.audio and not audio:
                raise InputError("it is audio, where I and Q are needed")
        except ValueError as error:
            raise InputError(f"{os.fspath(name)}: {error}") from None
        return found

    @property
    def audio(self) -> bool:
        """Whether its samples are real."""
        return self.sample_type.audio

    def __len__(self) -> int:
        return sum(count for _, count in self.runs)

    def __iter__(self) -> Iterator[Samples]:
        return map(self.sample_type.decoded, self._bytes())

    def _bytes(self) -> Iterator[bytes]:
        kind = self.sample_type
        most = max(_PIECE // kind.tracks, 1)
        with archive.unpacked(self.path) as file:
            for first, count in self.runs:
                file.seek(first)
                for done in range(0, count, most):
                    size = min(count - done, most) * kind.size
                    if len(data := file.read(size)) < size:
                        raise InputError(f"{self.path} is shorter than it first claimed")
                    yield data


class _Compressed(Recording):
    def _bytes(self) -> Iterator[bytes]:
        return compressed.floats(self.path)


def _is_mono_twice(found: Recording) -> bool:
    """Whether two real channels begin with the same sound."""
    if not (found.audio and found.sample_type.tracks == 2):
        return False
    has_sound = False
    for pairs in islice(replace(found, sample_type=found.sample_type.of_track(None)), _COMPARED):
        with np.errstate(all="ignore"):
            size, apart = abs(pairs.real).sum(), abs(pairs.real - pairs.imag).sum()
        if not apart <= 0.01 * size < np.inf:
            return False
        has_sound |= size > 0
    return has_sound


def _by_header(path: Path, sample_type: str | None) -> Recording | None:
    """A file that describes itself, whatever its name."""
    suffix = path.suffix.lower()
    if not os.path.isfile(path) or suffix in (_DATA, *_RAW) or os.path.exists(f"{path}{_META}"):
        return None
    with opened(path) as file:
        head = file.read(SDRIQ_HEADER)
    if wav.is_wav(head):
        try:
            return _of_wav(path)
        except wav.Coded:
            with suppress(InputError):
                return _of_compressed(path)
            raise
    if sdriq := of_sdriq(head):
        return _of_spans(path, *sdriq, [(SDRIQ_HEADER, None)], path.stat().st_size)
    if suffix == ".sdriq" and not sample_type:
        raise InputError("SDRangel's header is damaged; give the sample type, ci32 or ci16")
    is_sound = compressed.is_compressed(head) or suffix in compressed.ENDINGS
    return _of_compressed(path) if is_sound else None


def _of_wav(path: Path) -> Recording:
    spans: list[tuple[int, int | None]] = []
    end = path.stat().st_size
    with opened(path) as file:
        for size, taken in (reader := wav.Reader(file)):
            first = spans.pop()[0] if taken else file.tell()  # those continue the last run
            spans.append((first, size))
            file.seek(end if size is None else min(first + size, end))
    return _of_spans(path, reader.sample_type, reader.stated.or_named(path.name), spans, end)


def _of_compressed(path: Path) -> Recording:
    rate, channels, count = compressed.measures(path)
    kind, stated = SampleType(np.dtype(np.float32), True, channels), Stated(rate)
    return _Compressed(path, kind, ((0, count),), False, **vars(stated.or_named(path.name)))


def _by_name(path: Path, sample_type: str | None, audio: bool) -> Recording:
    path, metadata, begin, end = _locate(path, sample_type)
    key = "sample_type" if metadata.datatype is sample_type else "core:datatype"
    kind = SampleType.named(metadata.datatype, key, audio or metadata.channels == 2)
    kind, spans, done = replace(kind, tracks=metadata.channels), [], 0
    for sample, skipped in metadata.headers:
        spans.append((begin, size := (sample - done) * kind.size))
        begin, done = begin + size + skipped, sample
    return _of_spans(path, kind, metadata.stated, [*spans, (begin, None)], end - metadata.trailer)


def _of_spans(
    path: Path, kind: SampleType, stated: Stated, spans: list[tuple[int, int | None]], end: int
) -> Recording:
    """spans: the first byte of each run and its bytes, or None for all up to the ``end``."""
    runs, truncated = [], False
    for first, claimed in spans:
        size = end - first if claimed is None else min(claimed, end - first)
        truncated |= size < (claimed or 0) or size % kind.size > 0
        runs += [(first, size // kind.size)] * (size >= kind.size)
    return Recording(path, kind, tuple(runs), truncated, **vars(stated))


def _locate(path: Path, sample_type: str | None) -> tuple[Path, sigmf.Metadata, int, int]:
    """The file that holds the samples, their description, and the bytes that they take up."""
    suffix = path.suffix.lower()
    if archive.is_archive(path) and os.path.exists(path):
        return (path, *archive.first_recording(path))
    stem = path.with_suffix("") if suffix in (_DATA, _META, _ARCHIVE) else path
    meta = _beside(stem, _META)
    is_sigmf = suffix not in _RAW and os.path.exists(meta)
    if not is_sigmf and (stated := of_gqrx(path.name)):
        metadata = sigmf.Metadata("cf32_le", stated=stated)
    elif not is_sigmf and (datatype := sample_type or _RAW.get(suffix)):
        metadata = sigmf.Metadata(datatype)
    elif is_sigmf or suffix in (_DATA, _META):
        if suffix == _DATA and not is_sigmf:
            opened(path).close()
            raise InputError(f"{stem.name}{_META} is missing, so the sample type is unknown")
        with opened(meta) as file:
            metadata = sigmf.parse(file.read(MAX_METADATA_BYTES + 1))
        path = stem.parent / metadata.dataset if metadata.dataset else _beside(stem, _DATA)
    else:
        opened(path).close()
        if suffix == _WAV:
            raise InputError("it is no WAV file: it does not start with RIFF and WAVE")
        raise InputError(
            f"the sample type is unknown; give it, or the name must end in {_endings()}, {_ARCHIVE}"
        )
    with opened(path) as file:
        return path, metadata, 0, file.seek(0, os.SEEK_END)


def _beside(stem: Path, ending: str) -> Path:
    """One of a SigMF recording's files, whose ending a memory card may have in capitals."""
    usual, upper = Path(f"{stem}{ending}"), Path(f"{stem}{ending.upper()}")
    return upper if os.path.exists(upper) and not os.path.exists(usual) else usual


def _endings() -> str:
    return ", ".join([_DATA, *_RAW, _WAV])


def record(
    name: str | os.PathLike[str],
    pieces: Iterable[Samples],
    sample_type: str | None = None,
    sample_rate: float = 1e6,
    frequency: float | None = None,
    description: str = "",
    audio: bool = False,
) -> None:
    """Write samples as SigMF or WAV, of ``sample_type`` cf32 or ci16, or as the raw file named.

    audio: they are real, which takes a WAV file.
    """
    path = Path(name).expanduser()
    suffix = path.suffix.lower()
    asked = sample_type and choice("sample_type", sample_type, ("cf32", "ci16")) + "_le"
    if suffix not in ((_WAV,) if audio else (_DATA, _META, _WAV, *_RAW)):
        raise refusal("a recording's name", f"end in {_WAV if audio else _endings()}", path.name)
    datatype = _RAW.get(suffix, asked or ("ci16_le" if suffix == _WAV else "cf32_le"))
    if asked and asked != datatype:
        raise refusal("sample_type", f"agree with the name {path.name}", sample_type)
    kind = SampleType(SampleType.named(datatype, "sample_type").part, audio)
    rate = number("sample_rate", sample_rate, 1, 1e12)
    is_sigmf = suffix in (_DATA, _META)
    if is_sigmf:
        writable(path.with_suffix(_META), Kind.RECORDING)
    with replacing(path.with_suffix(_DATA) if is_sigmf else path, Kind.RECORDING) as file:
        first = file.write(wav.header(kind, rate) if suffix == _WAV else b"")
        size = sum(file.write(kind.encoded(piece)) for piece in pieces)
        if first and file.seekable():
            file.seek(0)
            file.write(wav.header(kind, rate, size))
        if is_sigmf:
            file.flush()  # so that a full disk spares both of the old files
            with replacing(path.with_suffix(_META), Kind.RECORDING) as meta:
                meta.write(sigmf.render(datatype, rate, frequency, description).encode())
