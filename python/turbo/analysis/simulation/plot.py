"""Error rates as a figure."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._checks import choice
from ..figures import add_legend, line_style, new_figure, plain
from .error_rates import ErrorCurve, ErrorPoint

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

RATES = {"ber": "bit error rate", "fer": "frame error rate"}
AXES = {"ebn0": "$E_b/N_0$ (dB)", "esn0": "$E_s/N_0$ (dB)"}
_MOST_USERS = 7  # with more, their lines only hide each other
_EARLY_PASSES = (1, 2, 3, 5, 10, 20, 50, 100, 200, 500)
_ARROW = [(-5, 0), (5, 0), (0, 0), (0, -20), (-4, -13), (0, -20), (4, -13), (0, -20), (0, 0)]


def plot_error_rates(*curves: ErrorCurve, rate: str = "ber", against: str = "ebn0") -> Figure:
    """Curves of "ber" or "fer" against "ebn0" or "esn0", with their 95 % intervals.

    A point without errors is an arrow down from its upper bound. A lone curve also shows each
    user, or else some earlier passes.
    """
    rate, against = choice("rate", rate, RATES), choice("against", against, AXES)
    figure, (axes,) = new_figure()
    axes.set(yscale="log", xlabel=AXES[against], ylabel=RATES[rate])
    entries = []
    for index, curve in enumerate(curves):
        points = sorted(curve.points, key=lambda point: point.esn0_db)
        snr = _column(points, f"{against}_db")
        entries.append((_draw(axes, snr, points, rate, line_style(index)), plain(curve.name)))
        if len(curves) == 1 and points:
            for at, (label, values) in enumerate(_details(points, rate).items(), 1):
                style = {**line_style(at, dash=1), "linewidth": 0.9, "zorder": 1.9}
                entries.append((axes.plot(snr, _seen(values), **style)[0], label))
    if any(not point.errors for curve in curves for point in curve.points):
        entries.append((_bounds(axes, [], [], "0.3"), "no errors: upper bound"))
    axes.set_ylim(top=min(axes.get_ylim()[1], 1.2))
    if entries:
        add_legend(axes, *zip(*entries, strict=True))
    return figure


def _draw(
    axes: Axes, snr: Any, points: Sequence[ErrorPoint], rate: str, style: dict[str, Any]
) -> Any:
    value, low, high = (_column(points, rate + ending) for ending in ("", "_low", "_high"))
    seen = value > 0
    (line,) = axes.plot(snr, _seen(value), **style)
    _bounds(axes, snr[~seen], high[~seen], style["color"])
    # A single error's interval reaches down for decades, and would leave no room for the curve.
    axes.update_datalim(np.column_stack([snr, np.maximum(low, value / 10)])[seen])
    axes.update_datalim(np.column_stack([snr, high]))
    bars = axes.vlines([], [], [], color=style["color"], linewidth=0.9)
    bars.set_segments([[(x, a), (x, b)] for x, a, b in np.column_stack([snr, low, high])[seen]])
    return line


def _bounds(axes: Axes, snr: Any, high: Any, colour: str) -> Any:
    return axes.plot(snr, high, ls="", marker=_ARROW, ms=16, mfc="none", color=colour)[0]


def _details(points: Sequence[ErrorPoint], rate: str) -> dict[str, Any]:
    users = len(points[0].errors_by_user)
    if 1 < users <= _MOST_USERS:
        by_user = _column(points, f"{rate}_by_user").T
        return {f"user {at}": rates for at, rates in enumerate(by_user)}
    by_pass = _column(points, "ber_by_iteration").T
    early = [count for count in _EARLY_PASSES if count < len(by_pass) and rate == "ber"]
    chosen = early[:1] + early[1:][-4:]
    return {f"after pass {count}": by_pass[count - 1] for count in chosen}


def _column(points: Sequence[ErrorPoint], name: str) -> Any:
    return np.array([getattr(point, name) for point in points], float)


def _seen(rates: Any) -> Any:
    return np.where(rates > 0, rates, np.nan)
