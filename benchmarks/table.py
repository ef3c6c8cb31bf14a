"""One line of a benchmark's result."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Row:
    """What was measured, and whether it meets its target, if it has one."""

    case: str
    measured: str
    target: str = ""
    holds: bool | None = None

    def __str__(self) -> str:
        verdict = "" if self.holds is None else "yes" if self.holds else "**no**"
        return f"| {self.case} | {self.measured} | {self.target} | {verdict} |"


def at_least(case: str, ratio: float, target: float, detail: str) -> Row:
    """The row of a speed-up."""
    return Row(case, f"{ratio:.0f}x ({detail})", f"{target:.0f}x", ratio >= target)
