"""The rate-1 inner code that sits between the interleaver and the mapper."""

from dataclasses import dataclass

from .._support.checks import choice, flag, refusal, set_fields, whole_number
from ..limits import MAX_FRAME_ITEMS
from .convolutional import ConvolutionalCode
from .generators import Generators


@dataclass(frozen=True)
class InnerCode:
    """A recursive encoder whose parity bit replaces every ``parity_period``-th bit.

    Sanzi, Slama and Speidel, "Multicarrier Code Division Multiplex with iterative MAP
    Symbol-by-Symbol Estimation". With a second interleaver it is the doped accumulator that
    removes the error floor of extended mapping. The trellis starts in state 0 and ends open.

    generators: the feedback, then the parity's taps; "3,2" is the accumulator.
    priors: "systematic" gives the detector the outer decoder's values on the systematic bits, as
        Sanzi does; "extrinsic" gives it the inner decoder's full output.
    interleave: permute the bits again before the mapper.
    """

    generators: Generators = "3,2"
    parity_period: int = 8
    priors: str = "systematic"
    interleave: bool = False

    def __post_init__(self) -> None:
        code = ConvolutionalCode(self.generators, 1, recursive=True)
        if code.outputs != 2 or any(code.inverted):
            rule = "be two in an inner code, feedback first, and not inverted"
            raise refusal("generators", rule, self.generators)
        set_fields(
            self,
            generators=code.generators,
            parity_period=whole_number("parity_period", self.parity_period, 1, MAX_FRAME_ITEMS),
            priors=choice("priors", self.priors, ("systematic", "extrinsic")),
            interleave=flag("interleave", self.interleave),
        )
