"""A second stream on the same carrier, heard in what the frames of the first one leave."""

from collections.abc import Callable

import numpy as np

from .frames import AirFrame
from .listener import Listener
from .replica import replica
from .sync.capture import Capture
from .sync.stream import SampleStream, Waiting
from .waveform import Waveform

_PIECE = 1024  # samples


class Undercurrent:
    """Feeds another listener the residue of ``stream``, from the sample ``first`` on.

    is_busy: whether that listener is within a message.
    """

    def __init__(
        self, listener: Listener, is_busy: Callable[[], bool], stream: SampleStream, first: int
    ) -> None:
        self.listener, self.is_busy, self._stream = listener, is_busy, stream
        self.first = self.fed = first
        self.has_heard, self._tail = False, np.zeros(0, np.complex64)

    @property
    def searched(self) -> int:
        """In the stream."""
        return self.first + self.listener.finder.searched

    def cancel(self, waveform: Waveform, capture: Capture, frame: AirFrame) -> None:
        """Go on to the end of this frame, but for its last pulses, which the next one covers."""
        margin, samples = int(capture.timebase.start), capture.samples
        samples = samples.conj() if capture.mirrored else samples
        if frame.is_heard:
            samples = samples - replica(waveform, frame, samples)
        begin, end = capture.begin - margin, capture.end - margin // 2
        self._feed(self._stream.held(self.fed, max(begin, self.fed)))
        self._feed(samples[self.fed - begin : end - begin])
        self._tail = samples[self.fed - begin :]

    def drain(self, until: int) -> Waiting[None]:
        """Behind the first stream's end, go on until that is searched and no message is open."""
        self._feed(self._tail)
        while (self.searched < until or self.is_busy()) and not self._stream.ends_before(self.fed):
            self._feed((yield from self._stream.part(self.fed, self.fed + _PIECE)))
        if self._stream.ends_before(self.fed):
            self.listener.feed(np.zeros(0, np.complex64), last=True)

    def _feed(self, samples: np.ndarray) -> None:
        self.listener.feed(samples)
        self.fed += len(samples)
        self.has_heard |= self.is_busy()
