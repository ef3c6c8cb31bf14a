"""gr-turbo replay."""

import argparse
from dataclasses import asdict

from ..analysis import Replay, replay
from ..analysis.exit_plot import SIZE, draw_trajectory, finish_chart
from ..analysis.figures import figure_path, new_figure, save_figure
from . import DONE
from .ber import add_frames_source, frames_source
from .options.common import link_file
from .output import add_json, print_json, print_table

_SHOWN_BITS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_frames_source(parser)
    parser.add_argument("--frame", metavar="INDEX", required=True, help="as ber reports it")
    parser.add_argument("--plot", metavar="FILE", help="draw the trajectory as PNG, SVG or PDF")
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    """Run the frame, and show each pass."""
    file = link_file(options)
    if options.plot is not None:
        figure_path(options.plot)
    result = replay(file, options.frame, **frames_source(options))
    if options.json:
        print_json(asdict(result))
    else:
        _print(result)
    if options.plot is not None:
        figure, (axes,) = new_figure(size=SIZE)
        draw_trajectory(axes, result.trajectory, 0)
        axes.lines[-1].set(label=f"frame {options.frame}: {result.errors[-1]} errors", lw=1.4)
        finish_chart(axes, f"{file.name} at Eb/N0 = {result.ebn0_db:.2f} dB")
        save_figure(figure, options.plot)
    return DONE


def _print(result: Replay) -> None:
    passes = enumerate(zip(result.errors, result.trajectory, strict=True), 1)
    print_table(
        ["pass", "errors", "detector output", "decoder output"],
        ([at, errors, *(f"{one:.4f}" for one in both)] for at, (errors, both) in passes),
    )
    places = " ".join(map(str, result.wrong_bits[:_SHOWN_BITS])) or "none"
    print(f"wrong bits: {places}" + " ..." * (len(result.wrong_bits) > _SHOWN_BITS))
