"""Decodes captures in this thread, on others, or in processes."""

import threading
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Generic, NamedTuple, TypeVar

from .._support.checks import flag, whole_number
from .._support.processes import SharedProcesses
from ..limits import MAX_THREADS
from .decoder import FrameDecoder
from .frames import AirFrame
from .sync.capture import Capture

_Owner = TypeVar("_Owner")
_Frames = list[AirFrame | None]  # None where no header could be read

_GROUP_SAMPLES, _GROUP_FRAMES = 1 << 17, 8  # the most that go to a process together
_LATE = 16  # groups that wait
_LIVE_BACKLOGS = 4  # at 10 Msample/s, they ride out a stall of 0.4 s or more


def backlog(samples: int) -> int:
    """How many frames of this length may wait to be decoded: about a million samples' worth."""
    return min(max((1 << 20) // samples, 2), 256)


class Done(NamedTuple):
    """Captures and what became of them; ``frames`` is None if they were dropped.

    is_late: a live receiver has no time to spare.
    """

    captures: list[Capture]
    frames: _Frames | None
    is_late: bool = False


class Workers(Generic[_Owner]):
    """The arguments are those of ``AirReceiver``. Each result goes back with its owner."""

    def __init__(self, decoder: FrameDecoder, threads: int, live: bool, processes: bool) -> None:
        self._decoder, self._live = decoder, flag("live", live)
        self._threads = whole_number("threads", threads, 1, MAX_THREADS)
        self._processes = None
        if flag("processes", processes):
            self._processes = SharedProcesses(partial(_decoded_apart, decoder), self._threads)
        self._pool: ThreadPoolExecutor | None = None
        self._pending: deque[tuple[_Owner, list[Capture], Future[_Frames]]] = deque()
        self._leaving = threading.Event()

    def take(
        self, owner: _Owner, captures: list[Capture], is_wanted: Callable[[Capture], bool]
    ) -> Iterator[tuple[_Owner, Done]]:
        """Start on these captures. Yields whatever has to be finished to make room for them.

        is_wanted: is asked of each when its turn comes.
        """
        samples = max((len(one.samples) for one in captures), default=1)
        size = min(max(_GROUP_SAMPLES // samples, 1), _GROUP_FRAMES) if self._processes else 1
        waiting = backlog(samples) * (_LIVE_BACKLOGS if self._live else 1)
        room = self._threads + max(self._threads, waiting)
        wanted = filter(is_wanted, captures)
        while group := list(islice(wanted, size)):
            if self._threads == 1 and not self._live:
                yield owner, Done(group, self._decode(group, self._leaving))
                continue
            yield from self.finished(room if self._live else room - 1)
            if len(self._pending) < room:
                self._pool = self._pool or ThreadPoolExecutor(self._threads, "gr-turbo")
                future = self._pool.submit(self._decode, group, self._leaving)
                self._pending.append((owner, group, future))
            else:
                yield owner, Done(group, None)

    def finished(self, most: float) -> Iterator[tuple[_Owner, Done]]:
        """What is ready, in order, and more until at most so many groups are pending."""
        while self._pending and (len(self._pending) > most or self._pending[0][2].done()):
            owner, group, future = self._pending.popleft()
            yield owner, Done(group, future.result(), self._live and len(self._pending) > _LATE)

    def stop(self) -> None:
        """Give up what is pending."""
        self._leaving.set()
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        self._pending.clear()
        self._pool, self._leaving = None, threading.Event()

    def _decode(self, group: list[Capture], leaving: threading.Event) -> _Frames:
        if not self._processes:
            return [self._decoder(capture, leaving) for capture in group]
        # A link is too much to send, so the other side reads the heading again.
        bare = [replace(capture, heading=None) for capture in group]  # type: ignore[arg-type]
        frames = self._processes(bare, leaving) or []
        for at, (capture, frame) in enumerate(zip(group, frames, strict=False)):
            if frame and frame.heading.copy_of is not None and not frame.is_sure:
                frames[at] = self._decoder(capture, leaving)
            elif frame:
                self._decoder.copies.forget(frame.heading.copy_of)
                own = {"link": capture.heading.link, "envelope": capture.heading.envelope}
                frames[at] = frame.changed(heading=replace(frame.heading, **own))  # type: ignore[arg-type]
        return frames


def _decoded_apart(decoder: FrameDecoder, group: list[Capture]) -> _Frames:
    read = decoder.plan.form.read
    frames = (decoder(replace(one, heading=read(one.opening)), apart=True) for one in group)  # type: ignore[arg-type]
    return [frame and frame.light() for frame in frames]
