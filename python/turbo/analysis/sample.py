"""The simulated frames on which curves and trajectories are measured."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from .._support.checks import choice, refusal, set_fields, whole_number
from ..codes import Code
from ..core.observation import Observation
from ..core.soft import Bits, Soft
from ..detectors.refining import iterates
from ..limits import MAX_EXIT_BITS, MAX_SEED
from ..link import Link
from ..loop.receiver import Receiver
from .information import METHODS, Floats, blind_information, mutual_information

ESTIMATORS = (*METHODS, "blind")
_BATCH_BITS, _BATCH_CHIPS = 500_000, 4_000_000
_BATCH_BYTES = 500_000_000
_FEWEST_ERRORS, _MOST_ADDED_BITS = 20, 10**8  # to measure an error rate
_SLOW_FADING = 4  # such a frame's power varies as a whole, so it takes more frames to average


@dataclass(frozen=True, eq=False)
class Batch:
    """Frames as sent, (frames, [users,] bits), and as received."""

    payload: Bits
    coded: Bits
    observations: list[Observation]
    seed: int  # for priors of its own


@dataclass(frozen=True)
class Sampling:
    """How a point of an EXIT chart is measured.

    bits: the code bits of all users to simulate, rounded to whole frames. The default gives a
        detector's information to about 0.002.
    seed: of the payloads, the noise and the priors.
    method: the estimator of information: "histogram", "average" or "blind".
    """

    bits: int = 400_000
    seed: int = 0
    method: str = "histogram"

    def __post_init__(self) -> None:
        set_fields(
            self,
            bits=whole_number("bits", self.bits, 1000, MAX_EXIT_BITS),
            seed=whole_number("seed", self.seed, 0, MAX_SEED),
            method=choice("method", self.method, ESTIMATORS),
        )

    def resolves(self, code: Code, ber: float) -> bool:
        """Whether a simulation of so many bits would show that error rate."""
        return self.bits >= _bits_to_show(code, ber)

    def resolving(self, code: Code, ber: float) -> "Sampling":
        """This sampling, with more bits if a simulation needs them to show that error rate."""
        needed = _bits_to_show(code, ber)
        if needed > max(self.bits, _MOST_ADDED_BITS):
            rule = "be high enough for a simulation to measure"
            raise refusal("target_ber", rule, ber, f"that would need bits of {needed:.1e}")
        return replace(self, bits=max(self.bits, needed))

    def information(self, llr: Soft, bits: Bits) -> float:
        """The information of all these soft values."""
        if self.method == "blind":
            return blind_information(llr)
        return mutual_information(llr, bits, self.method)

    def by_user(self, llr: Soft, bits: Bits) -> Floats:
        """The information (users,) in soft values (frames, users, bits)."""
        return np.array([self.information(llr[:, at], bits[:, at]) for at in range(llr.shape[1])])

    def frames(
        self, frame_bits: int, chips: int = 0, factor: int = 1, frame_bytes: int = 0
    ) -> list[np.ndarray]:
        """The indexes of the frames to simulate, in equal batches that keep memory small."""
        total = max(round(factor * self.bits / frame_bits), 1)
        share = max(frame_bits / _BATCH_BITS, chips / _BATCH_CHIPS, frame_bytes / _BATCH_BYTES)
        size = math.ceil(total / math.ceil(total * share))
        return [np.arange(first, first + size) for first in range(0, total, size)]

    def batches(self, receiver: Receiver, esn0_db: float) -> Iterator[Batch]:
        """The simulated frames. They differ between SNRs only by the noise's scale."""
        link = receiver.link
        noise_var = link.noise_var(esn0_db=esn0_db)
        sizes = link.users * link.mapped_bits, link.items, frames_factor(link), receiver.frame_bytes
        for frames in self.frames(*sizes):
            payload = link.payload(frames, self.seed)
            seen = receiver.simulate(payload, noise_var, frames, self.seed)
            yield Batch(payload, receiver.code.encode(payload), seen, self.seed ^ int(frames[0]))


def frames_factor(link: Link) -> int:
    """How many times the usual frames it takes to average over the link's channel."""
    return _SLOW_FADING if getattr(link.channel, "fades_slowly", False) else 1


def _bits_to_show(code: Code, ber: float) -> int:
    return math.ceil(_FEWEST_ERRORS / ber * code.code_bits / code.info_bits)


def users_differ(receiver: Receiver) -> bool:
    """Whether the users' powers differ, so that each needs a curve of their own."""
    return len(set(getattr(receiver.link.spreading, "power_db", ()))) > 1


def detector_has_memory(receiver: Receiver) -> bool:
    """Whether a step in front of the decoder depends on the earlier ones."""
    refines = receiver.estimator is not None and iterates(receiver.estimator)
    return refines or getattr(receiver.detector, "has_memory", False)


def has_memory(receiver: Receiver) -> bool:
    """Whether a pass depends on the earlier ones, and not only on what they fed back."""
    return detector_has_memory(receiver) or getattr(receiver.link.code, "has_memory", False)


def memory_note(receiver: Receiver) -> str:
    """Why the curves are only a guide; blank if they are more than that."""
    if detector_has_memory(receiver):
        return "the detector has memory, so its curve is a guide"
    return "the decoder's curve is where its passes settle" * has_memory(receiver)
