"""Soft values from the integers that other tools' files and blocks hold."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.checks import flag, number, refusal
from .._support.warnings import warn
from ..core.soft import LIMIT, Soft, limited

# The signal's share of the power. These bounds keep a short frame's estimate useful, and a clean
# frame's values below the limit.
_LEAST_SHARE, _MOST_SHARE = 0.2, 0.85
_ROUNDS = 30


def soft_from_integers(
    values: ArrayLike, zero: float | None = None, scale: float | None = None, negate: bool = False
) -> Soft:
    """The soft values ``scale * (values - zero)``.

    zero: the value that means "unknown": by default 0, or an unsigned type's middle, such as 128.
        For three bits from 0 to 7 it is 3.5.
    scale: by default estimated from all the values, as those of BPSK in Gaussian noise.
    negate: the other tool's high values mean 0.

    >>> soft_from_integers(np.array([0, 128, 160], np.uint8), scale=1 / 16).tolist()
    [-8.0, 0.0, 2.0]
    """
    given = np.asarray(values)
    if given.dtype.kind not in "iuf" or not np.isfinite(given).all():
        raise refusal("values", "be an array of integers", values, "np.frombuffer reads bytes")
    if zero is None:
        zero = 2 ** (8 * given.itemsize - 1) if given.dtype.kind == "u" else 0
        _warn_if_one_sided(given, zero)
    centred = given.astype(np.float64) - number("zero", zero, -(2.0**63), 2.0**63)
    scale = _bpsk_scale(centred) if scale is None else number("scale", scale, 1e-12, 1e6)
    return limited(centred * (-scale if flag("negate", negate) else scale))


def _warn_if_one_sided(values: NDArray[np.number], zero: float) -> None:
    if values.size >= 64 and len(np.unique(values.flat[:1024])) > 2:
        low, high = values.min().item(), values.max().item()
        if low >= zero or high <= zero:
            warn(
                f"these values lie from {low} to {high}, but {zero} is taken for 'unknown': "
                "give zero, which for 0 to 7 is 3.5"
            )


def _bpsk_scale(values: NDArray[np.float64]) -> float:
    """2 A / variance for +-A in noise, by the M2M4 estimator of the second and fourth moments.

    The quantizer has clipped the outermost values, which would pass for a lack of noise. They
    count instead with the moments that the last round's estimate expects beyond that edge.
    """
    values = values[values != 0]  # zeros may be punctured bits
    if not values.size:
        return 1.0
    sizes = np.abs(values)
    top = min(abs(values.min()), values.max()) if values.min() < 0 < values.max() else sizes.max()
    inside = sizes[sizes < top]
    if not inside.size:
        return float(LIMIT / 2 / top)
    edge, share = float(top + inside.max()) / 2, 1 - inside.size / sizes.size
    second, fourth = (float(np.sum(one)) / sizes.size for one in (inside**2, (inside**2) ** 2))
    beyond = float(top**2), float(top**4)
    for _ in range(_ROUNDS):
        power, quartic = second + share * beyond[0], fourth + share * beyond[1]
        signal = math.sqrt(max(1.5 * power**2 - 0.5 * quartic, 0))
        signal = min(max(signal, _LEAST_SHARE * power), _MOST_SHARE * power)
        beyond = _moments_beyond(edge, math.sqrt(signal), math.sqrt(power - signal))
    return 2 * math.sqrt(signal) / (power - signal)


def _moments_beyond(edge: float, mean: float, deviation: float) -> tuple[float, float]:
    """The second and the fourth moment of a Gaussian's tail."""
    z = min((edge - mean) / deviation / math.sqrt(2), 25)
    hazard = math.sqrt(2 / math.pi) * math.exp(-z * z) / math.erfc(z)
    moments = [0.0, 1.0]
    for order in range(4):
        lower = mean * moments[-1] + order * deviation**2 * moments[-2]
        moments.append(lower + deviation * edge**order * hazard)
    return moments[3], moments[5]
