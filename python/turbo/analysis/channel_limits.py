"""The capacity of a link's own alphabet and channel, and the SNR that its rate needs there."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np

from .._support.checks import choice, number
from ..codes import Uncoded
from ..detectors import MapDetector, TrellisEqualizer
from ..limits import MAX_CAPACITY_POINTS, MAX_SNR_DB
from ..link import Link
from ..loop.receiver import Receiver
from .capacity import capacity, shannon_limit_db
from .information import Floats
from .information_rate import information_rate
from .modes import Modes, modes, modes_by_frame
from .sample import Sampling, frames_factor
from .transfer import detector_outputs

_FLAT_BITS, _BITS_WITH_TAPS = 256, 2048  # short frames fade often, but taps need some length
_MOST_FADING_POINTS = 256
_TABLE_DB = np.arange(-40.0, 61.0)
_QUICK_LABELS, _FEWEST_BITS = 1024, 40_000  # detectors with more labels are given fewer bits
_STEPS_DB = (0, 0.5, 1, 2, 4, 8, 16, 32, 64)


@dataclass(frozen=True)
class Limits:
    """The Es/N0 at which each capacity is a link's rate; None if it never is, or is not known.

    shannon_db: of any signal, alone in white noise.
    gaussian_db: of Gaussian symbols on the link's channel, which the transmitter does not know.
    capacity_db: of the link's own points on that channel. No receiver of the link does better.
    is_exact: otherwise no exact detector is within reach, and the true limit lies above that.
    bicm_db: the same without feedback to the detector.
    rate_db: Es/N0 minus Eb/N0.
    rate: in bit per symbol, with all retransmissions.
    """

    shannon_db: float
    gaussian_db: float | None
    capacity_db: float | None
    is_exact: bool
    bicm_db: float | None
    rate_db: float
    rate: float = math.nan

    def in_db(self, against: str = "ebn0") -> dict[str, float | None]:
        """The four limits by name, as "ebn0" or as "esn0"."""
        shift = self.rate_db if choice("against", against, ("ebn0", "esn0")) == "ebn0" else 0
        names = "shannon", "gaussian", "capacity", "bicm"
        values = (getattr(self, f"{name}_db") for name in names)
        return {
            name: None if value is None else value - shift
            for name, value in zip(names, values, strict=True)
        }


class LinkCapacity:
    """Capacities at an Es/N0, in bit per symbol and user.

    They hold for a known channel, and average over its fading and over the users.

    >>> from gnuradio import turbo
    >>> own = LinkCapacity(turbo.load("turbo-code", ["channel.kind=rayleigh"]).receiver)
    >>> round(own.gaussian(0), 2), round(own.constrained(0), 2)
    (0.86, 0.57)
    """

    def __init__(self, receiver: Receiver, sampling: Sampling | None = None) -> None:
        self._rate, self._rate_db = receiver.rate, receiver.rate_db
        self._channels = [_Channel(link, sampling or Sampling()) for link in receiver.links]
        self._shares = [link.symbols for link in receiver.links]

    @property
    def is_exact(self) -> bool:
        """Whether ``constrained`` is the capacity itself, and not only a bound from above."""
        return all(channel.is_exact for channel in self._channels)

    def gaussian(self, esn0_db: float) -> float:
        """With Gaussian symbols."""
        return self._mean(_Channel.gaussian, esn0_db)

    def constrained(self, esn0_db: float) -> float:
        """With the link's points, each label equally often."""
        return self._mean(_Channel.constrained, esn0_db)

    def bicm(self, esn0_db: float) -> float | None:
        """The same, if the detector gets no feedback. It needs an exact detector."""
        known = all(channel.exact for channel in self._channels)
        return self._mean(_Channel.bicm, esn0_db) if known else None

    def outage(self, esn0_db: float) -> float:
        """The share of the link's frames whose channel is too weak for its rate."""
        esn0_db = number("esn0_db", esn0_db, -MAX_SNR_DB, MAX_SNR_DB)
        each = [channel.by_frame(esn0_db) for channel in self._channels]
        count = max(map(len, each))
        carried = np.average([np.resize(one, count) for one in each], 0, self._shares)
        return float(np.mean(carried < self._rate))

    def limits(self, with_bicm: bool = True) -> Limits:
        """Where each is the link's rate."""
        rate = self._rate
        shannon = shannon_limit_db(rate)
        gaussian = _reaching(self.gaussian, rate, shannon - 64, _STEPS_DB[-1])
        own = _reaching(self.constrained, rate, gaussian)
        bicm = _reaching(self.bicm, rate, own) if with_bicm else None
        return Limits(shannon, gaussian, own, self.is_exact, bicm, self._rate_db, rate)

    def _mean(self, of: Callable[["_Channel", float], float], esn0_db: float) -> float:
        esn0_db = number("esn0_db", esn0_db, -MAX_SNR_DB, MAX_SNR_DB)
        return float(np.average([of(one, esn0_db) for one in self._channels], 0, self._shares))


def link_limits(receiver: Receiver, sampling: Sampling | None = None) -> Limits:
    """The SNRs below which a link's rate cannot be carried.

    >>> from gnuradio import turbo
    >>> round(link_limits(turbo.load("turbo-code").receiver).in_db("ebn0")["capacity"], 1)
    -0.5
    """
    return LinkCapacity(receiver, sampling).limits()


def _reaching(
    rate_at: Callable[[float], float | None],
    rate: float,
    least_db: float | None,
    unit_db: float = 1,
) -> float | None:
    """The Es/N0 at which a rising capacity passes the rate, which is no lower than ``least_db``."""
    from scipy.optimize import brentq

    @cache
    def excess(esn0_db: float) -> float:
        found = rate_at(esn0_db)
        return math.nan if found is None else found / rate - 1 - 1e-6

    if least_db is None:
        return None
    below = least_db
    for esn0_db in (least_db + min(step * unit_db, 160) for step in _STEPS_DB):
        if excess(esn0_db) > 0:
            return below if esn0_db == below else float(brentq(excess, below, esn0_db, xtol=2e-3))
        below = esn0_db
    return None


def _gaussian(sample: Modes, esn0_db: float) -> Any:
    return np.log1p(10 ** (esn0_db / 10) * sample.eigenvalues).mean(axis=-1) / math.log(2)


class _Channel:
    """One transmission's mapping and channel, under independent bits."""

    def __init__(self, link: Link, sampling: Sampling) -> None:
        link = replace(link, layout=None, ofdm=link.ofdm and replace(link.ofdm, pilots=None))
        bare = Link(
            Uncoded(_FLAT_BITS if link.form.delays == 1 else _BITS_WITH_TAPS),
            link.mapping,
            spreading=link.spreading,
            ofdm=link.ofdm,
            channel=link.channel,
            seed=link.seed,
        )
        self._whole = link
        self._link = replace(bare, code=Uncoded(bare.mapped_bits))
        self._modes, self._sampling = modes(self._link, sampling.seed), sampling
        self._steady = np.ptp(self._modes.powers) <= 1e-5 * self._modes.powers.max()
        most = MAX_CAPACITY_POINTS if self._steady else _MOST_FADING_POINTS
        self._has_table = all(len(one.constellation) <= most for one in link.mapping.pattern)
        self._in_closed_form = self._has_table and not self._modes.interfere

    @cached_property
    def exact(self) -> Receiver | None:
        """A receiver with an exact detector, if one fits."""
        for detector in MapDetector(), TrellisEqualizer():
            with suppress(ValueError):
                return Receiver(self._link, detector)
        return None

    @property
    def is_exact(self) -> bool:
        return self._in_closed_form or self.exact is not None

    def gaussian(self, esn0_db: float) -> float:
        return float(_gaussian(self._modes, esn0_db))

    def constrained(self, esn0_db: float) -> float:
        bound = float(self._bound(self._modes, esn0_db))
        if self._in_closed_form or self.exact is None:
            return bound
        return min(bound, information_rate(self.exact, esn0_db, self._affordable))

    def bicm(self, esn0_db: float) -> float:
        assert self.exact
        outputs = detector_outputs(self.exact, esn0_db, np.zeros(1), self._affordable, False)
        measured = float(outputs.mean()) * self._link.mapping.bits_per_symbol
        return min(measured, float(self._bound(self._modes, esn0_db)))

    def by_frame(self, esn0_db: float) -> Any:
        return self._bound(self._frames, esn0_db)

    @cached_property
    def _frames(self) -> Modes:
        return modes_by_frame(self._whole, self._sampling.seed)

    def _bound(self, sample: Modes, esn0_db: float) -> Any:
        return np.minimum(_gaussian(sample, esn0_db), self._undisturbed(sample, esn0_db))

    def _undisturbed(self, sample: Modes, esn0_db: float) -> Any:
        """What the points carry if all other symbols are known."""
        if not self._has_table:
            return self._link.mapping.bits_per_symbol
        snr_db = esn0_db + 10 * np.log10(sample.powers.clip(1e-12))
        if self._steady:
            return capacity(np.clip(snr_db.flat[0], -MAX_SNR_DB, MAX_SNR_DB), self._link.mapping)
        return np.exp(self._table(snr_db.clip(max=_TABLE_DB[-1]))).mean(axis=-1)

    @cached_property
    def _table(self) -> Callable[[Floats], Floats]:
        """The logarithm of the points' capacity in white noise, which is straight at low SNR."""
        from scipy.interpolate import PchipInterpolator

        logs = np.log([capacity(one, self._link.mapping) for one in _TABLE_DB])
        within, lowest = PchipInterpolator(_TABLE_DB, logs), _TABLE_DB[0]
        return lambda db: within(db.clip(lowest)) + (db - lowest).clip(max=0) * math.log(10) / 10

    @cached_property
    def _affordable(self) -> Sampling:
        """Fewer bits for a costly detector; and these frames are too short to need a factor."""
        link, bits = self._link, self._sampling.bits
        together = max(link.users * link.run, link.form.delays) * link.mapping.bits_per_symbol
        share = min(_QUICK_LABELS / 2 ** min(together, 32), 1 / frames_factor(link))
        bits = min(bits, max(round(bits * share), _FEWEST_BITS))
        # Exact soft values know their own worth, and a histogram of so few would read high.
        return replace(self._sampling, bits=bits, method="blind")
