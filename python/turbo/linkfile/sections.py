"""What each section of a link file builds. A section's keys are its builder's parameters."""

import inspect
import json
from collections.abc import Iterable, Sequence
from typing import Any

from .._support.checks import nearest
from .._support.errors import InputError
from .._support.faults import own_refusals
from .._support.warnings import warn
from ..codes import PuncturedCode, RepeatedCode
from ..loop.receiver import Receiver
from ..modem import Ofdm
from . import builders
from .kinds import OPEN_SECTIONS, Builder, built_in, kind_among, kind_named, kinds
from .text import Settings

_BUILDERS: dict[str, Builder] = {
    "crc": builders.crc,
    "scrambler": builders.scrambler,
    "mapping": builders.mapping,
    "layout": builders.layout,
    "ofdm": Ofdm,
    "retransmission": builders.retransmission,
    "serial": builders.serial_code,
}
SECTIONS = (*(one for one in OPEN_SECTIONS if one != "format"), *_BUILDERS, "receiver", "air")
OF_ANY_CODE = ("puncture", "repeat", "repeat_group")
# Builders are given these by the link, and not by their sections.
_GIVEN = ("code", "mapping", "folder", "link", "outer", "inner", "retransmissions")


def keys_of(builder: Builder) -> set[str]:
    """Its parameters, with "**" if it takes any."""
    declared = inspect.signature(builder).parameters.values()
    return {"**" if one.kind == one.VAR_KEYWORD else one.name for one in declared}


def refuse_unknown(
    keys: Iterable[str], known: Sequence[str], owner: str, section: str | None = None
) -> None:
    """Refuse the first key that is not known, with its right place or the nearest one that is.

    section: where the keys stand; "" for the top of the file.
    """
    for key in keys:
        if key not in known:
            advice = "" if section is None else _place_of(key, section)
            advice = advice or nearest(key, known) or f"it takes {', '.join(known) or 'none'}"
            raise InputError(f"{key[:80]} is no key of {owner}; {advice}", key)


def _place_of(key: str, section: str) -> str:
    """Advice for a key of another kind; at the top of the file, for one of a section."""
    if key in ("info_bits", "seed"):
        return "it belongs before the first section"
    if key in _GIVEN:
        return ""
    if others := [kind for kind, one in built_in(section).items() if key in keys_of(one)]:
        return f"it goes with kind = {' or '.join(map(json.dumps, others))}"
    if section:
        return ""
    homes = []
    for name in SECTIONS:
        own = Receiver if name == "receiver" else _BUILDERS.get(name)
        taken = set().union(*map(keys_of, [own] if own else built_in(name).values()))
        if key in taken or (name == "code" and key in OF_ANY_CODE):
            homes.append(f"{name}.{key}")
    return f"did you mean {' or '.join(homes)}?" if homes else ""


def call(
    builder: Builder,
    table: Settings,
    owner: str,
    also: Sequence[str] = (),
    section: str | None = None,
    **shared: Any,
) -> Any:
    """Call ``builder`` with a section's entries, and those of ``shared`` that it takes."""
    declared = inspect.signature(builder).parameters.values()
    named = {
        one.name: one for one in declared if one.kind not in (one.VAR_POSITIONAL, one.VAR_KEYWORD)
    }
    given = {key: value for key, value in table.items() if key not in also}
    if not any(one.kind == one.VAR_KEYWORD for one in declared):
        refuse_unknown(table, [*(key for key in named if key not in shared), *also], owner, section)
    given |= {key: value for key, value in shared.items() if key in named}
    for key, parameter in named.items():
        if parameter.default is parameter.empty and key not in given:
            raise InputError(f"{key} is missing; {owner} needs it", key)
    with own_refusals():
        return builder(**given)


def is_soft_outer(section: str, table: Settings) -> bool:
    """Whether this is an outer code that names a kind of ``[code]``, and so joins the loop."""
    if section != "outer_code" or "kind" not in table:
        return False
    return kind_among(table["kind"], [*kinds(section), *kinds("code")]) not in kinds(section)


def build(section: str, table: Settings, also: Sequence[str] = (), **shared: Any) -> Any:
    """The object that a section describes. Its keys in ``also`` are left to the caller."""
    if section in _BUILDERS:
        return call(_BUILDERS[section], table, f"[{section}]", also, section, **shared)
    names = "code" if is_soft_outer(section, table) else section
    kind, builder = kind_named("format" if section == "air" else names, table.get("kind"))
    owner = f"[{section}] of kind {kind}"
    if names != "code":
        return call(builder, table, owner, ["kind"], names, **shared)
    own = inspect.signature(builder).parameters
    around = {key: table.get(key) for key in OF_ANY_CODE if key not in own}
    code = call(builder, table, owner, ["kind", *also, *around], names, **shared)
    if around.get("puncture") is not None:
        code = PuncturedCode(code, table["puncture"])
    if around.get("repeat_group") not in (None, 1) and table.get("repeat") is None:
        warn("repeat_group does nothing without repeat")
    if around.get("repeat") not in (None, 1):
        code = RepeatedCode(code, table["repeat"], table.get("repeat_group", 1))
    return code
