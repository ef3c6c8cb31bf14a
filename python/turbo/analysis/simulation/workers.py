"""Where tasks run: in this process, or in one process a core."""

import multiprocessing
import os
import signal
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from typing import Any, Protocol

from .trials import Experiment, Outcome, Task


class Workers(Protocol):
    """Takes tasks, and gives back their outcomes as they are finished."""

    @property
    def slots(self) -> int:
        """How many tasks may be under way at once."""

    def submit(self, task: Task) -> None:
        """Start a task."""

    def collect(self) -> Outcome:
        """Wait for any task, and give its outcome or raise its error."""

    def close(self) -> None:
        """Abandon what is under way."""


def cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class ThisProcess:
    """One worker, where a debugger or a profiler can see it."""

    slots = 1

    def __init__(self, experiment: Experiment) -> None:
        self._experiment = experiment
        self._tasks: list[Task] = []

    def submit(self, task: Task) -> None:
        self._tasks.append(task)

    def collect(self) -> Outcome:
        return self._experiment.run(self._tasks.pop())

    def close(self) -> None:
        self._tasks.clear()


class Processes:
    """Forked workers, so a user's detector needs no pickling and a script no ``__main__`` guard.

    The standard library's pools either outlive a killed parent, or wait for ever for a killed
    worker. Here each worker has a pipe of its own, whose closing tells either end of the other's.
    """

    def __init__(self, experiment: Experiment, slots: int) -> None:
        self.slots = slots
        self._idle: list[Connection] = []
        self._busy: list[Connection] = []
        self._processes = []
        context = multiprocessing.get_context("fork")
        for _ in range(slots):
            ours, theirs = context.Pipe()
            self._idle.append(ours)
            with theirs:
                arguments = (experiment, theirs, self._idle)
                self._processes.append(context.Process(target=_serve, args=arguments, daemon=True))
                self._processes[-1].start()

    def submit(self, task: Task) -> None:
        self._busy.append(self._idle.pop())
        with suppress(ConnectionError):  # collect reports it
            self._busy[-1].send(task)

    def collect(self) -> Outcome:
        pipe: Any = wait(self._busy)[0]
        self._busy.remove(pipe)
        self._idle.append(pipe)
        try:
            answer: Outcome | Exception = pipe.recv()
        except (EOFError, OSError):
            raise RuntimeError("a worker was killed; if memory ran out, use fewer jobs") from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def close(self) -> None:
        for process in self._processes:
            process.kill()
        for process in self._processes:
            process.join()
        for pipe in (*self._idle, *self._busy):
            pipe.close()


def _serve(experiment: Experiment, pipe: Connection, inherited: Sequence[Connection]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    for other in inherited:
        other.close()
    with suppress(EOFError, OSError):
        while task := pipe.recv():
            answer: Outcome | Exception
            try:
                answer = experiment.run(task)
            except Exception as error:
                answer = error
            pipe.send(answer)
