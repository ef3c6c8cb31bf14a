"""Measurements on links: information, EXIT charts, thresholds, error rates and their plots."""

from .capacity import capacity, shannon_limit_db
from .information import (
    GaussianPriors,
    blind_information,
    j_function,
    j_inverse,
    mutual_information,
)

__all__ = [
    "GaussianPriors",
    "blind_information",
    "capacity",
    "j_function",
    "j_inverse",
    "mutual_information",
    "shannon_limit_db",
]
