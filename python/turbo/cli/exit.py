"""gr-turbo exit."""

import argparse
from functools import partial
from typing import Any

import numpy as np

from .._support.checks import refusal
from .._support.faults import faults_located
from .._support.processes import cores
from ..analysis.chart import ExitChart, exit_chart
from ..analysis.constituents import constituent_chart
from ..analysis.curve import Curve
from ..analysis.exit_plot import plot_exit
from ..analysis.figures import figure_path, save_figure
from ..analysis.sample import Sampling, has_memory
from ..analysis.transfer import PRIORS, as_inputs
from . import DONE
from .options.chart import ASSUMPTIONS, add_chart_options, sampling_of
from .options.common import (
    add_estimators,
    add_link,
    add_snr,
    esn0_points,
    link_files,
    receiver_of,
    snr_values,
)
from .output import print_json, print_table

_MOST_ROWS = 16  # of a printed trajectory


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_link(parser, nargs="+")
    add_snr(parser)
    add_estimators(parser)
    parser.add_argument(
        "--prior", metavar="LIST", help="the input information to report, as 0,0.5,1 or 0:1:0.05"
    )
    parser.add_argument(
        "--constituents", action="store_true", help="chart the two decoders inside the code instead"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw every chart in one PNG, SVG or PDF")
    add_chart_options(parser, Sampling.bits)


def run(options: argparse.Namespace) -> int:
    """Measure a chart for each link at each SNR."""
    sampling, priors = sampling_of(options), _priors(options.prior)
    if options.plot is not None:
        figure_path(options.plot)
    files = [file for name in options.link for file in link_files(name, options)]
    receivers = {file.name: receiver_of(file, options) for file in files}
    cases = [(name, snr) for name, one in receivers.items() for snr in esn0_points(options, one)]
    # A user's detector stays in this process, where a debugger can reach it.
    parallel = cores() > 1 and not options.detector
    measure = constituent_chart if options.constituents else partial(exit_chart, parallel=parallel)
    charts, results = {}, []
    for name, esn0_db in cases:
        with faults_located():
            chart = measure(
                receivers[name], esn0_db, priors or PRIORS, options.target_ber, sampling
            )
        snr = f"Es/N0 {chart.esn0_db:g}" if options.esn0 else f"Eb/N0 {round(chart.ebn0_db, 9):g}"
        charts[f"{name}, {snr} dB" if len(files) > 1 else f"{snr} dB"] = chart
        results.append({"link": name, **_result(chart, priors)})
        if not options.json:
            _print_chart(name, chart, priors or list(PRIORS), has_memory(receivers[name]))
    if options.json:
        print_json({**results[0], "charts": results})
    if options.plot is not None:
        save_figure(plot_exit(charts, files[0].name if len(files) == 1 else ""), options.plot)
    return DONE


def _priors(text: str | None) -> list[float]:
    if text is None:
        return []
    try:
        priors = snr_values("--prior", text)
        as_inputs("--prior", priors)
    except ValueError:
        raise refusal("--prior", "be numbers from 0 to 1, as 0,0.5,1 or 0:1:0.05", text) from None
    return priors


def _result(chart: ExitChart, priors: list[float]) -> dict[str, Any]:
    def points(curve: Curve) -> Any:
        return np.column_stack([priors, curve(priors)]) if priors else curve.points

    users = [
        {
            "detector": points(curve),
            "trajectory": chart.trajectory.by_user[:, user],
            "crossing": chart.crossings[user],
            "predicted_ber": chart.decoder.ber(chart.crossings[user, 0]),
        }
        for user, curve in enumerate(chart.detectors)
    ]
    return {
        "ebn0_db": chart.ebn0_db,
        "esn0_db": chart.esn0_db,
        "feedback": chart.feedback,
        "detector": points(chart.detector),
        "decoder": points(chart.decoder),
        "trajectory": chart.trajectory.points,
        "ber_by_iteration": chart.trajectory.ber,
        "detector_area": chart.detector.area,
        "decoder_area": 1 - chart.decoder.area,
        "crossing": chart.crossing,
        "predicted_ber": chart.predicted_ber,
        "measured_ber": chart.measured_ber,
        "target_ber": chart.target_ber,
        "verdict_from": chart.verdict_from,
        "converges": chart.converges,
        "verdict": chart.verdict,
        "parts": chart.parts,
        "users": users if len(users) > 1 else [],
    }


def _print_chart(name: str, chart: ExitChart, priors: list[float], is_guide: bool) -> None:
    print(f"{name} at Eb/N0 {chart.ebn0_db:.2f} dB, Es/N0 {chart.esn0_db:.2f} dB\n")
    curves = {chart.parts[0]: chart.detector, f"{chart.parts[1]} ({chart.feedback})": chart.decoder}
    if len(chart.detectors) > 1:
        curves |= {f"user {user}": curve for user, curve in enumerate(chart.detectors)}
    rows = [[f"{x:.3f}", *(f"{curve(x):.3f}" for curve in curves.values())] for x in priors]
    print_table(["input", *curves], rows)
    print()
    points, ber = chart.trajectory.points, chart.trajectory.ber
    shown = np.unique(np.linspace(0, len(ber) - 1, _MOST_ROWS).round().astype(int))
    rows = [[at + 1, *(f"{one:.3f}" for one in points[at]), f"{ber[at]:.2e}"] for at in shown]
    print_table(
        ["pass" if chart.parts == ExitChart.parts else "iteration", *chart.parts, "BER"], rows
    )
    print("", *_summary(chart), *_verdict(chart, is_guide), "", sep="\n")


def _summary(chart: ExitChart) -> list[str]:
    first, second = chart.parts

    def end(who: str, crossing: Any, ber: Any) -> str:
        return f"{who}: {first} {crossing[0]:.3f}, {second} {crossing[1]:.3f}, {_predicted(ber)}"

    lines = [
        f"Areas as drawn: {first} {chart.detector.area:.3f}, {second} {1 - chart.decoder.area:.3f}",
        end("Crossing", chart.crossing, chart.predicted_ber),
    ]
    if len(chart.crossings) > 1:
        for user, crossing in enumerate(chart.crossings):
            lines.append(end(f"  user {user}", crossing, chart.decoder.ber(crossing[0])))
    return lines


def _verdict(chart: ExitChart, is_guide: bool) -> list[str]:
    target, ended = f"a BER of {chart.target_ber:g}", f"a BER of {chart.measured_ber:.1e}"
    ended = f"receiver itself ended {f'at {ended}' if chart.measured_ber else 'without errors'}"
    if chart.verdict == "unsure":
        curves = "reach" if chart.converges else "miss"
        advice = "Near a threshold, more --bits settle it; 'ber' measures the error rate."
        return [f"Unsure: the curves {curves} {target}, but the {ended}.", ASSUMPTIONS, advice]
    lines = [f"{chart.verdict.capitalize()} to {target}, by the {chart.verdict_from}."]
    low, high = sorted([chart.predicted_ber, chart.measured_ber])
    if is_guide and chart.parts == ExitChart.parts:
        lines.append("Detector or decoder has memory, so the curves are only a guide.")
    elif high > max(3 * low, chart.target_ber):
        lines += [f"The {ended}.", ASSUMPTIONS]
    return lines


def _predicted(ber: float) -> str:
    return f"predicted BER {ber:.1e}" if ber >= 1e-9 else "predicted BER below 1e-9"
