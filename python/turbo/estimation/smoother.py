"""The Wiener smoother of a few moving gains, under a Doppler spectrum that it chooses itself."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import lapack

from ..core.soft import Samples

Floats = NDArray[np.float64]

CORNERS = 8e-4 * 2.0 ** np.arange(8)  # of the spectra, in cycles a knot
_DAMPING = 0.5
_FREQUENCIES = np.geomspace(1e-5, 0.5, 96)


class Smoothed(NamedTuple):
    """gains: (knots, gains). corner: the index of the spectrum that explains them best."""

    gains: Samples
    corner: int


def smoothed(information: Samples, matched: Samples, power: Floats, corners: range) -> Smoothed:
    """The likeliest gains, each a second-order autoregressive process of its own ``power``.

    information: (knots, gains, gains), the precision with which each knot is measured.
    matched: (knots, gains), those measurements times their precision.
    corners: the spectra to try. The one with the highest marginal likelihood is taken.
    """
    knots, count = matched.shape
    measured = np.zeros((knots, count, 2 * count + 1), complex)
    for below in range(count):
        measured[:, : count - below, below] = information.diagonal(-below, 1, 2)
    right = matched.astype(complex).reshape(-1, 1)
    tried = []
    for corner in corners:
        precision, log_determinant = _prior(knots, corner)
        band = measured.copy()
        band[:, :, ::count] += precision[:, None, :] / power[:, None]
        factor, failed = lapack.zpbtrf(band.reshape(knots * count, -1).T, lower=1, overwrite_ab=1)
        if not failed:
            whitened = lapack.ztbtrs(factor, right, uplo="L")[0]
            evidence = np.vdot(whitened, whitened).real - 2 * np.log(factor[0].real).sum()
            tried.append((evidence + count * log_determinant, corner, factor, whitened))
    if not tried:
        return Smoothed(np.zeros_like(matched), corners[0])
    _, corner, factor, whitened = max(tried, key=lambda one: one[:2])
    gains = lapack.ztbtrs(factor, whitened, uplo="L", trans="C")[0]
    return Smoothed(gains.reshape(knots, count).astype(np.complex64), corner)


def error_var(power: Floats, precision: float, corner: int) -> float:
    """The summed error of such gains, if each knot measures each with this precision."""
    spectra = power[:, None] * _spectrum(corner)
    density = (spectra / (1 + spectra * precision)).sum(axis=0)
    return float(np.diff(_FREQUENCIES) @ (density[1:] + density[:-1]))


@lru_cache(maxsize=len(CORNERS))
def _process(corner: int) -> tuple[Floats, float, float]:
    """At unit power: its whitening filter, what that leaves, and a neighbour's correlation."""
    pole = np.exp(2 * np.pi * CORNERS[corner] * complex(-_DAMPING, (1 - _DAMPING**2) ** 0.5))
    first, second = 2 * pole.real, -(abs(pole) ** 2)
    correlation = first / (1 - second)
    return np.array([-second, -first, 1]), (1 - second**2) * (1 - correlation**2), correlation


@lru_cache(maxsize=len(CORNERS))
def _spectrum(corner: int) -> Floats:
    whitening, innovation, _ = _process(corner)
    return innovation / abs(np.polyval(whitening, np.exp(2j * np.pi * _FREQUENCIES))) ** 2


@lru_cache(maxsize=32)
def _prior(knots: int, corner: int) -> tuple[Floats, float]:
    """The lower band (knots, 3) of the process's precision matrix, and its log-determinant."""
    whitening, innovation, correlation = _process(corner)
    band = np.zeros((knots, 3))
    for at in range(3):
        band[at : knots - 2 + at, : 3 - at] += whitening[at] * whitening[at:] / innovation
    opening = 1 - correlation**2  # of the first two knots, which have no past
    band[:2, 0] += 1 / opening
    band[0, 1] -= correlation / opening
    return band, float(-(knots - 2) * np.log(innovation) - np.log(opening))
