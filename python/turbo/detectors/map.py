"""The optimum detector of channels without memory."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .. import _kernels
from .._support.checks import set_fields
from .._support.errors import InputError
from ..core.narrowing import OnFrames
from ..core.observation import Observation
from ..core.soft import Samples, Soft, Step, as_metric
from ..limits import MAX_LABEL_BITS
from ..linear import Groups
from ..modem import AnyMapping
from ..modem.partition import Partition, partition
from .detector import refuse_taps
from .models import check_groups, groups_bytes, groups_of

if TYPE_CHECKING:
    from ..link import Link

_MOST_SNR = np.float32(1e6)


@dataclass(frozen=True)
class MapDetector:
    """Marginalises the likelihoods of all labels of the symbols that interfere, under the priors.

    Without spreading it is the soft demapper. With Walsh spreading it is the MAPSSE of Sanzi, Slama
    and Speidel (eq. 14, with its missing logarithm). With random spreading it is Kühn's optimum
    joint processor (eq. 8). With antennas it is the APP detector of Hochwald and ten Brink, on all
    candidates. For symbols x with matched filter outputs r and correlation matrix R,
    the log-likelihood is (2 Re(r^H x) - x^H R x) / noise_var, so R may be singular.
    """

    metric: str = "exact"
    takes_batches: ClassVar[bool] = True
    takes_antennas: ClassVar[bool] = True

    def __post_init__(self) -> None:
        set_fields(self, metric=as_metric(self.metric))

    def check(self, link: Link) -> None:
        """Refuse a channel with memory, and groups with too many labels to enumerate."""
        refuse_taps("map", link.form.delays)
        run, mapping = link.run, link.mapping
        starts = range(0, run * len(mapping.pattern), run)
        bits = link.users * max(
            mapping.bit_count(at + run) - mapping.bit_count(at) for at in starts
        )
        if bits > MAX_LABEL_BITS:
            group = f"{link.users} users" if link.user_axis else f"a spreading length of {run}"
            other = 'PIC (kind = "pic")' if link.user_axis else 'S-PIC (kind = "spic")'
            if link.form.inputs > 1 and not link.user_axis:
                group, other = f"{run} symbols on {link.form.inputs} antennas", "ep or mmse"
            raise InputError(
                f"detector map takes at most {MAX_LABEL_BITS} bits at once, "
                f"not the {bits} of {group}; use {other}"
            )
        if link.form.inputs > 1:
            check_groups("map", link)

    def working_bytes(self, link: Link) -> int:
        """The groups' correlations."""
        return groups_bytes(link)

    def start(self, link: Link, observation: Observation) -> Step:
        """The step for one observation."""
        refuse_taps("map", observation.channel.form.delays)
        if not link.is_spread and observation.channel.form.is_simple:

            def step(prior: Soft, samples: Samples, noise_var: Any, gains: Any) -> Soft:
                return link.mapping.demap(samples, noise_var, prior, self.metric, gains)

            return OnFrames(
                step, (observation.samples, observation.noise_var, observation.flat_gains)
            )
        parts = _partition(link.mapping, link.symbols, link.run, link.users)
        return self._joint(_capped(groups_of(link, observation)), parts)

    def _joint(self, groups: Groups, parts: Partition) -> Step:
        points = [[table.points for table in part.tables] for part in parts.parts]
        each = [groups]
        if len(parts.parts) > 1:
            each = [groups.picked((..., part.groups, slice(None))) for part in parts.parts]
        entry, exact = groups.entry, self.metric == "exact"

        def step(prior: Soft, *arrays: Any) -> Soft:
            priors = parts.split_bits(prior.reshape(*arrays[0].shape[:-2], -1))
            own = zip(arrays[::3], arrays[1::3], arrays[2::3], points, priors, strict=True)
            extrinsics = [
                _kernels.demap_groups((seen, real, entry, imaginary), tables, known, exact)
                for seen, real, imaginary, tables, known in own
            ]
            return parts.join_bits(extrinsics).reshape(prior.shape)

        arrays = ((one.matched, one.correlations, one.quadrature) for one in each)
        return OnFrames(step, tuple(chain.from_iterable(arrays)))


def _capped(groups: Groups) -> Groups:
    """With noise enough that rounding cannot decide between two labels that are equally likely."""
    if not groups.correlations.max(initial=0) > _MOST_SNR:
        return groups
    snr = groups.correlations[..., np.diagonal(groups.entry)].max(axis=-1, keepdims=True)
    scale = _MOST_SNR / np.maximum(snr, _MOST_SNR)
    quadrature = None if groups.quadrature is None else groups.quadrature * scale
    return Groups(groups.matched * scale, groups.correlations * scale, groups.entry, quadrature)


@lru_cache(maxsize=8)
def _partition(mapping: AnyMapping, symbols: int, run: int, users: int) -> Partition:
    return partition(mapping.pattern, symbols, run, users)
