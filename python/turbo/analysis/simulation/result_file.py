"""The file that a sweep writes as it goes, and resumes from. Nothing in it is ever rewritten."""

import errno
import fcntl
import itertools
import json
import os
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

from ..._support.errors import InputError
from ..._support.files import Kind, writable
from .error_rates import ErrorPoint
from .result_format import CurveHeader, line, parse
from .variants import differs_only_in

# A point is saved each time it has run 1 % longer, within these bounds, so files stay small.
_SAVE_SHARE, _SOONEST_SECONDS, _LATEST_SECONDS = 0.01, 0.25, 30.0


class ResultFile:
    """A result file, locked against other writers until it is closed.

    headers: of the sweep's curves. The file may hold others of the same link.
    points: what it held of each when it was opened, by Es/N0.
    """

    def __init__(self, path: str | os.PathLike[str], headers: Sequence[CurveHeader]) -> None:
        self._path = Path(path).expanduser()
        self._unsaved: dict[tuple[int, float], ErrorPoint] = {}
        self._saved_at = time.monotonic()
        writable(path, Kind.RESULTS)
        with ExitStack() as on_failure:
            try:
                self._file = on_failure.enter_context(self._path.open("a+b", buffering=0))
            except OSError as error:
                raise InputError(f"cannot write {path}: {error.strerror}") from None
            self._lock()
            self._resume(headers)
            on_failure.pop_all()

    def _lock(self) -> None:
        try:
            fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise OSError(
                f"another sweep is writing {self._path}; wait, or use another file"
            ) from None
        except OSError as error:
            if error.errno not in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP):
                raise  # but some clusters' file systems have no locks, and must do without

    def _resume(self, headers: Sequence[CurveHeader]) -> None:
        with self._path.open("rb") as file:
            contents = parse(file, str(self._path))
        known = {_key(there): number for number, there in reversed(contents.headers.items())}
        found = [known.get(_key(header)) for header in headers]
        for header, number in zip(headers, found, strict=True):
            if number is not None:
                self._check(contents.headers[number], header)
            elif 0 in contents.headers and not _is_kin(contents.headers[0], header):
                self._check(contents.headers[0], header)
        unused = itertools.count(max(contents.headers, default=-1) + 1)
        self._numbers = [next(unused) if number is None else number for number in found]
        self.points = [contents.points.get(number, {}) for number in self._numbers]
        self._cut_torn_line(contents.size)
        if contents.size and os.pread(self._file.fileno(), 1, contents.size - 1) != b"\n":
            self._append(b"\n")
        pairs = zip(headers, self._numbers, strict=True)
        if new := b"".join(line(header, at) for header, at in pairs if at not in contents.headers):
            self._append(new)

    def _cut_torn_line(self, size: int) -> None:
        """What follows the lines that were understood goes only if it is less than one line."""
        self._file.seek(size)
        rest = self._file.readall().decode("latin-1")
        if not _is_torn(rest) or b"\0" in os.pread(self._file.fileno(), min(size, 4), 0):
            raise InputError(
                f"{self._path} was saved by another program, and cannot be added to as it is; "
                "save it as UTF-8 with one entry on each line, or use another file"
            )
        if rest:
            self._file.truncate(size)

    def _check(self, there: CurveHeader, here: CurveHeader) -> None:
        if difference := _difference(there, here):
            raise InputError(
                f"{self._path} holds the results of another link: {difference}; use another file"
            )

    def add(self, curve: int, point: ErrorPoint) -> None:
        """Note a point's new counts in one of the sweep's curves, and save them if it is time."""
        self._unsaved[self._numbers[curve], point.esn0_db] = point
        pause = min(max(_SAVE_SHARE * point.seconds, _SOONEST_SECONDS), _LATEST_SECONDS)
        if time.monotonic() - self._saved_at >= pause:
            self._save()

    def close(self) -> None:
        """Save what is left, and let go of the file."""
        with self._file:
            self._save()

    def _save(self) -> None:
        if self._unsaved:
            self._append(b"".join(line(point, at) for (at, _), point in self._unsaved.items()))
        self._unsaved, self._saved_at = {}, time.monotonic()

    def _append(self, text: bytes) -> None:
        """Add all of the text, or none."""
        size, written = self._file.seek(0, os.SEEK_END), 0
        try:
            while written < len(text):
                written += self._file.write(text[written:])
            os.fsync(self._file.fileno())
        except OSError as error:
            self._file.truncate(size)
            raise OSError(
                f"{self._path} cannot be written: {error.strerror}; what it holds is intact, "
                "and the same sweep goes on from there"
            ) from None


def _key(header: CurveHeader) -> object:
    """What tells the curves of one file apart."""
    return frozenset(header.entries.items()), header.is_bound


def _is_kin(first: CurveHeader, new: CurveHeader) -> bool:
    """Whether a new curve belongs with a file's first."""
    varied = {*first.entries, *new.entries}
    return bool(varied) and first.seed == new.seed and differs_only_in(varied, first.link, new.link)


def _is_torn(text: str) -> bool:
    with suppress(ValueError, RecursionError):
        json.JSONDecoder().raw_decode(text.lstrip())
        return False
    return not set(text.strip()) & set("\r\n")


def _difference(there: CurveHeader, here: CurveHeader) -> str:
    if there.seed != here.seed:
        return f"the sweep's seed is {there.seed} there and {here.seed} here"
    for part in {**here.definition, **there.definition}:
        old, new = (header.definition.get(part, "the default") for header in (there, here))
        if old != new:
            if "#" in old and old.partition("#")[0] == new.partition("#")[0]:
                return f"{part} has other data or code there than here, or is too old to tell"
            return f"{part} is {old} there and {new} here"
    return ""
