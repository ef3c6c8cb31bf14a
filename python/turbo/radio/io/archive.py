"""SigMF archives, plain or compressed, which are read in place."""

import gzip
import lzma
import tarfile
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from ..._support.errors import InputError
from ..._support.files import opened
from ...limits import MAX_METADATA_BYTES
from . import sigmf

ENDINGS = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
MAX_MEMBERS = 10_000  # of a tar file, up to its first recording
_MOST_HEADER_BYTES = 1 << 16


def is_archive(path: Path) -> bool:
    """Whether its name is that of an archive."""
    return path.name.lower().endswith(ENDINGS)


def first_recording(path: Path) -> tuple[sigmf.Metadata, int, int]:
    """Its description, and the bytes that its samples take up in what ``unpacked`` gives."""
    if path.suffix.lower() == ".zip":
        with opened(path) as file, _undamaged(), zipfile.ZipFile(file) as zipped:
            data, meta = _pair(zipped.namelist())
            text = zipped.open(meta).read(MAX_METADATA_BYTES + 1)
            first, size = 0, _rest(zipped.open(data))
            if size != zipped.getinfo(data).file_size:
                raise InputError(f"{data} is shorter than stated")
    else:
        with unpacked(path) as file:
            members = _members(file)
            samples, described = (members[name] for name in _pair(members))
            file.seek(described.offset_data)
            text = file.read(min(described.size, MAX_METADATA_BYTES + 1))
            first, size = samples.offset_data, samples.size
            if path.suffix.lower() != ".sigmf":
                _rest(file)
    return sigmf.parse(text), first, first + size


def _rest(file: Any) -> int:
    """How many bytes are left. Only unpacking them all tries their checksum."""
    return sum(map(len, iter(lambda: file.read(1 << 20), b"")))


class _Headers:
    """A tar file for ``tarfile``, which would hold a header of any stated size in memory."""

    def __init__(self, file: Any) -> None:
        self._read, self.seek, self.tell = file.read, file.seek, file.tell

    def read(self, size: int) -> Any:
        if not 0 <= size <= _MOST_HEADER_BYTES:
            raise InputError(f"a member's header claims {size} bytes")
        return self._read(size)


def _members(file: Any) -> dict[str, tarfile.TarInfo]:
    """The plain files, as far as the first whole recording."""
    headers: Any = _Headers(file)
    found: dict[str, tarfile.TarInfo] = {}
    try:
        with tarfile.open(fileobj=headers, mode="r:") as archive:
            for count, member in enumerate(archive):
                if member.size < 0 or count == MAX_MEMBERS:
                    raise InputError(f"it has a member of no size, or over {MAX_MEMBERS} members")
                if member.isreg() and not member.issparse() and _is_no_resource_fork(member.name):
                    found[member.name] = member
                stem = member.name.rpartition(".")[0]
                if {stem + sigmf.DATA, stem + sigmf.META} <= found.keys():
                    archive.next()  # which notices if this member is cut short
                    break
    except tarfile.TarError as error:
        raise InputError(f"a SigMF archive must be a whole tar file: {error}") from None
    return found


@contextmanager
def unpacked(path: Path) -> Iterator[Any]:
    """Any file for reading; of a compressed archive, its tar file or its first dataset."""
    suffix = path.suffix.lower() * is_archive(path)
    with ExitStack() as stack:
        file: Any = stack.enter_context(opened(path))
        if suffix:
            stack.enter_context(_undamaged())
        if suffix == ".zip":
            zipped = stack.enter_context(zipfile.ZipFile(file))
            file = stack.enter_context(zipped.open(_pair(zipped.namelist())[0]))
        elif suffix in (".gz", ".xz"):
            file = stack.enter_context((gzip.open if suffix == ".gz" else lzma.open)(file))
        yield file


def _is_no_resource_fork(name: str) -> bool:
    """macOS packs a file ._NAME beside each NAME."""
    return not name.rpartition("/")[2].startswith("._")


def _pair(names: Iterable[str]) -> tuple[str, str]:
    present = dict.fromkeys(filter(_is_no_resource_fork, names))
    for name in present:
        if name.endswith(sigmf.DATA) and (meta := name[: -len(sigmf.DATA)] + sigmf.META) in present:
            return name, meta
    raise InputError(f"it has no {sigmf.DATA} beside a {sigmf.META}")


@contextmanager
def _undamaged() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # the unpackers meet damage with errors of a dozen classes
        reason = str(error) or "it ends early"
        raise InputError(f"the archive cannot be unpacked: {reason}") from error
