"""The options that exit and threshold share."""

import argparse

from ...analysis.chart import TARGET_BER
from ...analysis.sample import ESTIMATORS, Sampling
from ..output import add_json
from .common import add_detector

ASSUMPTIONS = "The curves assume long frames, passes enough, and Gaussian values of true scale."


def add_chart_options(parser: argparse.ArgumentParser, bits: int) -> None:
    """``--detector``, ``--target-ber``, how points are measured, and ``--json``."""
    add_detector(parser)
    parser.add_argument(
        "--target-ber",
        default=TARGET_BER,
        metavar="BER",
        help="the error rate that counts as converged (default %(default)s)",
    )
    parser.add_argument(
        "--bits", default=bits, metavar="N", help="code bits for each point (default %(default)s)"
    )
    parser.add_argument("--seed", default=0, metavar="S", help="of the simulated frames")
    parser.add_argument(
        "--method",
        default=ESTIMATORS[0],
        metavar="|".join(ESTIMATORS),
        help="the estimator of information (default %(default)s)",
    )
    add_json(parser)


def sampling_of(options: argparse.Namespace) -> Sampling:
    """How the options say to measure a point."""
    return Sampling(options.bits, options.seed, options.method)
