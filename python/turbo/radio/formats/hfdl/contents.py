"""What HFDL bursts say, each packet by itself, and what a listener learns from one to the next."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....core.soft import Bits
from ..contract import Heading
from . import packets
from .acars import Joiner
from .records import CONFIRMATIONS, DATA, ENDINGS, STATIONS, Record, records_of

Fields = dict[str, Any]

_UNASSIGNED = 255  # the number of every aircraft that is logging on
_LOGON_S = 3600  # for so long a number is trusted, since its log-off may go unheard
_MOST_LOGONS = 10_000
_SPACING_HZ = 1000  # channels lie on whole kilohertz


class Packets:
    """The part of the format that deals with a burst's octets."""

    def unpack(self, heading: Heading, bits: Bits) -> bytes | None:
        """The octets without their padding, if every checksum holds."""
        return packets.checked(_octets(bits))

    def known_bits(self, heading: Heading, bits: Bits) -> NDArray[np.bool_]:
        """Those of the header and of each packet whose checksum holds."""
        known = np.zeros(len(bits), bool)
        for part in packets.parts(_octets(bits)):
            known[8 * part.place.start : 8 * part.place.stop] = part.holds
        return known

    def salvage(self, heading: Heading, bits: Bits) -> bytes | None:
        """The octets with zeros in place of the bad packets, if any packet is good."""
        return packets.salvaged(_octets(bits))

    def describe(self, data: bytes) -> Fields:
        """The kind of burst, its ground station and its ``packets``; see ``Traffic``."""
        return Traffic()(data, 0, 0)

    def reader(self) -> "Traffic":
        """Describes the bursts of a whole stream, in their order."""
        return Traffic()


def _octets(bits: Bits) -> bytes:
    return np.packbits(bits, bitorder="little")[: len(bits) // 8].tobytes()


class Traffic:
    """Describes bursts. It joins ACARS blocks, and knows aircraft by the log-ons it has heard."""

    def __init__(self) -> None:
        self._joiner = Joiner()
        self._origin_hz: float | None = None  # the first carrier, from which channels are counted
        self._logons: dict[tuple[int, int, int], tuple[str, float]] = {}

    def __call__(self, data: bytes, time_s: float, carrier_hz: float) -> Fields:
        """Each of the ``packets`` has its main fields, and all of them in its ``record``.

        The burst repeats the main fields of each packet that contradicts none before it.
        """
        if not (parts := packets.parts(data)):
            return {}
        header: Fields = {"kind": packets.kind_of(data), "station": data[1] & 127}
        if header["station"] in STATIONS:
            header["station_name"] = STATIONS[header["station"]]
        self._origin_hz = carrier_hz if self._origin_hz is None else self._origin_hz
        each, channel = [], round((carrier_hz - self._origin_hz) / _SPACING_HZ)
        for record in records_of(data):
            if packet := record.get("lpdu"):
                self._identify(packet, (channel, header["station"]), time_s)
                if block := packet.get("hfnpdu", {}).get("acars"):
                    self._joiner.add(block, time_s)
            each.append(header | _main_fields(record) | {"record": record})
        burst = _merged(each) or header | {"aircraft": parts[0].aircraft}
        if bad := sum(not one.holds for one in parts):
            burst["bad_packets"] = bad
        return burst | {"packets": each}

    def _identify(self, packet: Record, where: tuple[int, int], time_s: float) -> None:
        """Note a log-on or a log-off, or add the address that belongs to an aircraft's number."""
        kind, aircraft = packet["type"]["id"], _aircraft(packet)
        if "ac_info" not in packet:
            address, since = self._logons.get((*where, aircraft["id"]), ("", 0))
            if address and time_s - since <= _LOGON_S:
                aircraft["ac_info"] = packet["ac_info"] = {"icao": address}
        elif kind in (*CONFIRMATIONS, *ENDINGS):
            address, newest = packet["ac_info"]["icao"], list(self._logons.items())[-_MOST_LOGONS:]
            self._logons = {key: logon for key, logon in newest if logon[0] != address}
            if (number := packet.get("assigned_ac_id", _UNASSIGNED)) != _UNASSIGNED:
                self._logons[(*where, number)] = address, time_s


def _aircraft(packet: Record) -> Record:
    end: Record = packet["src" if packet["src"]["type"] == "Aircraft" else "dst"]
    return end


def _main_fields(record: Record) -> Fields:
    if squitter := record.get("spdu"):
        return {"frame": squitter["frame_index"]}
    packet = record["lpdu"]
    report = packet.get("hfnpdu", {})
    block, position = report.get("acars", {}), report.get("pos", {})
    is_placed = abs(position.get("lat", 180)) <= 90  # 180 stands for an unknown position
    is_data, rest = packet["type"]["id"] in DATA, (report or packet).get("unknown_proto", {})
    plain = bytes(rest.get("data", ())).decode("utf-8", "replace")
    fields = {
        "aircraft": _aircraft(packet)["id"],
        "event": None if is_data else packet["type"]["name"],
        "icao": packet.get("ac_info", {}).get("icao"),
        "assigned": packet.get("assigned_ac_id"),
        "registration": block.get("reg", "").strip(". \0") or None,
        "label": block.get("label"),
        "sublabel": block.get("sublabel"),
        "flight": (block.get("flight") or report.get("flight_id", "")).strip() or None,
        "latitude": round(position["lat"], 4) if is_placed else None,
        "longitude": round(position["lon"], 4) if is_placed else None,
        "acars_crc": None if block.get("crc_ok", True) else "bad",
        "text": block.get("msg_text") or (plain if is_data and (rest or not report) else None),
    }
    return {name: value for name, value in fields.items() if value is not None}


def _merged(each: list[Fields]) -> Fields:
    """At most one ACARS block counts. Texts that are not ACARS are pieces of one."""
    burst: Fields = {}
    for packet in each:
        fields = {name: value for name, value in packet.items() if name not in ("record", "text")}
        both_speak = all(one.keys() & {"text", "label"} for one in (burst, packet))
        agrees = all(burst.get(name, value) == value for name, value in fields.items())
        if agrees and not (both_speak and "label" in burst | packet):
            burst |= fields
            if "text" in packet:
                burst["text"] = burst.get("text", "") + packet["text"]
    return burst
