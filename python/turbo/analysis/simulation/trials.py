"""Simulated frames and their errors. A frame depends only on link, seed, SNR and index."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ... import _kernels
from ..._support.checks import set_fields, whole_number
from ..._support.faults import faults_located
from ..._support.warnings import collected_warnings
from ...core.soft import Bits, Frame
from ...limits import MAX_SEED
from ...loop.receiver import Iteration, Receiver
from ..error_counts import Counts, held
from ..error_free import WithErrorFreeFeedback
from .error_rates import ErrorPoint

FAILED_FRAMES_KEPT = 100
_BATCH_ITEMS = 131_072  # enough to hide Python's cost per call, few enough to stay in the cache
_BATCH_BYTES = 200_000_000


@dataclass(frozen=True)
class Task:
    """Some consecutive frames at one SNR."""

    esn0_db: float
    first: int
    count: int
    curve: int = 0  # which of a sweep's experiments


@dataclass(frozen=True, eq=False)
class Outcome:
    """What a task gave, frame by frame."""

    task: Task
    by_pass: Counts  # (frames, passes): errors, as far as any of these frames went
    by_user: Counts  # (frames, users): errors at the end
    passes: Counts  # (frames,)
    seconds: float
    vector_target: str
    iterations: Counts | None  # (frames,): an iterative decoder's own
    transmissions: Counts  # (frames,)
    warnings: tuple[str, ...] = ()

    @property
    def errors(self) -> Counts:
        """(frames,): errors at the end."""
        return self.by_pass[:, -1]


class _Counted(NamedTuple):
    """As in an ``Outcome``. Of a frame that was sent again, these describe the last attempt."""

    by_pass: Counts
    by_user: Counts
    passes: Counts
    iterations: Any
    transmissions: Counts
    failed: Any


@dataclass(frozen=True)
class Experiment:
    """A receiver, and the seed of the payloads, noise and fading that it meets.

    is_bound: the detector's priors are the sent bits, in place of the decoder's feedback.
    """

    receiver: Receiver
    seed: int
    is_bound: bool = False

    def __post_init__(self) -> None:
        set_fields(self, seed=whole_number("seed", self.seed, 0, MAX_SEED))

    @property
    def frame_bits(self) -> int:
        """Information bits in a frame, of all users."""
        return self.receiver.link.users * self.receiver.link.info_bits

    @cached_property
    def batch(self) -> int:
        """Frames that are simulated together."""
        items = sum(max(link.users * link.mapped_bits, link.items) for link in self.receiver.links)
        fastest = max(getattr(self.receiver.link.code, "batch_frames", 1), _BATCH_ITEMS // items)
        return max(min(fastest, _BATCH_BYTES // self.receiver.frame_bytes), 1)

    def play(
        self, esn0_db: float, frame: Frame, transmissions: int | None = None
    ) -> tuple[Bits, Iterator[Iteration]]:
        """The sent bits of a frame or a batch, and the passes over its first transmissions."""
        receiver = self.receiver
        if transmissions and transmissions < len(receiver.links):
            receiver = replace(receiver, retransmissions=receiver.links[1:transmissions])
        sent = receiver.link.payload(frame, self.seed)
        noise_var = 10 ** (-esn0_db / 10)
        seen = receiver.simulate(sent, noise_var, frame, self.seed)
        if self.is_bound:
            receiver = WithErrorFreeFeedback.of(receiver, sent)
        return sent, receiver.iterate(*seen)

    def run(self, task: Task) -> Outcome:
        """Simulate a task's frames and count their errors."""
        started = time.perf_counter()
        frames = np.arange(task.first, task.first + task.count)
        always = 1 if self.receiver.on_request else len(self.receiver.links)
        with faults_located(), collected_warnings() as warnings:
            counted = self._until_received(task.esn0_db, frames, always)
        return Outcome(
            task,
            counted.by_pass,
            counted.by_user,
            counted.passes,
            time.perf_counter() - started,
            _kernels.vector_target(),
            counted.iterations,
            counted.transmissions,
            tuple(warnings),
        )

    def _until_received(self, esn0_db: float, frames: Counts, transmissions: int) -> _Counted:
        """Decode so many transmissions, and then one more of the frames that failed."""
        batches = np.array_split(frames, -(-len(frames) // self.batch))
        counted = _joined([self._count(esn0_db, one, transmissions) for one in batches])
        failed = np.flatnonzero(counted.failed)
        if transmissions == len(self.receiver.links) or not failed.size:
            return counted
        again = self._until_received(esn0_db, frames[failed], transmissions + 1)
        latest = np.arange(len(frames))
        latest[failed] = len(frames) + np.arange(failed.size)
        return _joined([counted, again], latest)

    def _count(self, esn0_db: float, frames: Counts, transmissions: int) -> _Counted:
        sent, states = self.play(esn0_db, frames, transmissions)
        errors = []
        for state in states:
            errors.append(_kernels.count_differences(state.bits, sent))
        counts = np.reshape(errors, (len(errors), len(frames), -1))
        used = state.iterations
        used = None if used is None else np.reshape(used, (len(frames), -1)).sum(axis=1)
        # A link without a check of its own is given a perfect one.
        failed = counts[-1].any(axis=1) if state.valid is None else ~state.valid
        each = np.full(len(frames), transmissions)
        return _Counted(counts.sum(axis=2).T, counts[-1], state.passes, used, each, failed)

    def empty_point(self, esn0_db: float) -> ErrorPoint:
        """The counts before the first frame."""
        users, passes = (0,) * self.receiver.link.users, (0,) * self.receiver.iterations
        ebn0_db = round(esn0_db - self.receiver.rate_db, 10) + 0.0  # no -0.0
        return ErrorPoint(ebn0_db, esn0_db, 0, 0, 0, 0, passes, users, users, 0, (), 0.0, ())

    def extended(self, point: ErrorPoint, outcome: Outcome, count: int) -> ErrorPoint:
        """The point with the first ``count`` frames of the outcome that follows it."""
        failed = np.flatnonzero(outcome.errors[:count])
        kept = point.frames + failed[: max(0, FAILED_FRAMES_KEPT - len(point.failed_frames))]
        # An earlier release's file has not counted them.
        used = point.decoder_iterations if point.frames else 0
        if used is not None:
            used = (
                None if outcome.iterations is None else used + int(outcome.iterations[:count].sum())
            )
        counts = outcome.by_pass[:count], outcome.by_user[:count], outcome.passes[:count].sum()
        if self.receiver.on_request:
            sent = outcome.transmissions[:count]
            symbols = np.cumsum([link.symbols for link in self.receiver.links])[sent - 1]
            point = replace(
                point,
                transmissions=(point.transmissions or 0) + int(sent.sum()),
                symbols=(point.symbols or 0) + int(symbols.sum()),
            )
        return replace(
            point._with_frames(self.frame_bits, *counts),
            failed_frames=(*point.failed_frames, *kept.tolist()),
            vector_targets=tuple(sorted({*point.vector_targets, outcome.vector_target})),
            decoder_iterations=used,
        )


def _joined(parts: list[_Counted], rows: Any = slice(None)) -> _Counted:
    """These rows of all the parts' frames."""
    longest = max(one.by_pass.shape[1] for one in parts)
    alike = (one._replace(by_pass=held(one.by_pass.T, longest).T) for one in parts)
    fields: Any = zip(*alike, strict=True)
    joined: Any = (None if one[0] is None else np.concatenate(one)[rows] for one in fields)
    return _Counted(*joined)
