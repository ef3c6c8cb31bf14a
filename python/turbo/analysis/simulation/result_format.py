"""The text of a result file: JSON Lines, a header and then points. docs/simulation.md has the keys.

Each line gives all the counts of a point so far, and replaces the earlier lines of its SNR.
Each further curve has a numbered header, and its points carry that number.
"""

import codecs
import io
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import IO, Any

from ..._support.checks import flag, number, refusal, whole_number
from ..._support.errors import InputError
from ..._support.files import note_input
from ...limits import MAX_ITERATIONS, MAX_RESULT_LINE_BYTES, MAX_SEED, MAX_SNR_DB, MAX_USERS
from .error_rates import ErrorCurve, ErrorPoint
from .trials import FAILED_FRAMES_KEPT

FORMAT, VERSION = "gr-turbo results", 1
_OPENING = json.dumps({"format": FORMAT})[:-1]
_MOST = 2**63 - 1  # frames or bits


@dataclass(frozen=True)
class CurveHeader:
    """What was simulated. The seed and the definition say whether a sweep may go on."""

    release: str
    name: str
    seed: int
    link: str  # the link file, if there was one
    definition: dict[str, str]
    entries: dict[str, str] = field(default_factory=dict)  # that the sweep varied
    is_bound: bool = False

    def curve(self, points: Iterable[ErrorPoint]) -> ErrorCurve:
        """Its curve, with these points."""
        entries = tuple(self.entries.items())
        return ErrorCurve(self.name, self.seed, tuple(points), entries, self.is_bound)


@dataclass
class Contents:
    """What a file holds, and how many of its bytes that takes. The rest is a torn line."""

    headers: dict[int, CurveHeader] = field(default_factory=dict)  # by the curves' numbers
    points: dict[int, dict[float, ErrorPoint]] = field(default_factory=dict)
    size: int = 0

    def curve(self, at: int) -> ErrorCurve:
        """The curve of this number, from low SNR to high."""
        return self.headers[at].curve(point for _, point in sorted(self.points[at].items()))

    def take(self, entry: Any) -> None:
        """Add what a line says."""
        if not isinstance(entry, dict):
            raise InputError("this is not a JSON object")
        curve = whole_number("curve", entry.get("curve", 0), 0, _MOST) if self.headers else 0
        if entry.get("format") == FORMAT:
            if curve in self.headers:
                raise InputError(f"curve {curve} has a header already")
            self.headers[curve], self.points[curve] = _header(entry), {}
            return
        if curve not in self.headers:
            raise InputError(f"curve {curve} has no header")
        point, known = _point(entry.get("point") if curve else entry), self.points[curve]
        if _shape(point) != _shape(next(iter(known.values()), point)):
            raise InputError("its frame, passes or users are not those of the lines before")
        known[point.esn0_db] = point


def line(entry: CurveHeader | ErrorPoint, curve: int = 0) -> bytes:
    """An entry as it stands in the file."""
    numbered, values = {"curve": curve} if curve else {}, asdict(entry)
    if isinstance(entry, CurveHeader):
        values = {"format": FORMAT, "version": VERSION, **numbered, **values}
    elif curve:  # nested, so that a reader of single curves cannot take it for the first one's
        values = {**numbered, "point": values}
    return json.dumps(values).encode() + b"\n"


def read_curves(path: str | os.PathLike[str]) -> tuple[ErrorCurve, ...]:
    """The curves in a result file, each from low SNR to high. A sweep may still be writing it."""
    contents = read_contents(path)
    return tuple(map(contents.curve, contents.headers))


def read_results(path: str | os.PathLike[str]) -> ErrorCurve:
    """The one curve in a result file, without any bound beside it."""
    first, *others = read_curves(path)
    if not all(curve.is_bound for curve in others):
        raise InputError(f"{os.fspath(path)} holds {1 + len(others)} curves; use read_curves")
    return first


def read_contents(path: str | os.PathLike[str]) -> Contents:
    """All that a result file holds."""
    note_input(path)
    try:
        with Path(path).expanduser().open("rb") as file:
            contents = parse(file, os.fspath(path))
    except OSError as error:
        raise InputError(f"{os.fspath(path)}: {error.strerror}") from None
    if not contents.headers:
        raise InputError(f"{os.fspath(path)} holds no results")
    return contents


def _lines(file: Any) -> Iterator[tuple[str, int]]:
    """Each line, whatever ends it, and its size in UTF-8."""
    file = io.BufferedReader(file)
    is_wide = file.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    encoding, errors = ("utf-16", "replace") if is_wide else ("utf-8", "surrogateescape")
    with io.TextIOWrapper(file, encoding, errors, newline="") as lines:
        while text := lines.readline(MAX_RESULT_LINE_BYTES):
            data = text.encode("utf-8", errors)
            yield data.decode("utf-8-sig", "replace").rstrip("\x1a"), len(data)


def parse(file: IO[bytes], name: str) -> Contents:
    """Read a file from its start, and close it. Only its last line may be incomplete."""
    contents = Contents()
    for at, (text, size) in enumerate(_lines(file), 1):
        if text.isspace():
            contents.size += size
            continue
        entry = None
        with suppress(ValueError, RecursionError):
            entry = json.loads(text)
        cut = (
            entry is None and not text.endswith(("\n", "\r")) and len(text) < MAX_RESULT_LINE_BYTES
        )
        if cut and (contents.headers or _OPENING.startswith(text[: len(_OPENING)])):
            break
        if not contents.headers and not (isinstance(entry, dict) and entry.get("format") == FORMAT):
            raise InputError(f"{name} is not a result file of gr-turbo")
        try:
            contents.take(entry)
        except InputError as error:
            advice = "; the file is good without that line" if contents.headers else ""
            raise InputError(f"{name}, line {at}: {error}{advice}") from None
        contents.size += size
    if contents.size and not contents.headers:
        raise InputError(f"{name} is not a result file of gr-turbo")
    return contents


def _header(entry: Any) -> CurveHeader:
    if whole_number("version", entry.get("version"), 1, _MOST) > VERSION:
        raise refusal("version", f"be {VERSION}", entry["version"], "a later gr-turbo reads it")
    if not isinstance(definition := entry.get("definition"), dict):
        raise refusal("definition", "be an object", definition)
    _texts("definition", definition.values())
    release, name, link = (_texts(key, [entry.get(key)])[0] for key in ("release", "name", "link"))
    seed = whole_number("seed", entry.get("seed"), 0, MAX_SEED)
    if not isinstance(entries := entry.get("entries", {}), dict):
        raise refusal("entries", "be an object", entries)
    _texts("entries", entries.values())
    is_bound = flag("is_bound", entry.get("is_bound", False))
    return CurveHeader(release, name, seed, link, definition, entries, is_bound)


def _point(entry: Any) -> ErrorPoint:
    if not isinstance(entry, dict):
        raise InputError("this is not a JSON object")

    def count(key: str, low: int, high: int) -> int:
        return whole_number(key, entry.get(key), low, high)

    def optional(key: str, low: int) -> int | None:
        return None if entry.get(key) is None else count(key, low, _MOST)

    def items(key: str, fewest: int, most: int) -> list[Any]:
        if not isinstance(found := entry.get(key), list) or not fewest <= len(found) <= most:
            raise refusal(key, f"be a list of {fewest} to {most} items", found)
        return found

    def counts(key: str, fewest: int, most: int, high: int) -> tuple[int, ...]:
        return tuple(whole_number(key, item, 0, high) for item in items(key, fewest, most))

    frames = count("frames", 1, _MOST)
    bits = count("bits", frames, _MOST)
    by_iteration = counts("errors_by_iteration", 1, MAX_ITERATIONS, bits)
    by_user, errors = counts("errors_by_user", 1, MAX_USERS, bits), by_iteration[-1]
    if bits % frames or sum(by_user) != errors:
        raise InputError("its counts contradict each other")
    return ErrorPoint(
        ebn0_db=number("ebn0_db", entry.get("ebn0_db"), -2 * MAX_SNR_DB, 2 * MAX_SNR_DB),
        esn0_db=number("esn0_db", entry.get("esn0_db"), -2 * MAX_SNR_DB, 2 * MAX_SNR_DB),
        frames=frames,
        bits=bits,
        frame_errors=count("frame_errors", min(1, errors), min(frames, errors)),
        squared_errors=count("squared_errors", errors, errors**2),
        errors_by_iteration=by_iteration,
        errors_by_user=by_user,
        frame_errors_by_user=counts("frame_errors_by_user", len(by_user), len(by_user), frames),
        passes=count("passes", frames, frames * len(by_iteration)),
        failed_frames=counts("failed_frames", 0, FAILED_FRAMES_KEPT, frames - 1),
        seconds=number("seconds", entry.get("seconds"), 0, 1e12),
        vector_targets=_texts("vector_targets", items("vector_targets", 1, 100)),
        decoder_iterations=optional("decoder_iterations", 0),
        transmissions=optional("transmissions", frames),
        symbols=optional("symbols", frames),
    )


def _shape(point: ErrorPoint) -> tuple[int, int, int]:
    return point.bits // point.frames, len(point.errors_by_iteration), len(point.errors_by_user)


def _texts(key: str, values: Iterable[Any]) -> tuple[str, ...]:
    found = tuple(values)
    for value in found:
        if not isinstance(value, str):
            raise refusal(key, "hold text", value)
    return found
