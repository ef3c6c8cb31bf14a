"""The forms in which decoded messages are passed on, each to an outlet."""

import json
import sys
from collections.abc import Callable
from typing import NamedTuple

from ... import __version__
from ..._support.checks import choice
from ..._support.errors import InputError
from ..._support.files import is_standard_output
from ..formats.contract import AirFormat
from ..formats.hfdl.contents import Packets
from ..frames import Message
from ..report import Fields, line_of
from .outlets import outlet

KINDS = "text", "jsonl", "dumphfdl", "kiss", "raw"
_FEND, _FESC = b"\xc0", b"\xdb"


class Decoded(NamedTuple):
    """A message with its fields, its seconds since 1970, and how far off its channel it lay."""

    message: Message
    fields: Fields
    utc: float
    skew_hz: float


def kind_and_target(name: str, form: AirFormat) -> tuple[str, str]:
    """The two parts of ``KIND[:TARGET]``, if that kind serves the format."""
    word, _, target = name.strip().partition(":")
    kind = choice("the kind of output", word, KINDS)
    if kind == "dumphfdl" and not isinstance(form, Packets):
        raise InputError("output dumphfdl serves only the format hfdl; take jsonl")
    return kind, target


class Output:
    """One ``KIND[:TARGET]``. ``station`` is the listener's name in the records for aggregators."""

    def __init__(self, name: str, form: AirFormat, station: str | None = None) -> None:
        self.name, (kind, target) = name, kind_and_target(name, form)
        self.is_standard = is_standard_output(target or "-")
        self.outlet = outlet(target or "-", any_octets=kind in ("kiss", "raw"))
        encoding = sys.stdout.encoding if self.is_standard else "utf-8"
        records: dict[str, Callable[[Decoded], list[bytes]]] = {
            "text": lambda one: f"{line_of(one.fields)}\n".encode(
                encoding, "backslashreplace"
            ).splitlines(True),
            "jsonl": lambda one: [_json_line(one.fields)],
            "dumphfdl": lambda one: [*map(_json_line, _feeder_records(one, station))],
            "kiss": lambda one: [kiss(one.message.data)],
            "raw": lambda one: [one.message.data],
        }
        self._records = records[kind]

    def write(self, decoded: Decoded, live: bool) -> None:
        """Pass on each of its records."""
        for record in self._records(decoded):
            self.outlet.write(record, live)


def _json_line(fields: Fields) -> bytes:
    return json.dumps(fields, default=str).encode() + b"\n"


def kiss(data: bytes) -> bytes:
    """A KISS data frame for port 0.

    >>> kiss(bytes.fromhex("01c0db")).hex(" ")
    'c0 00 01 db dc db dd c0'
    """
    escaped = data.replace(_FESC, _FESC + b"\xdd").replace(_FEND, _FESC + b"\xdc")
    return _FEND + b"\0" + escaped + _FEND


def _feeder_records(decoded: Decoded, station: str | None) -> list[Fields]:
    """An HFDL burst's packets as dumphfdl writes them, which acarshub and airframes.io read."""
    fields, (seconds, microseconds) = decoded.fields, divmod(round(1e6 * decoded.utc), 10**6)
    common = {
        "app": {"name": "gr-turbo", "ver": __version__},
        **({"station": station} if station else {}),
        "t": {"sec": seconds, "usec": microseconds},
        **({"freq": round(fields["channel_hz"])} if "channel_hz" in fields else {}),
        "bit_rate": round(fields["bit_rate"]),
        "sig_level": fields["level_db"],
        "noise_level": round(fields["level_db"] - fields["snr_db"], 2),
        "freq_skew": round(decoded.skew_hz, 2),
        "slot": "D" if fields["mode"].endswith("L") else "S",
    }
    return [{"hfdl": common | one["record"]} for one in fields["contents"]["packets"]]
