"""The linear MMSE detector with priors."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from ..core.narrowing import Around
from ..core.observation import Observation
from ..core.soft import Soft, Step
from .models import LinearModel, check_linear, linear_bytes, linear_model

if TYPE_CHECKING:
    from ..link import Link


@dataclass(frozen=True)
class MmseDetector:
    """Estimates each symbol linearly from the whole frame and the other symbols' priors.

    Tüchler, Singer and Koetter, "Minimum Mean Squared Error Equalization Using A Priori
    Information", without its window. With spreading or antennas it is the filter of Wang and Poor,
    "Iterative (Turbo) Soft Interference Cancellation and Decoding for Coded CDMA". A real alphabet
    takes the real-valued model, and any other counts as circular. The demapper then uses the priors
    of a symbol's other bits.

    >>> from gnuradio import turbo
    >>> link = turbo.load("turbo-equalizer").link
    >>> seen = link.simulate(link.payload(), link.noise_var(ebn0_db=8))
    >>> bool((turbo.Receiver(link, MmseDetector()).decode(seen).bits == link.payload()).all())
    True
    """

    takes_batches: ClassVar[bool] = True
    takes_responses: ClassVar[bool] = True

    def check(self, link: Link) -> None:
        """Refuse spreading behind taps, and systems that are too large."""
        check_linear("mmse", link)

    def most_taps(self, link: Link) -> int | None:
        """Any response, but with spreading only gains."""
        return 0 if link.is_spread else None

    def working_bytes(self, link: Link) -> int:
        """The linear model."""
        return linear_bytes(link)

    def start(self, link: Link, observation: Observation) -> Step:
        """The step for one observation."""
        mapping = link.mapping

        def step(model: LinearModel, prior: Soft) -> Soft:
            return mapping.demap(*model.estimate(*mapping.soft_symbols(prior)), prior)

        return Around(linear_model("mmse", link, observation), step)
