"""The one tag on a frame's first item."""

from typing import Any

import numpy as np
import pmt

from .. import _blocks  # type: ignore[attr-defined]
from ..core.soft import Samples

KEY = _blocks.frame_key()
NO_FIELDS = pmt.make_dict()


class FrameTag:
    """What is known about a frame: a PMT dictionary under the key ``turbo_frame``.

    Blocks pass on the fields that they do not know. A field is a number or a flat array.

    >>> tag = FrameTag.of(7, noise_var=0.5).updated(taps=[1, 1j])
    >>> tag.index, tag.noise_var, tag.taps.tolist(), tag.get("passes")
    (7, 0.5, [(1+0j), 1j], None)
    """

    __slots__ = ("index", "value")

    def __init__(self, value: Any, index: int) -> None:
        self.value, self.index = value, index

    @classmethod
    def of(cls, index: int, **fields: Any) -> "FrameTag":
        """The tag of frame number ``index``, which selects its spreading codes and test payload."""
        return cls(_blocks.with_fields(NO_FIELDS, {"index": int(index), **fields}), int(index))

    @classmethod
    def read(cls, value: Any, next_index: int) -> "FrameTag":
        """The tag with this PMT value, or None. Without an index, it gets ``next_index``."""
        if value is None:
            return cls.of(next_index)
        if (index := _blocks.frame_index(value)) is None:
            return cls(value, next_index).updated(index=next_index)
        return cls(value, index)

    @property
    def noise_var(self) -> float | None:
        """E|n|^2 of a sample."""
        value = self.get("noise_var")
        return None if value is None else float(value)

    @property
    def taps(self) -> Samples | None:
        """The impulse response of a channel with intersymbol interference."""
        value = self.get("taps")
        return None if value is None else np.asarray(value, np.complex64)

    def get(self, name: str) -> Any:
        """A field, or None."""
        return _blocks.field(self.value, name)

    def updated(self, **fields: Any) -> "FrameTag":
        """A tag with these fields as well. None removes a field."""
        return FrameTag(_blocks.with_fields(self.value, fields), fields.get("index", self.index))


def fields_of(tags: list[FrameTag], *names: str) -> list[tuple[Any, ...]]:
    """These fields of each tag, much faster than by ``get``."""
    rows: list[tuple[Any, ...]] = _blocks.rows([tag.value for tag in tags], names)
    return rows


def indexes(tags: list[FrameTag]) -> np.ndarray:
    """The frames' indexes, as the library's calls take them for a batch."""
    return np.array([tag.index for tag in tags])
