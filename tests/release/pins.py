"""What a release promises, read off the code. Run this file to pin a new release."""

import argparse
import dataclasses
import hashlib
import importlib
import inspect
import json
import re
from pathlib import Path

import numpy as np
import yaml
from gnuradio import turbo
from gnuradio.turbo import cli
from gnuradio.turbo.analysis.simulation.identity import definition

HERE = Path(__file__).parent
ROOT = HERE.parent.parent
GRC = ROOT / "grc"
PARTS = ["analysis", "blocks", "channels", "codes", "design", "detectors", "modem", "radio"]
PACKAGES = ["", *(f".{part}" for part in PARTS)]


def parameters(function):
    """Each parameter as it is written, without its type. An object as a default is `...`.

    Result files leave out a field's first default, so that one is pinned, also after a change.
    """
    try:
        found = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    plain = str | int | float | tuple | None
    fields = dataclasses.fields(function) if dataclasses.is_dataclass(function) else ()
    first = {one.name: one.metadata["was"] for one in fields if "was" in one.metadata}
    words = []
    for one in found:
        one = one.replace(default=first.get(one.name, one.default))
        stars = {one.VAR_POSITIONAL: "*", one.VAR_KEYWORD: "**", one.KEYWORD_ONLY: ":"}
        default = repr(one.default) if isinstance(one.default, plain) else "..."
        words.append(
            stars.get(one.kind, "") + one.name + f"={default}" * (one.default is not one.empty)
        )
    return words


def members(kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("gnuradio.turbo")]
    names = {name for base in ours for name in [*vars(base), *inspect.get_annotations(base)]}
    return sorted(name for name in names if not name.startswith("_"))


def signatures(classes_once=True):
    found, seen = {}, set()
    for package in PACKAGES:
        module = importlib.import_module(f"gnuradio.turbo{package}")
        for name in module.__all__:
            thing = getattr(module, name)
            found[f"turbo{package}.{name}"] = parameters(thing)
            if inspect.isclass(thing) and not (classes_once and thing in seen):
                seen.add(thing)
                for member in members(thing):
                    found[f"turbo{package}.{name}.{member}"] = parameters(getattr(thing, member, 0))
    return found


def shown(entries):
    """Those whose name stands as code on a written page. All others are private."""
    pages = [ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("docs/papers/*.md")]
    code = re.findall(r"```.*?```|`[^`]+`", " ".join(one.read_text() for one in pages), re.S)
    words = set(re.findall(r"\w+", " ".join(code)))
    return {name: entry for name, entry in entries.items() if name.split(".")[-1] in words}


def palette():
    """Each block's parameters with their defaults and options, and its ports in order."""
    found = {}
    for path in sorted(GRC.glob("*.block.yml")):
        block = yaml.safe_load(path.read_text())
        found[block["id"]] = [
            *(f"{one['id']}={one.get('default', '')}" for one in block.get("parameters", [])),
            *(
                f"{one['id']} may be {option}"
                for one in block.get("parameters", [])
                for option in one.get("options", [])
            ),
            *(
                f"{side} {at}: {port.get('id', port.get('dtype'))}"
                for side in ("inputs", "outputs")
                for at, port in enumerate(block.get(side, []))
            ),
        ]
    return found


def flags(parser):
    for action in parser._actions:
        yield from action.option_strings or [action.dest]
        if isinstance(action, argparse._SubParsersAction):
            for name, below in action.choices.items():
                yield from (f"{name} {flag}" for flag in flags(below))


def commands():
    found = {}
    for name in cli._COMMANDS:
        parser = argparse.ArgumentParser()
        importlib.import_module(f"gnuradio.turbo.cli.{name}").add_arguments(parser)
        found[name] = list(flags(parser))
    return found


def preset(name):
    """Its chips in frame 3, and what names it in a result file."""
    receiver = turbo.load(name).receiver
    chips = [link.transmit(receiver.link.payload(3), 3) for link in receiver.links]
    # Rounded at an odd scale, so that no chip of any preset lies on the edge of a step.
    steps = np.rint(np.concatenate(chips).view(np.float32) * 7.31).astype("<i2")
    return {"chips": hashlib.sha256(steps).hexdigest()[:24], "identity": definition(receiver)}


def save(name, entries):
    lines = ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    (HERE / f"{name}.json").write_text(f"{{\n{lines}\n}}\n")


if __name__ == "__main__":
    save("signatures", shown(signatures()))
    for read in palette, commands:
        save(read.__name__, read())
    save("presets", {name: preset(name) for name in turbo.presets()})
