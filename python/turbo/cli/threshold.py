"""gr-turbo threshold."""

import argparse
from dataclasses import asdict

from tqdm import tqdm

from ..analysis.threshold import SOURCES, THRESHOLD_BITS, threshold
from . import DONE
from .chart_options import add_chart_options, sampling_of
from .options import add_link, link_file, receiver_of
from .output import print_json, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_link(parser)
    parser.add_argument(
        "--from",
        dest="source",
        metavar="|".join(SOURCES),
        help="what decides (default: the curves, or the trajectory if the detector has memory)",
    )
    add_chart_options(parser, THRESHOLD_BITS)


def run(options: argparse.Namespace) -> int:
    """Search for the threshold, and print it."""
    file = link_file(options)
    receiver, sampling = receiver_of(file, options), sampling_of(options)
    with tqdm(bar_format="{n} SNRs tried in {elapsed}{postfix}", disable=None, leave=False) as bar:

        def show(esn0_db: float, ber: float) -> None:
            bar.set_postfix_str(f"BER {ber:.1e} at Es/N0 {esn0_db:.2f} dB", refresh=False)
            bar.update()

        found = threshold(receiver, options.target_ber, options.source, sampling, show)
    if options.json:
        print_json({"link": file.name, **asdict(found)})
    else:
        decibels = [f"{db:.2f} dB" for db in (found.ebn0_db, found.esn0_db, found.shannon_gap_db)]
        print_table(
            ["link", "target BER", "Eb/N0", "Es/N0", "above Shannon", "from the"],
            [[file.name, f"{found.target_ber:g}", *decibels, found.verdict_from]],
            "<",
        )
    return DONE
