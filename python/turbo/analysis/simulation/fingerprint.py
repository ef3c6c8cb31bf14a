"""A digest of all that a user's own part holds, including what its text in a result file omits."""

import functools
import hashlib
import inspect
import numbers
import pickle
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import PurePath
from typing import Any

import numpy as np

from ...loop.receiver import Receiver
from .identity import arguments, is_ours

_INSTALLED = (sysconfig.get_path("stdlib"), "site-packages", "dist-packages")
_PLAIN = str | bytes | numbers.Number | PurePath | range | slice | None
_CONSTANT = _PLAIN | tuple | frozenset | np.ndarray  # a list or a dict may be a cache or a log


def fingerprints(receiver: Receiver) -> dict[str, str]:
    """A digest for each part that is, or holds, a user's own."""
    parts = {**arguments(receiver.link), **arguments(receiver)}
    parts |= {"link": _extras(receiver.link), "receiver": _extras(receiver)}
    found = {}
    for name, part in parts.items():
        if words := list(_Walk().foreign(part)):
            found[name] = hashlib.sha256("\0".join(words).encode(errors="replace")).hexdigest()[:16]
    return found


class _Foreign(dict[str, Any]):
    """What a user's subclass of Link or Receiver adds to it."""


def _extras(whole: Any) -> _Foreign | None:
    if is_ours(type(whole)):
        return None
    ours: Any = next(base for base in type(whole).__mro__ if is_ours(base))
    added = {key: one for key, one in _state(whole).items() if key not in ours.__dataclass_fields__}
    return _Foreign(added, kind=type(whole))


def _state(part: Any) -> dict[str, Any]:
    """An object's attributes, without those that it has merely cached."""
    slots = [name for base in type(part).__mro__ for name in vars(base).get("__slots__", ())]
    held = {name: getattr(part, name, None) for name in slots if not name.startswith("__")}
    cached = functools.cached_property
    return held | {
        name: value
        for name, value in getattr(part, "__dict__", {}).items()
        if not isinstance(getattr(type(part), name, None), cached)
    }


def _is_local(thing: Any) -> bool:
    """Whether a module, class or function is the user's, and neither installed nor ours."""
    module = thing if inspect.ismodule(thing) else sys.modules.get(thing.__module__)
    if getattr(module, "__name__", "") in sys.builtin_module_names or is_ours(thing):
        return False
    return not any(place in (getattr(module, "__file__", None) or "") for place in _INSTALLED)


class _Walk:
    """Gives words that differ whenever two objects do. It meets each object once."""

    def __init__(self) -> None:
        self._met: dict[int, Any] = {}

    def foreign(self, value: Any) -> Iterator[str]:
        """The words of all that is not ours in a part."""
        if isinstance(value, list | tuple):
            for item in value:
                yield from self.foreign(item)
        elif is_ours(type(value)) and not isinstance(value, _Foreign):
            yield from self.foreign(list(arguments(value).values()))
        elif not isinstance(value, _PLAIN | np.ndarray | np.generic) and type(value) is not dict:
            yield from self.words(value)

    def words(self, value: Any) -> Iterator[str]:
        if isinstance(value, _PLAIN | np.generic):
            yield repr(value)
        elif isinstance(value, np.ndarray) and value.dtype != object:
            # Computed numbers are not the same to the last digit on every system.
            rounded = value.astype(np.complex64) + 0 if value.dtype.kind in "fc" else value
            yield f"{value.shape}{hashlib.sha256(rounded.tobytes()).hexdigest()}"
        elif isinstance(value, set | frozenset):
            yield from sorted("\0".join(self.words(item)) for item in value)
        elif id(value) not in self._met or isinstance(value, tuple):
            self._met[id(value)] = value
            yield from self._inside(value)
            yield ")"

    def _inside(self, value: Any) -> Iterator[str]:
        if isinstance(value, list | tuple | np.ndarray | Mapping):
            for item in value.items() if isinstance(value, Mapping) else value:
                yield from self.words(item)
        elif isinstance(value, functools.partial):
            yield from self.words((value.func, value.args, value.keywords))
        elif inspect.ismethod(value):
            yield from self.words((value.__func__, value.__self__))
        elif inspect.ismodule(value) or inspect.isclass(value) or inspect.isfunction(value):
            yield "" if inspect.ismodule(value) else value.__name__
            if _is_local(value):
                yield from self._code(value)
        elif is_ours(type(value)) and arguments(value):
            yield from self.words((type(value), arguments(value)))
        elif state := _state(value):
            yield from self.words((type(value), sorted(state.items())))
        else:
            yield from self.words(type(value))
            if not _is_local(type(value)):  # an object of a C library
                with suppress(Exception):
                    yield hashlib.sha256(pickle.dumps(value, protocol=4)).hexdigest()

    def _code(self, thing: Any) -> Iterator[str]:
        """The source, and the constants and other code of the user's that it names."""
        if inspect.isclass(thing):
            members = [getattr(one, "fget", one) for one in vars(thing).values()]
            members = [getattr(one, "func", getattr(one, "__func__", one)) for one in members]
            named = [one for key, one in zip(vars(thing), members, strict=True) if key[:2] != "__"]
            named += [*thing.__bases__, *filter(inspect.isfunction, members)]
        else:
            try:
                yield inspect.getsource(thing)
            except (OSError, TypeError):  # it was generated, or typed at a prompt
                code = getattr(thing, "__code__", None)
                yield repr(code and [one for one in code.co_consts if not inspect.iscode(one)])
            named = [] if inspect.ismodule(thing) else _named_by(thing)
        for one in named:
            if isinstance(one, _CONSTANT) or inspect.ismodule(one) or callable(one):
                yield from self.words(one)


def _named_by(function: Any) -> list[Any]:
    names, codes = [], [function.__code__]
    while codes:
        names += codes[-1].co_names
        codes += filter(inspect.iscode, codes.pop().co_consts)
    found = [function.__globals__[name] for name in names if name in function.__globals__]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it is still empty
            found.append(cell.cell_contents)
    return [*found, *(function.__defaults__ or ())]
