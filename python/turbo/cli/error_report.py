"""What ber and plot show of error rates: their tables, and their figure."""

import argparse
from collections.abc import Mapping, Sequence
from typing import Any

from .._support.checks import number, refusal, whole_numbers
from .._support.errors import InputError
from ..analysis import ErrorCurve, ErrorPoint, Limits, plot_error_rates
from ..analysis.figures import new_figure, plain, save_figure
from ..analysis.simulation.plot import AXES, RATES
from ..limits import MAX_ITERATIONS
from ..linkfile.text import path_of
from .capacity import limit_lines, limits_summary, print_limits
from .output import print_table

_COLUMNS = ("Eb/N0", "Es/N0", "frames", "errors", "BER", "95 % interval", "FER", "pass 1", "passes")
Limited = Sequence[tuple[ErrorCurve, Limits | None]]


def add_figure_options(parser: argparse.ArgumentParser) -> None:
    """What a figure of error rates shows."""
    add = parser.add_argument_group("figure").add_argument
    add("--rate", choices=RATES, default="ber", help="what to draw (ber)")
    add("--against", metavar="ebn0|esn0|KEY", help="an SNR, or a varied entry")
    add("--passes", metavar="LIST", help="also draw the rates after these, as 1,2,5; or none")
    add("--users", metavar="LIST", help="also draw these users' rates, as 0,3")
    add("--no-intervals", action="store_true", help="leave out the 95 %% intervals")
    add("--title", default="", metavar="TEXT", help="above the figure")
    add("--size", metavar="WxH", help="in inches, as 3.5x3")


def figure_settings(options: argparse.Namespace, keys: Sequence[str]) -> dict[str, Any]:
    """Those options, checked, as keywords of ``draw``. ``keys`` are the entries that vary."""
    against = options.against and path_of(options.against)
    if against is not None and against not in (*AXES, *keys):
        raise refusal("--against", f"be one of {', '.join([*AXES, *keys])}", options.against)
    size = options.size and [number("--size", one, 1, 40) for one in options.size.split("x")]
    if size and len(size) != 2:
        raise refusal("--size", "be a width and a height, as 3.5x3", options.size)
    if options.rate != "ber" and options.passes not in (None, "none"):
        raise InputError("--passes are counted for the bit error rate only")
    return {
        "rate": options.rate,
        "against": against,
        "passes": _numbers("--passes", options.passes, 1),
        "users": _numbers("--users", options.users, 0),
        "intervals": not options.no_intervals,
        "title": plain(options.title),
        "size": size,
    }


def numeric_keys(entries: Mapping[str, Sequence[str]]) -> list[str]:
    """The entries that can be an axis."""

    def are_numbers(values: Sequence[str]) -> bool:
        try:
            return len(set(map(float, values))) > 1
        except ValueError:
            return False

    return [key for key, values in entries.items() if are_numbers(values)]


def _numbers(name: str, text: str | None, lowest: int) -> list[int] | None:
    if text is None:
        return None
    return [] if text == "none" else whole_numbers(name, text, lowest, MAX_ITERATIONS)


def draw(curves: Limited, path: str, against: str, size: Any, **settings: Any) -> None:
    """Save the figure."""
    named = [(_short_name(curve), limits) for curve, limits in curves if limits]
    lines = limit_lines(named, against) if against in AXES else None
    ax = new_figure(size=size)[1][0] if size else None
    drawn = (curve for curve, _ in curves)
    save_figure(plot_error_rates(*drawn, against=against, ax=ax, limits=lines, **settings), path)


def _short_name(curve: ErrorCurve) -> str:
    return ", ".join(map(" = ".join, curve.entries)) or curve.name


def summary(curve: ErrorCurve, limits: Limits | None) -> dict[str, Any]:
    """A curve as JSON gives it."""
    return curve.summary() | ({"limits": limits_summary(limits)} if limits else {})


def print_curves(curves: Limited, headings: Sequence[str]) -> None:
    """Each curve's tables, and what their marks mean. Limits that repeat are given once."""
    shown = None
    for index, ((curve, limits), heading) in enumerate(zip(curves, headings, strict=True)):
        print("\n" * bool(index) + (heading and f"{heading}\n"), end="")
        _print_points(curve.points)
        if limits and limits != shown:
            print()
            print_limits(shown := limits)
    points = [point for curve, _ in curves for point in curve.points]
    if needed := [one.frames_to_be_firm or 0 for one in points if _is_shaky(one)]:
        print(
            "\n? Not firm: a rare frame with many errors could lift the BER beyond this interval."
            f"\n  To firm it up, run with --frames {max(needed)} as the only rule; --out resumes."
        )


def _is_shaky(point: ErrorPoint) -> bool:
    return bool(point.errors) and not point.ber_is_firm


def _print_points(points: Sequence[ErrorPoint]) -> None:
    """The table of a curve, and for CDMA that of its users."""
    iterates = any(point.decoder_iterations is not None for point in points)
    resends = any(point.transmissions for point in points)
    header = [*_COLUMNS, *["iterations"] * iterates, *["sent", "throughput"] * resends]
    rows = (_row(point, iterates, resends) for point in points)
    print_table([*header, "first failed frames"], rows, ">" * len(header) + "<")
    if points and (users := len(points[0].errors_by_user)) > 1:
        print()
        print_table(
            ["BER at Eb/N0", *(f"{point.ebn0_db:.2f}" for point in points)],
            (
                [f"user {at}", *(_rate(one.ber_by_user[at]) for one in points)]
                for at in range(users)
            ),
            "<",
        )


def _row(point: ErrorPoint, with_iterations: bool, resends: bool) -> list[object]:
    used = point.mean_decoder_iterations
    interval = f"{point.ber_low:.1e} to {point.ber_high:.1e}" + " ?" * _is_shaky(point)
    return [
        f"{point.ebn0_db:.2f}",
        f"{point.esn0_db:.2f}",
        point.frames,
        point.errors,
        _rate(point.ber),
        interval if point.errors else "no errors",
        _rate(point.fer) if point.errors else f"<{point.fer_high:.1e}",
        _rate(point.ber_by_iteration[0]),
        f"{point.mean_iterations:.1f}",
        *["" if used is None else f"{used:.1f}"] * with_iterations,
        *[f"{point.mean_transmissions or 1:.2f}", f"{point.throughput:.3f}"] * resends,
        " ".join(map(str, point.failed_frames[:3])),
    ]


def _rate(rate: float) -> str:
    return f"{rate:.2e}" if rate else "-"
