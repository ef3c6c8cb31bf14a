"""Synchronous DS-CDMA with random long codes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels
from .._checks import number, refusal, settle, whole_number
from ..limits import MAX_SEED, MAX_SPREADING_LENGTH, MAX_USERS
from ..linear import Groups
from ..observation import Observation
from ..seeded import Purpose, Stream
from ..soft import Frame, Samples, Variances


@dataclass(frozen=True)
class RandomSpreading:
    """Every symbol of every user gets ``length`` new chips of +-1/sqrt(length); the users add up.

    Kühn, "Analysis of Iterative Multi-User Detection Schemes with EXIT Charts".

    power_db: each user's power relative to Es; it is not normalised.
    seed: of the codes. A link replaces it with its own.
    """

    length: int
    users: int = 1
    power_db: Sequence[float] | None = None
    seed: int = 1

    def __post_init__(self) -> None:
        users = whole_number("users", self.users, 1, MAX_USERS)
        powers = [0.0] * users if self.power_db is None else self.power_db
        if isinstance(powers, str) or not hasattr(powers, "__len__") or len(powers) != users:
            raise refusal("power_db", f"list one power for each of the {users} users", powers)
        settle(
            self,
            length=whole_number("length", self.length, 1, MAX_SPREADING_LENGTH),
            users=users,
            power_db=tuple(number("power_db", power, -100, 100) for power in powers),
            seed=whole_number("seed", self.seed, 0, MAX_SEED),
        )

    def reseeded(self, seed: int) -> "RandomSpreading":
        """The same with other codes."""
        return replace(self, seed=seed)

    @property
    def user_axis(self) -> tuple[int, ...]:
        """Symbols have an axis of users, even of one."""
        return (self.users,)

    @property
    def block(self) -> int:
        """The chips that share their symbols."""
        return self.length

    @property
    def chips_per_symbol(self) -> int:
        """By how much it widens the signal."""
        return self.length

    @property
    def amplitudes(self) -> NDArray[np.float32]:
        """Each user's amplitude."""
        return (10 ** (np.array(self.power_db) / 20)).astype(np.float32)

    def codes(self, symbols: int, frame: Frame = 0) -> NDArray[np.uint32]:
        """The codes, packed as (..., users, words, symbols). Chip c is -1 if bit c % 32 of word
        c // 32 is set."""
        shape = (self.users, -(-self.length // 32), symbols)
        words = Stream(self.seed, Purpose.SPREADING, frame).words(int(np.prod(shape)))
        return words.reshape(*np.shape(frame), *shape)

    def spread(self, symbols: ArrayLike, frame: Frame = 0) -> Samples:
        """(..., users, symbols) to the sum of the users' chips, (..., symbols * length)."""
        symbols = np.asarray(symbols, np.complex64)
        if symbols.shape[-2:-1] != (self.users,):
            raise ValueError(
                f"symbols must have a row for each of {self.users} users, not shape {symbols.shape}"
            )
        codes = self.codes(symbols.shape[-1], np.broadcast_to(frame, symbols.shape[:-2]))
        return _kernels.cdma_spread(symbols, codes, self.amplitudes, self.length)

    def despread(self, chips: ArrayLike, frame: Frame = 0) -> Samples:
        """The matched filter bank, of unit energy: (..., chips) to (..., users, symbols)."""
        chips = np.asarray(chips, np.complex64)
        codes = self.codes(chips.shape[-1] // self.length, np.broadcast_to(frame, chips.shape[:-1]))
        return _kernels.cdma_despread(chips, codes, self.length)

    def chip_variance(self, variance: Variances) -> Variances:
        """The variance (..., chips) of the chips, given that of the users' symbols."""
        return np.repeat(self.amplitudes**2 @ variance / self.length, self.length, axis=-1)

    def groups(self, observation: Observation) -> Groups:
        """The users' symbols of one instant are a group."""
        matched, power = observation.matched()
        codes = self.codes(matched.shape[-1] // self.length, observation.frames)
        despread, correlations = _kernels.cdma_correlate(
            matched, power, codes, self.amplitudes, self.length
        )
        users = np.arange(self.users, dtype=np.int32)
        later, earlier = np.maximum.outer(users, users), np.minimum.outer(users, users)
        return Groups(despread, correlations, later * (later + 1) // 2 + earlier)
