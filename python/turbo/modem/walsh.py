"""Code division multiplex with Walsh codes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._support.checks import power_of_two, set_fields
from ..core.observation import Observation
from ..core.soft import Frame, Samples, Variances
from ..limits import MAX_SPREADING_LENGTH
from ..linear import Groups


@dataclass(frozen=True)
class WalshSpreading:
    """Each ``length`` successive symbols become as many chips, by the Sylvester-Hadamard matrix.

    The matrix is scaled by 1/sqrt(length), so it keeps the energy and is its own inverse.

    >>> WalshSpreading(4).spread([1, 1, 1, 1]).real.tolist()
    [2.0, 0.0, 0.0, 0.0]
    """

    length: int

    def __post_init__(self) -> None:
        set_fields(self, length=power_of_two("length", self.length, 1, MAX_SPREADING_LENGTH))

    @property
    def user_axis(self) -> tuple[int, ...]:
        """There is one user, and no axis for them."""
        return ()

    @property
    def block(self) -> int:
        """The chips that share their symbols."""
        return self.length

    @property
    def chips_per_symbol(self) -> int:
        """The signal is no wider than without spreading."""
        return 1

    def spread(self, symbols: ArrayLike, frame: Frame = 0) -> Samples:
        """(..., symbols) to (..., chips)."""
        return _kernels.walsh(np.asarray(symbols, np.complex64), self.length)

    def despread(self, chips: ArrayLike) -> Samples:
        """(..., chips) to (..., symbols)."""
        return self.spread(chips)

    def chip_variance(self, variance: Variances) -> Variances:
        """The variance (..., chips) of the chips, given that of independent symbols."""
        shared = variance.reshape(*variance.shape[:-1], -1, self.length).sum(axis=-1)
        return np.repeat(shared / self.length, self.length, axis=-1)

    def groups(self, observation: Observation) -> Groups:
        """The product of Walsh codes i and j is code i ^ j, so R has only ``length`` entries."""
        matched, power = observation.matched()
        shape = (*observation.batch, -1, self.length)
        spectrum = _kernels.walsh(power, self.length)
        spectrum *= self.length**-0.5
        codes = np.arange(self.length, dtype=np.int32)
        despread = _kernels.walsh(matched, self.length)
        return Groups(despread.reshape(shape), spectrum.reshape(shape), codes[:, None] ^ codes)
