"""The options by which ber compares several values of a link file's entries."""

import argparse
import re

from ..._support import lists
from ..._support.checks import refusal
from ...analysis.simulation.variants import MAX_CURVES
from ...codes.wrapper import unwrapped
from ...linkfile import load, text
from .common import add_estimators, warn_of_matlab_range

_LISTS = ("generators", "feedback", "puncture", "taps", "points", "point_of_label", "degrees")
_MAY_BE_LISTS = (
    "rates",
    "load",
    "training",
    "rotations",
    "sequence",
    "delays",
    "table",
    "interleaver",
    "shifts",
    "matrix",
)
_NUMBERS = re.compile(r"\[?[-+.e\s,;:]*\d[-+.e\s,;:\d]*\]?")
_RANGE = re.compile(r"(-?[\d.]+):(-?[\d.]+)(?::([\d.]+))?")
_ITEM = re.compile(r"""(?:"[^"]*"|'[^']*'|\[(?:[^][]|\[[^][]*\])*\]|\{[^}]*\}|[^,])+""")


def add_varying(parser: argparse.ArgumentParser) -> None:
    """``--vary``, and its short forms ``--by-iteration`` and ``--estimator``."""
    group = parser.add_argument_group("comparing", "There is a curve for each combination.")
    group.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="SECTION.KEY=VALUES",
        help="as 1,2,4 or START:STOP:STEP; or as '7,5|23,35' if a value has commas",
    )
    group.add_argument(
        "--by-iteration", action="store_true", help="vary the decoder's own iterations"
    )
    add_estimators(group)


def varied(options: argparse.Namespace) -> tuple[dict[str, list[str]], list[str]]:
    """The values of each entry that varies, and the changes that all curves share."""
    pairs, changes = [entry_values(one) for one in options.vary], list(options.set)
    if options.estimator is not None:
        kinds = options.estimator.replace(",", " ").split() or [""]
        if len(kinds) > 1:
            pairs.append(("estimator.kind", kinds))
        else:
            changes.append(f"estimator.kind={kinds[0]}")
    if options.by_iteration:
        first = [f"{key}={values[0]}" for key, values in pairs]
        pairs.append(_iterations(options.link, changes + first))
    if len(dict(pairs)) < len(pairs):
        raise refusal("--vary", "name each entry once", [key for key, _ in pairs])
    return dict(pairs), changes


def entry_values(given: str) -> tuple[str, list[str]]:
    """An entry's key and its values, as ``--set`` takes them.

    >>> entry_values("spreading.users=2,4:8:2"), entry_values("code.generators=7,5|23,35")
    (('spreading.users', ['2', '4', '6', '8']), ('code.generators', ['7,5', '23,35']))
    """
    key, equals, listed = (part.strip() for part in given.partition("="))
    key = text.path_of(key)
    if not equals or not re.fullmatch(r"\w+(\.\w+)*", key) or not listed.strip(", |"):
        raise refusal("--vary", "have the form section.key=value,value", given)
    if "|" in listed:
        return key, [one.strip() for one in listed.split("|")]
    items = [one.strip() for one in _ITEM.findall(listed) if one.strip()]
    is_list = key.rpartition(".")[2] in _LISTS or key.endswith(("power_db", "powers_db"))
    if is_list and not all(item[0] in "[{\"'" for item in items):
        raise refusal("--vary", f"have | between the values of {key}, which hold commas", given)
    if _NUMBERS.fullmatch(listed) and not is_list and not key.endswith(_MAY_BE_LISTS):
        items = lists.items("--vary", listed) if len(items) == 1 else items
    return key, [value for item in items for value in _expanded(item)]


def _expanded(item: str) -> list[str]:
    if not (match := _RANGE.fullmatch(item)):
        return [item]
    try:
        start, stop, step = map(float, match.groups("1"))
        count = int((stop - start) / step + 1e-9) + 1
    except (ValueError, ArithmeticError):
        count = 0
    if not 1 <= count <= MAX_CURVES or stop < start:
        raise refusal("--vary", f"give a rising range of at most {MAX_CURVES} values", item)
    warn_of_matlab_range("--vary", start, stop, step)
    return [f"{round(start + at * step, 9):.12g}" for at in range(count)]


def _iterations(link: str, changes: list[str]) -> tuple[str, list[str]]:
    """Up to the decoder's own number: 1, 2, 3, 4, 6, 8, 12, 16 and so on."""
    file = load(link, changes)
    code = unwrapped(file.link.code)[0]
    if (most := getattr(code, "iterations", None)) is None:
        advice = "the receiver's passes are in every result"
        raise refusal("--by-iteration", "have a code that iterates", type(code).__name__, advice)
    section = "serial" if hasattr(code, "inner") else "code"
    counts = {factor << power for factor in (1, 3) for power in range(most.bit_length())}
    return f"{section}.iterations", [str(one) for one in sorted(counts | {most}) if one <= most]
