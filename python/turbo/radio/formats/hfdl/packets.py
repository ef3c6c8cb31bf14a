"""The octets of an HFDL burst: a header and some packets, each with its own checksum."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import Any

from ....codes import Crc

_FCS = Crc.named("crc-16-x25", "lsb")
_SQUITTER, _DOWNLINK_HEADER, _CHECK = 64, 6, 2  # octets
_MOST_PACKETS, _LONGEST_PACKET = 15, 256
_LONGEST_BURST = 945
_DATA = b"\x0d"
_REPORTS, _ACARS = (b"\xff\xd1", b"\xff\xd5"), b"\xff\xff"
_STATIONS = {
    1: "San Francisco",
    2: "Molokai",
    3: "Reykjavik",
    4: "Riverhead",
    5: "Auckland",
    6: "Hat Yai",
    7: "Shannon",
    8: "Johannesburg",
    9: "Barrow",
    10: "Muan",
    11: "Albrook",
    13: "Santa Cruz",
    14: "Krasnoyarsk",
    15: "Al Muharraq",
    16: "Agana",
    17: "Canarias",
}


def _kind(octets: bytes) -> str:
    return "squitter" if not octets[0] & 1 else "downlink" if octets[0] & 2 else "uplink"


def _parts(octets: bytes) -> list[bytes]:
    """The header and then each packet, with their checksums. One that is cut short is empty."""
    head, sizes = _SQUITTER, b""
    if _kind(octets) == "downlink":
        head = _DOWNLINK_HEADER + (octets[0] >> 2 & 15)
        sizes = octets[_DOWNLINK_HEADER:head]
    elif _kind(octets) == "uplink":
        head = 2
        for _ in range((octets[0] >> 4 & 7) + 1):  # the aircraft, each with a number and a count
            count = sum(octets[head + 1 : head + 2]) >> 4
            sizes += octets[head + 2 : head + 2 + count]
            head += 2 + count
    ends = accumulate([0, head + _CHECK, *(size + 1 for size in sizes)])
    return [octets[begin:end] if end <= len(octets) else b"" for begin, end in pairwise(ends)]


def _sealed(part: bytes) -> bytes:
    return part + _FCS.of_bytes(part)


def checked(octets: bytes) -> bytes | None:
    """The octets up to their last checksum, if all checksums hold."""
    parts = _parts(octets) if octets else [b""]
    whole = all(len(part) > _CHECK and part == _sealed(part[:-_CHECK]) for part in parts)
    return b"".join(parts) if whole else None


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


def described(octets: bytes) -> dict[str, Any]:
    """What a burst whose checksums hold says."""
    station = octets[1] & 127
    fields: dict[str, Any] = {"kind": _kind(octets), "station": station}
    if station in _STATIONS:
        fields["station_name"] = _STATIONS[station]
    if fields["kind"] == "squitter":
        fields["frame"] = octets[2] | (octets[3] & 15) << 8
    else:
        fields["aircraft"] = octets[2]
    for packet in _parts(octets)[1:]:
        if packet.startswith(_DATA):
            for name, value in _contents(packet[len(_DATA) : -_CHECK]):
                fields[name] = fields.get(name, "") + value if name == "text" else value
    return fields


def _contents(body: bytes) -> Iterator[tuple[str, Any]]:
    if body.startswith(_REPORTS):
        yield "flight", _ascii(body[2:8]).strip(" \0")
        both = int.from_bytes(body[8:13], "little")
        signed = ((both >> shift & 0xFFFFF ^ 0x80000) - 0x80000 for shift in (0, 20))
        latitude, longitude = (round(one * 180 / 2**19, 4) for one in signed)
        if len(body) >= 13 and abs(latitude) <= 90:  # 180 stands for an unknown position
            yield from (("latitude", latitude), ("longitude", longitude))
    elif body.startswith(_ACARS):
        yield from _acars(_ascii(body[2:]))
    elif not body.startswith(b"\xff"):
        yield "text", body.decode("utf-8", "replace")


def _acars(block: str) -> Iterator[tuple[str, Any]]:
    """An ARINC 618 block: SOH, mode, address, acknowledgement, label, number, STX, text, end."""
    if len(block) < 17 or block[0] != "\x01" or block[-4] not in "\x03\x17":
        yield "text", block
        return
    yield "registration", block[2:9].strip(". \0")
    yield "label", block[10:12]
    text = block[14:-4]
    if block[12].isdigit() and len(text) >= 10:  # an aircraft opens with a number and its flight
        yield "flight", text[4:10].strip()
        text = text[10:]
    if text:
        yield "text", text


def _ascii(octets: bytes) -> str:
    """Without the parity bits."""
    return bytes(octet & 127 for octet in octets).decode()
