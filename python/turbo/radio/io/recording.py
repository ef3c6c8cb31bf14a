"""Samples in files: WAV, SigMF recordings and archives, and raw files."""

import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..._support.checks import choice, number, refusal
from ..._support.errors import InputError
from ..._support.files import Kind, opened, replacing, writable
from ...core.soft import Samples
from ...limits import MAX_METADATA_BYTES
from . import archive, sigmf, wav
from .sample_type import SampleType

_DATA, _META, _ARCHIVE, _WAV = sigmf.DATA, sigmf.META, ".sigmf", ".wav"
_RAW = {
    **dict.fromkeys((".cf32", ".fc32", ".cfile"), "cf32_le"),
    **dict.fromkeys((".ci16", ".cs16", ".sc16"), "ci16_le"),
    ".cs8": "ci8",
    ".cu8": "cu8",
}
_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(?P<centre>\d{1,12})_(?P<rate>\d{1,10})_fc\.raw", re.I)
_PIECE = 1 << 16  # samples


@dataclass(frozen=True)
class Recording:
    """The samples of a file, read piece by piece and scaled so that full scale is 1.

    truncated: the file ends in the middle of a sample, or earlier than its header says.
    sample_rate, frequency: those that it states, if any.
    audio: its samples are real.
    """

    path: Path
    part_type: np.dtype  # of a real or an imaginary part
    runs: tuple[tuple[int, int], ...]  # the first byte and the number of samples
    truncated: bool
    sample_rate: float | None = None
    audio: bool = False
    frequency: float | None = None

    @classmethod
    def open(
        cls, name: str | os.PathLike[str], sample_type: str | None = None, audio: bool = False
    ) -> "Recording":
        """A WAV file; a SigMF recording, by either file or its stem; its archive; or a raw file.

        sample_type: of a raw file, if its name does not tell.
        audio: real samples will do as well.
        """
        path = Path(name).expanduser()
        try:
            found = cls._of_wav(path) if _is_wav(path) else cls._of_runs(path, sample_type, audio)
            if not found.runs:
                raise InputError("the recording is empty")
            if found.audio and not audio:
                raise InputError("it is audio, where I and Q are needed")
        except ValueError as error:
            raise InputError(f"{os.fspath(name)}: {error}") from None
        return found

    @classmethod
    def _of_wav(cls, path: Path) -> "Recording":
        runs, truncated = [], False
        with opened(path) as file:
            end = file.seek(0, os.SEEK_END)
            file.seek(wav.OPENING)
            for kind, rate, stated in wav.runs(file):  # noqa: B007
                first = file.tell()
                size = end - first if stated is None else min(stated, end - first)
                truncated |= size < (stated or 0) or size % kind.size > 0
                runs += [(first, size // kind.size)] * (size >= kind.size)
                file.seek(first + size)
        return cls(path, kind.part, tuple(runs), truncated, rate, kind.audio)

    @classmethod
    def _of_runs(cls, path: Path, sample_type: str | None, audio: bool) -> "Recording":
        path, metadata, begin, end = _locate(path, sample_type)
        key = "sample_type" if metadata.datatype is sample_type else "core:datatype"
        kind = SampleType.named(metadata.datatype, key, audio)
        size, runs, done = kind.size, [], 0
        end -= metadata.trailer
        for sample, skipped in metadata.headers:
            runs.append((begin, sample - done))
            begin, done = begin + (sample - done) * size + skipped, sample
        runs.append((begin, end))
        runs = [(first, min(count, (end - first) // size)) for first, count in runs]
        runs = [run for run in runs if run[1] > 0]
        truncated = begin > end or (end - begin) % size > 0
        rate, centre = metadata.sample_rate, metadata.frequency
        return cls(path, kind.part, tuple(runs), truncated, rate, kind.audio, centre)

    def __len__(self) -> int:
        return sum(count for _, count in self.runs)

    def __iter__(self) -> Iterator[Samples]:
        kind = SampleType(self.part_type, self.audio)
        with archive.unpacked(self.path) as file:
            for first, count in self.runs:
                file.seek(first)
                for done in range(0, count, _PIECE):
                    size = min(count - done, _PIECE) * kind.size
                    if len(data := file.read(size)) < size:
                        raise InputError(f"{self.path} is shorter than it first claimed")
                    yield kind.decoded(data)


def _is_wav(path: Path) -> bool:
    if not os.path.isfile(path) or path.suffix.lower() in (_DATA, *_RAW):
        return False
    with opened(path) as file:
        return wav.is_wav(file.read(wav.OPENING)) and not os.path.exists(f"{path}{_META}")


def _locate(path: Path, sample_type: str | None) -> tuple[Path, sigmf.Metadata, int, int]:
    """The file that holds the samples, their description, and the bytes that they take up."""
    suffix = path.suffix.lower()
    if archive.is_archive(path) and os.path.exists(path):
        return (path, *archive.first_recording(path))
    stem = path.with_suffix("") if suffix in (_DATA, _META, _ARCHIVE) else path
    meta = _beside(stem, _META)
    is_sigmf = suffix not in _RAW and os.path.exists(meta)
    if not is_sigmf and (gqrx := _GQRX.fullmatch(path.name)):
        rate, centre = (int(gqrx[key]) or None for key in ("rate", "centre"))
        metadata = sigmf.Metadata("cf32_le", sample_rate=rate, frequency=centre)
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
