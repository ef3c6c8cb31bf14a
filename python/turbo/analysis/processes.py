"""Work beside this process's own."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import TypeVar

from .._support.faults import faults_located
from .._support.processes import Processes, cores

__all__ = ["Processes", "cores", "in_background"]

_Outcome = TypeVar("_Outcome")


@contextmanager
def in_background(work: Callable[[], _Outcome]) -> Iterator[Callable[[], _Outcome]]:
    """Begin the work in another process. Gives the function that waits for its outcome."""

    def located(_: None) -> _Outcome:
        with faults_located():
            return work()

    with closing(Processes(located, 1)) as worker:
        worker.submit(None)
        yield worker.collect
