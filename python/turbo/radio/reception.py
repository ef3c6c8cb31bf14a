"""The whole receiving end: samples in, frames out, in order and on several threads."""

import math
import threading
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace

from numpy.typing import ArrayLike

from .._checks import flag, refusal, whole_number
from ..detectors import RefiningDetector
from ..detectors.start import most_taps
from ..estimation import Estimate, Estimator, WienerEstimator
from ..limits import MAX_THREADS
from ..modem import Layout
from ..receiver import Receiver
from ..soft import Bits, Samples
from .formats.burst import BurstFormat
from .formats.burst_estimate import synchronise
from .formats.packet import Header, crc_holds, unpack
from .measured import esn0_of, explained
from .sync.finder import MAX_OFFSET, BurstFinder, Capture


@dataclass(frozen=True, eq=False)
class Reception:
    """One frame off the air.

    data: its bytes; None if the CRC failed.
    bits: the decoder's decisions (..., info_bits), right or wrong.
    position: the sample of the stream at which its preamble began.
    frequency_offset: in cycles a sample.
    clock_ppm: by how much the receiver's sample clock is faster than the transmitter's.
    """

    header: Header
    data: bytes | None = field(repr=False)
    bits: Bits = field(repr=False)
    passes: int
    position: int
    esn0_db: float
    frequency_offset: float
    clock_ppm: float


def burst_format(receiver: Receiver) -> BurstFormat:
    """The format of a receiver's link, unless that receiver can only be simulated."""
    if not isinstance(receiver, Receiver):
        raise refusal("receiver", "be a Receiver", receiver)
    if receiver.retransmissions:
        raise ValueError(
            "retransmission needs a way back to the sender, which a burst does not have; "
            "leave that section out"
        )
    if getattr(receiver.detector, "reads_sent", False):
        raise ValueError('load perfect needs the sent chips, which a radio lacks; use "online"')
    return BurstFormat(receiver.link)


@dataclass(frozen=True)
class _Once:
    """An estimator whose first estimate serves all passes."""

    estimator: Estimator
    iterative = False

    def __call__(self, layout: Layout, samples: Samples) -> Estimate:
        return self.estimator(layout, samples)


def on_air(receiver: Receiver, refine: bool) -> Receiver:
    """The receiver that estimates the channel of bursts again between its passes, or does not.

    A single carrier whose link expects moving taps gets the estimator for those.
    """
    link = receiver.link
    moves = getattr(link.channel, "fades_slowly", False) or not link.form.is_simple
    if moves and not link.ofdm and not receiver.estimator:
        receiver = replace(receiver, estimator=WienerEstimator())
    if receiver.estimator:
        return receiver if refine else replace(receiver, estimator=_Once(receiver.estimator))
    return replace(receiver, detector=RefiningDetector(receiver.detector)) if refine else receiver


def backlog(bursts: BurstFormat) -> int:
    """How many bursts may wait to be decoded: about a million samples' worth."""
    return min(max((1 << 20) // bursts.samples, 2), 256)


class BurstReceiver:
    """Finds, synchronises and decodes the bursts of a stream.

    threads: bursts that are decoded at once.
    refine: estimate the channel again between iterations.
    live: when the threads fall behind, drop bursts rather than hold up the stream.
    max_offset: the largest frequency offset to search, in cycles a sample.

    It counts the preambles that it has ``found``, and of those the bursts that it ``dropped`` and
    the ones whose header was ``unreadable``.

    >>> from gnuradio.turbo import load
    >>> radio = BurstReceiver(load("turbo-equalizer").receiver)
    >>> samples = radio.format.transmit(Header(0, length=5), b"hello")
    >>> [frame.data for frame in radio.receive([samples])]
    [b'hello']
    """

    def __init__(
        self,
        receiver: Receiver,
        threads: int = 1,
        refine: bool = True,
        live: bool = False,
        max_offset: float = MAX_OFFSET,
    ) -> None:
        self.format = burst_format(receiver)
        self._most_taps = most_taps(receiver.link, receiver.detector)
        self._receiver = on_air(receiver, flag("refine", refine))
        self._live, self._max_offset = flag("live", live), max_offset
        self._threads = whole_number("threads", threads, 1, MAX_THREADS)
        self._finder()  # refuses a bad offset now
        self.found = self.dropped = self.unreadable = 0

    def receive(self, stream: Iterable[ArrayLike]) -> Generator[Reception, None, None]:
        """Yield the frames in a stream that comes in pieces of any size."""
        room = self._threads + max(self._threads, backlog(self.format))
        pending: deque[Future[Reception | None]] = deque()
        leaving = threading.Event()
        pool = ThreadPoolExecutor(self._threads, "gr-turbo")
        try:
            for captures in self._captures(stream):
                for capture in captures:
                    self.found += 1
                    yield from self._finished(pending, room if self._live else room - 1)
                    if len(pending) < room:
                        pending.append(pool.submit(self._decode, capture, leaving))
                    else:
                        self.dropped += 1
                yield from self._finished(pending, room)
            yield from self._finished(pending, 0)
        finally:
            leaving.set()
            pool.shutdown(cancel_futures=True)

    def _finder(self) -> BurstFinder:
        return BurstFinder(self.format.waveform, self.format.samples, self._max_offset)

    def _captures(self, stream: Iterable[ArrayLike]) -> Iterator[list[Capture]]:
        finder = self._finder()
        yield from map(finder.feed, stream)
        yield finder.flush()

    def _finished(self, pending: deque[Future[Reception | None]], most: int) -> Iterator[Reception]:
        """The frames that are ready, waiting for more until at most ``most`` are pending."""
        while pending and (len(pending) > most or pending[0].done()):
            if frame := pending.popleft().result():
                yield frame
            else:
                self.unreadable += 1

    def _decode(self, capture: Capture, leaving: threading.Event) -> Reception | None:
        burst, timebase = synchronise(self.format, capture)
        if burst is None:
            return None
        receiver, link = self._receiver, self.format.link
        if receiver.estimator:
            receiver, seen = burst.for_estimator(receiver)
        else:
            seen = burst.observation(self._most_taps)
        for state in receiver.iterate(seen, accept=crc_holds(link, [burst.header])):  # noqa: B007
            if leaving.is_set():
                break
        data, esn0_db = unpack(link, burst.header, state.bits), burst.esn0_db
        if receiver.estimator and seen.estimate:  # the pilots' steady taps count fading as noise
            esn0_db = 10 * math.log10(
                esn0_of(explained(receiver.link, seen.estimate, state)) + 1e-10
            )
        offsets = (timebase.frequency, 1e6 * timebase.clock)
        passes = int(state.passes)
        return Reception(
            burst.header, data, state.bits, passes, capture.position, esn0_db, *offsets
        )
