"""Samples in files: SigMF recordings and archives, and raw files."""

import os
import re
import tarfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from .._checks import choice, number, refusal
from ..limits import MAX_METADATA_BYTES
from ..soft import Samples
from . import sigmf
from .files import opened, replacing

_DATA, _META, _ARCHIVE = ".sigmf-data", ".sigmf-meta", ".sigmf"
_RAW = {
    **dict.fromkeys((".cf32", ".fc32", ".cfile"), "cf32_le"),
    **dict.fromkeys((".ci16", ".cs16", ".sc16"), "ci16_le"),
    ".cs8": "ci8",
    ".cu8": "cu8",
}
_PIECE = 1 << 16  # samples


@dataclass(frozen=True)
class Recording:
    """The samples of a file, read piece by piece and scaled so that full scale is 1.

    truncated: the file ends in the middle of a sample.
    """

    path: Path
    part_type: np.dtype[Any]  # of a real or an imaginary part
    runs: tuple[tuple[int, int], ...]  # the first byte and the number of samples
    truncated: bool

    @classmethod
    def open(cls, name: str | os.PathLike[str]) -> "Recording":
        """A SigMF recording, by either file or its stem; a SigMF archive; or a raw file."""
        try:
            path, metadata, begin, end = _locate(Path(name).expanduser())
            part_type = _part_type(metadata.datatype)
            size, runs, done = 2 * part_type.itemsize, [], 0
            end -= metadata.trailer
            for sample, skipped in metadata.headers:
                runs.append((begin, sample - done))
                begin, done = begin + (sample - done) * size + skipped, sample
            runs.append((begin, end))
            runs = [(first, min(count, (end - first) // size)) for first, count in runs]
            runs = [run for run in runs if run[1] > 0]
            if not runs:
                raise ValueError("the recording is empty")
        except ValueError as error:
            raise ValueError(f"{os.fspath(name)}: {error}") from None
        return cls(path, part_type, tuple(runs), begin > end or (end - begin) % size > 0)

    def __len__(self) -> int:
        return sum(count for _, count in self.runs)

    def __iter__(self) -> Iterator[Samples]:
        size = 2 * self.part_type.itemsize
        with opened(self.path) as file:
            for first, count in self.runs:
                file.seek(first)
                for done in range(0, count, _PIECE):
                    data = file.read(min(count - done, _PIECE) * size)
                    yield _scaled(np.frombuffer(data, self.part_type, len(data) // size * 2))


def _scaled(parts: np.ndarray[Any, Any]) -> Samples:
    with np.errstate(all="ignore"):
        values = parts.astype(np.float32)
    if parts.dtype.kind != "f":
        values *= 2.0 ** (1 - 8 * parts.itemsize)
        values -= parts.dtype.kind == "u"
    return values.view(np.complex64)


def _part_type(datatype: str) -> np.dtype[Any]:
    found = re.fullmatch(r"c(f32|f64|[iu](?:8|16|32))(?:_([lb])e)?", datatype.strip().lower())
    if not found:
        rule = "be a complex sample type such as cf32_le, ci16_le or cu8"
        raise refusal("core:datatype", rule, datatype)
    return np.dtype(f"{'>' if found[2] == 'b' else '<'}{found[1][0]}{int(found[1][1:]) // 8}")


def _locate(path: Path) -> tuple[Path, sigmf.Metadata, int, int]:
    """The file that holds the samples, their description, and the bytes that they take up."""
    suffix = path.suffix.lower()
    if suffix == _ARCHIVE and os.path.exists(path):
        with opened(path) as file:
            return (path, *_in_archive(file))
    stem = path.with_suffix("") if suffix in (_DATA, _META, _ARCHIVE) else path
    if suffix in _RAW:
        metadata = sigmf.Metadata(_RAW[suffix])
    elif suffix in (_DATA, _META) or os.path.exists(f"{stem}{_META}"):
        if suffix == _DATA and not os.path.exists(f"{stem}{_META}"):
            opened(path).close()
            raise ValueError(f"{stem.name}{_META} is missing, so the sample type is unknown")
        with opened(Path(f"{stem}{_META}")) as file:
            metadata = _metadata(file)
        path = stem.parent / (metadata.dataset or f"{stem.name}{_DATA}")
    else:
        opened(path).close()
        raise ValueError(f"the sample type is unknown; the name must end in {_endings()}")
    with opened(path) as file:
        return path, metadata, 0, file.seek(0, os.SEEK_END)


def _in_archive(file: BinaryIO) -> tuple[sigmf.Metadata, int, int]:
    """The first recording in an archive, which is read in place."""
    try:
        with tarfile.open(fileobj=file, mode="r:") as archive:
            members = {one.name: one for one in archive if one.isreg() and not one.issparse()}
            for name, data in members.items():
                if name.endswith(_DATA) and (meta := members.get(name[: -len(_DATA)] + _META)):
                    metadata = _metadata(archive.extractfile(meta))
                    return metadata, data.offset_data, data.offset_data + data.size
    except tarfile.TarError as error:
        raise ValueError(f"a SigMF archive must be a whole tar file: {error}") from None
    raise ValueError(f"the archive has no {_DATA} beside a {_META}")


def _metadata(file: Any) -> sigmf.Metadata:
    text = file.read(MAX_METADATA_BYTES + 1)
    if len(text) > MAX_METADATA_BYTES:
        raise ValueError(f"the metadata must have at most {MAX_METADATA_BYTES} bytes")
    return sigmf.parse(text)


def _endings() -> str:
    return ", ".join([_DATA, *_RAW])


def record(
    name: str | os.PathLike[str],
    pieces: Iterable[Samples],
    sample_type: str | None = None,
    sample_rate: float = 1e6,
    frequency: float | None = None,
    description: str = "",
) -> None:
    """Write samples as SigMF, of ``sample_type`` cf32 or ci16, or as the raw file that is named."""
    path = Path(name).expanduser()
    suffix = path.suffix.lower()
    asked = sample_type and choice("sample_type", sample_type, ("cf32", "ci16")) + "_le"
    if suffix not in (_DATA, _META, *_RAW):
        raise refusal("a recording's name", f"end in {_endings()}", path.name)
    datatype = _RAW.get(suffix, asked or "cf32_le")
    if asked and asked != datatype:
        raise refusal("sample_type", f"agree with the name {path.name}", sample_type)
    part_type = _part_type(datatype)
    text = sigmf.render(
        datatype, number("sample_rate", sample_rate, 1, 1e12), frequency, description
    )
    with replacing(path if suffix in _RAW else path.with_suffix(_DATA)) as file:
        for piece in pieces:
            parts: Any = np.ascontiguousarray(piece, np.complex64).view(np.float32)
            if part_type.kind != "f":
                steps = np.rint(
                    (parts + (part_type.kind == "u")) * 2 ** (8 * part_type.itemsize - 1)
                )
                parts = steps.clip(np.iinfo(part_type).min, np.iinfo(part_type).max)
            file.write(parts.astype(part_type).tobytes())
        if suffix not in _RAW:
            with replacing(path.with_suffix(_META)) as meta:
                meta.write(text.encode())
