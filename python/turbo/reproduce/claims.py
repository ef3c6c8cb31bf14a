"""What a paper says, beside what was measured."""

import math
from dataclasses import dataclass
from itertools import pairwise

from ..analysis import ErrorCurve, ErrorPoint


@dataclass(frozen=True)
class Claim:
    """A row of the table.

    paper: what the paper gives; ``OPEN`` where it only raises the question.
    holds: whether the measurement agrees, within the tolerance that ``claim`` names.
    note: why not, or what the reader must know to compare the two.
    """

    claim: str
    paper: str
    measured: str
    holds: bool
    note: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "holds", bool(self.holds))


OPEN = "left open"
NOT_COMPARED = "not compared"


def near(claim: str, paper: float, measured: float, within: float, unit: str = "") -> Claim:
    """A claim that the paper gives as a number."""
    shown = f"{measured:.2f}{unit}" if math.isfinite(measured) else "not reached"
    holds = abs(measured - paper) <= within
    return Claim(f"{claim} (within {within:g}{unit})", f"{paper:g}{unit}", shown, holds)


def decimals(value: float, places: int) -> str:
    """So many places, and no sign on a zero.

    >>> decimals(-0.001, 2), decimals(-0.05, 2)
    ('0.00', '-0.05')
    """
    return f"{round(value, places) + 0.0:.{places}f}"


def small(claim: str, paper: str, measured: float, below: float, unit: str = "") -> Claim:
    """A claim that the paper gives in words, of a difference too small to matter."""
    shown = f"{decimals(measured, 2)}{unit}" if math.isfinite(measured) else "not reached"
    return Claim(f"{claim} (under {below:g}{unit})", paper, shown, measured < below)


def ber_at(curve: ErrorCurve, snr_db: float, axis: str = "ebn0") -> float:
    """The error rate at one of a curve's SNRs; NaN if the sweep ended before it."""
    rates = {round(getattr(point, f"{axis}_db"), 6): point.ber for point in curve.points}
    return rates.get(round(snr_db, 6), math.nan)


def ebn0_at(curve: ErrorCurve, ber: float) -> float:
    """Where a curve last falls below an error rate, or NaN."""
    return _falls_to_one([(point.ebn0_db, _rate(point) / ber) for point in curve.points])


def overtakes_at(curve: ErrorCurve, other: ErrorCurve) -> float:
    """The Eb/N0 at which a curve last falls below another of the same SNRs, or NaN."""
    pairs = zip(curve.points, other.points, strict=False)
    return _falls_to_one([(one.ebn0_db, _rate(one) / _rate(two)) for one, two in pairs])


def _rate(point: ErrorPoint) -> float:
    """No errors count as half of one, so that every rate has a logarithm."""
    return max(point.errors, 0.5) / point.bits


def _falls_to_one(ratios: list[tuple[float, float]]) -> float:
    for (before, above), (after, below) in reversed(list(pairwise(ratios))):
        if above > 1 >= below:
            return before + (after - before) * math.log(above) / math.log(above / below)
    return math.nan


def gain_db(better: ErrorCurve, worse: ErrorCurve, ber: float) -> float:
    """The distance between two curves at an error rate."""
    return ebn0_at(worse, ber) - ebn0_at(better, ber)
