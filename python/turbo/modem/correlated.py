"""Synchronous CDMA with short codes that are all equally alike."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.blas import one_blas_thread
from .._support.checks import number, set_fields, whole_number
from ..core.observation import Observation
from ..core.soft import Frame, Samples, Variances
from ..limits import MAX_USERS
from ..linear import Groups
from .spreading import as_powers_db, as_rows


@dataclass(frozen=True)
class CorrelatedSpreading:
    """Real codes of unit energy and as many chips as users, any two with the same correlation.

    power_db: each user's power relative to Es; it is not normalised.

    >>> codes = CorrelatedSpreading(3, 0.7).signatures(1)[0]
    >>> (codes.T @ codes).astype(float).round(3)[0].tolist()
    [1.0, 0.7, 0.7]
    """

    users: int
    correlation: float
    power_db: Sequence[float] | None = None

    def __post_init__(self) -> None:
        users = whole_number("users", self.users, 1, MAX_USERS)
        set_fields(
            self,
            users=users,
            correlation=number("correlation", self.correlation, -1 / max(users - 1, 1), 1),
            power_db=as_powers_db(self.power_db, users),
        )

    @property
    def user_axis(self) -> tuple[int, ...]:
        """Symbols have an axis of users, even of one."""
        return (self.users,)

    @property
    def block(self) -> int:
        """The chips that share their symbols."""
        return self.users

    @property
    def chips_per_symbol(self) -> int:
        """By how much it widens the signal."""
        return self.users

    @property
    def senders(self) -> NDArray[np.intp]:
        """The user of each row."""
        return np.arange(self.users)

    @cached_property
    def _codes(self) -> NDArray[np.float32]:
        """(chips, users): the symmetric root of the correlation matrix, times the amplitudes."""
        users, own = self.users, (1 - self.correlation) ** 0.5
        common = max(1 + (users - 1) * self.correlation, 0) ** 0.5
        root = own * np.eye(users) + (common - own) / users
        codes: NDArray[np.float32] = (root * 10 ** (np.array(self.power_db) / 20)).astype("f4")
        return codes

    def signatures(self, symbols: int, frame: Frame = 0) -> NDArray[np.float32]:
        """(..., symbols, chips, users): the chips of the codes, at the users' amplitudes."""
        return np.broadcast_to(self._codes, (*np.shape(frame), symbols, *self._codes.shape))

    def spread(self, symbols: ArrayLike, frame: Frame = 0) -> Samples:
        """(..., users, symbols) to the sum of the users' chips, (..., symbols * users)."""
        rows = as_rows(symbols, self.users)
        with one_blas_thread():
            chips: Samples = rows.swapaxes(-1, -2) @ self._codes.T
        return chips.reshape(*rows.shape[:-2], -1)

    def chip_variance(self, variance: Variances) -> Variances:
        """The variance (..., chips) of the chips, given that of the users' symbols."""
        chips: Variances = np.einsum("...us,cu->...sc", variance, self._codes**2)
        return chips.reshape(*variance.shape[:-2], -1)

    def working_bytes(self, link: Any) -> int:
        """A matrix of weighted codes for each instant, real and complex."""
        return int(12 * link.symbols * self.users**2)

    def groups(self, observation: Observation) -> Groups:
        """The users' symbols of one instant are a group."""
        shape = (*observation.batch, -1, self.users)
        matched, power = (one.reshape(shape) for one in observation.matched())
        size = np.sqrt(power)
        whitened = matched / np.maximum(size, np.float32(1e-30))
        return Groups.behind(size[..., None] * self._codes, whitened, 1.0)
