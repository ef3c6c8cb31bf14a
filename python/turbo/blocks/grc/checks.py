"""One message for one mistake, on the block that has it."""

import copy
import inspect
from collections.abc import Callable
from typing import Any

from ..._support.errors import InputError
from ..._support.faults import place_of
from ..definitions import link_around, links_of
from . import sliders
from .cpp import check_cpp
from .templates import GrcBlock, fields_using, made, names_in

# Fields that give a number of ports, which the link must agree with.
_PORTS: dict[str, Callable[[Any], int]] = {
    "streams": lambda link: link_around(link).users,
    "transmissions": lambda link: len(links_of(link)),
    "transmit": lambda link: link_around(link).antennas[0],
    "receive": lambda link: link_around(link).antennas[1],
}
_WHAT_TO_ADD = {
    "link": "a Link, or a Link from File",
    "code": "a code, such as Convolutional Code",
    "mapping": "a Mapping",
    "air_format": "an Air Format",
}


class Broken:
    """The value of a definition with a mistake. The blocks that use it have nothing to add."""

    def __init__(self, block_id: str) -> None:
        self._id = block_id

    def __str__(self) -> str:
        return self._id

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"mend the block '{vars(self).get('_id')}' first")


def value() -> Any:
    """A definition's ``value``."""
    block, is_validating = _caller()
    part = _checked(block, lambda: made(block, block.parent_flowgraph.namespace), is_validating)
    return part if isinstance(part, Broken) else shown_as(block.name, part)


def check() -> bool:
    """A stream block's ``assert``. It makes the block, and shows any refusal on it."""
    block, _ = _caller()

    def make() -> None:
        made(block, block.parent_flowgraph.namespace)
        for key, count in _PORTS.items():
            if (field := block.params.get(key)) and field.hide != "all":
                given, due = field.get_evaluated(), count(block.params["link"].get_evaluated())
                if given != due:
                    raise InputError(f"{field.name} must be the link's {due}, not {given}")

    _checked(block, make)
    return True


def check_fields() -> bool:
    """As ``check``, for a block that the editor must not make, since it opens a device."""
    _checked(_caller()[0], lambda: None)
    return True


def _caller() -> tuple[GrcBlock, bool]:
    """The block whose entry is being evaluated, and whether GRC is validating it.

    GRC gives an entry's expressions only the fields' values: no text, and no way to say a sentence.
    """
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        for name in "self", "variable_block":
            if getattr(block := frame.f_locals.get(name), "is_block", False) is True:
                return block, name == "self"
    raise RuntimeError("only GRC's palette entries can call this")


def _checked(block: GrcBlock, make: Callable[[], Any], is_validating: bool = True) -> Any:
    """What ``make`` gives, or ``Broken`` once the reason stands on some block."""
    graph = block.parent_flowgraph
    broken = {name for name, one in graph.namespace.items() if isinstance(one, Broken)}
    if _has_bad_fields(block, broken) or fields_using(block, broken):
        return Broken(block.name)
    try:
        part = make()
        if is_validating and graph.get_option("output_language") == "cpp":
            check_cpp(block)
    except Exception as error:
        place = place_of(error) if type(error) is not InputError else None
        block.add_error_message(f"{place}: {error!r}" if place else str(error))
        return Broken(block.name)
    for objection in sliders.objections(block) if is_validating else ():
        block.add_error_message(objection)
    return part


def _has_bad_fields(block: GrcBlock, broken: set[str]) -> bool:
    """GRC marks a field that it cannot evaluate. A missing definition gets a plainer message."""
    from gnuradio.grc.core.base import Element  # only GRC's own process needs it installed

    bad = [field for field in block.params.values() if not field.is_valid()]
    for field in bad:
        text = field.get_value().strip()
        if names_in(field) & broken:
            Element.rewrite(field)  # which forgets its messages
        elif field.key in _WHAT_TO_ADD and text.isidentifier():
            Element.rewrite(field)
            advice = f"add {_WHAT_TO_ADD[field.key]}, from Turbo > Definitions, and give it that ID"
            advice += ", or put a mapping's name in quotes" * (field.key == "mapping")
            field.add_error_message(f"No block has the ID '{text}': {advice}.")
    return bool(bad)


def shown_as(block_id: str, part: Any) -> Any:
    """A copy of ``part`` whose ``str`` is the ID of the block that defines it.

    GRC writes ``str`` of each field's value on a block, and a palette entry cannot ask for the
    typed text instead. A generated flowgraph has the part itself.

    >>> from gnuradio.turbo import IsiChannel
    >>> str(shown_as("echoes", IsiChannel([1, 1])))
    'echoes'
    """
    kind = part.__class__
    members = {
        "__slots__": (),
        "__str__": lambda self: block_id,
        "__class__": property(lambda self: kind),  # a dataclass compares only with its own class
    }
    try:
        shown = copy.copy(part)
        vars(object)["__class__"].__set__(shown, type(kind.__name__, (kind,), members))
    except Exception:  # a user's part may allow neither; it keeps its own text
        return part
    return shown
