"""How much soft values say about their bits, in bit per bit.

ten Brink, "Convergence Behavior of Iteratively Decoded Parallel Concatenated Codes". Each measure
pools all the values that it is given.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels
from .._support.checks import choice, refusal
from .._support.errors import InputError
from ..core.seeded import Purpose, Stream
from ..core.soft import LIMIT, Bits, Soft, as_bits, limited

Floats = NDArray[np.float64]

METHODS = ("histogram", "average")
_CERTAIN = 20.0  # the sigma that stands for infinity: J is 1 there, to double precision


@cache
def _j_table() -> tuple[Floats, Floats]:
    """Sigmas and sqrt(-ln(1 - J)), which is so nearly straight that it interpolates to 1e-6."""
    sigma = np.linspace(0, _CERTAIN, 801)[:, None]
    noise = np.linspace(-16, 8, 321)
    weights = np.exp(-(noise**2) / 2)
    doubt = np.logaddexp(0, -sigma * (sigma / 2 + noise)) @ weights / (weights.sum() * math.log(2))
    return sigma[:, 0], np.sqrt(np.append(0, -np.log(doubt[1:])))


def j_function(sigma: ArrayLike) -> Floats:
    """The information of Gaussian soft values with deviation ``sigma`` and mean +-sigma^2/2.

    >>> j_function([0, 2, 100]).round(4).tolist()
    [0.0, 0.4859, 1.0]
    """
    given = np.asarray(sigma, float)
    if not (given >= 0).all():
        raise refusal("sigma", "be zero or more", given[~(given >= 0)].flat[0])
    return -np.expm1(-(np.interp(given, *_j_table()) ** 2))


def j_inverse(information: ArrayLike) -> Floats:
    """The sigma that gives this information. For 1 it is 20, where J is 1 to double precision."""
    given = np.asarray(information, float)
    if not (valid := (given >= 0) & (given <= 1)).all():
        raise refusal("information", "be from 0 to 1", given[~valid].flat[0])
    sigma, straightened = _j_table()
    with np.errstate(divide="ignore"):
        return np.interp(np.sqrt(-np.log1p(-given)), straightened, sigma)


class GaussianPriors:
    """Soft values of ``bits`` for any information, as if BPSK had brought them through noise.

    All calls share one draw of the noise, so that a curve measured with them is smooth.

    >>> bits = np.arange(100_000) % 2
    >>> round(mutual_information(GaussianPriors(bits)(0.7), bits), 2)
    0.7
    """

    def __init__(self, bits: ArrayLike, seed: int = 0) -> None:
        given = as_bits(bits)
        self._signs = _signs(given)
        pairs = Stream(seed, Purpose.PRIORS).gaussian(-(-given.size // 2), variance=2.0)
        self._noise = pairs.view(np.float32)[: given.size].reshape(given.shape)
        if given.size >= 1000:  # a draw's own mean and power would shift the information by chance
            self._noise -= self._signs * np.mean(self._signs * self._noise)
            self._noise /= np.sqrt(np.mean(self._noise**2))

    def __call__(self, information: ArrayLike) -> Soft:
        """Soft values in the shape of the bits, against which ``information`` broadcasts."""
        sigma = j_inverse(information).astype(np.float32)
        values: Soft = self._signs * (sigma / 2)
        values += self._noise
        values *= sigma
        return values.clip(-LIMIT, LIMIT, out=values)


class ErasedPriors:
    """Soft values of ``bits`` of which a share, the information, is certain and the rest is 0."""

    def __init__(self, bits: ArrayLike, seed: int = 0) -> None:
        given = as_bits(bits)
        self._certain = LIMIT * _signs(given)
        self._ranks = Stream(seed, Purpose.PRIORS).uniform(given.size).reshape(given.shape)

    def __call__(self, information: ArrayLike) -> Soft:
        """Soft values in the shape of the bits, against which ``information`` broadcasts."""
        return self._certain * (self._ranks < np.asarray(information))


def mutual_information(llr: ArrayLike, bits: ArrayLike, method: str = "histogram") -> float:
    """The information between soft values and the sent bits, of one shape.

    method: "histogram" is right whatever the values' scale. "average" takes them for true
        log-likelihood ratios; it reads lower, even below zero, if they are not.
    """
    values, sent = _some(llr), as_bits(bits)
    if values.shape != sent.shape:
        raise InputError(f"bits must have the soft values' shape {values.shape}, not {sent.shape}")
    if choice("method", method, METHODS) == "histogram":
        return float(_kernels.histogram_information(values.ravel(), sent))
    doubt = np.log1p(np.exp(-_signs(sent) * limited(values)))
    return 1 - float(doubt.mean(dtype=float)) / math.log(2)


def blind_information(llr: ArrayLike) -> float:
    """The information that soft values claim for themselves, which needs no sent bits.

    It is right for true log-likelihood ratios, such as those of a MAP detector or decoder, and
    too high for overconfident ones.

    >>> round(blind_information([0.0, 20.0, -20.0, 0.0]), 3)
    0.5
    """
    size = np.abs(limited(_some(llr)))
    odds = np.exp(-size)
    entropy = np.log1p(odds) + size * odds / (1 + odds)
    return max(1 - float(entropy.mean(dtype=float)) / math.log(2), 0.0)


def _some(llr: ArrayLike) -> Soft:
    values = np.atleast_1d(np.asarray(llr, np.float32))
    if not values.size:
        raise InputError("llr must hold at least one soft value, not none")
    return values


def _signs(bits: Bits) -> Soft:
    return np.atleast_1d(bits).astype(np.float32) * 2 - 1
