"""Squitters and packets, field by field, in the JSON form that aggregators read.

HFDL numbers the bits of a field from the least significant one of its first octet.
"""

from typing import Any

from . import packets
from .acars import block_fields

Record = dict[str, Any]

REQUESTS, CONFIRMATIONS, ENDINGS = (0x4F, 0x8F, 0xBF), (0x5F, 0x9F), (0x2F, 0x3F)
DATA = 0x0D, 0x1D
_PERFORMANCE, _FREQUENCIES, _ENVELOPE, _TABLE = 0xD1, 0xD5, 0xFF, 0xD0
_PACKETS = {
    0x0D: "Unnumbered data",
    0x1D: "Unnumbered ack'ed data",
    0x2F: "Logon denied",
    0x3F: "Logoff request",
    0x4F: "Logon resume",
    0x5F: "Logon resume confirm",
    0x8F: "Logon request (normal)",
    0x9F: "Logon confirm",
    0xBF: "Logon request (DLS)",
}
_REPORTS = {
    _TABLE: "System table (partial)",
    _PERFORMANCE: "Performance data",
    0xD2: "System table request",
    _FREQUENCIES: "Frequency data",
    0xDE: "Delayed echo",
    _ENVELOPE: "Enveloped data",
}
_REASONS = {
    (0x2F, 1): "no aircraft number is free",
    (0x2F, 2): "the station has no reliable link service",
    (0x3F, 1): "sent outside its slot",
    (0x3F, 2): "a downlink in an uplink's slot",
    (0x3F, 3): "an error in the reliable link service",
    (0x3F, 4): "a wrong aircraft number",
    (0x3F, 5): "the station has no reliable link service",
}
_CHANGE_NOTES = "None", "Channel down", "Upcoming frequency change", "Ground station down"
_CHANGE_CAUSES = (
    "first search of this leg",
    "too many refused packets",
    "squitters were lost",
    "HFDL was switched off",
    "the station changed its frequency",
    "the station or the channel was down",
    "a poor uplink",
    "no change",
)
STATIONS = {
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


def records_of(octets: bytes) -> list[Record]:
    """An ``spdu`` for a squitter, or an ``lpdu`` for each packet whose checksum holds."""
    found = packets.parts(octets)
    if found and packets.kind_of(octets) == "squitter":
        return [{"spdu": _squitter(octets)}]
    records = []
    for part in filter(lambda one: one.holds, found[1:]):
        ends = [_station(octets[1]), {"type": "Aircraft", "id": part.aircraft}]
        source, destination = ends if packets.kind_of(octets) == "uplink" else ends[::-1]
        fields = {"err": False, "src": source, "dst": destination} | _packet(part.body(octets))
        records.append({"lpdu": fields})
    return records


def _bits(octets: bytes, octet: int, count: int, skipped: int = 0) -> int:
    return int.from_bytes(octets[octet : octet + 4], "little") >> skipped & (1 << count) - 1


def _station(number: int) -> Record:
    number &= 127
    name = {"name": STATIONS[number]} if number in STATIONS else {}
    return {"type": "Ground station", "id": number, **name}


def _frequencies(mask: int) -> list[Record]:
    """By their places in the station's list."""
    return [{"id": place} for place in range(20) if mask >> place & 1]


def _type(number: int, names: dict[int, str]) -> Record:
    return {"id": number, "name": names.get(number, "unknown")}


def _squitter(octets: bytes) -> Record:
    stations = [  # a number with a flag in its highest bit, and the frequencies in use
        (octets[1], _bits(octets, 54, 20, 4)),
        (octets[57], _bits(octets, 58, 20)),
        (_bits(octets, 60, 8, 4), _bits(octets, 61, 20, 4)),
    ]
    return {
        "err": False,
        "src": _station(octets[1]),
        "spdu_version": _bits(octets, 0, 2, 2),
        "rls": bool(octets[0] & 2),
        "iso": bool(octets[0] & 32),
        "change_note": _CHANGE_NOTES[octets[0] >> 6],
        "frame_index": _bits(octets, 2, 12),
        "frame_offset": octets[3] >> 4,
        "min_priority": _bits(octets, 52, 4),
        "systable_version": _bits(octets, 53, 12),
        "gs_status": [
            {"gs": _station(number), "utc_sync": number > 127, "freqs": _frequencies(mask)}
            for number, mask in stations
        ],
    }


def _packet(body: bytes) -> Record:
    kind = body[0]
    fields: Record = {"type": _type(kind, _PACKETS)}
    if kind in DATA:
        return fields | _payload(body[1:])
    if kind not in _PACKETS:
        return fields | {"unknown_proto": {"data": list(body)}}
    if len(body) < (4 if kind in REQUESTS else 5):
        return fields | {"err": True}
    address = int(f"{_bits(body, 1, 24):024b}"[::-1], 2)
    fields["ac_info"] = {"icao": f"{address:06X}"}
    if kind in REQUESTS:
        return fields | _payload(body[4:])
    if kind in CONFIRMATIONS:
        return fields | {"assigned_ac_id": body[4]}
    return fields | {"reason": {"code": body[4], "descr": _REASONS.get((kind, body[4]), "other")}}


def _payload(octets: bytes) -> Record:
    if len(octets) < 2 or octets[0] != 0xFF:
        return {"unknown_proto": {"data": list(octets)}} if octets else {}
    kind = octets[1]
    fields: Record = {"err": False, "type": _type(kind, _REPORTS)}
    if kind == _ENVELOPE:
        block = block_fields(octets[2:])
        fields |= {"acars": block} if block else {"unknown_proto": {"data": list(octets[2:])}}
    elif kind in (_PERFORMANCE, _FREQUENCIES):
        fields |= _report(octets) if len(octets) >= 13 else {"err": True}
    elif kind == _TABLE:
        part = {"part_num": _bits(octets, 2, 4) + 1, "parts_cnt": _bits(octets, 2, 4, 4) + 1}
        fields |= {"version": _bits(octets, 3, 12, 4), "systable_partial": part}
    return {"hfnpdu": fields}


def _report(octets: bytes) -> Record:
    """Where an aircraft is, and how its link performs or which frequencies it hears."""
    signed = ((_bits(octets, *place) ^ 0x80000) - 0x80000 for place in ((8, 20), (10, 20, 4)))
    latitude, longitude = (round(one * 180 / 0x7FFFF, 6) for one in signed)
    minutes, seconds = divmod(2 * _bits(octets, 13, 16), 60)
    time = {"hour": minutes // 60, "min": minutes % 60, "sec": seconds}
    fields: Record = {
        "flight_id": bytes(octet & 127 for octet in octets[2:8]).decode().rstrip("\0"),
        "pos": {"lat": latitude, "lon": longitude},
    }
    if octets[1] == _PERFORMANCE:
        return fields | (
            {"time": time} | _performance(octets) if len(octets) >= 47 else {"err": True}
        )
    stations = [
        {
            "gs": _station(octets[at]),
            "listening_on_freqs": _frequencies(_bits(octets, at + 3, 20, 4)),
            "heard_on_freqs": _frequencies(_bits(octets, at + 1, 20)),
        }
        for at in range(15, len(octets) - 5, 6)
    ]
    return fields | {"utc_time": time, "freq_data": stations}


def _performance(octets: bytes) -> Record:
    def by_rate(at: int) -> Record:
        return {f"{rate}bps": octets[at + step] for step, rate in enumerate((1800, 1200, 600, 300))}

    def word(at: int) -> int:
        return _bits(octets, at, 16)

    cause = _bits(octets, 46, 4)
    return {
        "version": octets[15],
        "flight_leg_num": octets[16],
        "gs": _station(octets[17]),
        "frequency": {"id": octets[18]},
        "freq_search_cnt": {"cur_leg": word(21), "prev_leg": word(19)},
        "hfdl_disabled_duration": {"this_leg": word(25), "prev_leg": word(23)},
        "pdu_stats": {
            "mpdus_rx_ok_cnt": by_rate(27),
            "mpdus_rx_err_cnt": by_rate(31),
            "mpdus_tx_cnt": by_rate(38),
            "mpdus_delivered_cnt": by_rate(42),
            "spdus_rx_ok_cnt": word(35),
            "spdus_missed_cnt": octets[37],
        },
        "last_freq_change_cause": {
            "code": cause,
            "descr": _CHANGE_CAUSES[cause] if cause < len(_CHANGE_CAUSES) else "unknown",
        },
    }
