"""SigMF archives, plain or compressed, which are read in place."""

import gzip
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..._files import opened
from . import sigmf

ENDINGS = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
_DAMAGE = EOFError, gzip.BadGzipFile, lzma.LZMAError, zipfile.BadZipFile, zlib.error


def is_archive(path: Path) -> bool:
    """Whether its name is that of an archive."""
    return path.name.lower().endswith(ENDINGS)


def first_recording(path: Path) -> tuple[sigmf.Metadata, int, int]:
    """Its description, and the bytes that its samples take up in what ``unpacked`` gives."""
    if path.suffix.lower() == ".zip":
        with _undamaged(), opened(path) as file, zipfile.ZipFile(file) as zipped:
            data, meta = _pair(zipped.namelist())
            return sigmf.read(zipped.open(meta)), 0, zipped.getinfo(data).file_size
    try:
        with unpacked(path) as file, tarfile.open(fileobj=file, mode="r:") as archive:
            members = {one.name: one for one in archive if one.isreg() and not one.issparse()}
            samples, described = (members[name] for name in _pair(members))
            metadata = sigmf.read(archive.extractfile(described))
            return metadata, samples.offset_data, samples.offset_data + samples.size
    except tarfile.TarError as error:
        raise ValueError(f"a SigMF archive must be a whole tar file: {error}") from None


@contextmanager
def unpacked(path: Path) -> Iterator[Any]:
    """Any file for reading; of a compressed archive, its tar file or its first dataset."""
    suffix = path.suffix.lower() * is_archive(path)
    with _undamaged(), opened(path) as file:
        if suffix == ".zip":
            with zipfile.ZipFile(file) as zipped, zipped.open(_pair(zipped.namelist())[0]) as data:
                yield data
        elif suffix in (".gz", ".xz"):
            with gzip.open(file) if suffix == ".gz" else lzma.open(file) as tar:
                yield tar
        else:
            yield file


def _pair(names: Iterable[str]) -> tuple[str, str]:
    present = dict.fromkeys(names)
    for name in present:
        if name.endswith(sigmf.DATA) and (meta := name[: -len(sigmf.DATA)] + sigmf.META) in present:
            return name, meta
    raise ValueError(f"the archive has no {sigmf.DATA} beside a {sigmf.META}")


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, NotImplementedError) as error:
        raise ValueError(f"the archive cannot be unpacked: {error}") from None
