"""The linear detector, refined by expectation propagation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from .. import _kernels
from .._support.checks import number, set_fields, whole_number
from ..core.narrowing import Around
from ..core.observation import Observation
from ..core.soft import Soft, Step
from ..limits import MAX_ITERATIONS
from .models import LinearModel, check_linear, linear_bytes, linear_model, point_bytes

if TYPE_CHECKING:
    from ..link import Link


@dataclass(frozen=True)
class EpDetector:
    """Expectation propagation (EP): the alphabet corrects what the MMSE detector works from.

    Santos, Murillo-Fuentes, Arias-de-Reyna and Olmos, "Turbo EP-Based Equalization: A Filter-Type
    Implementation". Each symbol's posterior on its points is matched by a Gaussian and divided by
    its linear estimate. A symbol whose variance would turn negative keeps its old values.

    refinements: in each pass. Each costs as much as a pass of the MMSE detector.
    damping: the share of the new mean and variance that is taken.
    """

    refinements: int = 3
    damping: float = 0.4
    takes_batches: ClassVar[bool] = True
    takes_responses: ClassVar[bool] = True

    def __post_init__(self) -> None:
        set_fields(
            self,
            refinements=whole_number("refinements", self.refinements, 0, MAX_ITERATIONS),
            damping=number("damping", self.damping, 0.01, 1),
        )

    def check(self, link: Link) -> None:
        """Refuse spreading behind taps, and systems that are too large."""
        check_linear("ep", link)

    def most_taps(self, link: Link) -> int | None:
        """Any response, but with spreading only gains."""
        return 0 if link.is_spread else None

    def working_bytes(self, link: Link) -> int:
        """The linear model, and the points' priors."""
        return linear_bytes(link) + point_bytes(link)

    def start(self, link: Link, observation: Observation) -> Step:
        """The step for one observation."""
        mapping = link.mapping
        # A real symbol meets only the half of the noise that lies along it.
        along = np.float32(0.5 if mapping.is_real else 1)

        def step(model: LinearModel, prior: Soft) -> Soft:
            mean, variance = mapping.soft_symbols(prior)
            priors = mapping.point_priors(prior)
            for _ in range(self.refinements):
                estimates, noise_var = model.estimate(mean, variance)
                centre, spread = _kernels.posterior_symbols(
                    estimates, noise_var, mapping.constellation, priors
                )
                left = 1 - spread / (along * noise_var)
                taken = np.where(left > 1e-3, np.float32(self.damping), np.float32(0))
                widening = 1 / np.maximum(left, np.float32(1e-3))
                mean += taken * (estimates + widening * (centre - estimates) - mean)
                variance += taken * (widening * spread - variance)
            return mapping.demap(*model.estimate(mean, variance), prior)

        return Around(linear_model("ep", link, observation), step)
