"""Warnings that reach the user from any worker, once."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from numpy.typing import NDArray

from .terminal import printable

_collected: ContextVar[dict[str, None] | None] = ContextVar("warnings", default=None)


def warn(message: str) -> None:
    """A UserWarning, unless it is being collected."""
    if (messages := _collected.get()) is None:
        warnings.warn(printable(message), stacklevel=2)
    else:
        messages[message] = None


def warn_of_nan(source: str, values: NDArray[Any]) -> None:
    """Every pass comes here, so only about 16 of the soft values are looked at."""
    if any(map(math.isnan, values.flat[:: values.size // 16 | 1].tolist())):
        warn(f"{source} gives NaN for soft values; those count as 0, so their bits are guessed")


@contextmanager
def collected_warnings() -> Iterator[dict[str, None]]:
    """The distinct messages of this thread, for a worker to send along with its outcome."""
    messages: dict[str, None] = {}
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)
