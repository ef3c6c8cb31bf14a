"""The options that decode and encode share."""

import argparse
from pathlib import Path

from ..._support.checks import nearest
from ..._support.errors import InputError
from ...linkfile import kinds, load, presets, sections, text
from ...radio.formats.contract import AirFormat, as_format
from .common import add_plugin


def add_format(parser: argparse.ArgumentParser) -> None:
    """FORMAT, ``--set`` and ``--plugin``."""
    parser.add_argument(
        "format",
        metavar="FORMAT",
        help="hfdl, mil-110a, a plugin's format, or a link file with an [air] section",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="an argument of the format, or SECTION.KEY=VALUE as in a link file",
    )
    add_plugin(parser)


def format_and_parts(options: argparse.Namespace) -> tuple[AirFormat, dict[str, object]]:
    """The format, and the detector, estimator and iterations that ``--set`` gives a named one."""
    name = options.format.strip().lower().replace("_", "-")
    if name == "plain" or name not in kinds("format"):
        if name not in presets() and not Path(options.format).expanduser().exists():
            named = [kind for kind in kinds("format") if kind != "plain"]
            advice = nearest(name, named) or f"there are {', '.join(named)}, and --plugin's"
            raise InputError(f"{options.format!r} is neither a format nor a link file; {advice}")
        return as_format(load(options.format, options.set)), {}
    settings: text.Settings = {}
    text.assign_all(settings, options.set)
    own = [key for key in ("detector", "estimator") if isinstance(settings.get(key), dict)]
    parts = {key: sections.build(key, settings.pop(key)) for key in own}
    if "estimator" in parts and parts["estimator"] is None:
        raise InputError("estimator cannot be perfect on the air, where no one knows the channel")
    if "receiver" in settings:
        raise InputError("receiver is no section of a named format; --iterations sets the passes")
    for key in "air", "format":
        if isinstance(settings.get(key), dict):
            settings |= settings.pop(key)
    return as_format(sections.build("air", settings | {"kind": name})), parts
