"""Whether a block can follow the sliders, and other controls, that its fields name.

Each control is tried at its ends: the variables behind it are made anew, and the callbacks of
the blocks behind those are run, as they would be in the running flowgraph.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from .templates import GrcBlock, fields_using, made

_CONTROLS = re.compile("variable_(qtgui_(?!label)|function_probe)")
_CHOICES = re.compile(r"start|stop|option\d|true|false|pressed|released")  # a control's fields
_FIXED = "cannot change once"  # in the message of a setter that refuses other ports


def is_ours(block: GrcBlock) -> bool:
    """Whether it is from gr-turbo's palette."""
    return bool(block.key.startswith("turbo_"))


def controls_of(graph: Any) -> list[GrcBlock]:
    """The variables that change while the flowgraph runs."""
    return [one for one in graph.iter_enabled_blocks() if _CONTROLS.match(one.key)]


def behind(name: str, variables: Iterable[GrcBlock]) -> set[str]:
    """A variable, and those of these, which are sorted as GRC does, that depend on it."""
    names = {name}
    for variable in variables:
        if fields_using(variable, names):
            names.add(variable.name)
    return names


def objections(block: GrcBlock) -> Iterator[str]:
    """For each control that the block cannot follow, why.

    A control that reaches it through another block of ours is that block's business.
    """
    graph = block.parent_flowgraph
    if not (controls := controls_of(graph)):
        return
    variables = graph.get_variables()
    for control in controls:
        names = behind(control.name, (one for one in variables if not is_ours(one)))
        fields = fields_using(block, names)
        if fields and (reason := _reason(block, names, control, variables)):
            field = fields[0].name.partition(" (blank")[0]
            yield f"{field} cannot follow '{control.name}' while the flowgraph runs: {reason}"


def _reason(block: GrcBlock, names: set[str], control: GrcBlock, variables: list[GrcBlock]) -> str:
    graph, reached = block.parent_flowgraph, [block]
    if block.is_variable:
        defined = behind(block.name, variables)
        reached += [one for one in graph.iter_enabled_blocks() if fields_using(one, defined)]
        reached, names = [*filter(is_ours, reached)], names | defined
    for one in reached:
        callbacks = str(one.templates.get("callbacks"))
        for field in fields_using(one, names):
            if not re.search(rf"\$\{{ *({field.key}\b|grc\.setter)", callbacks):
                return f"'{one.name}' sets its {field.name} only once, when it is made"
    values, is_guess = _values_of(control)
    for value in values:
        try:
            _try(reached, control, value, variables)
        except Exception as error:
            if not is_guess or _FIXED in str(error):
                return f"at {value!r}, {error}"
    return ""


def _values_of(control: GrcBlock) -> tuple[list[Any], bool]:
    """What to try, and whether that is a guess, as for an entry into which anything is typed."""
    fields = {key: one.get_evaluated() for key, one in control.params.items() if one.hide != "all"}
    values = [value for key, value in fields.items() if _CHOICES.fullmatch(key)]
    now = control.parent_flowgraph.namespace.get(control.name)
    if control.key == "variable_qtgui_range":
        values.append(min(fields["start"] + fields["step"], fields["stop"]))
        values = [int(one) if fields.get("rangeType") == "int" else float(one) for one in values]
    values += fields.get("options") or ()
    return ([2 * now], True) if not values and type(now) is int else (values, False)


def _try(reached: list[GrcBlock], control: GrcBlock, value: Any, variables: list[GrcBlock]) -> None:
    before = control.parent_flowgraph.namespace
    after, changed = {**before, control.name: value}, behind(control.name, variables)
    needed = {one.name for one in reached}
    for variable in variables:
        is_due = variable.name in needed or not is_ours(variable)
        if is_due and variable.name in changed and variable is not control:
            after[variable.name] = made(variable, after)
    for block in reached:
        if any("grc.check()" in one for one in block.asserts):  # it opens no device
            running = made(block, before)
            for callback in block.templates.render("callbacks"):
                eval(f"_running.{callback}", {**after, "_running": running})
