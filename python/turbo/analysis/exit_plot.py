"""Drawing EXIT charts. The decoder's axes are swapped, so one's output is the other's input."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from .chart import ExitChart
from .curve import Curve
from .figures import line_style, new_figure, plain
from .information import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

SIZE = (5.6, 5.6)
_DENSE = np.linspace(0, 1, 401)


def plot_exit(charts: Mapping[str, ExitChart], title: str = "") -> Figure:
    """One figure of these charts, each under its label."""
    figure, (axes,) = new_figure(size=SIZE)
    draw_charts(axes, charts, title)
    return figure


def draw_charts(axes: Axes, charts: Mapping[str, ExitChart], title: str = "") -> None:
    """Each chart's detector and trajectory, and each different decoder once."""
    decoders: dict[bytes, tuple[Curve, list[str]]] = {}
    index = 0
    for label, chart in charts.items():
        for user, curve in enumerate(chart.detectors):
            name = f"{label}, user {user}" if len(chart.detectors) > 1 else label
            draw_detector(axes, curve, name, index)
            draw_trajectory(axes, chart.trajectory.by_user[:, user], index)
            index += 1
        decoders.setdefault(chart.decoder.outputs.tobytes(), (chart.decoder, []))[1].append(label)
    for dash, (decoder, labels) in enumerate(decoders.values()):
        name = "decoder" if len(decoders) == 1 else f"decoder of {labels[0]}"
        draw_decoder(axes, decoder, name, dash)
    axes.plot([], [], color="0.4", linewidth=0.7, label="measured trajectory")
    finish_chart(axes, title)


def draw_detector(axes: Axes, curve: Curve, label: str, index: int, dash: int = 0) -> None:
    """A detector's curve, with a marker at each measured point."""
    inputs = np.union1d(_DENSE, curve.inputs)
    marked = inputs.searchsorted(curve.inputs).tolist()
    style = line_style(index, dash)
    axes.plot(inputs, curve(inputs), label=plain(label), markevery=marked, clip_on=False, **style)


def draw_decoder(axes: Axes, curve: Curve, label: str, dash: int = 0) -> None:
    """A decoder's curve, in black."""
    style = line_style(0, dash) | {"color": "black", "marker": ""}
    axes.plot(curve(_DENSE), _DENSE, label=plain(label), **style)


def draw_trajectory(axes: Axes, points: Floats, index: int) -> None:
    """The staircase of (passes, 2) outputs, in the colour of detector ``index``."""
    detected, fed_back = np.transpose(points)
    across, up = np.append([0, 0], fed_back.repeat(2))[:-1], np.append(0, detected.repeat(2))
    axes.plot(across, up, color=line_style(index)["color"], linewidth=0.7)


def finish_chart(axes: Axes, title: str = "") -> None:
    """Limits, labels, and the legend."""
    axes.set(xlim=(0, 1), ylim=(0, 1))
    axes.set_xlabel("Detector input, decoder output (bit)")
    axes.set_ylabel("Detector output, decoder input (bit)")
    axes.set_title(plain(title), fontsize="medium", wrap=True)
    axes.legend(fontsize="small", framealpha=0.9).set_in_layout(False)
