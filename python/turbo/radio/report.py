"""A message as fields, and as a line that is safe to show."""

from typing import Any

from .formats.contract import AirFormat
from .frames import Message

_DIGITS = {"time_s": 6, "duration_s": 6, "offset_hz": 2, "snr_db": 2, "expected_errors": 3}
_SHOWN_OCTETS = 48


def fields_of(form: AirFormat, message: Message) -> dict[str, Any]:
    """Its octets as ``hex``, its measurements, and the ``contents`` that its format reads."""
    measured = {
        name: round(value, _DIGITS[name]) if name in _DIGITS else value
        for name, value in vars(message).items()
        if name != "data"
    }
    describe = getattr(form, "describe", None)
    contents = describe(message.data) if describe else {}
    return {"hex": message.data.hex(), **measured, "contents": contents}


def escaped(text: object) -> str:
    """Text without anything that a terminal would act on.

    >>> print(escaped("red: \\x1b[31m\\n"))
    red: \\x1b[31m\\n
    """
    return "".join(
        letter if letter.isprintable() and letter != "\\" else ascii(letter)[1:-1]
        for letter in str(text)
    )


def line_of(fields: dict[str, Any]) -> str:
    """Time, carrier, mode, SNR, passes, and the contents or else the first octets."""
    octets = fields["hex"][: 2 * _SHOWN_OCTETS] + "..." * (len(fields["hex"]) > 2 * _SHOWN_OCTETS)
    contents = dict(fields["contents"]) or {"hex": octets}
    if "station_name" in contents:
        contents["station"] = f"{contents.get('station')} ({contents.pop('station_name')})"
    text, passes = contents.pop("text", None), fields["passes"]
    words = [
        f"{fields['time_s']:9.3f} s",
        f"{fields['centre_hz'] + fields['offset_hz']:7.1f} Hz",
        fields["mode"] or f"{fields['bit_rate']:.0f} bit/s",
        f"SNR {fields['snr_db']:4.1f} dB",
        f"{passes} pass{'es' if passes > 1 else '  '}",
        *(value if name == "kind" else f"{name} {value}" for name, value in contents.items()),
    ]
    if fields["expected_errors"] >= 0.5:
        words.append(f"about {fields['expected_errors']:.0f} bits wrong")
    return escaped("  ".join(map(str, words + [f'"{text}"'] * (text is not None))))
