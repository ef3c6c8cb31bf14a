"""Rules that give an interleaver for a frame of any size."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import flag, refusal, set_fields, whole_number
from .._support.errors import InputError
from ..limits import MAX_FRAME_ITEMS, MAX_LABEL_BITS
from .interleaver import Interleaver


@dataclass(frozen=True)
class BlockInterleaving:
    """Writes a frame row by row, and reads it column by column. One row is no interleaver.

    Give ``rows`` or ``columns``, and the other follows from the frame. With both, the frame is
    cut into such blocks. Cells that the frame does not fill are skipped.

    >>> BlockInterleaving(columns=3)(7).table.tolist()
    [0, 3, 6, 1, 4, 2, 5]
    """

    rows: int | None = None
    columns: int | None = None

    def __post_init__(self) -> None:
        if self.rows is None and self.columns is None:
            raise InputError("rows or columns must be given for a block interleaver")
        for name in "rows", "columns":
            if (count := getattr(self, name)) is not None:
                set_fields(self, **{name: whole_number(name, count, 1, MAX_FRAME_ITEMS)})

    def __call__(self, size: int) -> Interleaver:
        columns = self.columns or -(-size // (self.rows or 1))
        block = (self.rows or size) * columns
        place = np.arange(size)
        return Interleaver(np.argsort(place // block * columns + place % columns, kind="stable"))


@dataclass(frozen=True)
class Dvbs2Interleaving:
    """The bit interleaver of ETSI EN 302 307-1, 5.3.3: each bit of a label has its own part of
    the frame. BPSK and QPSK have none.

    reverse: the first part takes the label's last bit, as with 8PSK at rate 3/5.

    >>> Dvbs2Interleaving(3)(6).table.tolist()
    [0, 2, 4, 1, 3, 5]
    """

    bits_per_symbol: int
    reverse: bool = False

    def __post_init__(self) -> None:
        bits = whole_number("bits_per_symbol", self.bits_per_symbol, 1, MAX_LABEL_BITS)
        set_fields(self, bits_per_symbol=bits, reverse=flag("reverse", self.reverse))

    def __call__(self, size: int) -> Interleaver:
        parts = self.bits_per_symbol if self.bits_per_symbol > 2 else 1
        if size % parts:
            raise refusal("interleaver", f"have code bits for whole symbols of {parts}", size)
        return Interleaver(np.arange(size).reshape(parts, -1)[:: 1 - 2 * self.reverse].T.ravel())


@dataclass(frozen=True, eq=False)
class TableInterleaving:
    """One table for the whole frame, or for each of its blocks in turn.

    >>> TableInterleaving([1, 2, 0])(6).table.tolist()
    [1, 2, 0, 4, 5, 3]
    """

    table: Interleaver

    def __init__(self, table: Interleaver | ArrayLike) -> None:
        set_fields(self, table=table if isinstance(table, Interleaver) else Interleaver(table))

    def __call__(self, size: int) -> Interleaver:
        length = self.table.padded_size
        if size % length:
            rule = f"have as many entries as the frame's {size} code bits, or a whole share of them"
            raise refusal("table", rule, length)
        return Interleaver((np.arange(0, size, length)[:, None] + self.table.table).ravel())
