"""The contract of a spreading."""

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import real_numbers, refusal
from .._support.errors import InputError
from ..core.observation import Observation
from ..core.soft import Frame, Samples, Variances
from ..linear import Groups


@runtime_checkable
class Spreading(Protocol):
    """A linear map from the symbols of one user, or of several, to a frame's chips.

    One that draws on a seed has ``reseeded(seed)``, by which a link gives it its own. One whose
    users can have gains of their own also has ``senders`` and ``signatures``, as
    ``RandomSpreading`` does.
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


def as_powers_db(given: Sequence[float] | None, users: int) -> tuple[float, ...]:
    """Each user's power; 0 dB by default."""
    powers = [0.0] * users if given is None else real_numbers("power_db", given, -100, 100)
    if len(powers) != users:
        raise refusal("power_db", f"list one power for each of the {users} users", given)
    return tuple(powers)


def as_rows(symbols: ArrayLike, users: int) -> Samples:
    """Symbols (..., users, symbols)."""
    rows = np.asarray(symbols, np.complex64)
    if rows.shape[-2:-1] != (users,):
        raise InputError(
            f"symbols must have a row for each of {users} users, not shape {rows.shape}"
        )
    return rows
