"""The SNR that the displays ascribe to a frame."""

from typing import NamedTuple

from ...core.soft import Bits
from ..frame_tag import FrameTag
from ..history import Trace
from ..probe import snr_db

_WANDER_DB = 1.0


class SnrWatch:
    """Notices when the SNR is changed.

    A simulated noise variance repeats exactly, so any change counts. An estimated one wanders, and
    must lie a decibel from its mean twice in a row. After the first time it ``is_unsure``.
    """

    def __init__(self) -> None:
        self.esn0_db: float | None = None
        self._last: float | None = None
        self._exact = False
        self._mean, self._frames, self._side = 0.0, 0, 0

    @property
    def is_unsure(self) -> bool:
        """Whether the last frame may belong to a new SNR."""
        return bool(self._side)

    def moved(self, noise_var: float | None) -> bool:
        """Take the next frame's noise variance, and say whether ``esn0_db`` is new."""
        if noise_var is None or noise_var != noise_var:
            return False
        now = snr_db(noise_var)
        was_exact, self._exact, self._last = self._exact, now == self._last, now
        side = int(now > self._mean + _WANDER_DB) - int(now < self._mean - _WANDER_DB)
        if self.esn0_db is None or was_exact or self._exact:
            is_new = now != self.esn0_db
        else:
            is_new = side * self._side > 0
        if is_new:
            self.esn0_db, self._frames = now, 0
        self._side = 0 if is_new else side
        if not self._side:
            self._frames += 1
            self._mean += (now - self._mean) / self._frames
        return is_new


class TracedFrame(NamedTuple):
    """A frame that waits to be measured."""

    tag: FrameTag
    trace: Trace
    sent: Bits | None
    esn0_db: float | None
