"""The block that takes other tools' quantized soft values."""

from collections.abc import Sequence
from numbers import Real

import numpy as np

from .._support.checks import choice, whole_number
from ..codes import Code
from ..interop.quantized import soft_from_integers
from ..limits import MAX_FRAME_ITEMS
from .definitions import AnyLink, link_around
from .frame_block import FrameBlock, Frames, Port
from .frame_tag import FrameTag
from .setters import with_setters

_TYPES = {"int8": np.int8, "uint8": np.uint8, "int16": np.int16, "int32": np.int32}


@with_setters("link", "zero", "scale", "negate")
class integers_to_soft(FrameBlock):
    """Integers in, soft values out, as by ``soft_from_integers`` on each frame.

    link: a link or a code, whose code word is a frame; or the number of values in a frame.
    type: "int8", "uint8", "int16" or "int32".
    """

    _definitions = ("_settings",)

    def __init__(
        self,
        link: AnyLink | Code | int,
        type: str = "int8",
        zero: float | None = None,
        scale: float | None = None,
        negate: bool = False,
    ) -> None:
        if isinstance(link, int | Real):
            length = whole_number("link", link, 1, MAX_FRAME_ITEMS)
        else:
            length = link_around(link).code_bits
        stored = _TYPES[choice("type", type, _TYPES)]
        self._settings = zero, scale, negate
        soft_from_integers(np.zeros(0, stored), *self._settings)  # refuses bad ones now
        super().__init__(
            "integers_to_soft", [Port("in", stored, length)], [Port("llr", np.float32, length)]
        )

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        return [np.array([soft_from_integers(frame, *self._settings) for frame in inputs[0]])]
