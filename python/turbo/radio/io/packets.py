"""A packet of any length as frames, and back."""

from ..._support.checks import refusal
from ..formats.burst.packet import FRAME_NUMBERS, Header

MAX_PACKET_BYTES = 1 << 20
_MOST_PARTS = 1 << 16


def longest_packet(capacity: int) -> int:
    """In bytes, for frames that hold so many."""
    return min(MAX_PACKET_BYTES, _MOST_PARTS * capacity)


def frames_of(packet: bytes, capacity: int, number: int) -> list[tuple[Header, bytes]]:
    """The frames from this ``number`` on. A packet that fits one frame is no part of anything.

    >>> [(header.number, data) for header, data in frames_of(b"hello", 3, 7)]
    [(7, b'hel'), (8, b'lo')]
    """
    if len(packet) > longest_packet(capacity):
        raise refusal("a packet", f"have at most {longest_packet(capacity)} bytes", len(packet))
    if len(packet) <= capacity:
        return [(Header(number % FRAME_NUMBERS, len(packet)), packet)]
    parts = [packet[first : first + capacity] for first in range(0, len(packet), capacity)]
    return [
        (Header((number + at) % FRAME_NUMBERS, len(data), at + 1 == len(parts), at, True), data)
        for at, data in enumerate(parts)
    ]


class Joiner:
    """Takes good frames in their order. ``incomplete`` counts the packets that lack a part."""

    def __init__(self) -> None:
        self._first: int | None = None  # the number of the frame that opens the packet under way
        self._parts = 0
        self._data: bytearray | None = None  # None if a part is missing
        self.incomplete = 0

    def add(self, header: Header, data: bytes) -> bytes | None:
        """The packet that this frame completes, if any."""
        first = (header.number - header.transfer) % FRAME_NUMBERS if header.part else None
        if first != self._first or not header.transfer:
            self._give_up()
            self._first, self._parts = first, 0
            self._data = bytearray() if header.part else None
        if not header.part:
            return data
        if header.transfer != self._parts or len(self._data or b"") > MAX_PACKET_BYTES - len(data):
            self._give_up()
        if self._data is None:
            return None
        self._data += data
        self._parts += 1
        if not header.last:
            return None
        packet, self._data = bytes(self._data), None
        return packet

    def finish(self) -> int:
        """``incomplete`` at the end of the stream, with any packet that is still under way."""
        self._give_up()
        return self.incomplete

    def _give_up(self) -> None:
        self.incomplete += self._data is not None
        self._data = None
