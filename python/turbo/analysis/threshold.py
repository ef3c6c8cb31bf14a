"""The lowest SNR at which a link converges."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace

from .._support.checks import choice
from ..loop.receiver import Receiver
from .capacity import shannon_limit_db
from .channel_limits import LinkCapacity
from .chart import TARGET_BER, as_target, predict, verdict_from
from .information_rate import information_rate
from .sample import Sampling
from .trajectory import trajectory
from .transfer import receivers_decoder_curve

SOURCES = ("curves", "trajectory")
THRESHOLD_BITS = 1_000_000
_RESOLUTION_DB = 0.02
_STEPS_DB = (1, 1, 2, 2, 2, 2, 2, 4, 4, 8, 16, 32, 64)  # outwards from the Shannon limit


@dataclass(frozen=True)
class Threshold:
    """A threshold, with its distance from the Shannon limit of one user in white noise.

    capacity_gap_db: its distance from the limit of the link's own points on its own channel; None
        if that is not known.
    capacity_is_exact: otherwise that limit is only a bound, and the true distance is smaller.
    """

    ebn0_db: float
    esn0_db: float
    shannon_gap_db: float
    target_ber: float
    verdict_from: str
    capacity_gap_db: float | None = None
    capacity_is_exact: bool = False


def threshold(
    receiver: Receiver,
    target_ber: float = TARGET_BER,
    source: str | None = None,
    sampling: Sampling | None = None,
    progress: Callable[[float, float], object] | None = None,
) -> Threshold:
    """Bisect on the SNR. Raises RuntimeError if the link converges at none.

    source: "curves" takes the error rate predicted where they cross; "trajectory" takes the one
        that the receiver reaches in its passes. By default, only a receiver with memory does that.
    progress: is told each Es/N0 that was tried, and its error rate.
    """
    sampling, target_ber = sampling or Sampling(THRESHOLD_BITS), as_target(target_ber)
    source = choice("source", source or verdict_from(receiver), SOURCES)
    error_rate = _error_rate(receiver, source, sampling, target_ber)

    def converges(esn0_db: float) -> bool:
        ber = error_rate(esn0_db)
        if progress:
            progress(esn0_db, ber)
        return ber <= target_ber

    limit = shannon_limit_db(receiver.rate)
    found = lowest_snr_db(converges, limit)
    result = Threshold(found - receiver.rate_db, found, found - limit, target_ber, source)
    with suppress(ValueError):  # parts of a user's own need not fit the short frames of a capacity
        own = LinkCapacity(receiver, Sampling(seed=sampling.seed)).limits(with_bicm=False)
        if own.capacity_db is not None:
            gap = found - own.capacity_db
            return replace(result, capacity_gap_db=gap, capacity_is_exact=own.is_exact)
    return result


def information_limit_db(receiver: Receiver, sampling: Sampling | None = None) -> float:
    """The Es/N0 at which ``information_rate`` is the link's rate."""
    rate, sampling = receiver.rate, sampling or Sampling(THRESHOLD_BITS)
    return lowest_snr_db(
        lambda esn0_db: information_rate(receiver, esn0_db, sampling) >= rate,
        shannon_limit_db(rate),
    )


def lowest_snr_db(converges: Callable[[float], bool], start: float) -> float:
    """The Es/N0 from which a condition holds, searched outwards from ``start``."""
    low, high = _bracket(converges, start)
    while high - low > _RESOLUTION_DB:
        middle = (low + high) / 2
        low, high = (low, middle) if converges(middle) else (middle, high)
    return high


def _error_rate(
    receiver: Receiver, source: str, sampling: Sampling, target_ber: float
) -> Callable[[float], float]:
    if source == "curves":
        decoder = receivers_decoder_curve(receiver, sampling)
        return lambda esn0_db: predict(receiver, esn0_db, decoder, sampling).predicted_ber
    enough = sampling.resolving(receiver.code, target_ber)
    return lambda esn0_db: float(trajectory(receiver, esn0_db, enough).ber[-1])


def _bracket(converges: Callable[[float], bool], start: float) -> tuple[float, float]:
    """An SNR at which the link fails, and a higher one at which it converges."""
    at_start, near = converges(start), start
    for step in _STEPS_DB:
        far = near - step if at_start else near + step
        if converges(far) != at_start:
            return min(near, far), max(near, far)
        near = far
    if at_start:
        raise RuntimeError(f"the link meets the target error rate even at Es/N0 = {near:.0f} dB")
    raise RuntimeError(
        f"the link does not converge at any Es/N0 up to {near:.0f} dB; "
        "its EXIT chart shows where the tunnel closes"
    )
