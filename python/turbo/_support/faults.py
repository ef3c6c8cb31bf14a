"""Whose fault an error is: that of the input, of a user's own part, or of gr-turbo.

The traceback tells. An error from a ``raise`` statement is meant, and says what is wrong. One that
NumPy or Python raises by accident is a bug: the user's if their code was running, or else ours.
"""

import dis
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto
from types import TracebackType
from typing import NamedTuple

from .errors import InputError

_PACKAGE = __name__.rsplit(".", 2)[0]
_LIBRARIES = {"numpy", "scipy", "matplotlib", "threadpoolctl", "tqdm", "tomli", "gnuradio", "pmt"}
_LIBRARIES |= {"distributed", "dask", "cloudpickle", "PyQt5", "pyqtgraph"}
_PARSERS = {"json", "tomllib", "tomli"}  # whose errors describe their text
_DRIVERS = f"{_PACKAGE}.blocks.soapy"  # which refuse their arguments in compiled code


class Blame(Enum):
    """The kinds of fault."""

    INPUT = auto()
    CIRCUMSTANCES = auto()  # such as a full disk, or a link that does not converge
    OWN_PART = auto()
    BUG = auto()


class Fault(NamedTuple):
    """An error in one ``line``; a bug also has its traceback as ``details``."""

    blame: Blame
    line: str
    details: str = ""


class _Call(NamedTuple):
    module: str
    file: str
    line: int
    raises: bool  # it stands at a raise statement

    @property
    def top(self) -> str:
        return self.module.partition(".")[0]

    @property
    def is_ours(self) -> bool:
        return f"{self.module}.".startswith(f"{_PACKAGE}.")

    @property
    def is_installed(self) -> bool:
        return "site-packages" in self.file or "dist-packages" in self.file

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}"


def fault_of(error: BaseException) -> Fault:
    """What to tell the user of an error that has been raised."""
    if known := getattr(error, "_fault", None):
        return Fault(*known)
    if isinstance(error, MemoryError):
        return Fault(Blame.CIRCUMSTANCES, "out of memory" + f": {error}" * bool(str(error)))
    origin = _origin(error)
    calls = _calls(origin.__traceback__)
    place, last = _in_own_part(calls), calls[-1] if calls else None
    is_meant = last is None or last.top in _PARSERS
    is_meant = is_meant or bool(last and last.raises and (last.is_ours or last is place))
    if is_meant and isinstance(error, ValueError):
        return Fault(Blame.INPUT, str(error) + f" ({place})" * bool(place))
    if place and not isinstance(error, BrokenPipeError):
        return Fault(Blame.OWN_PART, f"{place}: {origin!r}")
    is_failure = type(error) is RuntimeError or (is_meant and isinstance(error, RuntimeError))
    if is_failure or isinstance(error, OSError | UnicodeError):
        return Fault(Blame.CIRCUMSTANCES, str(error))
    ours = [str(call) for call in calls if call.is_ours] or ["an unknown place"]
    line = f"a bug in gr-turbo, or in what a part of your own gave it, at {ours[-1]}: {origin!r}"
    return Fault(Blame.BUG, line, "".join(traceback.format_exception(origin)))


def describe(error: BaseException) -> str:
    """An error in one line, with its place unless it is a refusal of ours."""
    return fault_of(error).line


def place_of(error: BaseException) -> str | None:
    """The file and the line at which a user's own code failed, if it did."""
    place = _in_own_part(_calls(_origin(error).__traceback__))
    return place and str(place)


@contextmanager
def faults_located() -> Iterator[None]:
    """For work on parts that were accepted, perhaps in a worker, where a traceback stays behind.

    Any error in a user's own part becomes a RuntimeError that names its place.
    """
    try:
        yield
    except SystemExit as error:  # whose status may be 0, though nothing is done
        if not (place := place_of(error)):
            raise
        raise RuntimeError(f"{place}: {error!r}") from error
    except Exception as error:
        if isinstance(error, MemoryError | BrokenPipeError) or not (place := place_of(error)):
            vars(error).setdefault("_fault", fault_of(error))
            raise
        raise RuntimeError(f"{place}: {_origin(error)!r}") from error


def _origin(error: BaseException) -> BaseException:
    """The error itself, or the one whose words it merely passes on with a file's name or advice.

    A handler vouches for an error by naming it as the cause, or by catching it where it arose.
    """
    if str(error) == "generator raised StopIteration" and error.__cause__:
        return error.__cause__
    inner = None if error.__cause__ else error.__context__
    if (
        not inner
        or type(inner) not in (ValueError, InputError)
        or not isinstance(error, ValueError)
    ):
        return error
    calls = _calls(inner.__traceback__)
    if any(call.module.startswith(_DRIVERS) for call in calls):
        return error
    is_from_afar = sum(call.is_ours for call in calls) > 1 or _in_own_part(calls)
    return _origin(inner) if is_from_afar and str(inner) in str(error) else error


def _calls(entry: TracebackType | None) -> list[_Call]:
    calls = []
    while entry:
        code, module = entry.tb_frame.f_code, entry.tb_frame.f_globals.get("__name__")
        if not code.co_filename.startswith("<"):  # generated code shows nothing
            step = code.co_code[entry.tb_lasti : entry.tb_lasti + 1]
            raises = step == bytes([dis.opmap["RAISE_VARARGS"]])
            calls.append(_Call(str(module), code.co_filename, entry.tb_lineno, raises))
        entry = entry.tb_next
    return calls


def _in_own_part(calls: list[_Call]) -> _Call | None:
    """The last call in code that gr-turbo was given to run, or in that code's own modules."""
    found: _Call | None = None
    caller: _Call | None = None
    for call in calls:
        if call.top in sys.stdlib_module_names:
            continue
        if caller and call.top not in _LIBRARIES:
            is_neighbour = caller is found and (call.top == caller.top or not call.is_installed)
            found = call if caller.is_ours or is_neighbour else found
        caller = call
    return found
