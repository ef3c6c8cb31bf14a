"""Parallel interference cancellation for DS-CDMA."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from .. import _kernels
from .._support.checks import choice, set_fields
from .._support.errors import InputError
from ..core.narrowing import Around, Keep, with_kept
from ..core.observation import Observation
from ..core.response import Form
from ..core.soft import Soft, Step
from ..linear.groups import Grouped
from ..modem import RandomSpreading
from .detector import refuse_taps
from .models import check_groups, groups_bytes, groups_of
from .noise_floor import least_noise_var

if TYPE_CHECKING:
    from ..link import Link


@dataclass(frozen=True)
class PicDetector:
    """Parallel interference cancellation (PIC).

    Subtracts the other users' soft symbols from each user's matched filter output.
    Kühn, "Analysis of Iterative Multi-User Detection Schemes with EXIT Charts", eq. 9, with the
    correlations that it lacks. Under fading the filters are matched to the gains too. With IDMA it
    is the elementary signal estimator of Li Ping et al.

    scale: "fixed" takes cancellation for perfect, as the paper does; "adaptive" counts the
        interference that is left as Gaussian noise.
    """

    scale: str = "adaptive"
    takes_batches: ClassVar[bool] = True
    takes_antennas: ClassVar[bool] = True

    def __post_init__(self) -> None:
        set_fields(self, scale=choice("scale", self.scale, ("adaptive", "fixed")))

    def check(self, link: Link) -> None:
        """Refuse anything but users on a flat channel."""
        if not link.user_axis:
            raise InputError("detector pic needs random spreading or other users; use map or spic")
        refuse_taps("pic", link.form.delays)
        if _needs_groups(link):
            check_groups("pic", link)

    def working_bytes(self, link: Link) -> int:
        """The groups' correlations, unless it can count bits instead."""
        return groups_bytes(link) if _needs_groups(link) else 0

    def start(self, link: Link, observation: Observation) -> Step:
        """The step for one observation."""
        self.check(link)
        refuse_taps("pic", observation.channel.form.delays)
        is_white = observation.gains is observation.taps is observation.response is None
        if is_white and isinstance(link.spreading, RandomSpreading):  # correlated by counting bits
            return _Canceller(self.scale, link, observation)
        mapping, counts = link.mapping, self.scale == "adaptive"
        least = _least_noise_var(self.scale, link)

        def step(model: Grouped, prior: Soft) -> Soft:
            mean, variance = mapping.soft_symbols(prior)
            estimates, noise_var = model.cancel(mean, counts * variance)
            return mapping.demap(estimates, np.maximum(noise_var, least), prior)

        return Around(Grouped(groups_of(link, observation), link.users, mapping.is_real), step)


def _least_noise_var(scale: str, link: Link) -> float:
    """The adaptive scale needs no floor, since it counts what is left."""
    return least_noise_var(link.mapping) if scale == "fixed" and link.users > 1 else 0


def _needs_groups(link: Link) -> bool:
    return link.form != Form() or not isinstance(link.spreading, RandomSpreading)


class _Canceller:
    """The matched filter outputs and the codes of one observation in white noise."""

    def __init__(self, scale: str, link: Link, observation: Observation) -> None:
        assert isinstance(link.spreading, RandomSpreading)
        self._mapping, self._length = link.mapping, link.spreading.length
        self._amplitudes = link.spreading.amplitudes
        self._codes = link.spreading.codes(link.symbols, observation.frames)
        self._matched = _kernels.cdma_despread(observation.samples, self._codes, self._length)
        self._noise_var = np.broadcast_to(observation.noise_var, (*observation.batch, 1))
        self._least = _least_noise_var(scale, link)
        # With real points, all interference lies in the one dimension that counts.
        self._weight = 0.0 if scale == "fixed" else 2.0 if link.mapping.is_real else 1.0

    def narrowed(self, keep: Keep) -> _Canceller:
        """The same for some of the frames."""
        return with_kept(self, keep, "_codes", "_matched", "_noise_var")

    def __call__(self, prior: Soft) -> Soft:
        return self._detect(prior, 0, len(self._amplitudes))

    def for_user(self, prior: Soft, user: int) -> Soft:
        """One user's extrinsics (..., mapped_bits)."""
        return self._detect(prior, user, 1)[..., 0, :]

    def _detect(self, prior: Soft, first: int, count: int) -> Soft:
        mean, variance = self._mapping.soft_symbols(prior)
        estimates, noise_var = _kernels.cdma_cancel(
            self._matched,
            self._noise_var,
            self._codes,
            self._amplitudes,
            self._length,
            mean,
            variance,
            self._weight,
            first,
            count,
        )
        noise_var = np.maximum(noise_var, self._least) if self._least else noise_var
        return self._mapping.demap(estimates, noise_var, prior[..., first : first + count, :])
