"""What makes two receivers the same, however their link files were written."""

import dataclasses
import functools
import hashlib
import inspect
import numbers
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ..._support.faults import is_installed, is_ours, is_users
from ...loop.receiver import Receiver
from .revisions import revisions

_LONGEST = 300  # characters; longer text ends in a digest
_PLAIN = str | bytes | numbers.Number | None
_CONSTANT = _PLAIN | tuple | frozenset | np.ndarray  # a list or a dict may be a cache or a log


def definition(receiver: Receiver) -> dict[str, str]:
    """A line of text for each part. Defaults are left out, so a new option changes no old text.
    A user's own part is its name and a digest of all its data and code.

    >>> from gnuradio.turbo import load
    >>> definition(load("turbo-equalizer").receiver)["code"]
    "ConvolutionalCode(generators='7,5', info_bits=10000)"
    """
    parts = {**_arguments(receiver.link), **_arguments(receiver), "receiver": receiver}
    for whole in "link", "receiver":
        if is_ours(type(parts[whole]).__module__):
            del parts[whole]
    return {name: _text_of(part) for name, part in parts.items()} | revisions(receiver)


def _arguments(part: Any) -> dict[str, Any]:
    """How a part of ours was made, without its defaults.

    A field whose default has changed has the first one as ``metadata={"was": ...}``. That is the
    value left out, so that the text in an old result file keeps its meaning.
    """
    if not dataclasses.is_dataclass(part):
        return {name: value for name, value in _state(part).items() if not name.startswith("_")}
    fields = (one for one in dataclasses.fields(part) if one.init and one.repr)
    return {
        one.name: value
        for one in fields
        if not isinstance(value := getattr(part, one.name), str | numbers.Number | tuple | None)
        or value != one.metadata.get("was", one.default)
    }


def _text_of(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.dtype.kind in "iub":
        return _shortened(str(value.tolist()))
    if isinstance(value, np.ndarray):  # computed, and so not to the last digit on every system
        rounded = np.round(value.astype(complex), 5).ravel() + 0
        return _listed((f"{one if one.imag else one.real:g}" for one in rounded.tolist()), "[]")
    if isinstance(value, _PLAIN | np.generic):
        return _shortened(repr(value.item() if isinstance(value, np.generic) else value))
    if isinstance(value, list | tuple):
        return _listed(map(_text_of, value), "[]")
    name = getattr(value, "__name__", type(value).__name__)
    if type(value) is not dict and not is_ours(type(value).__module__):
        return f"{name}#{_digest(str([*_words(value, {})]))}"
    entries = value if isinstance(value, dict) else _arguments(value)
    return name + _listed((f"{key}={_text_of(item)}" for key, item in entries.items()), "()")


def _listed(items: Iterable[str], brackets: str) -> str:
    return _shortened(brackets[0] + ", ".join(items) + brackets[1])


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[:60]}...#{_digest(text)}"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:16]


def _words(value: Any, met: dict[int, Any]) -> Iterator[str]:
    """Words that differ whenever two objects do. Those already ``met`` are passed over."""
    if isinstance(value, _PLAIN | np.generic):
        yield repr(value)
    elif isinstance(value, np.ndarray) and value.dtype != object:
        rounded = value.astype(np.complex64) + 0 if value.dtype.kind in "fc" else value
        yield f"{value.shape}{hashlib.sha256(rounded.tobytes()).hexdigest()}"
    elif isinstance(value, set | frozenset):
        yield from sorted(str([*_words(item, met)]) for item in value)
    elif id(value) not in met or isinstance(value, tuple):
        met[id(value)] = value
        for item in _contents(value):
            yield from _words(item, met)
        yield ")"


def _contents(value: Any) -> Iterable[Any]:
    if isinstance(value, list | tuple | np.ndarray | Mapping):
        return value.items() if isinstance(value, Mapping) else value
    if inspect.ismodule(value) or inspect.isclass(value) or inspect.isfunction(value):
        return _code(value)
    if is_ours(module := type(value).__module__):
        return type(value), _arguments(value)
    if not is_users(module) or not _state(value):  # its state may lie in compiled code
        with suppress(Exception):
            return value.__reduce_ex__(4)[:3]  # type: ignore[no-any-return]
    return type(value), sorted(_state(value).items())


def _state(part: Any) -> dict[str, Any]:
    """An object's attributes, without those that it has merely cached."""
    slots = (name for base in type(part).__mro__ for name in vars(base).get("__slots__", ()))
    return {
        name: getattr(part, name, None)
        for name in (*slots, *getattr(part, "__dict__", ()))
        if not isinstance(getattr(type(part), name, None), functools.cached_property)
    }


def _code(thing: Any) -> Iterator[Any]:
    """Its name; for the user's, also its source, and the constants and the code that it names."""
    module = thing.__name__ if inspect.ismodule(thing) else str(thing.__module__)
    yield "" if inspect.ismodule(thing) and is_users(module) else thing.__name__
    if not is_users(module):
        return
    named: list[Any] = []
    if inspect.isclass(thing):
        for key, member in vars(thing).items():
            member = getattr(member, "fget", getattr(member, "func", member))
            member = getattr(member, "__func__", member)
            named += [member] * (inspect.isfunction(member) or not key.startswith("__"))
        named += thing.__bases__
    else:
        try:  # the rest of a script may change freely, but not the rest of a module
            yield inspect.getsource(thing) if module == "__main__" else inspect.findsource(thing)[0]
        except (OSError, TypeError):  # it was generated, or typed at a prompt
            yield [one.co_consts for one in _bodies(thing)]
        if inspect.isfunction(thing) and not is_installed(thing.__code__.co_filename):
            named = [thing.__globals__.get(one) for body in _bodies(thing) for one in body.co_names]
            named += thing.__defaults__ or ()
        for cell in getattr(thing, "__closure__", None) or ():
            with suppress(ValueError):  # it is still empty
                yield cell.cell_contents
    yield [
        one for one in named if isinstance(one, _CONSTANT) or inspect.ismodule(one) or callable(one)
    ]


def _bodies(function: Any) -> list[Any]:
    """Its compiled code, and that of the functions inside it."""
    bodies = [function.__code__] if inspect.isfunction(function) else []
    for body in bodies:
        bodies += filter(inspect.iscode, body.co_consts)
    return bodies
