"""Which files may be written, and the writing."""

import errno
import itertools
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError
from .draft import Draft, new_draft
from .kinds import Kind, kind_of
from .reading import Name, note_output, reserve_standard_output

_NO_ROOM = errno.ENOSPC, errno.EDQUOT, errno.EFBIG


def folder_of(path: Name | None) -> Path | None:
    """The folder in which an output will lie; None if it has no name, or is a stream."""
    return None if path is None or is_stream(path) else Path(path).expanduser().parent


def writable(path: Name, kind: Kind) -> Path:
    """The file that ``path`` stands for, if it may hold that kind. Ask before any long work.

    A result file or a log is only ever added to, so its folder need not be writable.
    """
    if is_stream(path) and kind != Kind.RESULTS:
        if is_standard_output(path):
            reserve_standard_output()
        return Path(path).expanduser()
    target = Path(os.path.realpath(os.path.expanduser(path)))
    exists = os.path.exists(target)
    if is_stream(path) or (exists and not target.is_file()):
        raise InputError(f"cannot write {path}: it is no regular file")
    if not os.path.isdir(target.parent) or os.fspath(path).endswith(os.sep):
        raise InputError(f"cannot write {path}: it must be a file in a folder that exists")
    note_output(path, kind)
    # The mode counts for root too, whom the system would let write.
    if exists and not (target.stat().st_mode & 0o222 and os.access(target, os.W_OK)):
        raise InputError(f"cannot write {path}: it is read-only")
    is_added_to = exists and kind in (Kind.RESULTS, Kind.MESSAGES)
    if not is_added_to and not os.access(target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: its folder is read-only")
    held = _kind_held(target)
    if held and held != kind and (kind != Kind.RECEIVED or held == Kind.RESULTS):
        raise InputError(
            f"cannot write {path}: it is {held.value}, not {kind.value}; "
            "remove it, or name another file"
        )
    return target


@contextmanager
def replacing(path: Name, kind: Kind) -> Iterator[BinaryIO]:
    """A new file that takes the place of ``path`` only if the block ends without an error."""
    target = writable(path, kind)
    try:
        if is_stream(path):
            with _stream(path) as file:
                yield file
            return
        with new_draft(target, path) as draft:
            yield draft.file
            if kind == Kind.RECEIVED:
                _check_received(draft, target, path)
            draft.save_as(target)
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        raise OSError(f"cannot write {path}: {error.strerror}; nothing was replaced") from None


def is_stream(path: Name) -> bool:
    """Whether it is a pipe, a terminal or the like, which is written to but never replaced."""
    with suppress(OSError):
        mode = os.stat(os.path.expanduser(path)).st_mode
        return stat.S_ISFIFO(mode) or stat.S_ISCHR(mode) or _descriptor(path) is not None
    return False


def is_standard_output(path: Name) -> bool:
    """Whether it is "-", or another name of standard output, such as /dev/stdout."""
    return path == "-" or (os.fspath(path) != os.devnull and _descriptor(path) == 1)


def _descriptor(path: Name) -> int | None:
    """1 or 2 if it is standard output or standard error, even if that leads to a file."""
    for descriptor in 1, 2:
        with suppress(OSError):
            if os.path.samestat(os.stat(os.path.expanduser(path)), os.fstat(descriptor)):
                return descriptor
    return None


def _stream(path: Name) -> BinaryIO:
    descriptor = _descriptor(path)
    return open(os.path.expanduser(path) if descriptor is None else os.dup(descriptor), "wb")


def _kind_held(target: Path) -> Kind | None:
    with suppress(OSError), target.open("rb") as file:
        return kind_of(file, target.name)
    return None


def _check_received(draft: Draft, target: Path, path: Name) -> None:
    """Its kind shows only now. It may not come again, so it is kept even if it is refused."""
    held = _kind_held(target)
    if held and held != kind_of(draft.file):
        names = (Path(f"{target}.{number}") for number in itertools.count(1))
        draft.save_as(beside := next(one for one in names if not os.path.lexists(one)))
        raise InputError(f"{path} was kept, since it is {held.value}; the new file is {beside}")
