"""The contract of a stage between the interleaver and the mapper."""

from typing import Protocol

from ..core.soft import Bits, Step


class Stage(Protocol):
    """Turns (..., mapped_bits) into as many bits."""

    def encode(self, bits: Bits) -> Bits:
        """The bits that go on towards the mapper."""

    def around(self, step: Step) -> Step:
        """A step on the stage's input, given one on its output."""
