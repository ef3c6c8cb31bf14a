"""A scrambler in front of a code."""

from dataclasses import dataclass
from functools import cached_property

from numpy.typing import ArrayLike

from .._support.checks import last_axis, refusal
from ..core.soft import Bits, Soft, as_bits
from ..stages.scrambler import Scrambler, ScramblerStage
from .code import Code, Decoded
from .wrapper import Wrapper


@dataclass(frozen=True)
class ScrambledCode(Wrapper):
    """Scrambles the information bits, and then encodes them. A link's own scrambler comes later."""

    code: Code
    scrambler: Scrambler

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.scrambler, Scrambler):
            raise refusal("scrambler", "be a Scrambler", self.scrambler)

    @cached_property
    def _stage(self) -> ScramblerStage:
        return ScramblerStage(self.scrambler, self.info_bits)

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        bits = as_bits(bits)
        last_axis("bits", bits, self.info_bits)
        return self.code.encode(self._stage.encode(bits))

    def _inner_prior(self, prior: Soft) -> Soft:
        return self._stage.flipped(prior)

    def _outward(self, llr: Soft, decoded: Decoded) -> Decoded:
        return decoded._replace(posterior=self._stage.flipped(decoded.posterior))

    def _outward_bits(self, bits: Bits) -> Bits:
        return self._stage.encode(bits)
