"""Whose fault an error is: that of the input, of a user's own part, or of gr-turbo.

An ``InputError`` is bad input. Any other is a bug: the user's if their code was running, else ours.
"""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from .errors import InputError

_PACKAGE = __name__.rsplit(".", 2)[0]
_LIBRARIES = {"numpy", "scipy", "matplotlib", "threadpoolctl", "tqdm", "tomli", "gnuradio", "pmt"}
_LIBRARIES |= {"distributed", "dask", "cloudpickle", "PyQt5", "pyqtgraph", "soundfile"}


class Fault(NamedTuple):
    """An error in one ``line``; a bug of ours also has its traceback as ``details``."""

    line: str
    details: str = ""


def is_ours(module: str) -> bool:
    """Whether the module of this name is part of gr-turbo."""
    return f"{module}.".startswith(f"{_PACKAGE}.")


def is_users(module: str) -> bool:
    """Whether it is neither ours, nor Python's, nor that of a library which gr-turbo calls."""
    return module.partition(".")[0] not in _LIBRARIES | sys.stdlib_module_names


def is_installed(file: str) -> bool:
    """Whether a file belongs to an installed package, which its user is not editing."""
    return "site-packages" in file or "dist-packages" in file


def fault_of(error: BaseException) -> Fault:
    """What to tell the user of an error that has been raised."""
    if known := getattr(error, "_fault", None):
        return Fault(*known)
    if isinstance(error, MemoryError):
        return Fault("out of memory" + f": {error}" * bool(str(error)))
    if not isinstance(error, InputError | BrokenPipeError) and (place := place_of(error)):
        return Fault(f"{place}: {error!r}")
    is_failure = type(error) is RuntimeError or is_ours(type(error).__module__)
    if is_failure or isinstance(error, OSError | UnicodeError):
        return Fault(str(error))
    ours = ["an unknown place", *(place for module, place in _calls(error) if is_ours(module))]
    line = f"a bug in gr-turbo, or in what a part of your own gave it, at {ours[-1]}: {error!r}"
    return Fault(line, "".join(traceback.format_exception(error)))


def describe(error: BaseException) -> str:
    """An error in one line, with its place unless it is a refusal of ours."""
    return fault_of(error).line


def place_of(error: BaseException) -> str | None:
    """The file and the line at which code of the user's that gr-turbo called has failed."""
    places = [place for module, place in _calls(error) if is_users(module)]
    return next((one for one in reversed(places) if not is_installed(one)), [*places, None][0])


def _calls(error: BaseException) -> Iterator[tuple[str, str]]:
    """The module and the place of each call, from the first in gr-turbo on."""
    is_inside = False
    for frame, line in traceback.walk_tb(error.__traceback__):
        module, file = str(frame.f_globals.get("__name__")), frame.f_code.co_filename
        if (is_inside := is_inside or is_ours(module)) and not file.startswith("<"):
            yield module, f"{file}, line {line}"


@contextmanager
def own_refusals() -> Iterator[None]:
    """Around a user's constructor or ``check``, whose ValueError counts as bad input."""
    try:
        yield
    except ValueError as error:
        if not (place := place_of(error)):
            raise
        raise InputError(f"{error} ({place})", getattr(error, "key", "")) from error


@contextmanager
def faults_located() -> Iterator[None]:
    """For work on parts that were accepted, perhaps in a worker, where a traceback stays behind.

    Any error in a user's own part becomes a RuntimeError that names its place.
    """
    try:
        yield
    except (Exception, SystemExit) as error:  # whose status may be 0, though nothing is done
        cause = error.__cause__ if isinstance(error.__cause__, StopIteration) else error
        if isinstance(error, MemoryError | BrokenPipeError) or not (place := place_of(cause)):
            vars(error).setdefault("_fault", fault_of(error))
            raise
        raise RuntimeError(f"{place}: {cause!r}") from error
