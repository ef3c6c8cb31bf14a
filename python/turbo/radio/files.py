"""Opens a user's files, so that a wrong name is bad input and a failure destroys nothing."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO


def opened(path: Path) -> BinaryIO:
    """A regular file, for reading."""
    if os.path.exists(path) and not path.is_file():
        raise ValueError(f"{path} must be a regular file")
    try:
        return path.open("rb")
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A new file that takes the place of ``path`` only if the block ends without an error."""
    if str(path) == os.devnull:
        with path.open("wb") as nowhere:
            yield nowhere
        return
    if os.path.exists(path) and not path.is_file():
        raise ValueError(f"{path} must be a regular file")
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".gr-turbo-{secrets.token_hex(6)}")
    try:
        file = draft.open("xb")
    except OSError as error:
        raise ValueError(f"cannot write {path}: {error.strerror}") from None
    try:
        with file:
            yield file
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def same_recording(file: str | os.PathLike[str], recording: str | os.PathLike[str]) -> bool:
    """Whether ``file`` is the recording, or one of its two SigMF files."""
    stem = os.fspath(recording).removesuffix(".sigmf-data").removesuffix(".sigmf-meta")
    names = [os.fspath(recording), f"{stem}.sigmf-data", f"{stem}.sigmf-meta"]
    real = [os.path.realpath(os.path.expanduser(name)) for name in (os.fspath(file), *names)]
    return real[0] in real[1:]
