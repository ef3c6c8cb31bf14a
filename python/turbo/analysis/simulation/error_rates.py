"""The results of a sweep: counts at each SNR, and the rates that follow from them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..error_counts import Tally
from .intervals import binomial_interval, burst_interval

# fmt: off
_SUMMARY = (
    "ebn0_db", "esn0_db", "frames", "bits", "errors", "ber", "ber_low", "ber_high", "frame_errors",
    "fer", "fer_low", "fer_high", "ber_by_iteration", "ber_by_user", "fer_by_user",
    "mean_iterations", "failed_frames", "seconds", "vector_targets", "mean_decoder_iterations",
    "ber_is_firm", "frames_to_be_firm", "throughput", "mean_transmissions",
)
# fmt: on
_FIRM_FAILURES = 15  # of equal size, or as many of unequal size as weigh the same
_FIRM_STALLS = 10  # the errors that were counted must outweigh so many stalled frames
_STALLED_DECODER_BER = 0.1


@dataclass(frozen=True)
class ErrorPoint(Tally):
    """What frames 0 to ``frames - 1`` gave at one SNR. In CDMA a frame holds all users' bits.

    Where ``ber`` is 0, only ``ber_high`` means anything.
    """

    ebn0_db: float
    esn0_db: float
    frames: int
    bits: int
    frame_errors: int
    squared_errors: int  # the sum of the square of each frame's errors
    errors_by_iteration: tuple[int, ...]  # a frame that stopped early keeps its last decisions
    errors_by_user: tuple[int, ...]
    frame_errors_by_user: tuple[int, ...]
    passes: int  # decoder passes, summed over the frames
    failed_frames: tuple[int, ...]  # the indexes of the first ones
    seconds: float
    vector_targets: tuple[str, ...]
    decoder_iterations: int | None = None  # an iterative decoder's own, of all frames and users
    transmissions: int | None = None  # of all frames, if retransmissions are sent on request
    symbols: int | None = None  # that a user sent in those

    @cached_property
    def _ber_bounds(self) -> tuple[Any, Any]:
        frame_bits = self.bits // self.frames
        return burst_interval(self.errors, self.squared_errors, self.frames, frame_bits)

    @property
    def ber_low(self) -> float:
        """The lower end of the bit error rate's 95 % interval."""
        return float(self._ber_bounds[0])

    @property
    def ber_high(self) -> float:
        """The upper end of that interval, which is never 0."""
        return float(self._ber_bounds[1])

    @property
    def frames_to_be_firm(self) -> int | None:
        """About how many frames make the bit error rate's interval firm; None without errors.

        The interval knows only the frames that it has seen. It is too low if a few of them hold
        most errors, or if a frame on which the iterations stall would outweigh all so far.
        """
        if not self.errors:
            return None
        failures = self.errors**2 / self.squared_errors
        unhelped = self.errors_by_iteration[0]
        if self.decoder_iterations is not None:
            unhelped = max(unhelped, round(_STALLED_DECODER_BER * self.bits))
        stall = (unhelped - self.errors) / self.frames
        scatter = _FIRM_FAILURES / failures if failures < self.frames / 2 else 0
        return math.ceil(self.frames * max(scatter, _FIRM_STALLS * stall / self.errors, 1))

    @property
    def ber_is_firm(self) -> bool:
        """Whether there are errors enough to rely on the bit error rate's interval."""
        return self.frames_to_be_firm == self.frames

    @property
    def fer_low(self) -> float:
        """The lower end of the frame error rate's 95 % interval."""
        return float(binomial_interval(self.frame_errors, self.frames)[0])

    @property
    def fer_high(self) -> float:
        """The upper end of that interval, which is never 0."""
        return float(binomial_interval(self.frame_errors, self.frames)[1])

    @property
    def mean_iterations(self) -> float:
        """``mean_passes``, by its name in result tables."""
        return self.mean_passes

    @property
    def mean_decoder_iterations(self) -> float | None:
        """What a turbo or LDPC decoder used for a code word in all passes, on average."""
        words = self.frames * len(self.errors_by_user)
        return None if self.decoder_iterations is None else self.decoder_iterations / words

    @property
    def mean_transmissions(self) -> float | None:
        """How often a frame was sent, on average, if retransmissions are sent on request."""
        return self.transmissions and self.transmissions / self.frames

    @property
    def throughput(self) -> float:
        """The information bits of the frames that arrived whole, for each symbol that was sent."""
        users = len(self.errors_by_user)
        rate = 10 ** ((self.esn0_db - self.ebn0_db) / 10)
        rate = self.bits / users / self.symbols if self.symbols else rate
        return round(rate * (1 - sum(self.fer_by_user) / users), 9)

    def summary(self) -> dict[str, Any]:
        """Counts and rates as plain values, as ``gr-turbo ber --json`` gives them."""
        return {name: getattr(self, name) for name in _SUMMARY}


@dataclass(frozen=True)
class ErrorCurve:
    """The points of one link under one seed.

    entries: the link-file entries by which it differs from the others of its sweep.
    is_bound: the detector was given error-free feedback.
    """

    name: str
    seed: int
    points: tuple[ErrorPoint, ...]
    entries: tuple[tuple[str, str], ...] = ()
    is_bound: bool = False

    def summary(self) -> dict[str, Any]:
        """The curve as plain values, as ``gr-turbo ber --json`` gives them."""
        points = [point.summary() for point in self.points]
        own = {"entries": dict(self.entries), "is_bound": self.is_bound}
        return {"name": self.name, "seed": self.seed, "points": points, **own}
