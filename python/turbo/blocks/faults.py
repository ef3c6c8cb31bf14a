"""The exceptions behind the blocks' faults, which C++ keeps as text."""

import traceback

from .. import _blocks  # type: ignore[attr-defined]
from .._support.errors import InputError
from .._support.faults import describe

_errors: dict[str, BaseException] = {}


def kept(error: BaseException) -> str:
    """The line that stands for an error as a block's fault."""
    line = describe(error)
    traceback.clear_frames(error.__traceback__)  # their locals may be views of a block's buffers
    _errors[line] = error
    return line


def fault_count() -> int:
    """The faults of all blocks so far."""
    return int(_blocks.fault_count())


def raise_faults(first: int) -> None:
    """Raise the earliest of the faults from that number on. All of them count as looked at."""
    for origin, line in [*map(_blocks.look_at_fault, range(first, fault_count()))]:
        error = _errors.get(line)
        if error is None or type(error) is InputError:
            raise InputError(f"{origin}: {line}") from error
        raise error
