"""A single carrier's taps, phase and noise, estimated from pilots and soft chips."""

import copy
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .. import _radio
from .._radio import PHASE_BLOCK, filtered
from ..core.soft import Samples, Variances
from ..modem.layout import Layout, Places, joined
from .estimate import LEAST_NOISE, LEAST_POWER

_OVERSHOOT = 0.1  # of the taps' power: a refinement that changes them by more has gone wrong
_MOVING = 0.04  # a tap whose changes have this share of the noise's power is worth following


@lru_cache(maxsize=8)
def _most_taps(layout: Layout) -> int:
    """So many leave their echoes within the pilots behind each run of data."""
    gaps = np.diff(layout.places)
    return int(gaps[gaps > 1].min(initial=PHASE_BLOCK + 1))


@lru_cache(maxsize=8)
def _pilots_alone(layout: Layout, reach: int) -> tuple[Places, Samples, Variances]:
    """Where the data lie, and each symbol's mean and variance. Around the burst, all is unknown."""
    mean = np.pad(layout.known, (reach, reach + -(len(layout.known) + 2 * reach) % PHASE_BLOCK))
    return layout.places + reach, mean, (mean == 0).astype(np.float32)


def pilot_blocks(layout: Layout) -> Places:
    """Which blocks of ``PHASE_BLOCK`` symbols hold enough training to show the phase."""
    is_known = np.pad(layout.known != 0, (0, -len(layout.known) % PHASE_BLOCK))
    counts = is_known.reshape(-1, PHASE_BLOCK).sum(axis=1)
    return np.flatnonzero(2 * counts >= np.median(counts[counts > 0]))


@lru_cache(maxsize=16)
def _pilot_places(layout: Layout, reach: int, delays: int) -> Places:
    blocks = pilot_blocks(layout)
    starts = reach - delays // 2 + PHASE_BLOCK * blocks
    return starts[:, None] + np.arange(PHASE_BLOCK + delays - 1)


class TapEstimate:
    """Explains a burst's symbols as ``phase * (taps * sent) + leakage + noise``.

    Each sent symbol has a mean and a variance. A pilot is certain, a chip is unknown at first, and
    a received symbol counts for less the more uncertainty the taps bring into it.

    header: how many of the layout's data come before the payload.
    symbols: with as many more on each side as ``taps`` reach from their middle; NaN if erased.
    taps, noise_var: the first guess.
    """

    def __init__(
        self, layout: Layout, header: int, symbols: Samples, taps: Samples, noise_var: float
    ) -> None:
        self._places, self._mean, self._variance = _pilots_alone(layout, len(taps) // 2)
        self._heard = np.zeros(len(self._mean), np.complex64)
        self._heard[: len(symbols)] = symbols
        self._layout, self._header, self._taps = layout, header, taps
        self._unknown = 1.0  # the mean variance of the payload's chips
        self._leakage, self._is_refined = 0j, False
        self._noise_var = max(noise_var, LEAST_NOISE * self._power)
        self._fit(rounds=2)

    @property
    def _power(self) -> float:
        return float(np.vdot(self._taps, self._taps).real) + LEAST_POWER

    @property
    def snr(self) -> float:
        """The energy of a chip over the noise variance."""
        return self._power / self._noise_var

    def refined(self, mean: Samples, variance: Variances) -> "TapEstimate":
        """A better estimate, given these beliefs about all chips."""
        better = copy.copy(self)
        better._mean, better._variance = self._mean.copy(), self._variance.copy()
        better._mean[self._places], better._variance[self._places] = mean, variance
        better._unknown = float(variance[self._header :].mean())
        better._is_refined = True
        better._fit(rounds=1)
        # The taps' steps take the chips as white. On a long run of equal ones, they overshoot.
        change = better._taps - self._taps
        return self if np.vdot(change, change).real > _OVERSHOOT * self._power else better

    def _fit(self, rounds: int) -> None:
        """Each round is a step of weighted least squares for each unknown in turn."""
        beliefs, channel = (self._mean, self._variance), (self._taps, self._leakage)
        fit = _radio.fit_taps(self._heard, *beliefs, *channel, self._noise_var, LEAST_NOISE, rounds)
        self._taps, self._leakage, self._noise_var, self._aligned, self._pull, self._weight = fit

    def heard(self) -> Variances | None:
        """The share of each chip's energy that was not erased; None for all of it."""
        if self._weight.all():
            return None
        erased = filtered(self._weight == 0, np.abs(self._taps[::-1]) ** 2 / self._power)
        return 1 - erased.real[self._places]

    def _at_pilots(self, values: NDArray, delays: int = 1) -> NDArray:
        """(blocks, symbols): the values from each block of pilots on, up to so many delays."""
        return values.take(_pilot_places(self._layout, len(self._taps) // 2, delays))

    def misfits(self) -> tuple[Variances, NDArray[np.int_]]:
        """Along the burst: sums of the pilots' squared errors over their variance, and counts."""
        pull, weight = self._at_pilots(self._pull), self._at_pilots(self._weight)
        return np.sum(np.abs(pull) ** 2 / (weight + 1e-20), axis=1), np.sum(weight > 0, axis=1)

    def moving_taps(self) -> range | None:
        """If a tap differs between the blocks of pilots enough to matter, the span of all taps."""
        delays = len(self._taps)
        pilots = self._at_pilots(self._mean).conj()[:, :, None]
        pull, weight = (
            sliding_window_view(self._at_pilots(one, delays), PHASE_BLOCK, axis=1)
            for one in (self._pull, self._weight)
        )
        changes = (pull @ pilots)[..., 0] / np.sqrt(weight.sum(axis=2) + 1e-20)
        turning = 1j * self._taps / self._power**0.5  # the phase is followed anyway
        changes -= np.outer((changes @ turning.conj()).real, turning)
        power = np.mean(np.abs(changes) ** 2, axis=0)
        excess, scatter = power - 1, len(pilots) ** -0.5
        if excess.max() < max(6 * scatter, _MOVING * PHASE_BLOCK):
            return None
        used = np.flatnonzero((excess > 4 * scatter) | (self._taps != 0))
        return range(max(used[0] - 1, 0), min(used[-1] + 2, delays))

    def flat(self, count: int | None = None) -> tuple[Samples, None, float]:
        """So many chips behind a linear equalizer, without gains, and their noise variance.

        The equalizer is the unbiased MMSE filter for what is left once the neighbours' means are
        cancelled, so it nears the matched filter as the chips become known.
        """
        inverse, noise_var = _radio.equalizer(self._taps, self._noise_var, self._unknown)
        places = self._places[:count]
        mean, aligned = (one[: places[-1] + len(inverse)] for one in (self._mean, self._aligned))
        chips = (mean + filtered(aligned - filtered(mean, self._taps), inverse)).take(places)
        return chips, None, max(noise_var, LEAST_NOISE)

    def dispersed(self, header: Samples, most_taps: int) -> tuple[Samples, Samples, float]:
        """The payload as if it had crossed the channel alone: samples, taps and noise variance.

        The strongest run of ``most_taps`` is handed on. The other taps are cancelled, as far as
        the chips are known.
        """
        power = (np.abs(self._taps) ** 2).tolist()
        first, last = _strongest_run(power, min(most_taps, _most_taps(self._layout)))
        mean = self._mean.copy()
        mean[self._places[: self._header]] = header
        alone = self._aligned - filtered(mean, self._taps)
        if self._is_refined:  # what is believed of the payload goes back in
            payload, places = np.zeros_like(mean), self._places[self._header :]
            payload[places] = mean.take(places)
            kept = np.pad(self._taps[first : last + 1], (first, len(power) - 1 - last))
            alone += filtered(payload, kept)
        samples = joined(alone[first:], self._layout.places[self._header :], last - first + 1)
        others = self._unknown * (sum(power[:first]) + sum(power[last + 1 :]))
        return samples, self._taps[first : last + 1], self._noise_var + others


def _strongest_run(power: list[float], most: int) -> tuple[int, int]:
    """The first and the last of the taps, not 0 and at most so many in a row, that hold most."""
    used = [at for at, one in enumerate(power) if one] or [0]
    first = max(used, key=lambda at: sum(power[at : at + most]))
    return first, max(at for at in used if at < first + most)
