"""gr-turbo ber."""

import argparse
from typing import Any

from tqdm import tqdm

from .._support.faults import faults_located
from .._support.files import Kind, writable
from ..analysis import ErrorCurve, Limits, link_limits, sweep_over
from ..analysis.figures import figure_path
from ..analysis.simulation.variants import Entries, of_the_link, variants
from . import DONE
from .error_report import (
    add_figure_options,
    draw,
    figure_settings,
    numeric_keys,
    print_curves,
    summary,
)
from .options.common import add_detector, add_link, add_snr, own_detector, snr_values
from .options.varying import add_varying, varied
from .output import add_json, print_json

_BAR = "{percentage:3.0f}% |{bar:20}| {elapsed}  {desc}"
_PASSED_ON = ("frames", "frame_errors", "precision", "seconds", "floor", "jobs", "scheduler", "out")


def add_frames_source(parser: argparse.ArgumentParser) -> None:
    """The options that decide what becomes of each frame."""
    add_link(parser)
    add_snr(parser)
    add_detector(parser)
    parser.add_argument("--seed", metavar="S", default=0, help="of payloads, noise and fading (0)")


def frames_source(options: argparse.Namespace) -> dict[str, Any]:
    """Those options, as keywords of ``sweep`` and ``replay``."""
    unit = _unit(options)
    return {
        f"{unit}_db": snr_values(f"--{unit}", getattr(options, unit)),
        "detector": own_detector(options),
        "seed": options.seed,
    }


def _unit(options: argparse.Namespace) -> str:
    return "ebn0" if options.esn0 is None else "esn0"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_frames_source(parser)
    add_varying(parser)
    parser.add_argument(
        "--limits", action="store_true", help="add error-free feedback's curve, and the capacity"
    )
    stop = parser.add_argument_group(
        "stopping",
        "A point ends at the first of those given; with none, at 100 frame errors or 1e7 bits.",
    )
    stop.add_argument("--frames", metavar="N", help="so many frames")
    stop.add_argument("--frame-errors", metavar="N", help="so many frames with errors")
    stop.add_argument("--precision", metavar="SHARE", help="0.1: the BER is known to about 10 %%")
    stop.add_argument("--seconds", metavar="T", help="so much time")
    parser.add_argument(
        "--floor", metavar="BER", default=0, help="end the sweep once the curve is below this"
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--jobs", metavar="N", help="processes (one a core)")
    where.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument("--out", metavar="FILE", help="save results as they come, and resume them")
    parser.add_argument("--plot", metavar="FILE", help="draw the curve as PNG, SVG or PDF")
    add_figure_options(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    """Sweep, and report what there is, even after Ctrl-C or a failure."""
    entries, changes = varied(options)
    numeric = numeric_keys(entries)
    source, figure = frames_source(options), figure_settings(options, numeric)
    if options.plot is not None:
        figure_path(options.plot)
    if options.out is not None:
        writable(options.out, Kind.RESULTS)
    if figure["against"] is None:  # a single SNR would make no curve
        is_lone = numeric and len(source[f"{_unit(options)}_db"]) == 1
        figure["against"] = numeric[0] if is_lone else _unit(options)
    limits = _limits(options.link, entries, changes) if options.limits else {}
    settings = source | {name: getattr(options, name) for name in _PASSED_ON}
    watcher, complete = _Progress(_unit(options)), False
    try:
        with watcher.bar:
            sweep_over(
                options.link,
                entries,
                changes=changes,
                bound=options.limits,
                progress=watcher,
                **settings,
            )
        complete = True
    finally:
        curves = [
            (curve, None if curve.is_bound else limits.get(curve.entries))
            for curve in watcher.curves
            if curve.points
        ]
        several = len(watcher.curves) > 1 or bool(entries)
        if curves and options.json:
            others = {"curves": [summary(*one) for one in curves]} if several else {}
            print_json({**summary(*curves[0]), "complete": complete, **others})
        elif curves:
            print_curves(curves, [curve.name * several for curve, _ in curves])
        if curves and options.plot is not None:
            draw(curves, options.plot, **figure)
    return DONE


def _limits(link: str, entries: dict[str, list[str]], changes: list[str]) -> dict[Entries, Limits]:
    files = variants(link, entries, changes)
    found: dict[Entries, Limits] = {}
    with faults_located():
        for own, file in files.items():
            if (key := of_the_link(own)) not in found:
                found[key] = link_limits(file.receiver)
    return {own: found[of_the_link(own)] for own in files}


class _Progress:
    """A bar, if standard error is a terminal, and the latest curves."""

    def __init__(self, unit: str) -> None:
        self.curves: tuple[ErrorCurve, ...] = ()
        self.bar = tqdm(total=1, bar_format=_BAR, leave=False, disable=None, miniters=0)
        self._unit = unit

    def __call__(self, curves: tuple[ErrorCurve, ...], share: float) -> None:
        before, self.curves = self.curves, curves
        if self.bar.disable:
            return
        for old, new in zip(before, curves, strict=False):
            for point in set(new.points) - set(old.points) if old is not new else ():
                place = [*map("=".join, new.entries), f"{getattr(point, f'{self._unit}_db'):g} dB"]
                counts = f"{point.frame_errors} of {point.frames} frames failed"
                self.bar.set_description_str(
                    f"{', '.join(place)}: {counts}, BER {point.ber:.2e}", False
                )
        self.bar.update(share - self.bar.n)
