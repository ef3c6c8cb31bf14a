"""The definition of the estimator of moving channels."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from .._support.checks import flag, number, set_fields
from .._support.errors import InputError
from ..core.soft import Samples
from ..modem import Layout
from .block_taps import BlockEstimator
from .estimate import Estimate, Estimator
from .lattice import LatticeEstimator

if TYPE_CHECKING:
    from ..link import Link


@dataclass(frozen=True)
class WienerEstimator:
    """Follows moving taps and the noise through a frame. It is told nothing of their statistics.

    Under OFDM it follows the carriers' gains from the pilots, between any numbers of antennas.

    iterative: estimate again before each pass, from the training and the soft symbols.
    roll_off: of the pulse, at two samples a symbol. The signal's band is then all that counts, so
        a receiver's filter may have removed the noise outside it.
    """

    iterative: bool = True
    roll_off: float | None = None

    def __post_init__(self) -> None:
        set_fields(self, iterative=flag("iterative", self.iterative))
        if self.roll_off is not None:
            set_fields(self, roll_off=number("roll_off", self.roll_off, 0, 1))

    def for_pulse(self, roll_off: float) -> WienerEstimator:
        """The same for an air format's pulse."""
        return replace(self, roll_off=roll_off)

    def for_link(self, link: Link) -> Estimator:
        """Itself for one carrier and antenna; else that of the pilots, or of fading blocks."""
        held = getattr(link.channel, "held", None)
        if link.ofdm and link.ofdm.pilots and not (held and held(link.ofdm)[0]):
            return LatticeEstimator(link, self.iterative)
        if link.ofdm and not (held and link.frame_layout):
            example = "pilots = { every_symbol = 7, every_carrier = 2 }"
            raise InputError(f"estimator needs pilots; give [ofdm] {example}", "estimator")
        if link.ofdm or link.antennas != (1, 1):
            return BlockEstimator(self.iterative).for_link(link)
        return self

    def __call__(self, layout: Layout, samples: Samples) -> Estimate:
        """The estimate from the training alone, for ``samples`` (instants, outputs)."""
        from .moving_taps import VaryingEstimate  # it needs SciPy, which is slow to import

        return VaryingEstimate(layout, samples, self.roll_off)
