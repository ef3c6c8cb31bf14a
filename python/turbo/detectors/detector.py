"""The contract between a detector and the receiver."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol, runtime_checkable

from .._support.errors import InputError
from ..core.observation import Observation
from ..core.soft import Step

if TYPE_CHECKING:
    from ..link import Link


@runtime_checkable
class Detector(Protocol):
    """The contract of a detector: any object with a ``start`` method.

    The receiver also uses these, where it finds them:

    ``detector.check(link)`` raises ValueError if the detector does not fit the link.
    ``detector.takes_batches = True``: an observation may hold several frames.
    ``detector.has_memory = True``: a step depends on the steps before it.
    ``detector.takes_responses = True``: it reads ``observation.channel``, whatever its form, and
        ``link.frame_layout``. Any other detector is given gains or fixed taps, and no training.
    ``detector.takes_antennas = True``: it is also given flat responses of several antennas.
    ``detector.finds_phase = True``: it follows the carrier itself, so no estimate is refined.
    ``detector.most_taps(link)``: how many of a radio's estimated taps it can equalize.
    ``detector.working_bytes(link)``: the memory that it takes for a frame, beyond soft values.
    ``step.undoes_differential = True``: its bits are those before the link's differential coding.
    ``step.for_user(prior, user)`` gives one user's extrinsics, for successive decoding.
    ``step.observe(observation)`` takes better estimates of the same frame, and keeps its memory.
    ``step.narrowed(keep)`` gives the step for the frames of a batch that are not done, where
        ``keep`` is a mask in the batch's shape. Without it, the step goes on with the whole batch.
    """

    def start(self, link: Link, observation: Observation) -> Step:
        """A function from priors to extrinsics, both (..., mapped_bits), for this observation."""


def refuse_taps(name: str, count: int) -> None:
    """Refuse a channel with memory."""
    if count > 1:
        raise InputError(
            f"detector {name} does not equalize, but the channel has {count} taps; "
            "use rnn, trellis, mmse or ep, or OFDM"
        )


def refuse_spreading(name: str, link: Link) -> None:
    """Refuse a link that an equalizer cannot serve."""
    if link.is_spread:
        raise InputError(f"detector {name} does not despread; use map, mmse, ep, spic or pic")
