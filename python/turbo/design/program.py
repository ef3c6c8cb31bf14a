"""The linear program for the degrees of a repetition-parity code.

Fukawa, Zhao, Tölli and Matsumoto, "Irregular Repetition and Single Parity Check Coded BICM-ID
Using Extended Mapping", eqs. 10 to 13. Unlike there, a degree counts by its share of the code
bits, and the decoder's output is compared with the detector's input.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..analysis.information import Floats

_DIGITS = 5  # of a fraction


class InfeasibleError(RuntimeError):
    """No design meets the constraints. The message says which one fails and what to relax."""


@dataclass(frozen=True, eq=False)
class Allocation:
    """A repetition-parity code, and how wide its tunnel is.

    degrees: the fraction of the words for each number of copies.
    opening: the information that a pass gains at each point of ``grid``.
    binding: the points at which that is no more than the margin, and which so set the rate.
    """

    check_degree: int
    degrees: dict[int, float]
    grid: Floats = field(repr=False)
    opening: Floats = field(repr=False)
    binding: Floats = field(repr=False)

    @property
    def rate(self) -> float:
        """Information bits per code bit."""
        copies = sum(degree * part for degree, part in self.degrees.items())
        return (1 - 1 / self.check_degree) / copies

    def edge_shares(self, degrees: Sequence[int]) -> Floats:
        """The share of the code bits that words of each of these degrees have."""
        copies = np.array([degree * self.degrees.get(degree, 0.0) for degree in degrees])
        return copies / copies.sum()

    @property
    def passes(self) -> float:
        """About how many passes it takes to get through the tunnel."""
        return 1 + float(np.diff(self.grid) @ (1 / np.maximum(self.opening[:-1], 1e-4)))


def solve(
    check_degree: int,
    degrees: Sequence[int],
    transfer: Floats,
    grid: Floats,
    margins: Floats,
    floor: Floats | None = None,
) -> Allocation:
    """The fractions of the words with the lowest mean degree that keep the tunnel open.

    degrees: in rising order.
    transfer: (degrees, grid), what each degree gives back when the detector's priors have the
        information of a grid point. The mixture must exceed that by the margin.
    margins: (grid,), or (degrees, grid) if they depend on the mixture too.
    floor: (degrees,), the error floor that each degree would cause, over the highest allowed.
    """
    from scipy.optimize import linprog

    copies = np.array(degrees, float)
    # Scaled by what is left to learn, or the last points would vanish in the solver's tolerance.
    rows = (copies[:, None] * (grid + margins - transfer) / np.maximum(1 - grid, 1e-6)).T
    if floor is not None:
        rows = np.vstack([rows, floor - 1])
    found = linprog(copies, rows, np.zeros(len(rows)), [np.ones_like(copies)], [1], method="highs")
    if not found.success:
        needed = np.broadcast_to(margins, transfer.shape)[-1]
        raise InfeasibleError(_diagnosis(degrees[-1], transfer[-1], grid, needed))
    fractions = found.x.round(_DIGITS).tolist()
    used = {degree: part for degree, part in zip(degrees, fractions, strict=True) if part > 0}
    opening = np.average(transfer, 0, found.x * copies) - grid
    return Allocation(check_degree, used, grid, opening, grid[found.slack[: len(grid)] < 1e-7])


def _diagnosis(degree: int, best: Floats, grid: Floats, margins: Floats) -> str:
    """The highest degree is the best at every point, so it fails wherever the program does."""
    failing = np.flatnonzero(best < grid + margins)
    if not failing.size:
        return f"the error floor is too high even with degree {degree}; allow higher degrees"
    at = failing[0]
    relax = ["allow higher degrees", "raise the SNR"]
    if best[at] > grid[at]:
        relax = ["lower the margin there", *relax]
    elif grid[at] > 0.9:
        relax = [f"end the grid below {grid[at]:.6g}", "add an inner code", *relax]
    return (
        f"no degrees keep the tunnel open at grid point {at + 1} of {len(grid)}: from a prior "
        f"information of {grid[at]:.6g}, even degree {degree} gives back {best[at]:.6g}, short of "
        f"{grid[at] + margins[at]:.6g} by {grid[at] + margins[at] - best[at]:.2g}; "
        + ", or ".join(relax)
    )
