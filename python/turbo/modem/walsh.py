"""Code division multiplex with Walsh codes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._checks import power_of_two, settle
from ..limits import MAX_SPREADING_LENGTH
from ..soft import Samples


@dataclass(frozen=True)
class WalshSpreading:
    """Each ``length`` successive symbols become as many chips, by the Sylvester-Hadamard matrix.

    The matrix is scaled by 1/sqrt(length), so it keeps the energy and is its own inverse.

    >>> WalshSpreading(4).spread([1, 1, 1, 1]).real.tolist()
    [2.0, 0.0, 0.0, 0.0]
    """

    length: int

    def __post_init__(self) -> None:
        settle(self, length=power_of_two("length", self.length, 1, MAX_SPREADING_LENGTH))

    def spread(self, symbols: ArrayLike) -> Samples:
        """(..., symbols) to (..., chips)."""
        return _kernels.walsh(np.asarray(symbols, np.complex64), self.length)

    def despread(self, chips: ArrayLike) -> Samples:
        """(..., chips) to (..., symbols)."""
        return self.spread(chips)
