"""The Frame Source block."""

import time
from collections.abc import Sequence

import numpy as np

from .._checks import number, whole_number
from ..codes import Code
from .definitions import AnyLink, link_around
from .frame_block import FrameBlock, Frames, per_user
from .frame_tag import FrameTag, indexes

_LONGEST_SLEEP_S = 0.05


class frame_source(FrameBlock):
    """The link's test payload, new in each frame: a stream of bits per user.

    frames: end after so many; 0 never ends.
    frame_rate: the most frames a second; 0 is as fast as they are taken.
    """

    def __init__(self, link: AnyLink | Code, frames: int = 0, frame_rate: float = 0) -> None:
        link = link_around(link)
        super().__init__("frame_source", [], per_user("bits", np.uint8, link.info_bits, link.users))
        self._link, self._due = link, 0.0
        self._frames = whole_number("frames", frames, 0, 2**62)
        self.set_frame_rate(frame_rate)
        self.set_blkd_input_timer_value(1)  # a source that gave nothing would rest for 250 ms

    def set_frame_rate(self, frame_rate: float) -> None:
        """Set the most frames a second."""
        self._frame_rate, self._due = number("frame_rate", frame_rate, 0, 1e9), 0.0

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames] | None:
        count = min(len(tags), self._frames - tags[0].index) if self._frames else len(tags)
        if count <= 0:
            return None
        if not (count := self._paced(count)):
            return ()
        bits = self._link.payload(indexes(tags[:count]))
        return list(bits.reshape(count, self._link.users, -1).swapaxes(0, 1))

    def _paced(self, count: int) -> int:
        """How many of ``count`` frames are due. Time that was lost to a full buffer stays lost."""
        rate, now = self._frame_rate, time.monotonic()
        if not rate:
            return count
        if now < self._due:
            time.sleep(min(self._due - now, _LONGEST_SLEEP_S))
            if (now := time.monotonic()) < self._due:
                return 0
        if now > self._due + _LONGEST_SLEEP_S:
            self._due = now
        count = min(count, 1 + int((now - self._due) * rate))
        self._due += count / rate
        return count
