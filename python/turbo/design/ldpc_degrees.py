"""The degrees of an LDPC code that fit a detector's curve.

ten Brink and Kramer, "Design of Repeat-Accumulate Codes for Iterative Detection and Decoding". The
information bits give one EXIT curve; the checks, the accumulator and the detector give the other.
With that one held, the degrees are a linear program, which is repeated because they change it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import number, whole_number
from ..analysis.information import Floats, j_function, j_inverse
from ..limits import MAX_LDPC_16_BIT_WEIGHT
from .program import InfeasibleError

MAX_VARIABLE_DEGREE = MAX_LDPC_16_BIT_WEIGHT - 1  # so that every metric decodes a design
HIGHEST_DEGREE = 12
# The mutual information of the messages from the information bits to the checks.
_GRID: Floats = 1 - (1 - np.linspace(0, 0.95, 40)) ** 2
_ROUNDS, _SETTLING = 2, 20
_STEPS = 24  # mean degrees that are tried

Transfer = Callable[[Floats], Floats]


@dataclass(frozen=True)
class LdpcDegrees:
    """variables: the fraction of the code bits for each degree.
    check_degree: the mean; each check has one of the two whole numbers next to it.
    opening: the least that an iteration gains, as a share of the information still missing. The
        tunnel is closed if it is not positive.
    """

    variables: dict[int, float]
    check_degree: float
    opening: float


def _variance(information: Floats) -> Floats:
    return j_inverse(np.clip(information, 0, 1)) ** 2


def _gains(detector: Transfer, rate: float, degrees: np.ndarray, shares: Floats) -> Floats:
    """(degrees, grid): the opening that edges of each degree have.

    shares: of the information bits, by degree. Accumulator and detector are left to settle.
    """
    mean = degrees @ shares * rate / (1 - rate)
    inputs = math.floor(mean) + np.arange(2)[:, None]  # how many information bits a check has
    checks = 1 - np.abs(inputs[:, 0] - mean)
    unknown = _variance(1.0 - _GRID)
    to_parity = to_information = np.zeros(len(_GRID))
    for _ in range(_SETTLING):
        feedback = rate * shares @ j_function(np.sqrt(degrees[:, None] * to_information))
        feedback += (1 - rate) * j_function(np.sqrt(2 * to_parity))
        detected = _variance(detector(feedback.clip(0, 1)))
        link = _variance(1 - j_function(np.sqrt(detected + to_parity)))
        to_parity = _variance(1 - checks @ j_function(np.sqrt(inputs * unknown + link)))
        lost = j_function(np.sqrt((inputs - 1).clip(0) * unknown + 2 * link))
        to_information = _variance(1 - np.average(lost, 0, checks * inputs[:, 0]))
    to_checks = j_function(np.sqrt((degrees[:, None] - 1) * to_information + detected))
    return (to_checks - _GRID) / (1 - _GRID)


def rated(detector: Transfer, rate: float, degrees: ArrayLike, shares: ArrayLike) -> LdpcDegrees:
    """The code whose information bits have these degrees, in these proportions."""
    degrees, shares = np.asarray(degrees), np.divide(shares, np.sum(shares))
    opening = np.average(_gains(detector, rate, degrees, shares), 0, degrees * shares).min()
    used = zip(degrees.tolist(), (rate * shares).round(6).tolist(), strict=True)
    variables = {2: round(1 - rate, 6)} | {degree: share for degree, share in used if share > 0}
    return LdpcDegrees(variables, 2 + float(degrees @ shares) * rate / (1 - rate), float(opening))


def _best(detector: Transfer, rate: float, degrees: np.ndarray, mean: float) -> LdpcDegrees:
    """With the information bits' mean degree given, and so the checks'."""
    from scipy.optimize import linprog

    shares = np.maximum(1 - np.abs(degrees - mean), 0)
    sums = np.pad([np.ones(len(degrees)), degrees], [(0, 0), (0, 1)])
    bounds = [(0, 1)] * len(degrees) + [(None, 1)]  # the unknowns are the shares and the opening
    for _ in range(_ROUNDS):
        gains = degrees * _gains(detector, rate, degrees, shares).T / mean
        rows = np.column_stack([-gains, np.ones(len(_GRID))])
        goal = -np.eye(len(bounds))[-1]
        found = linprog(goal, rows, 0 * _GRID, sums, [1, mean], bounds, method="highs")
        shares = found.x[:-1].clip(0) if found.success else shares
    return rated(detector, rate, degrees, shares)


def widest_tunnel(detector: Transfer, rate: float, highest_degree: int) -> LdpcDegrees:
    """The degrees with the widest opening, even if that is closed."""
    degrees = np.arange(3, highest_degree + 1)
    means = np.unique(np.geomspace(3, highest_degree, _STEPS).clip(3, highest_degree))
    return max(
        (_best(detector, rate, degrees, mean) for mean in means), key=lambda one: one.opening
    )


def fit_ldpc_degrees(
    detector: Transfer, rate: float, highest_degree: int = HIGHEST_DEGREE
) -> LdpcDegrees:
    """The degrees of that rate whose tunnel is widest. The parity bits have degree 2, for an
    accumulator to encode them, and the information bits at least 3, for a low error floor.

    detector: its output for each prior information, as ``detector_curve`` gives it.

    >>> fit_ldpc_degrees(lambda prior: 0.45 + 0.3 * prior, rate=0.5).variables[2]
    0.5
    """
    rate = number("rate", rate, 0.05, 0.95)
    found = widest_tunnel(
        detector, rate, whole_number("highest_degree", highest_degree, 3, MAX_VARIABLE_DEGREE)
    )
    if found.opening <= 0:
        raise InfeasibleError(
            f"no degrees up to {highest_degree} open the tunnel at rate {rate:.4g}: the best lose "
            f"{-found.opening:.1%} in an iteration; raise the SNR, or lower the rate"
        )
    return found
