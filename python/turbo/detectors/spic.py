"""Soft parallel interference cancellation for Walsh spreading."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from .. import _kernels
from .._support.checks import choice, real_numbers, refusal, set_fields
from .._support.errors import InputError
from ..core.narrowing import Keep, with_kept
from ..core.observation import Observation
from ..core.soft import Soft, Step
from ..limits import MAX_ITERATIONS
from ..modem import WalshSpreading
from .detector import refuse_taps

if TYPE_CHECKING:
    from ..link import Link

_LEAST_LOAD = 1e-6


@dataclass(frozen=True)
class SpicDetector:
    """Soft parallel interference cancellation (S-PIC).

    Subtracts the other codes' soft symbols, equalizes each chip by MMSE, despreads and demaps.
    Dammann, Ayaz, Sand and Raulefs, "On Iterative Detection, Demodulation and Decoding for
    OFDM-CDM". The two terms in the bracket of its eq. 8 are subtracted here, not added.

    load: the paper's lambda, the share of the codes that still interfere. A number; one number per
        pass, of which the last repeats; "online" for the soft symbols' mean variance; or "perfect",
        a reference for simulation that cancels with the symbols that were really sent.
    """

    load: str | float | Sequence[float] = "online"
    takes_batches: ClassVar[bool] = True
    takes_antennas: ClassVar[bool] = True

    def __post_init__(self) -> None:
        load: Any = self.load
        if isinstance(load, str) and load.strip()[:1].isalpha():
            set_fields(self, load=choice("load", load, ("online", "perfect")))
            return
        loads = real_numbers("load", load, _LEAST_LOAD, 1)
        if not 1 <= len(loads) <= MAX_ITERATIONS:
            raise refusal("load", f"list 1 to {MAX_ITERATIONS} numbers", load)
        set_fields(self, load=tuple(loads))

    @property
    def has_memory(self) -> bool:
        """Whether the load follows a schedule."""
        return isinstance(self.load, tuple) and len(self.load) > 1

    @property
    def reads_sent(self) -> bool:
        """Whether it needs the chips that were sent, which only simulation has."""
        return self.load == "perfect"

    def check(self, link: Link) -> None:
        """Refuse a channel with memory or several inputs, and CDMA."""
        refuse_taps("spic", link.form.delays)
        if not isinstance(link.spreading, WalshSpreading | None):  # its kernel is that transform
            raise InputError("detector spic needs Walsh spreading, or none; use pic or map")
        if link.form.inputs > 1:
            raise InputError("detector spic takes one transmit antenna; use mmse, ep or map")

    def start(self, link: Link, observation: Observation) -> Step:
        """The step for one observation."""
        return _Canceller(self.load, link, observation)


class _Canceller:
    """One observation, and the number of passes made over it."""

    def __init__(self, load: Any, link: Link, observation: Observation) -> None:
        self._load, self._mapping, self._passes = load, link.mapping, 0
        self._length = link.spreading.block if link.spreading else 1
        self._sent: Any = None
        self.observe(observation)
        if load == "perfect":
            if observation.sent is None:
                raise InputError("load perfect needs the sent chips, which only simulation has")
            self._sent = WalshSpreading(self._length).despread(observation.sent)

    def observe(self, observation: Observation) -> None:
        """Take the samples, gains and noise variance that the next passes work on."""
        refuse_taps("spic", observation.channel.form.delays)
        self._matched, self._power = observation.matched()

    def narrowed(self, keep: Keep) -> _Canceller:
        """The same for some of the frames."""
        return with_kept(self, keep, "_matched", "_power", "_sent")

    def __call__(self, prior: Soft) -> Soft:
        mean, variance = self._mapping.soft_symbols(prior)
        load: Any
        if self._load == "online":
            total = np.einsum("...n->...", variance)[..., None]  # several times as fast as sum
            load = weight = np.maximum(total / variance.shape[-1], _LEAST_LOAD)
        elif self._load == "perfect":
            mean, load, weight = self._sent, _LEAST_LOAD, 0.0
        else:
            load = self._load[min(self._passes, len(self._load) - 1)]
            weight = max(load - 1 / self._length, 0.0)
        self._passes += 1
        if self._mapping.is_real:  # all interference lies in the one dimension that counts
            weight = 2 * weight
        estimates, noise_var = _kernels.spic(
            self._matched, self._power, mean, load, weight, self._length
        )
        return self._mapping.demap(estimates, noise_var, prior)
