"""The joint search over labels, doping, accumulator period, check degree and degrees.

It simulates nothing: each structure is rated by the linear program on its density evolution.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from ..analysis import capacity
from ..analysis.information import Floats
from .degrees import CHECK_DEGREES, degrees_up_to
from .densities import Density
from .evolution import Evolution, Structure
from .margins import QAM, error_floor, grid_up_to, message_variance, noise_spread_db, usual_spread
from .program import Allocation, InfeasibleError, solve
from .xor_labels import XorLabels

MOST_LABEL_BITS = 6
_GRID = grid_up_to(0.9999)
_LABELS = XorLabels.up_to(MOST_LABEL_BITS)
_STEPS: dict[str, tuple[float, ...]] = {
    "gray_fraction": (0, 0.005, 0.01, 0.02, 0.04, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5),
    "parity_period": (1, 2, 3, 5, 8, 12, 20, 32, 50, 80, 128),
    "check_degree": CHECK_DEGREES,
}
# Two starting points, in the order of _STEPS: a long accumulator period with a low check degree,
# and a short period with a high one. Either keeps the error floor low.
_STARTS = ((0.02, 32, 16), (0.1, 8, 41))
_CLIMBERS = 8  # the best starts, from which hill climbing goes on
_ROUNDS = 4
# The noise and the messages vary independently from frame to frame, so their margins add in
# squares. Each is given this share of the standard deviations.
_OF_NOISE, _OF_MESSAGES = 0.55, 0.85
_UNSETTLED = 0.002  # by how much a rate may still grow while the densities settle


@dataclass(frozen=True, eq=False)
class Candidate:
    """A structure with its best degrees, the densities that they feed back, and their spread."""

    structure: Structure
    code: Allocation
    feedback: Density = field(repr=False)
    spread: Floats = field(repr=False)

    @property
    def bits_per_symbol(self) -> float:
        """The rate, without any padding."""
        return self.structure.label_bits * self.code.rate


class Search:
    """Looks for the highest rate that survives ``sigmas`` standard deviations; see margins.py."""

    def __init__(
        self,
        esn0_db: float,
        info_bits: int,
        sigmas: float,
        floor_ber: float,
        progress: Callable[[str], object] = lambda stage: None,
    ) -> None:
        self._esn0_db = esn0_db - _OF_NOISE * sigmas * noise_spread_db(esn0_db, info_bits)
        self._sigmas = _OF_MESSAGES * sigmas
        self._degrees = degrees_up_to(45 / capacity(self._esn0_db, QAM))
        self._info_bits, self._floor_ber, self._progress = info_bits, floor_ber, progress
        self._highest_check = max(one for one in CHECK_DEGREES if one <= 2 + info_bits / 10)
        self._rated = 0

    def best(self) -> Candidate:
        """Try every label, then climb from the most promising."""
        starts = (
            Structure(labels, gray, period, min(check, self._highest_check))
            for labels in _LABELS
            for gray, period, check in _STARTS
        )
        rough = [found for start in starts if (found := self.rate(start, rounds=2))]
        if not rough:
            raise self._failure()
        leaders = sorted(rough, key=lambda one: -one.bits_per_symbol)[:_CLIMBERS]
        return self.best_near(*leaders)

    def best_near(self, *starts: Candidate) -> Candidate:
        """The best of the local optima that these lead to."""
        settled = [self.rate(start.structure, start) for start in starts]
        if not any(settled):
            raise self._failure()
        seen: set[Structure] = set()
        tops = [self._climb(start, seen) for start in settled if start]
        return max(tops, key=lambda one: one.bits_per_symbol)

    def _failure(self) -> InfeasibleError:
        return InfeasibleError(
            f"with degrees up to {self._degrees[-1]}, no labels keep the tunnel open by the margin "
            f"that frames of {self._info_bits} bits need, and the error floor low; "
            "use longer frames, or raise the SNR"
        )

    def _climb(self, best: Candidate, seen: set[Structure]) -> Candidate:
        seen.add(best.structure)
        for structure in _neighbours(best.structure):
            if structure not in seen and structure.check_degree <= self._highest_check:
                seen.add(structure)
                found = self.rate(structure, best, best.bits_per_symbol)
                if found and found.bits_per_symbol > best.bits_per_symbol:
                    return self._climb(found, seen)
        return best

    def rate(
        self,
        structure: Structure,
        near: Candidate | None = None,
        rival: float = 0.0,
        rounds: int = _ROUNDS,
    ) -> Candidate | None:
        """The structure's best degrees; None if it has none, or cannot beat the rival's rate.

        The densities and the spread depend on the degrees, so each round takes them from the last,
        and the first from a candidate ``near`` this one.
        """
        self._rated += 1
        self._progress(f"rating structure {self._rated}")
        esn0_db, degrees = self._esn0_db, np.array(self._degrees)
        feedback = near.feedback if near else None
        evolution = Evolution(structure, esn0_db, _GRID, self._degrees, feedback)
        spread = near.spread if near else usual_spread(_GRID, self._info_bits)
        code_bits = self._info_bits * structure.label_bits / capacity(esn0_db, QAM)
        floor = error_floor(structure, esn0_db, code_bits, degrees) / self._floor_ber
        for _ in range(rounds):
            transfer = evolution.transfer()
            variance = message_variance(degrees, transfer, _GRID, self._info_bits, code_bits)
            # The standard deviation is not linear in the degrees' shares, as the linear program
            # needs, so its tangent at the last round's solution stands in.
            tangent = (variance / spread + spread) / 2
            margins = tangent * np.minimum(self._sigmas, 0.5 * (1 - _GRID) / spread)
            try:
                code = solve(structure.check_degree, self._degrees, transfer, _GRID, margins, floor)
            except InfeasibleError:
                return None
            shares = code.edge_shares(self._degrees)
            spread = np.sqrt(shares @ variance) + 1e-9
            found = Candidate(structure, code, evolution.feed_back(shares), spread)
            if found.bits_per_symbol < rival * (1 - _UNSETTLED):
                return None
        return found


def _neighbours(structure: Structure) -> Iterator[Structure]:
    """One step in one setting. Then one in the period against one in the check degree, since
    either can do the other's work."""
    for moves in ((1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 1, -1), (0, 1, 1)):
        for way in (-1, 1):
            changes: dict = {}
            for (name, steps), move in zip(_STEPS.items(), moves, strict=True):
                at = steps.index(getattr(structure, name)) + way * move
                changes[name] = steps[min(max(at, 0), len(steps) - 1)]
            yield replace(structure, **changes)
