"""The linear detector, refined by expectation propagation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from .. import _kernels
from .._support.checks import number, set_fields, whole_number
from ..core.narrowing import Around
from ..core.observation import Observation
from ..core.soft import Soft, Step
from ..limits import MAX_ITERATIONS
from .models import LinearModel, check_linear, linear_bytes, linear_model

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
        """The linear model."""
        return linear_bytes(link)

    def start(self, link: Link, observation: Observation) -> Step:
        """The step for one observation."""
        mapping = link.mapping
        real = mapping.is_real

        def step(model: LinearModel, prior: Soft) -> Soft:
            beliefs = mapping.soft_symbols(prior)
            for _ in range(self.refinements):
                estimates = model.estimate(*beliefs)
                posteriors = mapping.soft_symbols(prior, *estimates)
                beliefs = _kernels.propagate_expectations(
                    beliefs, estimates, posteriors, real, self.damping
                )
            return mapping.demap(*model.estimate(*beliefs), prior)

        return Around(linear_model("ep", link, observation), step)
