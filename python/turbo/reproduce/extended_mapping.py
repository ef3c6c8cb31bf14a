"""Fukawa, Zhao, Tölli and Matsumoto, "Irregular Repetition and Single Parity Check Coded BICM-ID
Using Extended Mapping". Its label tables were not available. Label A is the best by its criterion,
the largest output for perfect priors; label B, the preset's, was picked to fit its results."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ..analysis import Curve, DecoderCurve, capacity, repetition_parity_transfer
from ..analysis.figures import line_style, new_figure
from ..design import allocate_degrees
from ..modem import Mapping
from .claims import OPEN, Claim, ber_at, near
from .lab import Items, Lab, Paper, steps

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TABLES_A = ("0132", "01323201", "0132320132010132", "01323201320101323201013201323201")
_LABEL_A = f'mapping.point_of_label="{_TABLES_A[-1]}"'
_NO_TABLES = (
    "The paper's label tables were not available. Label A, the best by its criterion, needs more; "
    "label B is a local optimum of binary switching that was picked because it fits."
)
_GAP = (
    "The paper's own figures, 0.95 bit at 0.9 dB, lie 1.21 dB from the limit, and label B's curves "
    "open a little below 0.9 dB."
)
_LAST_POINT = "The paper omits its last grid point, which decides the answer; here it is 0.995."


def demappers(lab: Lab) -> Iterator[Claim]:
    """Fig. 4."""
    curves: dict[str, Curve] = {"Gray": lab.detector(0.9, "mapping.point_of_label=")}
    for bits, table in enumerate(_TABLES_A, 2):
        curves[f"label A, {bits} bits"] = lab.detector(0.9, f'mapping.point_of_label="{table}"')
    starts, ends = np.transpose([curve([0, 1]) for curve in curves.values()])
    inputs = np.linspace(0, 1, 51)
    for degree in range(2, 6):
        outputs = repetition_parity_transfer(inputs, degree)
        curves[f"{degree} copies"] = DecoderCurve(inputs, outputs, np.zeros_like(inputs))
    lab.draw_exit("exit-labels", "4-QAM and plain repetition, $E_s/N_0$ = 0.9 dB", curves)
    yield Claim(
        "Longer labels lower the curve's start and raise its end (Gray to 5 bits)",
        "yes",
        f"{starts[0]:.2f} to {starts[-1]:.2f}; {ends[0]:.2f} to {ends[-1]:.2f}",
        all(np.diff(starts) < 0) and all(np.diff(ends) > 0),
    )


def charts(lab: Lab) -> Iterator[Claim]:
    """Fig. 6, and the linear program."""
    chart = lab.chart(0.9)
    items: Items = {"label B": chart, "label A": lab.detector(0.9, _LABEL_A)}
    lab.draw_exit("exit-degrees", "The paper's degrees, $E_s/N_0$ = 0.9 dB", items)
    yield near("Its degrees carry, in bit a symbol", 0.95, lab.link().link.bits_per_symbol, 0.005)
    found = allocate_degrees(chart.detector)
    yield near("The linear program's rate with label B", 0.95, 5 * found.rate, 0.02)
    yield Claim(
        "The linear program's fractions with label B (within 0.01)",
        "5: 0.993, 6: 0.004, 10: 0.003",
        ", ".join(f"{degree}: {part:.3f}" for degree, part in found.degrees.items()),
        abs(found.degrees.get(5, 0) - 0.993) <= 0.01,
        _LAST_POINT,
    )


def thresholds(lab: Lab) -> Iterator[Claim]:
    """Fig. 8."""
    best, fitting = lab.threshold(_LABEL_A), lab.threshold()
    claim = near("The threshold in Es/N0 with label A", 0.9, best.esn0_db, 0.15, " dB")
    yield replace(claim, note=_NO_TABLES)
    yield near("The threshold with label B", 0.9, fitting.esn0_db, 0.15, " dB")
    claim = near("Its distance from the Shannon limit", 1.3, fitting.shannon_gap_db, 0.2, " dB")
    yield replace(claim, note=_GAP)
    snrs = steps(-1, 3, 0.5)
    designs = {
        f"linear program, label {name}": [
            5 * allocate_degrees(lab.detector(snr, *changes)).rate for snr in snrs
        ]
        for name, changes in (("A", [_LABEL_A]), ("B", []))
    }
    rate = lab.link().link.bits_per_symbol
    marks = {"A": (best.esn0_db, rate), "B": (fitting.esn0_db, rate)}
    lab.draw("rates", "Rate against threshold", lambda: _plot_rates(snrs, designs, marks))


def _plot_rates(
    snrs: list[float], designs: dict[str, list[float]], marks: dict[str, tuple[float, float]]
) -> Figure:
    figure, (axes,) = new_figure()
    for dash, (label, mapping) in enumerate([("Shannon", None), ("4-QAM", Mapping.named("4qam"))]):
        style = line_style(0, dash) | {"color": "black", "marker": ""}
        axes.plot(snrs, [capacity(snr, mapping) for snr in snrs], label=f"{label} limit", **style)
    for index, (label, rates) in enumerate(designs.items()):
        axes.plot(snrs, rates, label=label, **line_style(index))
    for index, (name, point) in enumerate(marks.items()):
        style = line_style(index, 1) | {"linestyle": "", "markersize": 8}
        axes.plot(*point, label=f"the paper's degrees, label {name}", **style)
    axes.set(xlabel="$E_s/N_0$ (dB)", ylabel="information bits per symbol")
    axes.legend(fontsize="small")
    return figure


def error_rates(lab: Lab) -> Iterator[Claim]:
    """Fig. 7, with the accumulator that the paper announces."""
    curves = {
        "label B": lab.error_rates([0.5, 0.7, 0.8, 0.9, 1, 1.25, 1.5, 2], bits=6e5, floor=0),
        "label A": lab.error_rates([1, 1.4, 1.6, 1.7, 1.8, 2], _LABEL_A, bits=6e5, floor=0),
        "near-limit preset": lab.error_rates([-0.2, 0, 0.1], "near-limit", bits=6e5),
    }
    lab.draw_error_rates("ber", "Extended mapping, 0.95 bit a symbol", curves, 0.95)
    rates = [ber_at(curves["label B"], snr, "esn0") for snr in (0.7, 1, 2)]
    claim = "Label B has a cliff, and then a floor (BER at 0.7, 1 and 2 dB)"
    shown = ", ".join(f"{rate:.1e}" for rate in rates)
    yield Claim(claim, "yes", shown, rates[0] > 0.05 and 1e-3 > rates[1] > rates[2] > 0)
    last = curves["near-limit preset"].points[-1]
    shown = f"{last.errors} errors in {last.bits} bits at {last.esn0_db:g} dB"
    yield Claim("A doped accumulator removes the floor", OPEN, shown, last.ber < 1e-5)


PAPER = Paper(
    "extended-mapping",
    "Fukawa, Zhao, Tölli and Matsumoto",
    "esn0",
    (demappers, charts, thresholds, error_rates),
)
