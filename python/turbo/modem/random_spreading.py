"""Synchronous DS-CDMA with random long codes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels
from .._support.checks import refusal, set_fields, whole_number, whole_numbers
from ..core.observation import Observation
from ..core.seeded import Purpose, Stream
from ..core.soft import Frame, Samples, Variances
from ..limits import MAX_SEED, MAX_SPREADING_LENGTH, MAX_USERS
from ..linear.groups import Groups, triangle
from .spreading import as_powers_db, as_rows


@dataclass(frozen=True)
class RandomSpreading:
    """Every symbol of every user gets ``length`` new chips of +-1/sqrt(length); the users add up.

    Kühn, "Analysis of Iterative Multi-User Detection Schemes with EXIT Charts".

    power_db: each user's power relative to Es; it is not normalised.
    seed: of the codes. A link replaces it with its own.
    rates: how many code words each user sends in a frame, each on codes of its own and at the
        user's power: multicode CDMA. The axis of users then has a row for each word.

    >>> RandomSpreading(16, users=3, rates=[1, 1, 2]).senders.tolist()
    [0, 1, 2, 2]
    """

    length: int
    users: int = 1
    power_db: Sequence[float] | None = None
    seed: int = 1
    rates: Sequence[int] | None = None

    def __post_init__(self) -> None:
        users = whole_number("users", self.users, 1, MAX_USERS)
        if self.rates is not None:
            rates = whole_numbers("rates", self.rates, 1, MAX_USERS)
            if len(rates) != users or sum(rates) > MAX_USERS:
                rule = f"list one for each of the {users} users, with a sum of at most {MAX_USERS}"
                raise refusal("rates", rule, self.rates)
            set_fields(self, rates=tuple(rates))
        set_fields(
            self,
            length=whole_number("length", self.length, 1, MAX_SPREADING_LENGTH),
            users=users,
            power_db=as_powers_db(self.power_db, users),
            seed=whole_number("seed", self.seed, 0, MAX_SEED),
        )

    @classmethod
    def idma(
        cls,
        users: int,
        power_db: Sequence[float] | None = None,
        rates: Sequence[int] | None = None,
    ) -> "RandomSpreading":
        """Users who differ only by their interleavers; a chip is a symbol with a random sign.

        Li Ping, Liu, Wu and Leung, "Interleave-Division Multiple-Access".
        """
        return cls(1, users, power_db, rates=rates)

    def reseeded(self, seed: int) -> "RandomSpreading":
        """The same with other codes."""
        return replace(self, seed=seed)

    @property
    def user_axis(self) -> tuple[int, ...]:
        """Symbols have an axis of users, even of one."""
        return (len(self.senders),)

    @cached_property
    def senders(self) -> NDArray[np.intp]:
        """The user of each row."""
        return np.repeat(np.arange(self.users), self.rates or 1)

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
        """Each row's amplitude."""
        return (10 ** (np.array(self.power_db)[self.senders] / 20)).astype(np.float32)

    def codes(self, symbols: int, frame: Frame = 0) -> NDArray[np.uint32]:
        """The codes, packed as (..., users, words, symbols). Chip c is -1 if bit c % 32 of word
        c // 32 is set."""
        shape = (*self.user_axis, -(-self.length // 32), symbols)
        words = Stream(self.seed, Purpose.SPREADING, frame).words(int(np.prod(shape)))
        return words.reshape(*np.shape(frame), *shape)

    def signatures(self, symbols: int, frame: Frame = 0) -> NDArray[np.float32]:
        """(..., symbols, length, users): the chips of the codes, at the users' amplitudes."""
        words = np.ascontiguousarray(self.codes(symbols, frame).swapaxes(-1, -2), "<u4")
        bits = np.unpackbits(words.view(np.uint8), -1, self.length, "little")
        size = self.amplitudes / np.float32(self.length**0.5)
        chips: NDArray[np.float32] = size - 2 * size * np.moveaxis(bits, -3, -1)
        return chips

    def spread(self, symbols: ArrayLike, frame: Frame = 0) -> Samples:
        """(..., users, symbols) to the sum of the users' chips, (..., symbols * length)."""
        symbols = as_rows(symbols, len(self.senders))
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
        return Groups(despread, correlations, triangle(len(self.senders)))
