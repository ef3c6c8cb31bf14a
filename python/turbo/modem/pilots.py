"""The lattice of pilots among the cells of OFDM symbols."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support.checks import refusal, set_fields, whole_number
from ..limits import MAX_CARRIERS, MAX_FRAME_ITEMS


@dataclass(frozen=True)
class Pilots:
    """A pilot on every so many carriers of every so many OFDM symbols, from the first of each.

    >>> Pilots(every_symbol=2, every_carrier=3).lattice(3, 4).astype(int).tolist()
    [[1, 0, 0, 1], [0, 0, 0, 0], [1, 0, 0, 1]]
    """

    every_symbol: int
    every_carrier: int

    def __post_init__(self) -> None:
        set_fields(
            self,
            every_symbol=whole_number("every_symbol", self.every_symbol, 1, MAX_FRAME_ITEMS),
            every_carrier=whole_number("every_carrier", self.every_carrier, 1, MAX_CARRIERS),
        )

    @classmethod
    def of(cls, given: Any) -> "Pilots":
        """From a link file's table of both keys."""
        if isinstance(given, cls):
            return given
        if not isinstance(given, Mapping) or set(given) != {"every_symbol", "every_carrier"}:
            raise refusal("pilots", "be such as { every_symbol = 7, every_carrier = 2 }", given)
        return cls(**given)

    def lattice(self, symbols: int, carriers: int) -> NDArray[np.bool_]:
        """Which cells (symbols, carriers) are pilots."""
        on_lattice = np.zeros((symbols, carriers), bool)
        on_lattice[:: self.every_symbol, :: self.every_carrier] = True
        return on_lattice

    def data_cells(self, symbols: int, carriers: int) -> int:
        """The cells that the pilots leave in so many OFDM symbols."""
        with_pilots = -(-symbols // self.every_symbol)
        return symbols * carriers - with_pilots * -(-carriers // self.every_carrier)

    def symbols_holding(self, cells: int, carriers: int) -> int:
        """The fewest OFDM symbols with room for so many cells of data."""
        periods, last = divmod(cells - 1, self.data_cells(self.every_symbol, carriers))
        in_a_symbol = carriers - self.data_cells(1, carriers)
        return periods * self.every_symbol + (last + in_a_symbol) // carriers + 1
