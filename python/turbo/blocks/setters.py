"""Setters that change a block while it runs.

A setter makes a twin of the block from the new argument and the old ones, so it checks as much as
the constructor does. The block then takes over the twin's definitions, unless their ports differ.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

Maker = TypeVar("Maker", bound=Callable[..., Any])


def with_setters(*names: str) -> Callable[[Maker], Maker]:
    """Gives a block ``set_NAME`` for these arguments of the class or function that makes it.

    The block has ``take_over(twin)``.
    """

    def decorate(make: Any) -> Any:
        if isinstance(make, type):
            return _class_with_setters(make, names)

        @functools.wraps(make)
        def make_with_setters(*args: Any, **kwargs: Any) -> Any:
            block = make(*args, **kwargs)
            block._made_from = make, inspect.signature(make).bind(*args, **kwargs).arguments
            for name in names:
                setattr(block, f"set_{name}", functools.partial(_setter(name), block))
            return block

        return make_with_setters

    return decorate


def _class_with_setters(kind: Any, names: tuple[str, ...]) -> Any:
    init, signature = kind.__init__, inspect.signature(kind)

    @functools.wraps(init)
    def init_and_remember(self: Any, *args: Any, **kwargs: Any) -> None:
        init(self, *args, **kwargs)
        self._made_from = kind, signature.bind(*args, **kwargs).arguments

    kind.__init__ = init_and_remember
    for name in names:
        setattr(kind, f"set_{name}", _setter(name))
    return kind


def _setter(name: str) -> Callable[[Any, Any], None]:
    def setter(self: Any, value: Any) -> None:
        make, arguments = self._made_from
        self.take_over(make(**{**arguments, name: value}))
        arguments[name] = value

    setter.__name__, setter.__doc__ = f"set_{name}", f"Change ``{name}``, from the next frame on."
    return setter
