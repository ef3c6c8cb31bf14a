"""Values as people type them, rewritten as TOML: ``[.8 .5]``, ``133 171``, ``16-QAM``, ``TRUE``."""

import json
import re
import sys

from .._support.errors import InputError
from .._support.lists import table
from .._support.text import LOOKALIKES
from .._support.warnings import warn

if sys.version_info >= (3, 11):
    import tomllib as tomllib
else:
    import tomli as tomllib

# A string that never closes counts as one, or the search would start anew at each of its quotes.
_STRING = "|".join(
    [
        r'"""(?:[^\\]|\\[\s\S]|\\\Z)*?(?:"{3,5}|\Z)',
        r"'''[\s\S]*?'{3,5}",
        r'"(?:[^"\\\n]|\\.)*"?',
        r"'[^'\n]*'",
    ]
)
_KEY = r"(?<![\w-])(?P<key>[\w-]+)[\"']?[^\S\n]*=[^\S\n]*"
_UP_TO_VALUE = re.compile(rf"[\"']?{_KEY}|{_STRING}|#.*")
_IN_VALUE = re.compile(rf"""(?<=[].])'|{_STRING}|#.*|,\s*["']?[\w.-]+["']? *=|[][()}}=\n]""")

# TOML would read `0o133` as 91, and drop a pattern's leading zeros. These are digits, not numbers.
_DIGITS = ("generators", "feedback", "puncture", "point_of_label", "sequence")
# Known symbols in hexadecimal are bits and no count, and rotations count steps digit by digit.
_BITS = r"[\s\[]*0[xb].*|0\d*|\d+( \d+)+"
_TEXT_IF = {
    **dict.fromkeys(_DIGITS, r"""[^"']*(\]\.?')?;?"""),
    "training": _BITS,
    "preamble": _BITS,
    "rotations": r"[\d ]+",
}
_MOST_DOTS = 2000  # TOML's time and memory grow with the square of those in one key
_OF_WORDS = ("description", "file", "name", "mapping", "kind")


def as_toml(text: str) -> str:
    """The text with each value in TOML's own form, on the lines where it stood."""
    pieces, done, dots = [], 0, 0
    while found := _UP_TO_VALUE.search(text, done):
        pieces.append(text[done : found.start()].translate(LOOKALIKES))
        pieces.append(found[0].translate(LOOKALIKES) if found["key"] else found[0])
        dots += text.count(".", done, found.start())
        done = found.end()
        if found["key"] and (value := _value_at(text, done)):
            pieces.append(_rewritten(found["key"].lower().replace("-", "_"), value))
            done += len(value)
    if dots + text.count(".", done) > _MOST_DOTS:
        raise InputError(f"not TOML: it has over {_MOST_DOTS} dots in its keys or in an open list")
    return "".join(pieces) + text[done:].translate(LOOKALIKES)


def _value_at(text: str, start: int) -> str:
    """The value that starts there; nothing for an inline table or for a list that never closes."""
    depth, end = 0, len(text)
    if text.startswith("{", start):
        return ""
    for mark in _IN_VALUE.finditer(text, start):
        is_in_brackets = depth > 0 and not mark[0].endswith("=")
        if mark[0][0] in ",#}=\n" and not is_in_brackets:
            end = mark.start()
            break
        depth += (mark[0] in "[(") - (mark[0] in "])")
    return "" if depth else text[start:end].rstrip()


def _rewritten(key: str, value: str) -> str:
    plain = value.translate(LOOKALIKES)
    uncommented = re.sub("#.*", "", plain)
    if key == "info_bits" and re.fullmatch(r"[1-9]\d{0,2}\.000", plain):
        warn(f"info_bits = {plain} is {plain[:-4]}; write thousands without a point")
    if key in _TEXT_IF and re.fullmatch(_TEXT_IF[key], uncommented, re.I | re.S):
        return _quoted(uncommented)
    for attempt in value, plain, plain.lower():
        if _is_toml(attempt):
            return attempt
    if plain[0] in "\"'" and not _is_toml(f"[{plain}]"):
        return value  # TOML says what is wrong with it
    if key in _OF_WORDS or not re.search(r"\d", plain):
        return f"[{plain}]" if plain[0] in "\"'" else _quoted(uncommented)
    try:
        rows = table(key, plain)
    except ValueError:
        return _quoted(uncommented)  # its section says what is wrong with it
    if len(rows) > 1 or not all(re.fullmatch(r"[-+\d.eij]+", word, re.I) for word in rows[0]):
        return _quoted(uncommented)
    numbers = ", ".join(word if _is_toml(word) else _number(word) for word in rows[0])
    if len(rows[0]) == 1 and plain[0] not in "[(":
        return numbers
    return f"[{numbers}" + "\n" * value.count("\n") + "]"


def _is_toml(value: str) -> bool:
    try:
        tomllib.loads(f"key = {value}")
    except ValueError:
        return False
    return True


def _number(word: str) -> str:
    """Such as ``.8`` and ``1.``; any other word in quotes."""
    return repr(float(word)) if re.fullmatch(r"[-+]?(\d+\.|\.\d+)", word) else _quoted(word)


def _quoted(text: str) -> str:
    lines = (json.dumps(line, ensure_ascii=False)[1:-1] for line in text.split("\n"))
    return '"""' + "\n".join(lines) + '"""'
