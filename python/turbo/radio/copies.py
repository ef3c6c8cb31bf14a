"""A file's failed frames, kept for when they are sent again."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from .assisted import Copy
from .formats.burst.packet import Header

MOST_AWAKE = 1 << 22  # samples, in the bursts whose detectors go on working
MOST_KEPT = 1 << 25  # soft values; beyond them, further frames are not combined
_COPIES_AWAKE = 4  # of one frame


class Copies:
    """The latest copies keep their detectors, and the others only their soft values.

    Any thread may use it. When it is full, the frames of other files make room.
    """

    def __init__(self, burst_samples: int) -> None:
        self._frames: dict[Header, list[Copy]] = {}
        self._most_awake, self._lock = MOST_AWAKE // burst_samples, threading.Lock()

    @contextmanager
    def joined(self, header: Header, copy: Copy) -> Iterator[list[Copy]]:
        """All copies of this one's frame, for this thread alone. Clear the list to forget them."""
        with self._lock:
            own = [*self._frames.pop(header, []), copy]
            yield own
            if own:
                self._keep(header, own)

    def forget(self, header: Header) -> None:
        """The frame has been decoded."""
        if header in self._frames:
            with self._lock:
                self._frames.pop(header, None)

    def _keep(self, header: Header, own: list[Copy]) -> None:
        most = MOST_KEPT // own[0].latest.size
        if len(self._frames) >= min(most, self._most_awake):
            same_file = (one for one in self._frames.items() if one[0].transfer == header.transfer)
            self._frames = dict(same_file)
        awake = sum(bool(copy.step) for one in self._frames.values() for copy in one)
        older = len(own) - max(min(self._most_awake - awake, _COPIES_AWAKE), 0)
        if older > 0:
            own = [Copy(None, np.sum([copy.latest for copy in own[:older]], axis=0)), *own[older:]]
        if len(self._frames) < most:
            self._frames[header] = own
