"""The Frame Source block."""

import time
from collections.abc import Sequence

import numpy as np

from .._support.checks import number, whole_number
from ..codes import Code
from ..loop.decodable import warn_if_undecodable
from .definitions import AnyLink, link_around, links_of
from .frame_block import FrameBlock, Frames, per_user
from .frame_tag import FrameTag, indexes
from .setters import with_setters

_LONGEST_SLEEP_S = 0.05


@with_setters("link", "frames")
class frame_source(FrameBlock):
    """The link's test payload, new in each frame: a stream of bits per user.

    frames: end after so many; 0 never ends.
    frame_rate: the most frames a second; 0 is as fast as they are taken.
    """

    _definitions = ("_link", "_frames")

    def __init__(self, link: AnyLink | Code, frames: int = 0, frame_rate: float = 0) -> None:
        links = links_of(link) if isinstance(link, AnyLink) else [link_around(link)]
        link = links[0]
        super().__init__("frame_source", [], per_user("bits", np.uint8, link.info_bits, link.users))
        self._link, self._due = link, 0.0
        self._frames = whole_number("frames", frames, 0, 2**62)
        self.set_frame_rate(frame_rate)
        with self._warnings_logged():  # a chain that is unrolled by hand would never notice
            warn_if_undecodable(links)

    def set_frame_rate(self, frame_rate: float) -> None:
        """Set the most frames a second."""
        self._frame_rate, self._due = number("frame_rate", frame_rate, 0, 1e9), 0.0

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames] | None:
        count = min(len(tags), self._frames - tags[0].index) if self._frames else len(tags)
        if count <= 0:
            return None
        bits = self._link.payload(indexes(tags[:count]))
        return list(bits.reshape(count, self._link.users, -1).swapaxes(0, 1))

    def _frames_ready(self, most: int) -> int:
        """How many of so many frames are due. Time that was lost to a full buffer stays lost."""
        rate, now = self._frame_rate, time.monotonic()
        if not rate:
            return most
        if now < self._due:
            time.sleep(min(self._due - now, _LONGEST_SLEEP_S))
            if (now := time.monotonic()) < self._due:
                self.gateway.wake()
                return 0
        if now > self._due + _LONGEST_SLEEP_S:
            self._due = now
        count = min(most, 1 + int((now - self._due) * rate))
        self._due += count / rate
        return count
