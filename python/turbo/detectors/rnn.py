"""The soft interference canceller of Dangl et al., a recurrent neural network."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from .. import _kernels
from .._support.checks import choice, flag, set_fields, whole_number
from ..core.narrowing import Keep, with_kept
from ..core.observation import Observation
from ..core.soft import LIMIT, Soft, Step
from ..limits import MAX_ITERATIONS, MAX_TAPS
from .equalizer import check_link, samples_and_taps
from .models import point_bytes
from .noise_floor import least_noise_var

if TYPE_CHECKING:
    from ..link import Link


@dataclass(frozen=True)
class RnnEqualizer:
    """The recurrent neural network (RNN) equalizer, which cancels each symbol's neighbours.

    It subtracts their posterior means behind the matched filter.
    Dangl, Teich, Lindner and Egle, "Joint Iterative Equalization, Demapping, and Decoding with a
    Soft Interference Canceler". The paper gives no variance for what is left after cancelling; here
    it is the noise plus the neighbours' posterior variances, which count twice for real points.
    The estimates last from one pass to the next.

    idem: iterative demapping: a bit's extrinsic uses the priors of its symbol's other bits.
    sweeps: runs through the frame in each pass.
    update: "serial" uses each new estimate at once, "parallel" only in the next sweep.
    refresh: renew the estimates from the new priors before sweeping, which the paper does not.
    """

    idem: bool = True
    sweeps: int = 1
    update: str = "serial"
    refresh: bool = False
    takes_batches: ClassVar[bool] = True
    has_memory: ClassVar[bool] = True

    def __post_init__(self) -> None:
        set_fields(
            self,
            idem=flag("idem", self.idem),
            sweeps=whole_number("sweeps", self.sweeps, 1, MAX_ITERATIONS),
            update=choice("update", self.update, ("serial", "parallel")),
            refresh=flag("refresh", self.refresh),
        )

    def check(self, link: Link) -> None:
        """Refuse spreading and fading."""
        check_link("rnn", link)

    def most_taps(self, link: Link) -> int:
        """Its cost grows only with their number."""
        return MAX_TAPS

    def working_bytes(self, link: Link) -> int:
        """The points' priors."""
        return point_bytes(link)

    def start(self, link: Link, observation: Observation) -> Step:
        """The step for one observation."""
        return _Network(self, link, observation)


class _Network:
    """The estimates of one observation's symbols."""

    def __init__(self, settings: RnnEqualizer, link: Link, observation: Observation) -> None:
        self._settings, self._mapping = settings, link.mapping
        shape = (*observation.batch, link.symbols)
        self._mean = self._cancelled = np.zeros(shape, np.complex64)
        self._variance = np.ones(shape, np.float32)
        self._disturbance = np.full(shape, np.inf, np.float32)
        self.observe(observation)

    def observe(self, observation: Observation) -> None:
        """Take the samples, taps and noise variance that the next sweeps work on."""
        samples, taps = samples_and_taps("rnn", observation)
        correlation = np.correlate(taps.astype(complex), taps, "full")[len(taps) - 1 :]
        energy = max(correlation[0].real, 1e-30)
        self._matched = _kernels.convolve(samples, taps[::-1].conj() / energy, valid=True)
        # Real points meet only the real part of their neighbours, whatever the taps' phases.
        self._coupling = (correlation.real if self._mapping.is_real else correlation)[1:] / energy
        interference = min(4 * float(np.vdot(self._coupling, self._coupling).real), 1)
        self._floor = 2 * interference * least_noise_var(self._mapping)
        self._noise_var = np.full((*observation.batch, 1), observation.noise_var / energy)
        self._is_below_floor = self._noise_var.min() < self._floor

    def narrowed(self, keep: Keep) -> _Network:
        """The estimates of some of the frames."""
        estimates = "_mean", "_variance", "_cancelled", "_disturbance"
        return with_kept(self, keep, "_matched", "_noise_var", *estimates)

    def __call__(self, prior: Soft) -> Soft:
        settings, mapping = self._settings, self._mapping
        points, priors = mapping.constellation, mapping.point_priors(prior)
        noise_var = self._noise_var
        if self._is_below_floor:  # the floor on the noise rises with the priors' mean size
            sureness = np.minimum(_kernels.decide(prior)[2][..., None] / LIMIT, 1)
            noise_var = np.fmax(noise_var, self._floor * sureness)
        if settings.refresh:
            self._mean, self._variance = _kernels.posterior_symbols(
                self._cancelled, self._disturbance, points, priors
            )
        for _ in range(settings.sweeps):
            self._cancelled, self._disturbance, self._mean, self._variance = _kernels.rnn_sweep(
                self._matched,
                noise_var,
                self._coupling,
                points,
                priors,
                self._mean,
                self._variance,
                settings.update == "serial",
            )
        return mapping.demap(self._cancelled, self._disturbance, prior if settings.idem else None)
