"""A message as fields, and as lines that are safe to show."""

from datetime import datetime, timedelta
from typing import Any

from .formats.contract import AirFormat
from .frames import Message

Fields = dict[str, Any]

_DIGITS = {
    "time_s": 6,
    "duration_s": 6,
    "expected_errors": 3,
    **dict.fromkeys(("offset_hz", "snr_db", "level_db"), 2),
}
_SHOWN_OCTETS = 48


class Reporter:
    """Gives the fields of one stream's messages. A format's ``reader`` remembers earlier ones."""

    def __init__(self, form: AirFormat) -> None:
        self._format = form
        self._reader = form.reader() if hasattr(form, "reader") else None

    def __call__(
        self, message: Message, channel_hz: float | None = None, utc: float | None = None
    ) -> Fields:
        """Its octets as ``hex``, its measurements, and the ``contents`` that its format reads.

        channel_hz, utc: its frequency on the air and its seconds since 1970, if those are known.
        """
        fields = {"hex": message.data.hex()} | {
            name: round(value, _DIGITS[name]) if name in _DIGITS else value
            for name, value in vars(message).items()
            if name not in ("data", "before")
        }
        if channel_hz is not None:
            fields["channel_hz"] = channel_hz
        if utc is not None:
            time = datetime(1970, 1, 1) + timedelta(seconds=utc)
            fields["utc"] = time.isoformat(timespec="milliseconds") + "Z"
        return fields | {"contents": self._contents(message)}

    def _contents(self, message: Message) -> Any:
        if self._reader:
            carrier_hz = message.centre_hz + message.offset_hz
            return self._reader(message.data, message.time_s, carrier_hz)
        if not (describe := getattr(self._format, "describe", None)):
            return {}
        before = message.before
        return describe(message.data, before) if before else describe(message.data)


def escaped(text: object) -> str:
    """Text without anything that a terminal would act on.

    >>> print(escaped("red: \\x1b[31m\\n"))
    red: \\x1b[31m\\n
    """
    return "".join(
        letter if letter.isprintable() and letter != "\\" else ascii(letter)[1:-1]
        for letter in str(text)
    )


def line_of(fields: Fields) -> str:
    """Time, carrier, mode, SNR, passes, and the contents or else the first octets.

    Contents with ``packets`` get a line for each.
    """
    octets = fields["hex"][: 2 * _SHOWN_OCTETS] + "..." * (len(fields["hex"]) > 2 * _SHOWN_OCTETS)
    contents, channel = fields["contents"] or {"hex": octets}, fields.get("channel_hz")
    carrier = f"{fields['centre_hz'] + fields['offset_hz']:7.1f} Hz"
    opening = [
        fields.get("utc") or f"{fields['time_s']:9.3f} s",
        carrier if channel is None else f"{channel / 1000:.10g} kHz",
        fields["mode"] or f"{fields['bit_rate']:.0f} bit/s",
        f"SNR {fields['snr_db']:4.1f} dB",
        f"{fields['passes']} pass{'es' if fields['passes'] > 1 else '  '}",
    ]
    packets = contents.get("packets")
    each = packets if packets and isinstance(packets, list) else [contents]
    return "\n".join(escaped("  ".join(opening + _words(one, fields))) for one in each)


def _words(contents: Fields, fields: Fields) -> list[str]:
    shown = {name: one for name, one in contents.items() if name != "record" and one != []}
    if "station_name" in shown:
        shown["station"] = f"{shown.get('station')} ({shown.pop('station_name')})"
    text = shown.pop("text", None)
    words = [
        f"{one}" if name in ("kind", "event") else f"{name} {one}" for name, one in shown.items()
    ]
    if piece := fields["piece"]:
        words.append(f"piece {piece}")
    hole = "other packets lost" if "packets" in fields["contents"] else "after a hole"
    words += [hole] * fields["hole"] + ["cut off"] * fields["cut"]
    if fields["expected_errors"] >= 1.5:
        words.append(f"about {fields['expected_errors']:.0f} bits wrong")
    elif fields["doubtful"]:
        words.append("may hold errors")
    return words + [f'"{text}"'] * (text is not None)
