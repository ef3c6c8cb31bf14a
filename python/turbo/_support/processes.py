"""Work on other cores."""

import multiprocessing
import os
import select
import signal
import threading
import weakref
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from multiprocessing.connection import Connection
from queue import SimpleQueue
from typing import Any, Generic, TypeVar

from .faults import faults_located
from .memory import keep_freed_memory
from .warnings import collected_warnings, warn

_POLL_S = 0.05
_Task = TypeVar("_Task")
_Outcome = TypeVar("_Outcome")


def cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Processes(Generic[_Task, _Outcome]):
    """Forked workers, so a user's detector needs no pickling and a script no ``__main__`` guard.

    The standard library's pools either outlive a killed parent, or wait for ever for a killed
    worker. Here each worker has a pipe of its own, whose closing tells either end of the other's.
    """

    def __init__(self, work: Callable[[_Task], _Outcome], slots: int) -> None:
        self.slots = slots
        self._idle: list[Connection] = []
        self._busy: list[Connection] = []
        self._processes = []
        self._parent = os.getpid()
        context = multiprocessing.get_context("fork")
        for _ in range(slots):
            ours, theirs = context.Pipe()
            self._idle.append(ours)
            with theirs:
                arguments = (work, theirs, self._idle)
                self._processes.append(context.Process(target=_serve, args=arguments, daemon=True))
                self._processes[-1].start()

    def submit(self, task: _Task) -> None:
        """Give an idle worker a task."""
        self._busy.append(self._idle.pop())
        with suppress(ConnectionError):  # collect reports it
            self._busy[-1].send(task)

    def has_outcome(self, within_s: float) -> bool:
        """Whether any task ends within that time."""
        return bool(self._ended(within_s))

    def discard(self) -> None:
        """Wait for all tasks, whose outcomes are of no more use."""
        while self._busy:
            with suppress(Exception):
                self.collect()

    def collect(self) -> _Outcome:
        """Wait for any task, and give its outcome or raise its error."""
        pipe = self._busy[0] if len(self._busy) == 1 else self._ended(None)[0]
        self._busy.remove(pipe)
        self._idle.append(pipe)
        try:
            answer: _Outcome | Exception = pipe.recv()
        except (EOFError, OSError):
            raise RuntimeError("a worker was killed; if memory ran out, use fewer jobs") from None
        if isinstance(answer, Exception):
            raise answer
        return answer

    def _ended(self, within_s: float | None) -> list[Connection]:
        poll = select.poll()  # multiprocessing's own wait takes many times as long
        for pipe in self._busy:
            poll.register(pipe, select.POLLIN)
        ready = dict(poll.poll(within_s and 1000 * within_s))
        return [pipe for pipe in self._busy if pipe.fileno() in ready]

    def close(self) -> None:
        """Abandon what is under way."""
        if os.getpid() != self._parent:  # a later fork has collected its copy of the owner
            return
        for process in self._processes:
            process.kill()
        for process in self._processes:
            process.join()
        for pipe in (*self._idle, *self._busy):
            pipe.close()


class SharedProcesses(Generic[_Task, _Outcome]):
    """Forked workers that so many threads may call at once. They end when this object does.

    What the work warns of or raises, the call does.
    """

    def __init__(self, work: Callable[[_Task], _Outcome], count: int) -> None:
        def reporting(task: _Task) -> tuple[_Outcome, list[str]]:
            with faults_located(), collected_warnings() as messages:
                return work(task), list(messages)

        self._idle: SimpleQueue[Processes[_Task, tuple[_Outcome, list[str]]]] = SimpleQueue()
        for _ in range(count):
            self._idle.put(worker := Processes(reporting, 1))
            weakref.finalize(self, worker.close)

    def __call__(self, task: _Task, leaving: threading.Event) -> _Outcome | None:
        """The task's outcome; or None, soon after ``leaving`` is set."""
        worker = self._idle.get()
        try:
            worker.discard()  # what an earlier caller has left
            worker.submit(task)
            while not worker.has_outcome(_POLL_S):
                if leaving.is_set():
                    return None
            outcome, messages = worker.collect()
        finally:
            self._idle.put(worker)
        for message in messages:
            warn(message)
        return outcome


@contextmanager
def in_background(work: Callable[[], _Outcome]) -> Iterator[Callable[[], _Outcome]]:
    """Begin the work in another process. Gives the function that waits for its outcome."""
    with closing(Processes(faults_located()(lambda _: work()), 1)) as worker:
        worker.submit(None)
        yield worker.collect


def _serve(work: Callable[[Any], Any], pipe: Connection, inherited: Sequence[Connection]) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent
    keep_freed_memory()
    for other in inherited:
        other.close()
    with suppress(EOFError, OSError):
        while True:
            task = pipe.recv()
            try:
                answer = work(task)
            except Exception as error:
                answer = error
            pipe.send(answer)
