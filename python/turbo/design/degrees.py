"""The degrees of a repetition-parity code, fitted to the EXIT curve of any detector."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import refusal, whole_number
from ..analysis import Curve, repetition_parity_transfer
from ..analysis.information import Floats
from ..analysis.transfer import as_inputs
from ..limits import MAX_DEGREE
from .program import Allocation, InfeasibleError, solve

PAPER_CHECK_DEGREE = 21
PAPER_DEGREES = range(1, 11)
PAPER_GRID = np.linspace(0, 0.995, 20)  # the paper omits the last point; this fits its answer best
PAPER_MARGINS = np.repeat([0, 0.001, 0], [5, 5, 10])
CHECK_DEGREES = (2, 3, 4, 6, 8, 11, 16, 21, 26, 33, 41, 51, 81, 126, 201, 401)
_NOTHING = 5e-4  # information that a measurement cannot tell from none


@dataclass(frozen=True, eq=False)
class Program:
    """The checked constants of the linear program. See ``allocate_degrees``."""

    check_degrees: list[int]
    degrees: list[int]
    grid: Floats
    margins: Floats

    @classmethod
    def checked(
        cls,
        check_degree: int | Iterable[int],
        degrees: Iterable[int],
        grid: ArrayLike,
        margins: ArrayLike,
    ) -> "Program":
        """Refuse what makes no program."""
        points, given = as_inputs("grid", grid), np.asarray(margins, float)
        if not np.array_equal(points, grid):
            raise refusal("grid", "rise from point to point", grid)
        if given.shape not in ((), (1,), points.shape) or not np.all((given >= 0) & (given < 1)):
            rule = f"be one number from 0 to 1, or one for each of the {len(points)} grid points"
            raise refusal("margins", rule, margins)
        checks = _degrees("check_degree", check_degree, 2)
        return cls(checks, _degrees("degrees", degrees, 1), points, given + 0 * points)

    def allocate(self, detector: Curve) -> Allocation:
        """The highest rate over the check degrees."""
        if detector(0) < _NOTHING:
            raise InfeasibleError(
                "the tunnel is closed at its start: without priors the detector gives an "
                f"information of {detector(0):.4f}, so no degrees can work; dope the mapping "
                "(mapping.gray_fraction = 0.02), choose labels with a higher I0, or raise the SNR"
            )
        found, failures = [], []
        for check in self.check_degrees:
            transfer = repetition_parity_transfer(detector(self.grid), np.c_[self.degrees], check)
            try:
                found.append(solve(check, self.degrees, transfer, self.grid, self.margins))
            except InfeasibleError as error:
                failures.append(error)
        if not found:
            raise failures[0]
        return max(found, key=lambda one: one.rate)


def degrees_up_to(highest: float) -> list[int]:
    """Degrees about a quarter apart; the linear program gains little from those between.

    >>> degrees_up_to(20)
    [1, 2, 3, 4, 5, 6, 7, 9, 12, 15, 18]
    """
    return sorted({round(one) for one in 1.25 ** np.arange(31) if one <= min(highest, MAX_DEGREE)})


def _degrees(name: str, given: int | Iterable[int], lowest: int) -> list[int]:
    each = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not (found := sorted({whole_number(name, one, lowest, MAX_DEGREE) for one in each})):
        raise refusal(name, "hold at least one degree", given)
    return found


def allocate_degrees(
    detector: Curve,
    check_degree: int | Iterable[int] = PAPER_CHECK_DEGREE,
    degrees: Iterable[int] = PAPER_DEGREES,
    grid: ArrayLike = PAPER_GRID,
    margins: ArrayLike | None = None,
) -> Allocation:
    """Fukawa's linear program: the highest rate whose decoder's curve stays clear of ``detector``.

    The defaults are the paper's experiment. Raises InfeasibleError if no degrees will do.

    check_degree: one, or several to choose from.
    degrees: the numbers of copies that a word may have.
    grid: the prior informations at which the tunnel must be open. The last sets the error floor.
    margins: by how much, for all points or for each. By default the paper's on a grid of 20
        points, and 0 on any other.

    >>> flat = Curve(np.array([0.0, 1.0]), np.array([0.8, 0.8]))
    >>> list(allocate_degrees(flat).degrees)
    [3, 4]
    """
    if margins is None:
        margins = PAPER_MARGINS if np.shape(grid) == PAPER_GRID.shape else 0
    return Program.checked(check_degree, degrees, grid, margins).allocate(detector)
