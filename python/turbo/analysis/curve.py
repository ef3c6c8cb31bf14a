"""A transfer curve: the information that comes out for the information that goes in."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .information import Floats, j_inverse


@dataclass(frozen=True, eq=False)
class Curve:
    """Points with rising ``inputs``. Calling it interpolates, without overshoot.

    >>> curve = Curve(np.array([0.0, 1.0]), np.array([0.5, 0.7]))
    >>> round(float(curve(0.5)), 3), round(curve.area, 3)
    (0.6, 0.6)
    """

    inputs: Floats
    outputs: Floats

    def __call__(self, information: ArrayLike) -> Floats:
        """The outputs for these inputs; beyond the points, those of the nearest end."""
        within = np.clip(information, self.inputs[0], self.inputs[-1])
        return np.clip(self._spline(within), 0, 1)

    @property
    def points(self) -> Floats:
        """(points, 2): input and output."""
        return np.column_stack([self.inputs, self.outputs])

    @property
    def area(self) -> float:
        """The mean output over all inputs from 0 to 1."""
        return float(self(np.arange(0.0005, 1, 0.001)).mean())

    @cached_property
    def _spline(self) -> Any:
        from scipy.interpolate import PchipInterpolator

        if len(self.inputs) == 1:
            return lambda information: np.full(np.shape(information), self.outputs[0])
        return PchipInterpolator(self.inputs, self.outputs)


@dataclass(frozen=True, eq=False)
class DecoderCurve(Curve):
    """A decoder's curve, with the bit error rate at each input; 0 where too few errors showed."""

    error_rates: Floats

    def ber(self, information: ArrayLike) -> Floats:
        """The bit error rate for Gaussian inputs with this information.

        Written as Q(x), an error rate has an x^2 that is nearly straight in the inputs' variance.
        That is interpolated, and continued below the last rate that was measured.
        """
        from scipy.special import ndtr, ndtri

        known = (self.error_rates > 0) & (self.inputs > 0)
        variances = np.append(0, j_inverse(self.inputs[known])) ** 2
        tails = np.maximum.accumulate(np.append(0, -ndtri(self.error_rates[known]))) ** 2
        if not tails[-1]:
            return np.full(np.shape(information), 0.5)
        before = np.flatnonzero(tails <= 0.7 * tails[-1])[-1]
        slope = (tails[-1] - tails[before]) / (variances[-1] - variances[before])
        variance = j_inverse(information) ** 2
        beyond = np.maximum(variance - variances[-1], 0)
        return ndtr(-np.sqrt(np.interp(variance, variances, tails) + slope * beyond))
