"""A file in the making, of which nothing stays if the process ends first."""

import os
import secrets
import signal
import stat
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError
from .reading import Name

_DESCRIPTORS = "/proc/self/fd"
_named: set[Path] = set()  # the drafts that have a name now


@dataclass(frozen=True)
class Draft:
    """An open ``file``. Where the system allows, it has no name until it is saved."""

    file: BinaryIO
    hidden_name: Path

    def save_as(self, target: Path) -> None:
        """Take the place of any file there in one step, with its owner and its permissions."""
        self.file.flush()
        descriptor = self.file.fileno()
        _copy_permissions(target, descriptor)
        os.fsync(descriptor)
        with ExitStack() as stack:
            if not self.hidden_name.exists():
                stack.enter_context(_removed_in_the_end(self.hidden_name))
                # Only with a folder's descriptor does Python ask to follow the link.
                stack.callback(os.close, folder := os.open(_DESCRIPTORS, os.O_RDONLY))
                os.link(str(descriptor), self.hidden_name, src_dir_fd=folder)
            self.hidden_name.replace(target)


@contextmanager
def new_draft(target: Path, shown: Name) -> Iterator[Draft]:
    """An empty draft in the target's folder."""
    name = target.with_name(f".gr-turbo-{secrets.token_hex(6)}")
    with ExitStack() as stack:
        try:
            with suppress(FileNotFoundError):
                target.lstat()  # a name that is too long shows now
            if (descriptor := _nameless(target.parent)) is None:
                stack.enter_context(_removed_in_the_end(name))
                descriptor = os.open(name, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666)
        except OSError as error:
            raise InputError(f"cannot write {shown}: {error.strerror}") from None
        file = stack.enter_context(open(descriptor, "r+b"))
        _copy_permissions(target, descriptor)
        yield Draft(file, name)


def _nameless(folder: Path) -> int | None:
    if hasattr(os, "O_TMPFILE") and os.path.isdir(_DESCRIPTORS):
        with suppress(OSError):  # not every file system has them
            return os.open(folder, os.O_RDWR | os.O_TMPFILE, 0o666)
    return None


def _copy_permissions(source: Path, descriptor: int) -> None:
    """As far as this user, and the file system, can."""
    with suppress(OSError):
        old = source.stat()
        with suppress(OSError):
            os.fchown(descriptor, -1, old.st_gid)
            os.fchown(descriptor, old.st_uid, -1)
        os.fchmod(descriptor, stat.S_IMODE(old.st_mode) & 0o777)


@contextmanager
def _removed_in_the_end(path: Path) -> Iterator[None]:
    """Also if a signal ends the process, unless the program has a handler of its own for that."""

    def remove_and_end(number: int, _: object) -> None:
        for one in _named:
            one.unlink(missing_ok=True)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    with ExitStack() as stack:
        _named.add(path)
        stack.callback(_named.remove, path)
        if threading.current_thread() is threading.main_thread():
            for number in signal.SIGTERM, signal.SIGHUP:
                if signal.getsignal(number) == signal.SIG_DFL:
                    stack.callback(signal.signal, number, signal.signal(number, remove_and_end))
        stack.callback(path.unlink, missing_ok=True)
        yield
