"""Error rates over SNR, in one call."""

import os
import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import __version__
from ..._checks import number, refusal, whole_number
from ...detectors import Detector
from ...limits import MAX_JOBS, MAX_SNR_DB, MAX_SWEEP_POINTS
from ...linkfile import LinkFile, load
from ...receiver import Receiver
from ..processes import Processes, cores
from .cluster import Cluster
from .error_rates import ErrorCurve, ErrorPoint
from .fingerprint import fingerprints
from .goal import Goal
from .identity import definition
from .result_file import ResultFile
from .result_format import Header
from .schedule import Schedule
from .trials import Experiment
from .workers import ThisProcess, Workers

AnyLink = str | os.PathLike[str] | LinkFile | Receiver


def sweep(
    link: AnyLink,
    *,
    ebn0_db: ArrayLike | None = None,
    esn0_db: ArrayLike | None = None,
    frames: int | None = None,
    frame_errors: int | None = None,
    precision: float | None = None,
    seconds: float | None = None,
    floor: float = 0.0,
    seed: int = 0,
    detector: Detector | None = None,
    jobs: int | None = None,
    scheduler: Any = None,
    out: str | os.PathLike[str] | None = None,
    progress: Callable[[ErrorCurve, float], object] | None = None,
) -> ErrorCurve:
    """Simulate a preset, a link file or a receiver at one SNR or several.

    A point ends at the first of these that it reaches; with none, at 100 frame errors or 1e7 bits:
    frames, frame_errors: so many.
    precision: half the width of the bit error rate's 95 % interval, as a share of that rate.
    seconds: of waiting for this point, earlier runs in ``out`` included.

    floor: leave out the SNRs above a point whose bit error rate is below this.
    seed: of the payloads, noise and fading. The counts do not depend on where frames run.
    detector: one to use in place of the link's.
    jobs: processes; one a core by default.
    scheduler: run on Dask instead; the scheduler's address, or a ``distributed.Client``.
    out: a result file to add to, as work is finished. What it holds is not simulated again.
    progress: called with the curve so far and the share of the work that is done.

    >>> point, = sweep("turbo-equalizer", ebn0_db=3, frames=2, jobs=1).points
    >>> point.bits, point.fer, point.ber_low < point.ber < point.ber_high
    (20000, 1.0, True)
    """
    receiver, name, text = subject(link, detector)
    experiment = Experiment(receiver, seed)
    snrs = esn0_values(receiver, ebn0_db, esn0_db)
    goal = Goal(experiment.frame_bits, frames, frame_errors, precision, seconds)
    floor = number("floor", floor, 0, 1)
    with ExitStack() as stack:
        # The workers come first, so that they do not inherit the file's lock.
        workers = stack.enter_context(closing(_workers(experiment, jobs, scheduler)))
        file = None
        if out is not None:
            identity = definition(receiver), fingerprints(receiver)
            header = Header(__version__, name, experiment.seed, text, *identity)
            file = stack.enter_context(closing(ResultFile(out, header)))
        schedule = Schedule(experiment, snrs, goal, floor, file.points if file else {})
        for point in _work(schedule, workers):
            if file and point:
                file.add(point)
            if progress:
                progress(ErrorCurve(name, experiment.seed, schedule.points), schedule.share)
    return ErrorCurve(name, experiment.seed, schedule.points)


def _work(schedule: Schedule, workers: Workers) -> Iterable[ErrorPoint | None]:
    """Keep the workers busy. Yields at the start, and after each task with the point that grew."""
    under_way, last, point = 0, time.perf_counter(), None
    while True:
        while under_way < (slots := workers.slots) and (task := schedule.next_task(slots)):
            workers.submit(task)
            under_way += 1
        yield point
        if schedule.finished:
            return
        outcome, now = workers.collect(), time.perf_counter()
        point = schedule.count(outcome, now - last)
        under_way, last = under_way - 1, now


def subject(link: AnyLink, detector: Detector | None) -> tuple[Receiver, str, str]:
    """The receiver, its name, and its link file if it has one."""
    if isinstance(link, str | os.PathLike):
        link = load(link)
    if isinstance(link, LinkFile):
        receiver, name, text = link.receiver, link.name, link.text
    elif isinstance(link, Receiver):
        receiver, name, text = link, type(link.detector).__name__, ""
    else:
        raise refusal("link", "be a preset's name, a link file or a Receiver", link)
    if detector is None or detector is receiver.detector:
        return receiver, name, text
    return replace(receiver, detector=detector), f"{name} with {type(detector).__name__}", text


def esn0_values(receiver: Receiver, ebn0_db: Any, esn0_db: Any) -> list[float]:
    """The distinct SNRs as Es/N0, rounded so that a point is found again however it is named."""
    if (ebn0_db is None) == (esn0_db is None):
        raise ValueError("give exactly one of ebn0_db and esn0_db")
    name, given = ("esn0_db", esn0_db) if ebn0_db is None else ("ebn0_db", ebn0_db)
    if not 1 <= (len(given) if isinstance(given, range) else np.size(given)) <= MAX_SWEEP_POINTS:
        raise refusal(name, f"have 1 to {MAX_SWEEP_POINTS} points", given)
    offset = 0 if ebn0_db is None else receiver.rate_db
    values = (number(name, one, -MAX_SNR_DB, MAX_SNR_DB) for one in np.ravel(given).tolist())
    return list(dict.fromkeys(round(value + offset, 12) for value in values))


def _workers(experiment: Experiment, jobs: int | None, scheduler: Any) -> Workers:
    if scheduler is not None:
        if jobs is not None:
            raise refusal("jobs", "be left out with a scheduler, whose workers all take part", jobs)
        return Cluster(experiment, scheduler)
    jobs = cores() if jobs is None else whole_number("jobs", jobs, 1, MAX_JOBS)
    return ThisProcess(experiment) if jobs == 1 else Processes(experiment.run, jobs)
