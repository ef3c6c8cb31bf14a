"""A message as facts, and as a line that is safe to show."""

from typing import Any

from .formats.air_format import AirFormat
from .listener import Message

_DIGITS = {"time_s": 6, "duration_s": 6, "offset_hz": 2, "snr_db": 2, "expected_errors": 3}
_SHOWN_OCTETS = 48


def facts_of(form: AirFormat, message: Message) -> dict[str, Any]:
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


def line_of(facts: dict[str, Any]) -> str:
    """Time, carrier, mode, SNR, passes, and the contents or else the first octets."""
    octets = facts["hex"][: 2 * _SHOWN_OCTETS] + "..." * (len(facts["hex"]) > 2 * _SHOWN_OCTETS)
    contents = dict(facts["contents"]) or {"hex": octets}
    if "station_name" in contents:
        contents["station"] = f"{contents.get('station')} ({contents.pop('station_name')})"
    text, passes = contents.pop("text", None), facts["passes"]
    words = [
        f"{facts['time_s']:9.3f} s",
        f"{facts['centre_hz'] + facts['offset_hz']:7.1f} Hz",
        facts["mode"] or f"{facts['bit_rate']:.0f} bit/s",
        f"SNR {facts['snr_db']:4.1f} dB",
        f"{passes} pass{'es' if passes > 1 else '  '}",
        *(value if name == "kind" else f"{name} {value}" for name, value in contents.items()),
    ]
    if facts["expected_errors"] >= 0.5:
        words.append(f"about {facts['expected_errors']:.0f} bits wrong")
    return escaped("  ".join(map(str, words + [f'"{text}"'] * (text is not None))))
