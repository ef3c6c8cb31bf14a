"""Error rates over SNR and over a link file's entries, in one call."""

import os
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from ... import __version__
from ..._support.checks import flag, number, real_numbers, refusal, whole_number
from ..._support.errors import InputError
from ..._support.faults import faults_located
from ..._support.files import folder_of
from ..._support.processes import Processes, cores
from ..._support.warnings import warn
from ...detectors import Detector
from ...footprint import check_memory, fitting_processes, table_bytes
from ...limits import MAX_JOBS, MAX_SNR_DB, MAX_SWEEP_POINTS
from ...linkfile import LinkFile, load
from ...loop.decodable import warn_if_undecodable
from ...loop.receiver import Receiver
from .cluster import Cluster
from .error_rates import ErrorCurve, ErrorPoint
from .goal import Goal
from .identity import definition
from .result_file import ResultFile
from .result_format import CurveHeader
from .schedule import Schedule
from .trials import Experiment, Outcome, Task
from .variants import Entries, of_the_link, variants
from .workers import ThisProcess, Workers

AnyLink = str | os.PathLike[str] | LinkFile | Receiver
Curves = tuple[ErrorCurve, ...]
_Case = tuple[Experiment, CurveHeader]
_CLEAN_DB, _HOPELESS_BER = 25, 0.02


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
    (curve,) = _sweep(
        [_case(link, detector, seed, out)],
        (ebn0_db, esn0_db),
        (frames, frame_errors, precision, seconds),
        floor,
        (jobs, scheduler),
        out,
        progress and (lambda curves, share: progress(curves[0], share)),
    )
    return curve


def sweep_over(
    link: AnyLink,
    entries: Mapping[str, Iterable[Any]] | None = None,
    *,
    changes: Iterable[str] = (),
    bound: bool = False,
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
    progress: Callable[[Curves, float], object] | None = None,
) -> Curves:
    """A curve for each combination of some link-file entries' values, with one result file.

    entries: the values of each, as ``{"detector.kind": ["mmse", "ep"]}``.
    changes: for all curves, as ``load`` takes them.
    bound: add the curves of error-free feedback. Links that differ only in their detector, their
        receiver's schedule or their iterations share that of the last.
    The other arguments are those of ``sweep``; ``progress`` is given all curves.

    >>> entries = {"receiver.iterations": [1, 4]}
    >>> one, four = sweep_over("multiuser", entries, ebn0_db=4, frames=1, jobs=1)
    >>> one.entries, one.points[0].ber > four.points[0].ber
    ((('receiver.iterations', '1'),), True)
    """
    links: Mapping[Entries, AnyLink] = {(): link}
    if entries or changes:
        links = variants(link, entries or {}, changes)
    if detector is not None and any(key.startswith("detector") for key, _ in next(iter(links))):
        raise InputError("detector takes the place of the entries of [detector] that are varied")
    cases = [_case(one, detector, seed, out, own) for own, one in links.items()]
    if flag("bound", bound):
        last = {of_the_link(own): own for own in links}
        cases += [_case(links[own], detector, seed, out, own, True) for own in last.values()]
    rules = frames, frame_errors, precision, seconds
    return _sweep(cases, (ebn0_db, esn0_db), rules, floor, (jobs, scheduler), out, progress)


def _case(
    link: AnyLink,
    detector: Detector | None,
    seed: int,
    out: Any,
    own: Entries = (),
    is_bound: bool = False,
) -> _Case:
    receiver, name, file = subject(link, detector)
    text = file.text_in(folder_of(out)) if file and out is not None else ""
    experiment = Experiment(receiver, seed, is_bound)
    name += " with error-free feedback" * is_bound
    return experiment, CurveHeader(
        __version__, name, experiment.seed, text, {}, dict(own), is_bound
    )


def _sweep(
    cases: Sequence[_Case],
    snrs: tuple[Any, Any],
    rules: tuple[Any, ...],
    floor: float,
    where: tuple[int | None, Any],
    out: str | os.PathLike[str] | None,
    progress: Callable[[Curves, float], object] | None,
) -> Curves:
    experiments, headers = zip(*cases, strict=True)
    plans = [
        (one, esn0_values(one.receiver, *snrs), Goal(one.frame_bits, *rules)) for one in experiments
    ]
    floor = number("floor", floor, 0, 1)
    check_memory(_needed_bytes(experiments), experiments[0].receiver.link.info_bits)
    with faults_located():
        for experiment in experiments:
            warn_if_undecodable(experiment.receiver.links)
    with ExitStack() as stack:
        # The workers come first, so that they do not inherit the file's lock.
        workers = stack.enter_context(closing(_workers(experiments, *where)))
        file = None
        if out is not None:
            file = stack.enter_context(closing(ResultFile(out, [*map(_identified, cases)])))
        schedules = [
            Schedule(*plan, floor, file.points[at] if file else {}) for at, plan in enumerate(plans)
        ]
        curves = [one.curve(own.points) for one, own in zip(headers, schedules, strict=True)]
        shares = [one.share for one in schedules]
        for at, point in _work(schedules, workers):
            curves[at], shares[at] = headers[at].curve(schedules[at].points), schedules[at].share
            if file and point:
                file.add(at, point)
            if progress:
                progress(tuple(curves), sum(shares) / len(shares))
    for one in curves:
        _warn_of_floor(one)
    return tuple(curves)


def _warn_of_floor(curve: ErrorCurve) -> None:
    """A link that is sound may still ask too much of its detector, as with too many users."""
    top = max(curve.points, key=lambda point: point.ebn0_db, default=None)
    if top and top.ebn0_db >= _CLEAN_DB and top.ber_low > _HOPELESS_BER:
        warn(
            f"{curve.name} has a BER of {top.ber:.2g} at Eb/N0 {top.ebn0_db:g} dB; if a higher SNR "
            "does not help, its receiver cannot decode it, and an EXIT chart shows why"
        )


def _identified(case: _Case) -> CurveHeader:
    receiver, header = case[0].receiver, case[1]
    return replace(header, definition=definition(receiver))


def _work(
    schedules: Sequence[Schedule], workers: Workers
) -> Iterable[tuple[int, ErrorPoint | None]]:
    """Keep the workers busy. Yields at the start, and after each task with the point that grew."""
    under_way, last, curve, point = 0, time.perf_counter(), 0, None
    warned: set[str] = set()
    unfinished = {at: one for at, one in enumerate(schedules) if not one.finished}
    while True:
        for at, schedule in unfinished.items():
            while under_way < (slots := workers.slots) and (task := schedule.next_task(slots)):
                workers.submit(replace(task, curve=at))
                under_way += 1
            if under_way >= slots:
                break
        yield curve, point
        if not unfinished:
            return
        outcome, now = workers.collect(), time.perf_counter()
        for message in set(outcome.warnings) - warned:
            warn(message)
            warned.add(message)
        curve = outcome.task.curve
        point = schedules[curve].count(outcome, now - last)
        if schedules[curve].finished:
            unfinished.pop(curve, None)
        under_way, last = under_way - 1, now


def subject(link: AnyLink, detector: Detector | None) -> tuple[Receiver, str, LinkFile | None]:
    """The receiver, its name, and its link file if it has one."""
    if isinstance(link, str | os.PathLike):
        link = load(link)
    if isinstance(link, LinkFile):
        receiver, name, file = link.receiver, link.name, link
    elif isinstance(link, Receiver):
        receiver, name, file = link, type(link.detector).__name__, None
    else:
        raise refusal("link", "be a preset's name, a link file or a Receiver", link)
    if detector is None or detector is receiver.detector:
        return receiver, name, file
    return replace(receiver, detector=detector), f"{name} with {type(detector).__name__}", file


def esn0_values(receiver: Receiver, ebn0_db: Any, esn0_db: Any) -> list[float]:
    """The distinct SNRs as Es/N0, rounded so that a point is found again however it is named."""
    if (ebn0_db is None) == (esn0_db is None):
        raise InputError("give exactly one of ebn0_db and esn0_db")
    name, given = ("esn0_db", esn0_db) if ebn0_db is None else ("ebn0_db", ebn0_db)
    is_endless = isinstance(given, range) and len(given) > MAX_SWEEP_POINTS
    values = [] if is_endless else real_numbers(name, given, -MAX_SNR_DB, MAX_SNR_DB)
    if not 1 <= len(values) <= MAX_SWEEP_POINTS:
        raise refusal(name, f"have 1 to {MAX_SWEEP_POINTS} points", given)
    offset = 0 if ebn0_db is None else receiver.rate_db
    return list(dict.fromkeys(round(value + offset, 12) for value in values))


def _needed_bytes(experiments: Sequence[Experiment]) -> int:
    """By a process that works on one curve at a time."""
    receivers = (one.receiver for one in experiments)
    *others, largest = sorted(receivers, key=lambda one: one.frame_bytes)
    return largest.frame_bytes + sum(table_bytes(one.links) for one in others)


def _workers(experiments: Sequence[Experiment], jobs: int | None, scheduler: Any) -> Workers:
    if scheduler is not None:
        if jobs is not None:
            raise refusal("jobs", "be left out with a scheduler, whose workers all take part", jobs)
        return Cluster(experiments, scheduler)
    asked = cores() if jobs is None else whole_number("jobs", jobs, 1, MAX_JOBS)
    needed = _needed_bytes(experiments)
    if (jobs := fitting_processes(needed, asked)) < asked:
        warn(f"a frame takes about {needed / 1e9:.1f} GB, so only {jobs} of {asked} jobs run")

    def run(task: Task) -> Outcome:
        return experiments[task.curve].run(task)

    return ThisProcess(run) if jobs == 1 else Processes(run, jobs)
