"""The links that a sweep over link-file entries compares."""

import itertools
import math
import os
from collections.abc import Iterable, Mapping
from typing import Any

from ..._support.checks import refusal
from ...codes.generators import is_matrix
from ...limits import MAX_SWEEP_POINTS
from ...linkfile import LinkFile, load, text

Entries = tuple[tuple[str, str], ...]  # each one's key, and its value as ``--set`` takes it

MAX_CURVES = MAX_SWEEP_POINTS


def variants(
    link: object,
    entries: Mapping[str, Iterable[Any]],
    changes: Iterable[str] = (),
) -> dict[Entries, LinkFile]:
    """The link for each combination of the entries' values. The last entry changes fastest."""
    choices = [_choices(key, values) for key, values in entries.items()]
    if len({one[0][0] for one in choices}) < len(choices):
        raise refusal("entries", "name each key once", list(entries))
    if (count := math.prod(map(len, choices))) > MAX_CURVES:
        raise refusal("entries", f"give at most {MAX_CURVES} curves", count)
    shared = [changes] if isinstance(changes, str) else list(changes)
    optional = [f"{one[0][0]}=" for one in choices if len(one) > 1]
    return {
        chosen: _variant(link, [*shared, *map("=".join, chosen)], optional)
        for chosen in itertools.product(*choices)
    }


def _choices(key: str, values: Iterable[Any]) -> list[tuple[str, str]]:
    is_list = isinstance(values, Iterable) and not isinstance(values, str)
    given = list(itertools.islice(values, MAX_CURVES + 1)) if is_list else []
    if not given:
        raise refusal(str(key), "be given a list of values", values)
    path = text.path_of(str(key))
    return [(path, value) for value in dict.fromkeys(_spelt(path, one) for one in given)]


def _spelt(key: str, value: Any) -> str:
    """As ``--set`` takes it. None removes the entry."""
    if value is None or isinstance(value, str):
        return (value or "").strip()
    if key.endswith(("code.generators", "code.feedback")):
        is_matrix(value)  # refuses numbers such as 0o15, whose decimal digits would pass for octal
    return text.literal(value)


def _variant(link: object, changes: list[str], optional: list[str]) -> LinkFile:
    """A curve without an entry may be compared with others, though the link has none to remove."""
    try:
        return _changed(link, changes)
    except text.NothingToRemoveError as error:
        if error.assignment not in optional:
            raise
        rest = [one for one in changes if one != error.assignment]
    return _variant(link, rest, optional)


def _changed(link: object, changes: list[str]) -> LinkFile:
    if isinstance(link, str | os.PathLike):
        return load(link, changes)
    if not isinstance(link, LinkFile):
        raise refusal("link", "be a preset's name or a link file, to vary its entries", link)
    return LinkFile.from_text(link.text, changes, link.name, link.folder) if changes else link


def of_the_link(entries: Entries) -> Entries:
    """Those that can move a link's limits: not the detector's, the schedule's or any iterations."""
    return tuple(
        (key, value)
        for key, value in entries
        if not key.startswith(("detector.", "receiver.")) and not key.endswith(".iterations")
    )


def differs_only_in(keys: Iterable[str], first: str, second: str) -> bool:
    """Whether two link files' texts agree but for these entries. A kind frees its section."""
    both = [text.parse(one) for one in (first, second)]
    for key, settings in itertools.product(["description", *keys], both):
        section, _, inner = key.removesuffix(".kind").partition(".")
        table = settings.get(section)
        if inner and isinstance(table, dict):
            table.pop(inner.partition(".")[0], None)
        if not inner or not table:
            settings.pop(section, None)
    return bool(first) and both[0] == both[1]
