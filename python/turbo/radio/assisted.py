"""Detectors for one frame off the air: one that knows its gaps, and one that adds its copies."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from ..core.observation import Observation
from ..core.soft import Soft, Step, Variances
from ..detectors import Detector
from ..detectors.start import most_taps, start_detector
from ..link import Link


@dataclass(eq=False)
class Copy:
    """What one burst last said of its frame's bits, and the step that can say more, if any."""

    step: Step | None
    latest: Soft


@dataclass(eq=False)
class Assisted:
    """Wraps ``detector``. Once started, it has the burst as a ``copy``.

    heard: the share of each chip's energy that was not erased; None for all of it.
    """

    detector: Detector
    heard: Variances | None
    copy: Copy = field(init=False)
    has_memory: ClassVar[bool] = True
    takes_responses: ClassVar[bool] = True

    def most_taps(self, link: Link) -> int | None:
        """As many as the inner detector takes."""
        return most_taps(link, self.detector)

    def start(self, link: Link, observation: Observation) -> Step:
        """The step for the burst."""
        step = start_detector(link, self.detector, observation)
        trust = None if self.heard is None else _trust(link, self.heard)
        nothing = np.zeros((*link.user_axis, link.mapped_bits), np.float32)
        self.copy = Copy(step if trust is None else lambda prior: step(prior) * trust, nothing)
        return Combined([self.copy])


@dataclass(frozen=True, eq=False)
class Combined:
    """The sum of the copies' soft values, each of which is a prior for the others.

    It is a detector, which needs no observation, and its own step.
    """

    copies: list[Copy]
    has_memory: ClassVar[bool] = True
    takes_responses: ClassVar[bool] = True

    def start(self, link: Link, observation: Observation) -> Step:
        """Itself."""
        return self

    def __call__(self, prior: Soft) -> Soft:
        for copy in self.copies:
            if copy.step:
                others = (one.latest for one in self.copies if one is not copy)
                copy.latest = copy.step(sum(others, prior))
        return sum((one.latest for one in self.copies[1:]), self.copies[0].latest)


def _trust(link: Link, heard: Variances) -> Variances:
    """A factor on each bit's soft value. It is 0 if half of its symbol is gone."""
    if link.frame_layout:
        heard = heard[link.frame_layout.places]
    block = link.spreading.block if link.spreading else 1
    of_blocks = np.maximum(2 * heard.reshape(-1, block).mean(axis=1) - 1, 0)
    trust, symbols = np.ones(link.mapped_bits, np.float32), block // link.chips_per_symbol
    for at in np.flatnonzero(of_blocks < 0.99).tolist():
        first, end = (link.mapping.bit_count(symbols * one) for one in (at, at + 1))
        trust[first:end] = of_blocks[at]
    return trust
