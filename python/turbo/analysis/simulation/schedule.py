"""Which frames to simulate next, and the counting of what comes back, in the frames' order."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from .error_rates import ErrorPoint
from .goal import Goal
from .trials import Experiment, Outcome, Task

_TASK_SECONDS = 0.1  # long beside the cost of a message, short beside a person's patience


@dataclass
class _Tally:
    """The state of one point."""

    point: ErrorPoint
    share: float = 0.0
    expected: int = 0  # frames, in the end
    issued: int = 0  # frames that were handed out
    task_frames: int = 0
    waiting: dict[int, Outcome] = field(default_factory=dict)  # those that overtook others


class Schedule:
    """Works from low SNR to high. Once all that a point may need is under way, the next begins."""

    def __init__(
        self,
        experiment: Experiment,
        esn0_db: Sequence[float],
        goal: Goal,
        floor: float,
        known: Mapping[float, ErrorPoint],
    ) -> None:
        self._experiment, self._goal, self._floor, self._order = experiment, goal, floor, esn0_db
        self._tallies: dict[float, _Tally] = {}
        for snr in sorted(esn0_db):
            point = known.get(snr) or experiment.empty_point(snr)
            self._tallies[snr] = _Tally(point, issued=point.frames, task_frames=experiment.batch)
        for tally in list(self._tallies.values()):
            self._update(tally, tally.point)

    @property
    def points(self) -> tuple[ErrorPoint, ...]:
        """The points that have frames, in the order in which they were asked for."""
        tallies = (self._tallies[snr] for snr in self._order if snr in self._tallies)
        return tuple(tally.point for tally in tallies if tally.point.frames)

    @property
    def share(self) -> float:
        """How far the sweep has come, from 0 to 1."""
        return sum(tally.share for tally in self._tallies.values()) / len(self._tallies)

    @property
    def finished(self) -> bool:
        """Whether every point has met the goal."""
        return all(tally.share >= 1 for tally in self._tallies.values())

    def next_task(self, workers: int) -> Task | None:
        """Frames that nobody has been given yet, unless it is too early to tell which."""
        for snr, tally in self._tallies.items():
            if tally.share < 1 and tally.issued < tally.expected:
                batch, left = self._experiment.batch, tally.expected - tally.issued
                count = min(tally.task_frames, left, math.ceil(left / workers / batch) * batch)
                tally.issued += count
                return Task(snr, tally.issued - count, count)
        return None

    def count(self, outcome: Outcome, seconds: float) -> ErrorPoint | None:
        """Take in an outcome, which the sweep waited for so long. Gives its point if it grew."""
        task, batch = outcome.task, self._experiment.batch
        tally = self._tallies.get(task.esn0_db)
        if tally is None or tally.share >= 1:
            return None
        fitting = min(task.count * _TASK_SECONDS / outcome.seconds, 8 * task.count)
        tally.task_frames = math.ceil(fitting / batch) * batch
        tally.waiting[task.first] = outcome
        before = tally.point.frames
        tally.point = replace(tally.point, seconds=round(tally.point.seconds + seconds, 4))
        while tally.share < 1 and (following := tally.waiting.pop(tally.point.frames, None)):
            wanted = self._goal.wanted(tally.point, following.errors)
            self._update(tally, self._experiment.extended(tally.point, following, wanted))
        return tally.point if tally.point.frames > before else None

    def _update(self, tally: _Tally, point: ErrorPoint) -> None:
        tally.point = point
        tally.share, tally.expected = self._goal.share(point), self._goal.expected_frames(point)
        if tally.share >= 1 and point.ber < self._floor:
            self._tallies = {at: one for at, one in self._tallies.items() if at <= point.esn0_db}
