"""The whole receiving end: samples in, frames out, in order and on several threads."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import chain

from numpy.typing import ArrayLike

from .._support.checks import flag, refusal, whole_number
from .._support.errors import InputError
from .._support.processes import SharedProcesses
from ..core.soft import Bits
from ..limits import MAX_THREADS
from ..loop.receiver import Iteration, Receiver
from .burst_decoder import BurstDecoder, Decoding
from .formats.burst.estimate import synchronise
from .formats.burst.format import BurstFormat
from .formats.burst.packet import Header, unpack
from .sync.cleaner import Interference
from .sync.finder import MAX_OFFSET, Capture

_GROUP_SAMPLES, _GROUP_BURSTS = 1 << 17, 8  # the most that go to a process together
_LIVE_BACKLOGS = 4  # at 10 Msample/s, they ride out a stall of 0.4 s or more


@dataclass(frozen=True, eq=False)
class Reception:
    """One frame off the air.

    data: its bytes; None if the CRC failed.
    bits: the decoder's decisions (..., info_bits), right or wrong.
    position: the sample of the stream at which its preamble began.
    frequency_offset: in cycles a sample.
    clock_ppm: by how much the receiver's sample clock is faster than the transmitter's.
    mirrored: the stream has I and Q swapped.
    """

    header: Header
    data: bytes | None = field(repr=False)
    bits: Bits = field(repr=False)
    passes: int
    position: int
    esn0_db: float
    frequency_offset: float
    clock_ppm: float
    mirrored: bool = False


_Outcomes = list[Reception | None]  # of a group of bursts; None where no header could be read


def _in_groups(captures: list[Capture], size: int) -> list[list[Capture]]:
    return [captures[at : at + size] for at in range(0, len(captures), size)]


def burst_format(receiver: Receiver) -> BurstFormat:
    """The format of a receiver's link, unless that receiver can only be simulated."""
    if not isinstance(receiver, Receiver):
        raise refusal("receiver", "be a Receiver", receiver)
    if receiver.retransmissions:
        raise InputError(
            "retransmission needs a way back to the sender, which a burst does not have; "
            "leave that section out"
        )
    if getattr(receiver.detector, "reads_sent", False):
        raise InputError('load perfect needs the sent chips, which a radio lacks; use "online"')
    return BurstFormat(receiver.link)


def backlog(bursts: BurstFormat) -> int:
    """How many bursts may wait to be decoded: about a million samples' worth."""
    return min(max((1 << 20) // bursts.samples, 2), 256)


class BurstReceiver:
    """Finds, synchronises and decodes the bursts of a stream.

    threads: bursts that are decoded at once.
    refine: estimate the channel again between iterations, for a frame that needs it.
    live: when the threads fall behind, drop bursts rather than hold up the stream.
    max_offset: the largest frequency offset to search, in cycles a sample.
    front_end: blank impulses, notch tones and filter out neighbours.
    processes: give each thread a process for the first attempt at a burst, since threads wait for
        each other's Python. They are forked now, so make the receiver before a radio is opened.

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
        front_end: bool = True,
        processes: bool = False,
    ) -> None:
        self.format = burst_format(receiver)
        self._decoder, self._live = BurstDecoder(receiver, refine), flag("live", live)
        self._threads = whole_number("threads", threads, 1, MAX_THREADS)
        self._search = max_offset, front_end
        self._finder = self.format.finder(*self._search)  # of the latest stream
        self.found = self.dropped = self.unreadable = 0
        self._processes, self._group = None, 1
        if flag("processes", processes) and not self._decoder.estimator:
            self._processes = SharedProcesses(self._first_attempts, self._threads)
            self._group = min(max(_GROUP_SAMPLES // self.format.samples, 1), _GROUP_BURSTS)

    @property
    def interference(self) -> Interference:
        """What the front end has found in the latest stream."""
        return self._finder.cleaner.interference if self._finder.cleaner else Interference()

    def receive(self, stream: Iterable[ArrayLike]) -> Generator[Reception, None, None]:
        """Yield the frames in a stream that comes in pieces of any size."""
        inline = self._threads == 1 and not self._live
        return self._in_this_thread(stream) if inline else self._on_threads(stream)

    def _in_this_thread(self, stream: Iterable[ArrayLike]) -> Generator[Reception, None, None]:
        never = threading.Event()
        for group in chain.from_iterable(self._groups(stream)):
            self.found += len(group)
            yield from self._readable(self._decode(group, never))

    def _on_threads(self, stream: Iterable[ArrayLike]) -> Generator[Reception, None, None]:
        waiting = backlog(self.format) * (_LIVE_BACKLOGS if self._live else 1)
        room = self._threads + max(self._threads, waiting)
        pending: deque[Future[_Outcomes]] = deque()
        leaving = threading.Event()
        pool = ThreadPoolExecutor(self._threads, "gr-turbo")
        try:
            for groups in self._groups(stream):
                for group in groups:
                    self.found += len(group)
                    yield from self._finished(pending, room if self._live else room - 1)
                    if len(pending) < room:
                        pending.append(pool.submit(self._decode, group, leaving))
                    else:
                        self.dropped += len(group)
                yield from self._finished(pending, room)
            yield from self._finished(pending, 0)
        finally:
            leaving.set()
            pool.shutdown(cancel_futures=True)

    def _groups(self, stream: Iterable[ArrayLike]) -> Iterator[list[list[Capture]]]:
        """For each piece of the stream, the bursts that it completes."""
        self._finder = finder = self.format.finder(*self._search)
        for piece in stream:
            yield _in_groups(finder.feed(piece), self._group)
        yield _in_groups(finder.flush(), self._group)

    def _finished(self, pending: deque[Future[_Outcomes]], most: int) -> Iterator[Reception]:
        """The frames that are ready, waiting for more until at most ``most`` groups are pending."""
        while pending and (len(pending) > most or pending[0].done()):
            yield from self._readable(pending.popleft().result())

    def _readable(self, frames: _Outcomes) -> Iterator[Reception]:
        self.unreadable += frames.count(None)
        return filter(None, frames)

    def _decode(self, group: list[Capture], leaving: threading.Event) -> _Outcomes:
        if not self._processes:
            return [self._decoded(iter, capture, leaving) for capture in group]
        frames = self._processes(group, leaving) or []
        for at, frame in enumerate(frames):
            if frame and frame.data is not None:
                self._decoder.copies.forget(frame.header)
            elif frame:
                frames[at] = self._decoded(Decoding.further_attempts, group[at], leaving) or frame
        return frames

    def _first_attempts(self, group: list[Capture]) -> _Outcomes:
        never = threading.Event()
        return [self._decoded(Decoding.first_attempt, capture, never) for capture in group]

    def _decoded(
        self,
        attempts: Callable[[Decoding], Iterator[Iteration]],
        capture: Capture,
        leaving: threading.Event,
    ) -> Reception | None:
        """The frame after these attempts; None without a header, or if they make no pass."""
        burst, timebase = synchronise(self.format, capture)
        if burst is None:
            return None
        decoding, state = self._decoder(burst), None
        for state in attempts(decoding):  # noqa: B007
            if leaving.is_set():
                break
        if state is None:
            return None
        data, passes = unpack(self.format.link, burst.header, state.bits), int(state.passes)
        measured = decoding.esn0_db, timebase.frequency, 1e6 * timebase.clock, capture.mirrored
        return Reception(burst.header, data, state.bits, passes, capture.position, *measured)
