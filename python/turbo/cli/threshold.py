"""gr-turbo threshold."""

import argparse
from dataclasses import asdict

from tqdm import tqdm

from .._support.faults import faults_located
from ..analysis.threshold import SOURCES, THRESHOLD_BITS, threshold
from ..analysis.trajectory import trajectory
from . import DONE
from .options.chart import ASSUMPTIONS, add_chart_options, sampling_of
from .options.common import add_link, link_file, receiver_of
from .output import print_json, print_table

_BAR = "{n} SNRs tried in {elapsed}{postfix}"
_ABOVE_DB = 0.2


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_link(parser)
    parser.add_argument(
        "--from",
        dest="source",
        metavar="|".join(SOURCES),
        help="what decides (default: the curves, or the trajectory if detector or code has memory)",
    )
    add_chart_options(parser, THRESHOLD_BITS)


def run(options: argparse.Namespace) -> int:
    """Search for the threshold, and try the receiver just above it."""
    file = link_file(options)
    receiver, sampling = receiver_of(file, options), sampling_of(options)
    with faults_located(), tqdm(bar_format=_BAR, disable=None, leave=False) as bar:

        def show(esn0_db: float, ber: float) -> None:
            bar.set_postfix_str(f"BER {ber:.1e} at Es/N0 {esn0_db:.2f} dB", refresh=False)
            bar.update()

        found = threshold(receiver, options.target_ber, options.source, sampling, show)
        above = found.esn0_db + _ABOVE_DB
        ber = float(trajectory(receiver, above, sampling).ber[-1])
    if options.json:
        print_json({"link": file.name, **asdict(found), "check": {"esn0_db": above, "ber": ber}})
        return DONE
    decibels = [f"{db:.2f} dB" for db in (found.ebn0_db, found.esn0_db, found.shannon_gap_db)]
    gap = found.capacity_gap_db
    decibels.append(
        "-" if gap is None else "at most " * (not found.capacity_is_exact) + f"{gap:.2f} dB"
    )
    print_table(
        [
            "link",
            "target BER",
            "Eb/N0",
            "Es/N0",
            "above Shannon",
            "above its capacity",
            "found from",
        ],
        [[file.name, f"{found.target_ber:g}", *decibels, found.verdict_from]],
        "<",
    )
    measured = f"a BER of {ber:.1e}" if ber else "no errors"
    print(f"\nA short simulation {_ABOVE_DB} dB higher gave {measured}.")
    if ber > 2 * found.target_ber and found.verdict_from == "curves":
        print(f"{ASSUMPTIONS} '--from trajectory' assumes nothing.")
    return DONE
