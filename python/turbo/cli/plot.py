"""gr-turbo plot."""

import argparse
from dataclasses import replace
from pathlib import Path

from .._checks import refusal
from ..analysis import ErrorCurve, error_rates_csv, plot_error_rates, read_results
from ..analysis.figures import figure_path, save_figure
from ..analysis.simulation.plot import AXES, RATES
from ..analysis.simulation.result_format import is_result_file
from . import DONE
from .ber import print_points
from .output import add_json, print_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    parser.add_argument("files", metavar="RESULTS", nargs="+", help="files from ber --out")
    parser.add_argument("--plot", "--out", metavar="FILE", help="draw them as PNG, SVG or PDF")
    parser.add_argument("--csv", metavar="FILE", help="export them; - is standard output")
    parser.add_argument("--rate", choices=RATES, default="ber", help="what to draw (ber)")
    parser.add_argument("--against", choices=AXES, default="ebn0", help="the SNR to draw (ebn0)")
    parser.add_argument("--label", action="append", metavar="TEXT", help="once for each file")
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    """Draw and export as asked, and print the files' tables."""
    curves = _named([read_results(path) for path in options.files], options)
    table = None if options.csv in (None, "-") else _table_path(options.csv)
    if options.csv == "-" and options.json:
        raise ValueError("--csv - and --json both need standard output; give --csv a file")
    if options.plot is not None:
        path = figure_path(options.plot)
        save_figure(plot_error_rates(*curves, rate=options.rate, against=options.against), path)
    if table:
        table.write_text(error_rates_csv(*curves), "utf-8")
    if options.csv == "-":
        print(error_rates_csv(*curves), end="")
    elif options.json:
        print_json({"curves": [curve.summary() for curve in curves]})
    else:
        for index, curve in enumerate(curves):
            print("\n" * bool(index) + f"{curve.name!r}, seed {curve.seed}")
            print_points(curve.points)
    return DONE


def _named(curves: list[ErrorCurve], options: argparse.Namespace) -> list[ErrorCurve]:
    """The curves under their labels. Those of one name are told apart by their files."""
    names = [curve.name for curve in curves]
    labels = options.label or [
        name if names.count(name) == 1 else f"{name} ({path})"
        for name, path in zip(names, options.files, strict=True)
    ]
    if len(labels) != len(curves):
        raise refusal("--label", f"be given once for each of the {len(curves)} files", labels)
    return [replace(curve, name=label) for curve, label in zip(curves, labels, strict=True)]


def _table_path(name: str) -> Path:
    path = Path(name).expanduser()
    if not path.parent.is_dir() or path.is_dir():
        raise refusal("--csv", "be a file in a folder that exists", name)
    if path.is_file() and is_result_file(path):
        raise refusal("--csv", "be a file that holds no results", name)
    return path
