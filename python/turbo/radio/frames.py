"""What the receiver gives: each frame that it has tried, and the messages in them."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..core.observation import Observation
from ..core.soft import Bits, soft_from_bits
from ..estimation import Estimate
from ..loop.receiver import Iteration, Receiver
from .formats.contract import Heading
from .sync.capture import Lock
from .sync.pulse import Timebase
from .sync.steady import PilotEstimate
from .trust import overruled
from .waveform import Waveform

SURE = 1e-3  # expected wrong bits, at which a frame without a checksum is left


@dataclass(frozen=True, eq=False)
class Message:
    """One message off the air.

    time_s, duration_s: from its preamble, counted from the start of the stream, to its end.
    centre_hz, offset_hz: where it was looked for, and how far from there its carrier lay.
    snr_db: in the format's noise bandwidth.
    passes: the most that one of its frames took.
    expected_errors: the wrong bits that the decoder predicts; 0 behind a checksum.
    doubtful: no checksum vouches for it, and the chance of an error is above 1 in 100.
    level_db: the power in its channel, where a converter's full scale has 0.
    piece, offset: for a part of a long message, its number from 1 and the octets before it.
    hole, cut: something is missing before it, or behind it. A burst that has lost some of its
        packets has a hole too.
    before: the last octets of the piece that it continues.
    """

    data: bytes = field(repr=False)
    time_s: float
    duration_s: float
    centre_hz: float
    offset_hz: float
    mode: str
    bit_rate: float
    snr_db: float
    passes: int
    expected_errors: float
    doubtful: bool = False
    level_db: float = 0.0
    piece: int = 0
    offset: int = 0
    hole: bool = False
    cut: bool = False
    before: bytes = field(default=b"", repr=False)


class Attempt(NamedTuple):
    """One run of the loop: a receiver for the lock's link, and the frame as that first sees it."""

    lock: Lock
    receiver: Receiver
    seen: Observation


@dataclass(frozen=True, eq=False)
class AirFrame:
    """What became of a frame.

    data: the message that it completed, if any.
    passes: the state after each, if the receiver is watched, and otherwise after the last.
    expected_errors: the wrong bits that the decoder's soft values predict; 0 behind a checksum.
    risk: a cautious bound on the chance that any is wrong.
    timebase: where it lay in its capture.
    position: the sample of its preamble, at two samples a symbol.
    mirrored: the stream has I and Q swapped.
    """

    heading: Heading
    data: bytes | None
    passes: list[Iteration] = field(repr=False)
    expected_errors: float
    risk: float
    timebase: Timebase
    attempt: Attempt = field(repr=False)
    position: int = 0
    mirrored: bool = False

    @property
    def bits(self) -> Bits:
        """The decoder's decisions, right or wrong."""
        return self.passes[-1].bits

    @property
    def is_sure(self) -> bool:
        """Whether its check holds or, if it has none, the decoder has no doubt."""
        valid = self.passes[-1].valid
        return self.expected_errors <= SURE if valid is None else bool(valid)

    @property
    def is_heard(self) -> bool:
        """Whether the decoder makes sense of it, though perhaps with errors."""
        return self.expected_errors <= 0.05 * self.bits[..., self.heading.final].size

    @property
    def is_clear(self) -> bool:
        """Whether it is heard with so little to correct that it cannot be some other signal."""
        return self.is_heard and overruled(self.passes[-1]).mean() < 0.02

    @cached_property
    def _fitted(self) -> Estimate:
        """The estimate that fits the final decisions, refined until that brings no more."""
        lock, state = self.attempt.lock, self.passes[-1]
        estimate, link = lock.estimate, lock.link
        labels = link.labels((state.detected + state.feedback > 0).view(np.uint8))
        chips = link.soft_chips(soft_from_bits(labels), self.heading.index)
        for _ in range(4 if hasattr(estimate, "refined") else 0):
            estimate, before = estimate.refined(*chips), _esn0_of(estimate)
            if _esn0_of(estimate) < math.sqrt(2) * before:
                break
        return estimate

    @cached_property
    def seen(self) -> Observation:
        """The frame with the channel that explains the final decisions best."""
        return self._fitted.observation(None)

    @cached_property
    def esn0(self) -> float:
        """The mean energy of a symbol over the noise, not in decibels."""
        estimate = self.attempt.lock.estimate
        return _esn0_of(estimate if isinstance(estimate, PilotEstimate) else self._fitted)

    def light(self) -> "AirFrame":
        """Its results alone, without links and soft values, to be sent to another process."""
        nothing = dict.fromkeys(("detected", "feedback", "posterior"))
        heading = replace(self.heading, link=None, envelope=None)  # type: ignore[arg-type]
        passes = [replace(self.passes[-1], **nothing)]  # type: ignore[arg-type]
        return self.changed(heading=heading, passes=passes, attempt=None, esn0=self.esn0)

    def changed(self, **values: object) -> "AirFrame":
        """A copy with these values, which keeps what has been measured."""
        other = object.__new__(AirFrame)
        vars(other).update(vars(self), **values)
        return other


def _esn0_of(estimate: Estimate) -> float:
    if (own := getattr(estimate, "esn0", None)) is not None:
        return float(own)
    h = (seen := estimate.observation(None)).channel.h
    shown = max(np.count_nonzero(h[:, 0, 0, 0]), 1)  # instants that were not left out
    return float(np.vdot(h, h).real) / shown / max(seen.noise_var, 1e-30)


def snr_db(esn0: float, waveform: Waveform, baud: float) -> float:
    """The SNR in the waveform's noise bandwidth."""
    return 10 * math.log10(esn0 * baud / (waveform.noise_bandwidth_hz or baud) + 1e-10)
