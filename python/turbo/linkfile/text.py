"""Between a link file's text and its settings, a dictionary of plain values."""

import json
import re
from collections.abc import Iterable
from typing import Any

from .._support.checks import bare_name, refusal
from .._support.errors import InputError
from .values import as_toml, tomllib

Settings = dict[str, Any]


class NothingToRemoveError(InputError):
    """An assignment without a value names an entry that is not there."""

    assignment = ""


def parse(text: str) -> Settings:
    """The settings in a link file's text, with keys in lower case."""
    text = "\n".join(re.split("\r\n|\r|\n", text.lstrip("\ufeff").rstrip("\x1a")))
    try:
        return _folded(tomllib.loads(as_toml(text) + "\n"))
    except RecursionError:
        raise InputError("lists or tables are nested too deeply") from None
    except tomllib.TOMLDecodeError as error:
        place = re.search(r"at line (\d+)", str(error))
        line = "".join(text.split("\n")[int(place[1]) - 1 :][:1]).strip()[:80] if place else ""
        advice = "; an entry is written key = value" if line[:1] != "[" and "=" not in line else ""
        raise InputError(f"not TOML: {error}{line and f': {line!r}'}{advice}") from None


def _key(text: str) -> str:
    return text.strip().lower().replace("-", "_")


def path_of(key: str) -> str:
    """The usual spelling of ``section.key``."""
    return ".".join(map(_key, key.split(".")))


def _folded(table: Settings) -> Settings:
    folded: Settings = {}
    for key, value in table.items():
        if _key(key) in folded:
            raise InputError(f"{_key(key)} is given twice")
        folded[_key(key)] = _folded(value) if isinstance(value, dict) else value
    return folded


def assign_all(settings: Settings, assignments: Iterable[str]) -> None:
    """Apply them all. A new kind empties its section, so it goes before that section's others."""
    for one in sorted(assignments, key=lambda one: not re.search(r"\.kind\s*=", one.lower())):
        assign(settings, one)


def assign(settings: Settings, assignment: str) -> None:
    """Apply ``section.key=value``. An empty value removes the entry."""
    path, equals, text = (part.strip() for part in assignment.partition("="))
    *sections, key = map(_key, path.split("."))
    if not equals or not re.fullmatch(r"\w+", key):
        raise refusal("a setting", "have the form section.key=value", assignment)
    table = settings
    for section in sections:
        table = table.setdefault(section, {})
        if not isinstance(table, dict):
            raise refusal("a setting", f"not go below {section}, which is no section", assignment)
    if not text:
        if table.pop(key, None) is None:
            error = NothingToRemoveError(
                *refusal("a setting without a value", "name an entry to remove", assignment).args
            )
            error.assignment = assignment
            raise error
        return
    value = _value(key, text)
    if key == "kind" and sections != ["code"] and bare_name(table.get(key, "")) != bare_name(value):
        table.clear()  # the other entries belonged to the other kind
    if key in ("name", "points"):
        table.pop("points" if key == "name" else "name", None)
    table[key] = value


def _value(key: str, text: str) -> Any:
    """As in a link file, or else the text itself."""
    try:
        settings = parse(f"{key} = {text}")
    except ValueError:
        return text
    is_cut = "#" in text and isinstance(settings[key], str) and not re.match(r"""["'[\d]""", text)
    return text if is_cut or len(settings) > 1 else settings[key]  # a name may hold a #


def line_of(text: str, section: str, keys: Iterable[str]) -> int | None:
    """The line of the first of ``keys`` that ``section`` has, or else of the section itself."""
    lines = [line.partition("#")[0].lower().replace("-", "_") for line in text.splitlines()]
    opening = re.compile(rf"\s*\[?\s*{re.escape(section)}\s*[]=.]" if section else "")
    start = next((at for at, line in enumerate(lines) if opening.match(line)), None)
    if start is None:
        return None
    end = next((at for at in range(start + 1, len(lines)) if lines[at].lstrip()[:1] == "["), None)
    for key in keys:
        for at, line in enumerate(lines[start:end], start):
            if re.search(rf"\b{re.escape(key)}\s*=", line):
                return at + 1
    return start + 1 if section else None


def render(settings: Settings) -> str:
    """The text of a link file: the plain entries, then a section for each table."""
    lines = [_entry(key, value) for key, value in settings.items() if not isinstance(value, dict)]
    for name, table in settings.items():
        if isinstance(table, dict):
            lines += ["", f"[{name}]", *(_entry(key, value) for key, value in table.items())]
    return "\n".join(lines) + "\n"


def _entry(key: object, value: Any) -> str:
    name = str(key) if re.fullmatch(r"\w+", str(key), re.ASCII) else literal(str(key))
    return f"{name} = {literal(value)}"


def literal(value: Any) -> str:
    """A value as TOML."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return "{ " + ", ".join(_entry(key, item) for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(literal, value)) + "]"
    if isinstance(value, complex):
        value = str(value).strip("()") if value.imag else value.real
    if isinstance(value, float):
        return repr(value)
    if isinstance(value, str) and re.fullmatch(r"([-\d ]+\n)+", value):  # a table of numbers
        return f'"""\n{value}"""'
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
