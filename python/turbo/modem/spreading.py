"""The contract of a spreading."""

from typing import Protocol, runtime_checkable

from numpy.typing import ArrayLike

from ..linear import Groups
from ..observation import Observation
from ..soft import Frame, Samples, Variances


@runtime_checkable
class Spreading(Protocol):
    """A linear map from the symbols of one user, or of several, to a frame's chips.

    One that draws on a seed has ``reseeded(seed)``, by which a link gives it its own.
    """

    @property
    def user_axis(self) -> tuple[int, ...]:
        """``(users,)`` if symbols have an axis of users in front of their last one, else ``()``."""

    @property
    def block(self) -> int:
        """The chips that share their symbols. A frame is a whole number of such blocks."""

    @property
    def chips_per_symbol(self) -> int:
        """By how much it widens the signal."""

    def spread(self, symbols: ArrayLike, frame: Frame = 0) -> Samples:
        """(..., symbols) to (..., chips)."""

    def chip_variance(self, variance: Variances) -> Variances:
        """The variance (..., chips) of the chips, given that of independent symbols."""

    def groups(self, observation: Observation) -> Groups:
        """Each block as its symbols' matched filter outputs and correlations."""
