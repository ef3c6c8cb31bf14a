"""The contract between a detector and the receiver."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np

from ..observation import Observation
from ..soft import Samples, Soft

if TYPE_CHECKING:
    from ..link import Link

Step = Callable[[Soft], Soft]


@runtime_checkable
class Detector(Protocol):
    """Any object with a ``start`` method. The receiver also uses these, where it finds them:

    ``detector.check(link)`` raises ValueError if the detector does not fit the link.
    ``detector.takes_batches = True``: an observation may hold several frames.
    ``detector.has_memory = True``: a step depends on the steps before it.
    ``step.for_user(prior, user)`` gives one user's extrinsics, for successive decoding.
    ``step.observe(observation)`` takes better estimates of the same frame, and keeps its memory.
    """

    def start(self, link: Link, observation: Observation) -> Step:
        """A function from priors to extrinsics, both (..., mapped_bits), for this observation."""


def refuse_taps(name: str, taps: Samples | None) -> None:
    """Refuse a channel with memory."""
    if taps is not None and len(taps) > 1:
        raise ValueError(
            f"detector {name} does not equalize, but the channel has {len(taps)} taps; "
            "use rnn or trellis, or OFDM"
        )


def refuse_spreading(name: str, link: Link) -> None:
    """Refuse a link that an equalizer cannot serve."""
    if link.user_axis or (link.spreading and link.spreading.length > 1):
        raise ValueError(f"detector {name} does not despread; use map, spic or pic")


def flat_gains(name: str, observation: Observation) -> Samples | None:
    """The gain of every chip, where a single tap counts as one; None for 1."""
    refuse_taps(name, observation.taps)
    if observation.taps is None:
        return observation.gains
    return np.full_like(observation.samples, observation.taps[0])
