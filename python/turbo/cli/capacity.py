"""gr-turbo capacity."""

import argparse
from collections.abc import Iterable
from typing import Any

from .._support.faults import faults_located
from ..analysis import Limits, LinkCapacity, Sampling
from . import DONE
from .options.common import add_link, add_snr, esn0_points, link_file
from .output import add_json, print_json, print_table

_NAMES = {
    "shannon": "any signal in white noise",
    "gaussian": "Gaussian symbols on its channel",
    "capacity": "its own points on its channel",
    "bicm": "the same without feedback (BICM)",
}
_BOUND = "No exact detector is within reach, so the true limit of its own points lies higher."
_APART_DB = 0.1  # limits that are nearer than this share a line in a figure


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_link(parser)
    add_snr(parser, required=False)
    add = parser.add_argument
    add("--bits", default=Sampling.bits, metavar="N", help="for a simulated value (%(default)s)")
    add("--seed", default=0, metavar="S", help="of the simulated frames")
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    """Give the SNRs that the link's rate needs, and the capacities at any SNRs."""
    file, sampling = link_file(options), Sampling(options.bits, options.seed)
    receiver = file.receiver
    snrs = [] if options.esn0 is options.ebn0 is None else esn0_points(options, receiver)
    with faults_located():
        own = LinkCapacity(receiver, sampling)
        limits = own.limits()
        rates: dict[str, Any] = {
            "gaussian": own.gaussian,
            "capacity": own.constrained,
            "bicm": own.bicm,
        }
        rates["outage"] = own.outage
        points = [
            {"ebn0_db": snr - receiver.rate_db, "esn0_db": snr}
            | {name: rate(snr) for name, rate in rates.items()}
            for snr in snrs
        ]
    if options.json:
        print_json({"link": file.name, **limits_summary(limits), "points": points})
        return DONE
    print_limits(limits)
    if points:
        print()
        rows = (
            [_cell(one, 2 + 2 * (at > 1)) for at, one in enumerate(row.values())] for row in points
        )
        print_table(["Eb/N0", "Es/N0", "Gaussian", "own points", "BICM", "outage"], rows)
    return DONE


def limits_summary(limits: Limits) -> dict[str, Any]:
    """As JSON gives them."""
    return {
        "bits_per_symbol": limits.rate,
        "ebn0_db": limits.in_db("ebn0"),
        "esn0_db": limits.in_db("esn0"),
        "is_exact": limits.is_exact,
    }


def print_limits(limits: Limits) -> None:
    """As a table."""
    both = limits.in_db("ebn0"), limits.in_db("esn0")
    rows = ([name, *(_cell(one[key], 2) for one in both)] for key, name in _NAMES.items())
    rate = limits.rate
    print_table([f"limit for {rate:.4g} bit per symbol", "Eb/N0", "Es/N0"], rows, "<")
    if not limits.is_exact:
        print(_BOUND)


def limit_lines(named: Iterable[tuple[str, Limits]], against: str) -> dict[str, float]:
    """The lines for a figure: each distinct capacity, and for a single one also that of BICM."""
    distinct: dict[str, tuple[float, Limits]] = {}
    for name, limits in named:
        place = limits.in_db(against)["capacity"]
        if place is not None and all(abs(place - at) > _APART_DB for at, _ in distinct.values()):
            distinct[name] = place, limits
    lines = {}
    for name, (place, limits) in distinct.items():
        label = "capacity" if limits.is_exact else "bound on capacity"
        lines[label + f", {name}" * (len(distinct) > 1)] = place
        bicm = limits.in_db(against)["bicm"]
        if len(distinct) == 1 and bicm is not None and bicm - place > _APART_DB:
            lines["capacity without feedback"] = bicm
    return lines


def _cell(value: float | None, digits: int) -> str:
    return "-" if value is None else f"{round(value, digits) + 0.0:.{digits}f}"
