"""Labels on 4-QAM whose two rails are XORs of label bits. Their demapper is a tree of checks."""

from dataclasses import dataclass

from .densities import Density


@dataclass(frozen=True)
class XorLabels:
    """So many bits enter both rails, only the in-phase rail, and only the quadrature rail.

    >>> XorLabels(0, 1, 1).point_of_label, XorLabels(1, 0, 1).point_of_label
    ('0123', '0132')
    """

    both: int
    in_phase: int
    quadrature: int

    @classmethod
    def up_to(cls, bits: int) -> list["XorLabels"]:
        """All that use every point, leaving out mirror images."""
        return [
            cls(total - in_phase - quadrature, in_phase, quadrature)
            for total in range(2, bits + 1)
            for quadrature in range(1, total)
            for in_phase in range(min(quadrature, total - quadrature) + 1)
        ]

    @property
    def bits(self) -> int:
        """Bits in a label."""
        return self.both + self.in_phase + self.quadrature

    @property
    def point_of_label(self) -> str:
        """The table, as indexes into Gray 4-QAM."""
        quadrature = (1 << self.quadrature) - 1
        in_phase = (1 << self.in_phase) - 1 << self.quadrature
        masks = ~quadrature, ~in_phase
        rails = (
            [(label & mask).bit_count() % 2 for mask in masks] for label in range(1 << self.bits)
        )
        return "".join(str(2 * i + q) for i, q in rails)

    def demap(self, rail: Density, prior: Density) -> Density:
        """The density of the extrinsics, given those of a rail's soft value and of the priors."""
        both = prior.parity(self.both)
        by_i, by_q = (rail ^ prior.parity(own) for own in (self.in_phase, self.quadrature))
        on_xor = (
            (self.both, by_i + by_q),
            (self.in_phase, rail ^ (both + by_q)),
            (self.quadrature, rail ^ (both + by_i)),
        )
        return Density.mixture((bits, one ^ prior.parity(bits - 1)) for bits, one in on_xor if bits)
