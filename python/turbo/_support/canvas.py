"""How a definition appears on GNU Radio Companion's canvas."""

import copy
from typing import Any


def shown_as(block_id: str, part: Any) -> Any:
    """A copy of ``part`` whose ``str`` is the ID of the block that defines it.

    GRC writes ``str`` of each field's value on a block, and a palette entry cannot ask for the
    typed text instead. Only the editor calls this: a generated flowgraph has the part itself.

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
