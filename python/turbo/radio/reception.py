"""Our own bursts off the air, each with its header."""

import math
from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from .._support.checks import refusal
from .._support.errors import InputError
from ..core.soft import Bits
from ..loop.receiver import Receiver
from .formats.burst.format import MAX_OFFSET, BurstFormat
from .formats.burst.packet import Header
from .receiver import AirReceiver
from .sync.pulse import SAMPLES_PER_SYMBOL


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


def burst_format(receiver: Receiver, max_offset: float = MAX_OFFSET) -> BurstFormat:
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
    return BurstFormat(receiver.link, max_offset)


class BurstReceiver:
    """Finds, synchronises and decodes the bursts of a stream.

    max_offset: the largest frequency offset to search, in cycles a sample.
    The others are those of ``AirReceiver``.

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
        self.format = burst_format(receiver, max_offset)
        self._air = AirReceiver(
            self.format,
            SAMPLES_PER_SYMBOL,
            centres_hz=0,
            front_end=front_end,
            threads=threads,
            live=live,
            processes=processes,
            refine=refine,
            receiver=receiver,
        )

    found = property(lambda self: self._air.found)
    dropped = property(lambda self: self._air.dropped)
    unreadable = property(lambda self: self._air.unreadable)
    interference = property(lambda self: self._air.interference)

    def receive(self, stream: Iterable[ArrayLike]) -> Generator[Reception, None, None]:
        """Yield the frames in a stream that comes in pieces of any size."""
        with closing(self._air.frames(stream)) as frames:
            for frame in frames:
                yield Reception(
                    frame.heading.memory,
                    frame.data,
                    frame.bits,
                    int(frame.passes[-1].passes),
                    frame.position,
                    10 * math.log10(frame.esn0 + 1e-10),
                    frame.timebase.frequency,
                    1e6 * frame.timebase.clock,
                    frame.mirrored,
                )
