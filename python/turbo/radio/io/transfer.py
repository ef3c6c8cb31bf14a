"""A file as numbered frames, and back."""

import zlib
from collections.abc import Iterator
from itertools import pairwise
from typing import BinaryIO

from ..._support.checks import refusal
from ..formats.burst.packet import FRAME_NUMBERS, Header

_CHUNK = 1 << 20


def _size_and_checksum(file: BinaryIO) -> tuple[int, int]:
    size = checksum = 0
    file.seek(0)
    while chunk := file.read(_CHUNK):
        size, checksum = size + len(chunk), zlib.crc32(chunk, checksum)
    return size, checksum


def split(file: BinaryIO, capacity: int) -> tuple[int, Iterator[tuple[Header, bytes]]]:
    """How many frames a seekable file makes, and those frames. An empty file makes one."""
    size, checksum = _size_and_checksum(file)
    count = max(-(-size // capacity), 1)
    if count > FRAME_NUMBERS:
        raise refusal("the file", f"have at most {FRAME_NUMBERS * capacity} bytes", size)

    def frames() -> Iterator[tuple[Header, bytes]]:
        file.seek(0)
        again = 0
        for number in range(count):
            data, last = file.read(min(capacity, size - number * capacity)), number == count - 1
            again = zlib.crc32(data, again)
            if last and again != checksum:
                raise RuntimeError("the file changed while it was being sent")
            yield Header(number, len(data), last, checksum & 0xFFFF), data

    return count, frames()


class Assembly:
    """Puts the frames of one transfer in their places in ``file``, in any order and repeatedly.

    The first good frame chooses the transfer. Missing frames leave zeros.
    """

    def __init__(self, file: BinaryIO, capacity: int) -> None:
        self._file, self._capacity = file, capacity
        self._transfer: int | None = None
        self._good: set[int] = set()
        self._furthest: dict[int, Header] = {}  # of each transfer, damaged frames included
        self.size = 0  # bytes up to the end of the highest good frame
        self.foreign = 0  # good frames of other transfers

    def add(self, header: Header, data: bytes | None) -> bool:
        """Take a frame, with None for damaged data. True if that filled a gap."""
        if header.part:
            self.foreign += data is not None
            return False
        known = self._furthest.get(header.transfer)
        if known is None or header.number > known.number:
            self._furthest[header.transfer] = header
        if data is None:
            return False
        if self._transfer is None:
            self._transfer = header.transfer
        if header.transfer != self._transfer:
            self.foreign += 1
            return False
        if header.number in self._good or (len(data) < self._capacity and not header.last):
            return False
        self._file.seek(header.number * self._capacity)
        self._file.write(data)
        self._good.add(header.number)
        self.size = max(self.size, header.number * self._capacity + len(data))
        return True

    @property
    def _end(self) -> Header | None:
        if self._transfer is None:
            return next(iter(self._furthest.values()), None)
        return self._furthest[self._transfer]

    @property
    def good(self) -> int:
        """Frames that are in place."""
        return len(self._good)

    @property
    def end_seen(self) -> bool:
        """Whether the number of frames is known."""
        return self._end is not None and self._end.last

    @property
    def frames(self) -> int:
        """The frames of the file; until its end is seen, the fewest that it can have."""
        return 0 if self._end is None else self._end.number + 1 + (not self._end.last)

    @property
    def complete(self) -> bool:
        """Whether the file is whole."""
        return self.end_seen and self.good == self.frames

    def is_mixed(self) -> bool:
        """Whether the whole file is not the one that its frames name, as when two share a name.

        Frames that name none, and a file that cannot be read back, pass.
        """
        if not (self.complete and self._transfer and self._file.readable()):
            return False
        return _size_and_checksum(self._file)[1] & 0xFFFF != self._transfer

    def missing(self) -> list[range]:
        """The runs of frames that are not in place."""
        edges = [-1, *sorted(self._good), self.frames]
        runs = (range(before + 1, after) for before, after in pairwise(edges))
        return [run for run in runs if run]
