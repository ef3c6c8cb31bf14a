"""The text in a message's octets, which a terminal may have sent with start and stop bits."""

import codecs
import re

import numpy as np

_CHARACTER = re.compile("0([01]{8})1")  # 8N1: a start bit, the lowest bit first, a stop bit
_LEGIBLE = 0.85  # the share of the bits that another reading must make text of
_LEAST_SHIFTED = 12  # octets; fewer may look like text by chance


def described(data: bytes, before: bytes = b"") -> dict[str, str]:
    """Its ``text``, and ``framing`` if that is 8N1. A character may have begun in ``before``."""
    decoder = codecs.getincrementaldecoder("utf-8")("replace")
    decoder.decode(before)
    text = decoder.decode(data)
    plain = _legible(whole := (before + data).decode("utf-8", "replace")) / max(len(whole), 1)
    if plain == 1 or len(before + data) < 4:
        return {"text": text}
    bits = np.unpackbits(np.frombuffer(before + data, np.uint8), bitorder="little")
    line, old = (bits + ord("0")).tobytes().decode(), 8 * len(before)
    readings = [(plain, {"text": text})]
    for first in range(10):
        found = [one for one in _CHARACTER.finditer(line, first) if one.end() > old]
        text = bytes(int(one[1][::-1], 2) for one in found).decode("utf-8", "replace")
        # Between characters the line rests at 1. Before and behind the message there may be zeros.
        stray = _CHARACTER.sub(
            "", re.sub("^0{10,}", "", line[max(first, old - 9) : -9]).rstrip("0")
        ).count("0")
        readings.append(
            (_legible(text) / (len(text) + stray / 5 + 0.25), {"framing": "8N1", "text": text})
        )
    # A listener who joins a slow mode late cannot know where its octets begin.
    for first in range(1, 8 * (len(before + data) >= _LEAST_SHIFTED)):
        octets = np.packbits(bits[first : first - 8], bitorder="little").tobytes()
        whole, text = (
            one.decode("utf-8", "replace") for one in (octets, octets[max(len(before) - 1, 0) :])
        )
        readings.append((_legible(whole) / len(whole), {"text": text}))
    share, best = max(readings, key=lambda one: one[0])
    return best if share >= _LEGIBLE else readings[0][1]


def _legible(text: str) -> int:
    return sum(one in "\r\n\t" or (one.isprintable() and one != "\ufffd") for one in text)
