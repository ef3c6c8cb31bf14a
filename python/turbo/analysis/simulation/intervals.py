"""Confidence intervals of error rates. The trials are frames, since bit errors come in bursts."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Bounds = tuple[NDArray[np.float64], NDArray[np.float64]]
_TAIL = 0.025  # on each side of a 95 % interval


def binomial_interval(failures: ArrayLike, trials: ArrayLike) -> Bounds:
    """Clopper and Pearson's 95 % interval. The counts need not be whole.

    >>> [round(float(bound), 4) for bound in binomial_interval(0, 100)]
    [0.0, 0.0362]
    """
    from scipy.special import betaincinv

    failed = np.asarray(failures, float)
    passed = np.asarray(trials, float) - failed
    low = betaincinv(np.where(failed > 0, failed, 1), passed + 1, _TAIL)
    high = betaincinv(failed + 1, np.where(passed > 0, passed, 1), 1 - _TAIL)
    return np.where(failed > 0, low, 0.0), np.where(passed > 0, high, 1.0)


def burst_interval(
    errors: ArrayLike, squared_errors: ArrayLike, frames: ArrayLike, frame_bits: int
) -> Bounds:
    """The 95 % interval of a bit error rate, from the sums of frames' errors and their squares.

    Korn and Graubard, "Confidence Intervals for Proportions with Small Expected Number of Positive
    Counts Estimated from Survey Data": a binomial interval on as many independent bits as would
    scatter like these frames. That is never fewer than the frames, and just so many where the
    scatter is unknown: with one frame, or with no errors.
    """
    from scipy.special import ndtri, stdtrit

    errors, squares, frames = (np.asarray(one, float) for one in (errors, squared_errors, frames))
    bits = frames * frame_bits
    rate = errors / bits
    with np.errstate(divide="ignore", invalid="ignore"):
        variance = np.maximum(squares - errors**2 / frames, 0) * frames / (frames - 1) / bits**2
        independent = np.minimum(rate * (1 - rate) / variance, bits)
        independent = independent * (ndtri(_TAIL) / stdtrit(frames - 1, _TAIL)) ** 2
    trials = np.fmax(independent, frames)
    return binomial_interval(rate * trials, trials)
