"""Error rates as a figure."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ..._support.checks import choice, number, refusal, whole_number
from ..._support.errors import InputError
from ...limits import MAX_SNR_DB
from ..figures import add_legend, axes_for, line_style, plain
from .error_rates import ErrorCurve, ErrorPoint

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

RATES = {
    "ber": "bit error rate",
    "fer": "frame error rate",
    "throughput": "throughput (bit per symbol)",
}
AXES = {"ebn0": "$E_b/N_0$ (dB)", "esn0": "$E_s/N_0$ (dB)"}
_MOST_USERS = 7  # with more, their lines only hide each other
_EARLY_PASSES = (1, 2, 3, 5, 10, 20, 50, 100, 200, 500)
_ARROW = [(-5, 0), (5, 0), (0, 0), (0, -20), (-4, -13), (0, -20), (4, -13), (0, -20), (0, 0)]
_CURVE = "error rates"  # marks a curve's line, so that later calls go on with other colours
_LIMIT = "limit"
_HIGHEST_EDGE = 1e-4  # for points without errors, if they have bits enough


@dataclass(frozen=True)
class _Series:
    """One line: its points, in the order of their places on the horizontal axis."""

    label: str
    places: Any
    points: Sequence[ErrorPoint]
    is_bound: bool

    def column(self, name: str) -> Any:
        return np.array([getattr(point, name) for point in self.points], float)


def plot_error_rates(
    *curves: ErrorCurve,
    rate: str = "ber",
    against: str = "ebn0",
    ax: Axes | None = None,
    labels: Sequence[str] | None = None,
    passes: Sequence[int] | None = None,
    users: Sequence[int] | None = None,
    intervals: bool = True,
    limits: Mapping[str, float] | None = None,
    title: str = "",
) -> Figure:
    """Curves of "ber" or "fer", with their 95 % intervals, or of the "throughput".

    An interval that is not firm is dotted.

    against: "ebn0", "esn0", or an entry that the sweep varied, which gives a line for each SNR.
    ax: draw there, and not on a new figure.
    labels: one for each line. They may hold Matplotlib's mathematics.
    passes, users: also draw the rates after these passes, and those of these users. By default a
        lone curve shows each user, or else some earlier passes; ``passes=[]`` shows neither.
    limits: vertical lines, as each one's label and place.

    A point without errors is no part of its curve. It bounds only the frame error rate, so among
    bit error rates it stands on the lower edge, with that bound.
    """
    rate = choice("rate", rate, RATES)
    against = choice("against", against, AXES) if not _varies(curves, against) else against
    lines = _over_snr(curves, against) if against in AXES else _over_entry(curves, against)
    names = [plain(line.label) for line in lines] if labels is None else list(labels)
    if len(names) != len(lines):
        raise refusal("labels", f"be one for each of the {len(lines)} lines", labels)
    is_lone = sum(not line.is_bound for line in lines) == 1
    is_usual = is_lone and rate != "throughput" and passes is None and users is None
    details = [
        _details(line, rate, *(_usual(line, rate) if is_usual else (passes or (), users or ())))
        for line in lines
    ]
    axes = axes_for(ax)
    axes.set(
        yscale="linear" if rate == "throughput" else "log",
        xlabel=AXES.get(against, plain(against)),
        ylabel=RATES[rate],
    )
    index = sum(line.get_gid() == _CURVE for line in axes.lines)
    bounds = 0
    for line, name, thinner in zip(lines, names, details, strict=True):
        style = line_style(index)
        if line.is_bound:
            style = line_style(bounds, 1 + bounds % 2) | {"color": "black", "markersize": 3}
            style |= {"markerfacecolor": "white", "zorder": 1.95}
        index, bounds = index + (not line.is_bound), bounds + line.is_bound
        _draw(axes, line, rate, intervals, style | {"label": name})
        for at, (label, values) in enumerate(thinner.items()):
            thin = line_style(index + at, 1) if is_lone else style | {"linestyle": "--"}
            thin |= {"linewidth": 0.9, "zorder": 1.9, "gid": _CURVE if is_lone else None}
            label = label if is_lone else f"{name}, {label}"
            axes.plot(line.places, _seen(values), label=label, **thin)
    for label, place in (limits or {}).items():
        _mark_limit(axes, plain(label), number("limits", place, -MAX_SNR_DB, MAX_SNR_DB))
    if rate == "throughput":
        axes.set_ylim(bottom=0)
    else:
        _explain(axes, lines, rate, intervals)
        axes.set_ylim(top=min(axes.get_ylim()[1], 1.2))
    if against not in AXES and all(place % 1 == 0 for line in lines for place in line.places):
        axes.locator_params("x", integer=True)
    if title:
        axes.set_title(title, fontsize="medium")
    if lines:
        add_legend(axes, may_widen=ax is None)
    figure: Any = axes.figure
    return figure  # type: ignore[no-any-return]


def _varies(curves: Sequence[ErrorCurve], key: str) -> bool:
    return bool(curves) and all(key in dict(curve.entries) for curve in curves)


def _label(curve: ErrorCurve, entries: Mapping[str, str], is_only_bound: bool) -> str:
    own = ", ".join(f"{key} = {value}" if value else f"no {key}" for key, value in entries.items())
    if curve.is_bound:
        return "error-free feedback" + f", {own or curve.name}" * (not is_only_bound)
    return own or curve.name


def _over_snr(curves: Sequence[ErrorCurve], axis: str) -> list[_Series]:
    is_only_bound = sum(curve.is_bound for curve in curves) == 1
    lines = []
    for curve in curves:
        points = sorted(curve.points, key=lambda point: point.esn0_db)
        places = np.array([getattr(point, f"{axis}_db") for point in points])
        label = _label(curve, dict(curve.entries), is_only_bound)
        lines.append(_Series(label, places, points, curve.is_bound))
    return lines


def _over_entry(curves: Sequence[ErrorCurve], key: str) -> list[_Series]:
    """The curves share their Eb/N0 or their Es/N0, whichever the sweep was given."""
    everyone = [point for curve in curves for point in curve.points]
    axis = min(AXES, key=lambda one: len({round(getattr(p, f"{one}_db"), 6) for p in everyone}))
    found: dict[tuple[str, bool], list[tuple[float, ErrorPoint]]] = {}
    for curve in curves:
        others = dict(curve.entries)
        place = number(f"{key}, as an axis,", others.pop(key), -1e12, 1e12)
        for point in curve.points:
            snr = {f"E{axis[1]}/N0": f"{round(getattr(point, f'{axis}_db'), 6):g} dB"}
            line = _label(curve, others | snr, False), curve.is_bound
            found.setdefault(line, []).append((place, point))
    lines = []
    for (label, is_bound), pairs in found.items():
        places, points = zip(*sorted(pairs, key=lambda pair: pair[0]), strict=True)
        lines.append(_Series(label, np.array(places), points, is_bound))
    return lines


def _draw(axes: Axes, line: _Series, rate: str, intervals: bool, style: dict[str, Any]) -> None:
    if rate == "throughput":
        axes.plot(line.places, line.column(rate), gid=None if line.is_bound else _CURVE, **style)
        return
    value, low, high = (line.column(rate + ending) for ending in ("", "_low", "_high"))
    places, seen, colour = line.places, value > 0, style["color"]
    axes.plot(places, _seen(value), gid=None if line.is_bound else _CURVE, **style)
    if rate == "fer":
        axes.plot(places[~seen], high[~seen], **_clean_style(rate, colour))
    else:
        _mark_clean(axes, places[~seen], line.column("fer_high")[~seen], colour)
        # The lower edge must not pass for a high error rate.
        one_error = np.maximum(1 / line.column("bits")[~seen], _HIGHEST_EDGE)
        for level in one_error, one_error * 10:
            axes.update_datalim(np.c_[places[~seen], level])
        axes.autoscale_view()
    if intervals:
        # A single error's interval reaches down for decades, and would leave the curve no room.
        for ends in np.maximum(low, value / 10), np.minimum(high, value * 10):
            axes.update_datalim(np.column_stack([places, ends])[seen])
        is_firm = line.column("ber_is_firm").astype(bool) | (rate == "fer")
        dashes: Any = ["-" if one else ":" for one in is_firm[seen]] or "-"
        bars = axes.vlines([], [], [], color=colour, linewidth=0.9)
        bars.set_segments([[(x, a), (x, b)] for x, a, b in np.c_[places, low, high][seen]])
        bars.set_linestyle(dashes)
        axes.autoscale_view()


def _clean_style(rate: str, colour: str) -> dict[str, Any]:
    marker, size = (_ARROW, 16) if rate == "fer" else ("v", 5)
    return {"ls": "", "marker": marker, "ms": size, "mfc": "none", "color": colour}


def _mark_clean(axes: Axes, places: Any, bounds: Any, colour: str) -> None:
    """On the lower edge. Those of several curves at one place stand on top of each other."""
    edge = axes.get_xaxis_transform()
    taken = [text.get_position()[0] for text in axes.texts if text.get_gid() == _CURVE]
    heights = [0.02 + 0.035 * np.isclose(taken, place).sum() for place in places]
    axes.plot(places, heights, transform=edge, **_clean_style("ber", colour))
    axes.update_datalim(np.c_[places, bounds], updatey=False)
    labels = [f"<{bound:.1e}  ".replace("e-0", "e-") for bound in bounds]
    for place, height, label, before in zip(places, heights, labels, ["", *labels], strict=False):
        words = label * (label != before)  # a run of equal bounds has room for only one
        look = {"size": "xx-small", "color": colour, "ha": "right", "va": "center"}
        axes.text(place, height, words, look, transform=edge, gid=_CURVE).set_in_layout(False)


def _explain(axes: Axes, lines: Sequence[_Series], rate: str, intervals: bool) -> None:
    """Entries of the legend for the marks that were used, each once and last."""
    points = [point for line in lines for point in line.points]
    marks = {}
    if any(not point.errors for point in points):
        marks["no errors: bound on the FER"] = _clean_style(rate, "0.3")
    if intervals and rate == "ber" and any(one.errors and not one.ber_is_firm for one in points):
        marks["interval not firm"] = {"ls": ":", "color": "0.3", "linewidth": 0.9}
    for label, style in marks.items():
        for earlier in [line for line in axes.lines if line.get_label() == label]:
            earlier.remove()
        axes.plot([], [], label=label, **style)


def _mark_limit(axes: Axes, label: str, place: float) -> None:
    left, right = axes.get_xlim()
    margin = 0.04 * (max(right, place) - min(left, place))
    axes.set_xlim(min(left, place - margin), max(right, place + margin))
    index = sum(line.get_gid() == _LIMIT for line in axes.lines)
    dashes = (0, (8, 2, *(1, 2) * (index - 1))) if index else "-"
    axes.axvline(place, color="0.45", linestyle=dashes, linewidth=1, label=label, gid=_LIMIT)


def _usual(line: _Series, rate: str) -> tuple[Sequence[int], Sequence[int]]:
    """The passes and the users that a lone curve shows."""
    users = min((len(point.errors_by_user) for point in line.points), default=1)
    if 1 < users <= _MOST_USERS:
        return (), range(users)
    passes = min((len(point.errors_by_iteration) for point in line.points), default=1)
    early = [count for count in _EARLY_PASSES if count < passes and rate == "ber"]
    return early[:1] + early[1:][-4:], ()


def _details(
    line: _Series, rate: str, passes: Sequence[int], users: Sequence[int]
) -> dict[str, Any]:
    if line.is_bound or not line.points:
        return {}
    if len(passes) and rate != "ber":
        raise InputError("passes are counted for the bit error rate only")
    if rate == "throughput":
        if len(users):
            raise InputError("users are counted for the error rates only")
        return {}
    by_pass = [point.ber_by_iteration for point in line.points]
    by_user = [getattr(point, f"{rate}_by_user") for point in line.points]
    counts = [whole_number("passes", one, 1, min(map(len, by_pass))) for one in passes]
    chosen = [whole_number("users", one, 0, min(map(len, by_user)) - 1) for one in users]
    return {f"after pass {at}": [rates[at - 1] for rates in by_pass] for at in counts} | {
        f"user {at}": [rates[at] for rates in by_user] for at in chosen
    }


def _seen(rates: Any) -> Any:
    return np.where(np.greater(rates, 0), rates, np.nan)
