"""The optimum detector of channels without memory."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from .. import _kernels
from .._checks import settle
from ..limits import MAX_LABEL_BITS
from ..modem import AnyMapping, RandomSpreading
from ..modem.partition import Partition, partition
from ..observation import Observation
from ..soft import Indexes, Samples, Soft, as_metric
from .detector import Step, flat_gains, refuse_taps

if TYPE_CHECKING:
    from ..link import Link

# Groups of symbols that interfere: matched filter outputs (..., groups, size), the distinct
# entries of their correlation matrices (..., groups, entries), and each (i, j)'s entry.
_Groups = tuple[Samples, NDArray[np.float32], Indexes]


@dataclass(frozen=True)
class MapDetector:
    """Marginalises the likelihoods of all labels of the symbols that interfere, under the priors.

    Without spreading it is the soft demapper. With Walsh spreading it is the MAPSSE of Sanzi, Slama
    and Speidel (eq. 14, with its missing logarithm). With random spreading it is Kühn's optimum
    joint processor (eq. 8). For symbols x with matched filter outputs r and correlation matrix R,
    the log-likelihood is (2 Re(r^H x) - x^H R x) / noise_var, so R may be singular.
    """

    metric: str = "exact"
    takes_batches: ClassVar[bool] = True

    def __post_init__(self) -> None:
        settle(self, metric=as_metric(self.metric))

    def check(self, link: Link) -> None:
        """Refuse a channel with memory, and groups with too many labels to enumerate."""
        refuse_taps("map", link.taps)
        run = 1 if link.user_axis or not link.spreading else link.spreading.length
        mapping = link.mapping
        starts = range(0, run * len(mapping.pattern), run)
        bits = link.users * max(
            mapping.bit_count(at + run) - mapping.bit_count(at) for at in starts
        )
        if bits > MAX_LABEL_BITS:
            group = f"{link.users} users" if link.user_axis else f"a spreading length of {run}"
            other = 'PIC (kind = "pic")' if link.user_axis else 'S-PIC (kind = "spic")'
            raise ValueError(
                f"detector map takes at most {MAX_LABEL_BITS} bits at once, "
                f"not the {bits} of {group}; use {other}"
            )

    def start(self, link: Link, observation: Observation) -> Step:
        """The step for one observation."""
        gains = flat_gains("map", observation)
        samples, noise_var = observation.samples, observation.noise_var
        if link.spreading is None or (link.spreading.length == 1 and not link.user_axis):
            return lambda prior: link.mapping.demap(samples, noise_var, prior, self.metric, gains)
        matched, power = _kernels.match(samples, noise_var, gains)
        if isinstance(link.spreading, RandomSpreading):
            groups = _users(link.spreading, matched, power, observation)
            parts = _partition(link.mapping, link.symbols, 1, link.users)
        else:
            groups = _walsh_blocks(link.spreading.length, matched, power)
            parts = _partition(link.mapping, link.symbols, link.spreading.length, 1)
        return self._joint(groups, parts, observation.batch)

    def _joint(self, groups: _Groups, parts: Partition, batch: tuple[int, ...]) -> Step:
        matched, correlations, entry = groups
        calls = []
        for part in parts.parts:
            own: Any = (..., part.groups, slice(None)) if len(parts.parts) > 1 else ...
            points = [table.points for table in part.tables]
            calls.append((matched[own], correlations[own], entry, points))

        def step(prior: Soft) -> Soft:
            priors = parts.split_bits(prior.reshape(*batch, -1))
            extrinsics = [
                _kernels.demap_groups(*call, known, self.metric == "exact")
                for call, known in zip(calls, priors, strict=True)
            ]
            return parts.join_bits(extrinsics).reshape(prior.shape)

        return step


@lru_cache(maxsize=8)
def _partition(mapping: AnyMapping, symbols: int, run: int, users: int) -> Partition:
    return partition(mapping.pattern, symbols, run, users)


def _walsh_blocks(length: int, matched: Samples, power: NDArray[np.float32]) -> _Groups:
    """The product of Walsh codes i and j is code i ^ j, so R has only ``length`` entries."""
    shape = (*matched.shape[:-1], -1, length)
    spectrum = _kernels.walsh(power, length)
    spectrum *= length**-0.5
    codes = np.arange(length, dtype=np.int32)
    despread = _kernels.walsh(matched, length)
    return despread.reshape(shape), spectrum.reshape(shape), codes[:, None] ^ codes


def _users(
    spreading: RandomSpreading, matched: Samples, power: NDArray[np.float32], seen: Observation
) -> _Groups:
    codes = spreading.codes(matched.shape[-1] // spreading.length, seen.frames)
    despread, correlations = _kernels.cdma_correlate(
        matched, power, codes, spreading.amplitudes, spreading.length
    )
    users = np.arange(spreading.users, dtype=np.int32)
    later, earlier = np.maximum.outer(users, users), np.minimum.outer(users, users)
    return despread, correlations, later * (later + 1) // 2 + earlier
