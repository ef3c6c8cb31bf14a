"""gr-turbo plot."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from .._support.checks import refusal, whole_numbers
from .._support.errors import InputError
from .._support.files import Kind, is_standard_output, replacing, writable
from ..analysis import ErrorCurve, Limits, error_rates_csv, link_limits
from ..analysis.figures import figure_path, plain
from ..analysis.simulation.plot import AXES
from ..analysis.simulation.result_format import CurveHeader, read_contents
from ..linkfile import LinkFile
from . import DONE
from .error_report import (
    add_figure_options,
    draw,
    figure_settings,
    numeric_keys,
    print_curves,
    summary,
)
from .options.common import add_plugin
from .output import add_json, print_json


class _Saved(NamedTuple):
    path: str
    header: CurveHeader
    curve: ErrorCurve


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    parser.add_argument("files", metavar="RESULTS", nargs="+", help="files from ber --out")
    parser.add_argument("--plot", "--out", metavar="FILE", help="draw them as PNG, SVG or PDF")
    parser.add_argument("--csv", metavar="FILE", help="export them; - is standard output")
    parser.add_argument("--curves", metavar="LIST", help="only these, counted from 1, as 3,1")
    parser.add_argument("--label", action="append", metavar="TEXT", help="once for each curve")
    parser.add_argument("--limits", action="store_true", help="add each link's capacity")
    add_plugin(parser)
    add_figure_options(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    """Draw and export as asked, and print the files' tables."""
    saved = [one for path in options.files for one in _read(path)]
    counts = list(range(1, len(saved) + 1))
    if options.curves is not None:
        counts = whole_numbers("--curves", options.curves, 1, len(saved))
    if not counts:
        raise refusal("--curves", "name at least one curve", options.curves)
    saved = [saved[count - 1] for count in counts]
    shared = [
        key for key in saved[0].header.entries if all(key in one.header.entries for one in saved)
    ]
    figure = figure_settings(options, shared)
    figure["against"] = figure["against"] or (
        "ebn0" if options.label else _usual_axis(saved, shared)
    )
    piped = options.csv is not None and is_standard_output(options.csv)
    if piped and options.json:
        raise InputError("--csv - and --json both need standard output; give --csv a file")
    if to_file := options.csv is not None and not piped:
        writable(options.csv, Kind.CSV)
    if options.plot is not None:
        figure_path(options.plot)
    curves = _named(saved, options.label)
    limited = [
        (curve, _limits(one) if options.limits else None)
        for curve, one in zip(curves, saved, strict=True)
    ]
    if options.plot is not None:
        # The curves of one file are labelled by the settings that differ, those of several by name.
        is_named = options.label or (len(options.files) > 1 and figure["against"] in AXES)
        labels = [plain(curve.name) for curve in curves] if is_named else None
        draw(limited, options.plot, labels=labels, **figure)
    if to_file:
        with replacing(options.csv, Kind.CSV) as table:
            table.write(error_rates_csv(*curves).encode())
    if piped:
        print(error_rates_csv(*curves), end="")
    elif options.json:
        print_json({"curves": [summary(*one) for one in limited]})
    else:
        headings = [f"{curve.name!r}, seed {curve.seed}" for curve in curves]
        if max(counts) > 1:
            headings = [f"{count}: {one}" for count, one in zip(counts, headings, strict=True)]
        print_curves(limited, headings)
    return DONE


def _read(path: str) -> list[_Saved]:
    contents = read_contents(path)
    return [_Saved(path, header, contents.curve(at)) for at, header in contents.headers.items()]


def _usual_axis(saved: list[_Saved], keys: list[str]) -> str:
    """As in ber, a single SNR would make no curve."""
    numeric = numeric_keys({key: [one.header.entries[key] for one in saved] for key in keys})
    is_lone = all(len(one.curve.points) == 1 for one in saved)
    return numeric[0] if numeric and is_lone and len({one.path for one in saved}) == 1 else "ebn0"


def _named(saved: list[_Saved], labels: list[str] | None) -> list[ErrorCurve]:
    """The curves under their labels. Those of one name are told apart by their files."""
    names = [one.curve.name for one in saved]
    labels = labels or [
        name if names.count(name) == 1 else f"{name} ({one.path})"
        for name, one in zip(names, saved, strict=True)
    ]
    if len(labels) != len(saved):
        raise refusal("--label", f"be given once for each of the {len(saved)} curves", labels)
    return [replace(one.curve, name=label) for one, label in zip(saved, labels, strict=True)]


def _limits(saved: _Saved) -> Limits | None:
    if saved.header.is_bound:
        return None
    if not saved.header.link:
        raise InputError(f"--limits needs a link file, but {saved.path} is that of a Receiver")
    name, folder = f"the link in {saved.path}", str(Path(saved.path).parent)
    return link_limits(LinkFile.from_text(saved.header.link, (), name, folder).receiver)
