"""Opens inputs, and keeps a command's inputs and outputs apart, whichever it names first."""

import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from ..errors import InputError
from ..text import decoded
from .kinds import Kind

Name = str | os.PathLike[str]
_Identity = tuple[int, int] | str  # device and inode; or the real path, while there is no file


@dataclass
class _Files:
    inputs: dict[_Identity, str] = field(default_factory=dict)
    outputs: dict[_Identity, tuple[str, Kind]] = field(default_factory=dict)


_of_command: ContextVar[_Files | None] = ContextVar("files", default=None)


@contextmanager
def one_command() -> Iterator[None]:
    """Within this, no file may be both read and written, or be written for two purposes."""
    files = _Files()
    with suppress(OSError):
        if stat.S_ISREG((found := os.fstat(0)).st_mode):
            files.inputs[found.st_dev, found.st_ino] = "standard input"
    token = _of_command.set(files)
    try:
        with redirect_stdout(sys.stdout):  # restores it after reserve_standard_output
            yield
    finally:
        _of_command.reset(token)


def opened(path: Path) -> BinaryIO:
    """A regular file, for reading."""
    if os.path.exists(path) and not path.is_file():
        raise InputError(f"{path} must be a regular file")
    try:
        note_input(path)
        return path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def note_input(path: Name) -> None:
    """Keep the command's outputs off a file that is read in another way than by ``opened``."""
    if "\0" in os.fspath(path):
        raise InputError(f"{os.fspath(path)!r} is no file's name")
    if files := _of_command.get():
        key = _identity(path)
        if key in files.outputs and os.path.exists(path):
            raise _overwrites(files.outputs[key][0], os.fspath(path))
        files.inputs[key] = os.fspath(path)


def note_output(path: Name, kind: Kind) -> None:
    """Refuse a file that the command has another use for."""
    if files := _of_command.get():
        key, name = _identity(path), os.fspath(path)
        if key in files.inputs:
            raise _overwrites(name, files.inputs[key])
        if (first := files.outputs.setdefault(key, (name, kind))[1]) != kind:
            raise InputError(f"{name} cannot be both {first.value} and {kind.value}")


def reserve_standard_output() -> None:
    """An output goes there, so what the command prints goes to standard error."""
    if _of_command.get():
        sys.stdout = sys.stderr


def _identity(path: Name) -> _Identity:
    real = os.path.realpath(os.path.expanduser(path))
    try:
        found = os.stat(real)
    except OSError:
        return real
    return found.st_dev, found.st_ino


def _overwrites(output: str, source: str) -> InputError:
    return InputError(f"the output {output} must not overwrite an input, {source}")


def read_bytes(path: Name, most_bytes: int) -> bytes:
    """A file's contents. A refusal leaves it to the caller to name the file."""
    note_input(path)
    try:
        with Path(path).expanduser().open("rb") as file:
            is_too_long = os.fstat(file.fileno()).st_size > most_bytes
            data = b"" if is_too_long else file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(str(error.strerror)) from None
    if is_too_long or len(data) > most_bytes:
        raise InputError(f"it may have at most {most_bytes} bytes")
    return data


def read_text(path: Name, most_bytes: int) -> str:
    """The same ``as_text``."""
    return as_text(read_bytes(path, most_bytes))


def as_text(data: bytes) -> str:
    """Text in any usual encoding, with line feeds whatever its own line ends are."""
    return re.sub("\r\n?", "\n", decoded(data)).rstrip("\x1a")
