"""The style that all plots share, and their files. Nothing here touches pyplot or a display."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._support.checks import refusal
from .._support.files import Kind, is_stream, replacing, writable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D
    from matplotlib.transforms import Bbox

FORMATS = ("png", "svg", "pdf")
# Neighbours differ in lightness as well as in hue, and each has a marker of its own.
COLOURS = ("#08306b", "#e6700d", "#1b7f5c", "#62aee0", "#8c1d40", "#c9a400", "#6a51a3", "#8a8a8a")
MARKERS = ("o", "s", "^", "D", "v", "P", "X", "*", "<")
DASHES = ("-", "--", "-.", ":")


def line_style(index: int, dash: int = 0) -> dict[str, Any]:
    """Matplotlib's keywords for the ``index``-th curve. ``dash`` tells its variants apart."""
    return {
        "color": COLOURS[index % len(COLOURS)],
        "marker": MARKERS[index % len(MARKERS)],
        "linestyle": DASHES[dash % len(DASHES)],
        "linewidth": 1.4,
        "markersize": 4.5,
        "markerfacecolor": "white" if dash % 2 else COLOURS[index % len(COLOURS)],
    }


def plain(text: str) -> str:
    """A label that Matplotlib shows as it is: never as mathematics, and never hidden."""
    shown = "".join(one if one.isprintable() else " " for one in text).replace("$", r"\$")
    return f" {shown}" if shown.startswith("_") else shown


def new_figure(
    panels: int = 1, size: tuple[float, float] = (6.4, 4.8)
) -> tuple[Figure, list[Axes]]:
    """A figure with a row of panels, each of ``size`` inches."""
    from .notebook import InlineFigure

    figure = InlineFigure(figsize=(size[0] * panels, size[1]), layout="constrained")
    return figure, [_gridded(axes) for axes in figure.subplots(1, panels, squeeze=False)[0]]


def axes_for(ax: Axes | None, size: tuple[float, float] = (6.4, 4.8)) -> Axes:
    """The user's axes, or those of a new figure."""
    from matplotlib.axes import Axes

    if not isinstance(ax, Axes | None):
        raise refusal("ax", "be one Matplotlib Axes", type(ax).__name__)
    return new_figure(size=size)[1][0] if ax is None else _gridded(ax)


def _gridded(axes: Axes) -> Axes:
    axes.grid(which="major", color="0.85", linewidth=0.6)
    axes.grid(which="minor", color="0.94", linewidth=0.4)
    axes.set_axisbelow(True)
    return axes


def add_legend(axes: Axes, *entries: Any, may_widen: bool = True) -> None:
    """Inside the axes where it hides no curve, or else beside them, on a wider figure.

    entries: the lines and their labels; by default the axes' own.
    """
    figure: Any = axes.figure
    legend = axes.legend(*entries, fontsize="small", framealpha=0.9)
    legend.set_in_layout(False)
    if not may_widen:
        return
    figure.draw_without_rendering()
    box = legend.get_window_extent()
    hides_text = any(box.overlaps(text.get_window_extent()) for text in axes.texts)
    if hides_text or any(_crosses(line, box) for line in axes.lines):
        axes.legend(*entries, fontsize="small", loc=(1.02, 0), frameon=False)
        figure.set_figwidth(figure.get_figwidth() + box.width / figure.dpi)


def _crosses(line: Line2D, box: Bbox) -> bool:
    from matplotlib.path import Path as Polyline

    points = line.get_transform().transform(line.get_xydata())
    points = points[np.isfinite(points).all(axis=1)]
    return len(points) > 0 and bool(Polyline(points).intersects_bbox(box, filled=False))


def figure_path(path: str | os.PathLike[str]) -> Path:
    """The path, if a figure can be saved there. Ask before any long work."""
    checked = Path(path).expanduser()
    if checked.suffix[1:].lower() not in FORMATS and (checked.suffix or not is_stream(path)):
        raise refusal("a plot's file", "end in .png, .svg or .pdf", checked.name)
    writable(path, Kind.PLOT)
    return checked


def save_figure(figure: Figure, path: str | os.PathLike[str], dpi: int = 150) -> None:
    """Write PNG, SVG or PDF, as the name's ending says. A PDF has TrueType fonts."""
    from matplotlib import rc_context

    ending = figure_path(path).suffix[1:].lower() or "png"  # a pipe need not have one
    with rc_context({"pdf.fonttype": 42}), replacing(path, Kind.PLOT) as file:
        figure.savefig(file, format=ending, dpi=dpi)
