"""Simulated frames and their errors. A frame depends only on link, seed, SNR and index."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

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
_BATCH_ITEMS = 65_536  # enough to hide Python's cost per call, few enough to stay in the cache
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
    warnings: tuple[str, ...] = ()

    @property
    def errors(self) -> Counts:
        """(frames,): errors at the end."""
        return self.by_pass[:, -1]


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

    def play(self, esn0_db: float, frame: Frame) -> tuple[Bits, Iterator[Iteration]]:
        """The sent bits of a frame or a batch, and the receiver's passes over it."""
        receiver = self.receiver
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
        batches = np.array_split(frames, -(-task.count // self.batch))
        with faults_located(), collected_warnings() as warnings:
            counts = [self._count(task.esn0_db, one) for one in batches]
        by_pass, by_user, passes, iterations = zip(*counts, strict=True)
        longest = max(one.shape[1] for one in by_pass)
        return Outcome(
            task,
            np.concatenate([held(one.T, longest).T for one in by_pass]),
            np.concatenate(by_user),
            np.concatenate(passes),
            time.perf_counter() - started,
            _kernels.vector_target(),
            None if iterations[0] is None else np.concatenate(iterations),
            tuple(warnings),
        )

    def _count(self, esn0_db: float, frames: Counts) -> tuple[Counts, Counts, Counts, Any]:
        sent, states = self.play(esn0_db, frames)
        errors = []
        for state in states:
            errors.append(_kernels.count_differences(state.bits, sent))
        counts = np.reshape(errors, (len(errors), len(frames), -1))
        used = state.iterations
        used = None if used is None else np.reshape(used, (len(frames), -1)).sum(axis=1)
        return counts.sum(axis=2).T, counts[-1], state.passes, used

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
        return replace(
            point._with_frames(self.frame_bits, *counts),
            failed_frames=(*point.failed_frames, *kept.tolist()),
            vector_targets=tuple(sorted({*point.vector_targets, outcome.vector_target})),
            decoder_iterations=used,
        )
