"""The octets of an HFDL burst: a header and some packets, each with its own checksum."""

from itertools import accumulate, pairwise
from typing import NamedTuple

from ....codes import Crc

_FCS = Crc.named("crc-16-x25", "lsb")
_SQUITTER, _DOWNLINK_HEADER, _CHECK = 64, 6, 2  # octets
_MOST_PACKETS, _LONGEST_PACKET = 15, 256
_LONGEST_BURST = 945
_DATA = b"\x0d"


class Part(NamedTuple):
    """The header or a packet: its octets' places with its checksum, and the aircraft's number."""

    place: slice
    aircraft: int
    holds: bool

    def body(self, octets: bytes) -> bytes:
        """Its octets in a burst, without the checksum."""
        return octets[self.place][:-_CHECK]


def kind_of(octets: bytes) -> str:
    """Of a burst: "squitter", "downlink" or "uplink"."""
    return "squitter" if not octets[0] & 1 else "downlink" if octets[0] & 2 else "uplink"


def parts(octets: bytes) -> list[Part]:
    """The header and then each packet. There are none unless the header's checksum holds."""
    if len(octets) <= _CHECK:
        return []
    head, sizes, aircraft = _SQUITTER, b"", b""
    if kind_of(octets) == "downlink":
        head = _DOWNLINK_HEADER + (octets[0] >> 2 & 15)
        sizes = octets[_DOWNLINK_HEADER:head]
        aircraft = octets[2:3] * len(sizes)
    elif kind_of(octets) == "uplink":
        head = 2
        for _ in range((octets[0] >> 4 & 7) + 1):  # the aircraft, each with a number and a count
            count = sum(octets[head + 1 : head + 2]) >> 4
            sizes += octets[head + 2 : head + 2 + count]
            aircraft += octets[head : head + 1] * count
            head += 2 + count
    if not _holds(octets, 0, head + _CHECK):
        return []
    ends = pairwise(accumulate([head + _CHECK, *(size + 1 for size in sizes)]))
    each = zip(ends, aircraft, strict=True)
    packets = [Part(slice(*both), number, _holds(octets, *both)) for both, number in each]
    return [Part(slice(0, head + _CHECK), octets[2], True), *packets]


def _holds(octets: bytes, begin: int, end: int) -> bool:
    is_whole = begin + _CHECK < end <= len(octets)
    return is_whole and octets[begin:end] == _sealed(octets[begin : end - _CHECK])


def _sealed(part: bytes) -> bytes:
    return part + _FCS.of_bytes(part)


def checked(octets: bytes) -> bytes | None:
    """The octets up to their last checksum, if all checksums hold."""
    found = parts(octets)
    return octets[: found[-1].place.stop] if found and all(one.holds for one in found) else None


def salvaged(octets: bytes) -> bytes | None:
    """The same with zeros in place of the bad packets, if the header and any packet hold."""
    found = parts(octets)
    if sum(one.holds for one in found) < 2:
        return None
    pieces = (octets[one.place] for one in found)
    return b"".join(
        piece if one.holds else bytes(len(piece)) for one, piece in zip(found, pieces, strict=True)
    )


def bursts_in(data: bytes) -> list[bytes]:
    """The bursts that follow each other in ``data``; none unless only zeros are left over."""
    bursts, done = [], 0
    while burst := checked(data[done : done + _LONGEST_BURST]):
        bursts.append(burst)
        done += len(burst)
    return [] if any(data[done:]) else bursts


def wrapped(data: bytes, room: int) -> list[bytes]:
    """Downlinks of at most ``room`` octets, from aircraft 0 to station 0, with ``data`` in them."""
    bursts: list[bytes] = []
    done = 0
    while done < len(data) or not bursts:
        packets: list[bytes] = []
        left = room - _DOWNLINK_HEADER - _CHECK
        while (done < len(data) or not packets) and len(packets) < _MOST_PACKETS:
            count = min(left - 1, _LONGEST_PACKET) - len(_DATA) - _CHECK
            if count < 1:
                break
            packets.append(_sealed(_DATA + data[done : done + count]))
            done, left = done + count, left - 1 - len(packets[-1])
        sizes = [len(packet) - 1 for packet in packets]
        header = bytes([len(packets) << 2 | 3, 0x80, 0, 0, 0, 0, *sizes])
        bursts.append(_sealed(header) + b"".join(packets))
    return bursts
