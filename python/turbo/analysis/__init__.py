"""Measurements on links: information, EXIT charts, thresholds, error rates and their plots."""

from .capacity import capacity, shannon_limit_db
from .chart import ExitChart, exit_chart
from .closed_forms import repetition_parity_transfer
from .curve import Curve, DecoderCurve
from .exit_plot import plot_exit
from .information import (
    GaussianPriors,
    blind_information,
    j_function,
    j_inverse,
    mutual_information,
)
from .sample import Sampling
from .threshold import Threshold, threshold
from .trajectory import Trajectory, trajectory
from .transfer import decoder_curve, detector_curve

__all__ = [
    "Curve",
    "DecoderCurve",
    "ExitChart",
    "GaussianPriors",
    "Sampling",
    "Threshold",
    "Trajectory",
    "blind_information",
    "capacity",
    "decoder_curve",
    "detector_curve",
    "exit_chart",
    "j_function",
    "j_inverse",
    "mutual_information",
    "plot_exit",
    "repetition_parity_transfer",
    "shannon_limit_db",
    "threshold",
    "trajectory",
]
