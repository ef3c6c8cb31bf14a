"""Failed frames, kept for when they are sent again."""

import threading
from collections.abc import Hashable, Iterator
from contextlib import contextmanager

import numpy as np

from .assisted import Copy

MOST_AWAKE = 1 << 22  # samples, in the bursts whose detectors go on working
MOST_KEPT = 1 << 25  # soft values; beyond them, further frames are not combined
_COPIES_AWAKE = 4  # of one frame


class Copies:
    """The latest copies keep their detectors, and the others only their soft values.

    Any thread may use it. When it is full, the frames of other files make room.
    """

    def __init__(self) -> None:
        self._frames: dict[Hashable, list[Copy]] = {}
        self._lock = threading.Lock()

    @contextmanager
    def joined(self, frame: Hashable, copy: Copy, samples: int) -> Iterator[list[Copy]]:
        """All copies of a frame of so many samples, for this thread alone.

        Clear the list to forget them.
        """
        with self._lock:
            own = [*self._frames.pop(frame, []), copy]
            yield own
            if own:
                self._keep(frame, own, MOST_AWAKE // samples)

    def forget(self, frame: Hashable) -> None:
        """The frame has been decoded."""
        if frame in self._frames:
            with self._lock:
                self._frames.pop(frame, None)

    def _keep(self, frame: Hashable, own: list[Copy], most_awake: int) -> None:
        most = MOST_KEPT // own[0].latest.size
        if len(self._frames) >= min(most, most_awake):
            self._frames = {
                at: one for at, one in self._frames.items() if _file(at) == _file(frame)
            }
        awake = sum(bool(copy.step) for one in self._frames.values() for copy in one)
        older = len(own) - max(min(most_awake - awake, _COPIES_AWAKE), 0)
        if older > 0:
            own = [Copy(None, np.sum([copy.latest for copy in own[:older]], axis=0)), *own[older:]]
        if len(self._frames) < most:
            self._frames[frame] = own


def _file(frame: Hashable) -> Hashable:
    """A burst's header names its file. Any other frame stands alone."""
    return getattr(frame, "transfer", frame)
