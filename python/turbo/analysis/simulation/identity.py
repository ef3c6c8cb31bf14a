"""What makes two receivers the same, however their link files were written."""

import dataclasses
import hashlib
import inspect
import numbers
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from ...loop.receiver import Receiver

_PACKAGE = __name__.rsplit(".", 3)[0]
_LONGEST = 300  # characters; longer text ends in a digest
_DEEPEST = 8


def definition(receiver: Receiver) -> dict[str, str]:
    """A line of text for each part. Defaults are left out, so a new option changes no old text.

    >>> from gnuradio.turbo import load
    >>> definition(load("turbo-equalizer").receiver)["code"]
    "ConvolutionalCode(generators='7,5', info_bits=10000)"
    """
    parts = {**arguments(receiver.link), **arguments(receiver)}
    lines = {name: _text_of(part, _DEEPEST) for name, part in parts.items() if name != "link"}
    wholes = {"link": type(receiver.link), "receiver": type(receiver)}
    return lines | {name: _name(kind) for name, kind in wholes.items() if not is_ours(kind)}


def is_ours(thing: Any) -> bool:
    """Whether a module, a class or a function is part of gr-turbo."""
    name = thing.__name__ if inspect.ismodule(thing) else thing.__module__
    return f"{name}.".startswith(f"{_PACKAGE}.")


def arguments(part: Any) -> dict[str, Any]:
    """What a part shows of how it was made, without its defaults.

    A field whose default has changed has the first one as ``metadata={"was": ...}``. That is the
    value left out, so that the text in an old result file keeps its meaning.
    """
    if not dataclasses.is_dataclass(part):
        own = getattr(part, "__dict__", {})
        return {name: value for name, value in own.items() if not name.startswith("_")}
    given = (
        (one, getattr(part, one.name)) for one in dataclasses.fields(part) if one.init and one.repr
    )
    return {
        one.name: value
        for one, value in given
        if not isinstance(value, str | numbers.Number | tuple | None)
        or value != one.metadata.get("was", one.default)
    }


def _text_of(value: Any, depth: int) -> str:
    if isinstance(value, np.ndarray) and value.dtype.kind in "iub":
        return _shortened(str(value.tolist()))
    if isinstance(value, np.ndarray):  # computed, and so not to the last digit on every system
        rounded = np.round(value.astype(complex), 5).ravel() + 0
        return _listed((f"{one if one.imag else one.real:g}" for one in rounded.tolist()), "[]")
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, str | bytes | numbers.Number | None):
        return _shortened(repr(value))
    if not depth or inspect.isroutine(value) or inspect.ismodule(value) or inspect.isclass(value):
        return str(getattr(value, "__name__", "..."))
    if isinstance(value, list | tuple):
        return _listed((_text_of(item, depth - 1) for item in value), "[]")
    entries = value if isinstance(value, dict) else arguments(value)
    given = (f"{name}={_text_of(item, depth - 1)}" for name, item in entries.items())
    return _name(type(value)) + _listed(given, "()")


def _name(kind: type) -> str:
    """A class's name. A user's own carries a digest of its source, which an edit changes."""
    methods = [
        one for base in kind.__mro__ for one in vars(base).values() if inspect.isfunction(one)
    ]
    if is_ours(kind) or not methods:
        return kind.__name__
    sources = set()
    for method in methods:
        with suppress(OSError, TypeError):  # generated methods have no source
            if method.__module__ == "__main__":  # the rest of a script may change freely
                sources.add(inspect.getsource(method))
            elif method.__module__ == kind.__module__:
                sources.add("".join(inspect.findsource(method.__code__)[0]))
    return f"{kind.__name__}#{_digest(''.join(sorted(sources)))}"


def _listed(items: Iterable[str], brackets: str) -> str:
    return _shortened(brackets[0] + ", ".join(items) + brackets[1])


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[:60]}...#{_digest(text)}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]
