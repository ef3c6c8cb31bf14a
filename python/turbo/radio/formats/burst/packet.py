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
        fields = (
            bytes([VERSION << 4 | self.part << 1 | self.last])
            + self.number.to_bytes(4, "big")
            + self.length.to_bytes(3, "big")
            + self.transfer.to_bytes(2, "big")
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
    room = capacity(link)
    if not len(data) == header.length <= room:
        raise refusal("data", f"have the header's length, at most {room} bytes", len(data))
    scrambler, crc = _scrambler(link, header), _crc(zlib.crc32(bytes(header)), data)
    payload = (data.ljust(room, b"\0") + crc).ljust(len(scrambler), b"\0")
    count = link.users * link.info_bits
    bits = np.unpackbits(np.frombuffer(payload, np.uint8) ^ scrambler, count=count)
    return bits.reshape(*link.user_axis, link.info_bits)


def unpack(link: Link, header: Header, bits: Bits) -> bytes | None:
    """The data in a frame's information bits; None if the CRC fails."""
    return _unpacker(link, header)(bits)


def crc_holds(link: Link, headers: Sequence[Header]) -> Callable[[Bits], list[bool]]:
    """The test by which a receiver accepts the decisions on these frames."""
    unpackers = [_unpacker(link, header) for header in headers]

    def holds(bits: Bits) -> list[bool]:
        frames = bits.reshape(len(headers), -1)
        return [unpacker(frames[at]) is not None for at, unpacker in enumerate(unpackers)]

    return holds


@lru_cache(maxsize=8)
def _unpacker(link: Link, header: Header) -> Callable[[Bits], bytes | None]:
    room, scrambler, of_header = capacity(link), _scrambler(link, header), zlib.crc32(bytes(header))

    def unpacker(bits: Bits) -> bytes | None:
        payload = (np.packbits(bits) ^ scrambler).tobytes()
        data = payload[: min(header.length, room)]
        return data if payload[room : room + _CRC_BYTES] == _crc(of_header, data) else None

    return unpacker


def _crc(of_header: int, data: bytes) -> bytes:
    return zlib.crc32(data, of_header).to_bytes(_CRC_BYTES, "big")


def _scrambler(link: Link, header: Header) -> Bits:
    stream = Stream(link.seed, Purpose.SCRAMBLER, header.number)
    return np.packbits(stream.bits(link.users * link.info_bits))
