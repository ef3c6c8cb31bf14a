"""Bytes in frames: the header that names a frame, and the scrambled payload with its CRC."""

import binascii
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from ...._support.checks import flag, refusal, set_fields, whole_number
from ....core.seeded import Purpose, Stream
from ....core.soft import Bits
from ....link import Link

VERSION = 1
HEADER_BITS = 96
FRAME_NUMBERS = 2**32
_CRC_BYTES = 4


@dataclass(frozen=True)
class Header:
    """What a burst says of its frame.

    number: the frame's index, which selects its scrambler and its spreading codes.
    length: the bytes of the payload that are in use.
    last: no frame of this transfer has a higher number.
    transfer: tells the frames of one file from those of another.
    part: the frame is one of a split packet's. ``transfer`` then counts these from 0.

    >>> Header.parse(bytes(Header(7, length=100)))
    Header(number=7, length=100, last=False, transfer=0)
    """

    number: int
    length: int = 0
    last: bool = False
    transfer: int = 0
    part: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        number, length, last, transfer, part = vars(self).values()
        is_plain = type(number) is type(length) is type(transfer) is int
        is_plain &= type(last) is type(part) is bool
        if is_plain and not (number >> 32 | length >> 24 | transfer >> 16):
            return  # the checks below would take a good part of a short packet's time
        set_fields(
            self,
            number=whole_number("number", self.number, 0, FRAME_NUMBERS - 1),
            length=whole_number("length", self.length, 0, 2**24 - 1),
            last=flag("last", self.last),
            transfer=whole_number("transfer", self.transfer, 0, 2**16 - 1),
            part=flag("part", self.part),
        )

    @property
    def is_of_file(self) -> bool:
        """Whether it names its content, so that an equal header means a copy."""
        return not self.part and bool(self.transfer or self.last)

    def __bytes__(self) -> bytes:
        first = VERSION << 4 | self.part << 1 | self.last
        fields = (first << 72 | self.number << 40 | self.length << 16 | self.transfer).to_bytes(
            10, "big"
        )
        return fields + binascii.crc_hqx(fields, 0xFFFF).to_bytes(2, "big")

    @classmethod
    def parse(cls, data: bytes) -> "Header | None":
        """The header in 12 bytes; None if they are damaged or of another version."""
        if len(data) != HEADER_BITS // 8:
            return None
        number, length, transfer = (
            int.from_bytes(one, "big") for one in (data[1:5], data[5:8], data[8:10])
        )
        header = cls(number, length, bool(data[0] & 1), transfer, bool(data[0] & 2))
        return header if bytes(header) == data else None


def capacity(link: Link) -> int:
    """The most bytes that a frame carries, over all users."""
    room = link.users * link.info_bits // 8 - _CRC_BYTES
    if room < 1:
        least = -(-8 * (_CRC_BYTES + 1) // link.users)
        raise refusal("info_bits", f"be at least {least} to hold a byte and a CRC", link.info_bits)
    return room


def pack(link: Link, header: Header, data: bytes) -> Bits:
    """The information bits (..., info_bits) of the frame that carries ``data``."""
    bits: Bits = pack_all(link, [(header, data)])[0]
    return bits


def pack_all(link: Link, frames: Sequence[tuple[Header, bytes]]) -> Bits:
    """The same for a batch: (frames, ..., info_bits)."""
    room, scramblers = capacity(link), _scramblers(link, [header for header, _ in frames])
    size, payloads = scramblers.shape[1], []
    for header, data in frames:
        if not len(data) == header.length <= room:
            raise refusal("data", f"have the header's length, at most {room} bytes", len(data))
        crc = _crc(zlib.crc32(bytes(header)), data)
        payloads.append((data.ljust(room, b"\0") + crc).ljust(size, b"\0"))
    octets = np.frombuffer(b"".join(payloads), np.uint8).reshape(-1, size) ^ scramblers
    bits = np.unpackbits(octets, axis=1, count=link.users * link.info_bits)
    return bits.reshape(-1, *link.user_axis, link.info_bits)


def unpack(link: Link, header: Header, bits: Bits) -> bytes | None:
    """The data in a frame's information bits; None if the CRC fails."""
    return _single_unpacker(link, header)(bits)[0]


@lru_cache(maxsize=8)  # since each pass over a frame asks again
def _single_unpacker(link: Link, header: Header) -> Callable[[Bits], list[bytes | None]]:
    return unpacker(link, [header])


def unpacker(link: Link, headers: Sequence[Header]) -> Callable[[Bits], list[bytes | None]]:
    """``unpack`` for a batch with these headers."""
    room, scramblers = capacity(link), _scramblers(link, headers)
    known = [
        (at * scramblers.shape[1], min(header.length, room), zlib.crc32(bytes(header)))
        for at, header in enumerate(headers)
    ]

    def unpack_all(bits: Bits) -> list[bytes | None]:
        octets = (np.packbits(bits.reshape(len(headers), -1), axis=1) ^ scramblers).tobytes()
        found: list[bytes | None] = []
        for first, length, of_header in known:
            data, crc = (
                octets[first : first + length],
                octets[first + room : first + room + _CRC_BYTES],
            )
            found.append(data if crc == _crc(of_header, data) else None)
        return found

    return unpack_all


def crc_holds(link: Link, headers: Sequence[Header]) -> Callable[[Bits], list[bool]]:
    """The test by which a receiver accepts the decisions on these frames."""
    unpack_all = unpacker(link, headers)
    return lambda bits: [data is not None for data in unpack_all(bits)]


def _crc(of_header: int, data: bytes) -> bytes:
    return zlib.crc32(data, of_header).to_bytes(_CRC_BYTES, "big")


def _scramblers(link: Link, headers: Sequence[Header]) -> Bits:
    stream = Stream(link.seed, Purpose.SCRAMBLER, np.array([one.number for one in headers]))
    return np.packbits(stream.bits(link.users * link.info_bits), axis=1)
