"""Gains or taps that are held for a block, between any numbers of antennas."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .._support.blas import one_blas_thread
from .._support.checks import flag, refusal, set_fields
from .._support.errors import InputError
from ..core.observation import Observation
from ..core.response import Response
from ..core.soft import Samples, Variances
from ..limits import MAX_BLOCK_UNKNOWNS, MAX_GROUP_ENTRIES
from ..modem import Layout
from .estimate import LEAST_NOISE

if TYPE_CHECKING:
    from ..link import Link

_ROUNDS = 4  # in which the noise variance and the taps are fitted in turn


@dataclass(frozen=True)
class BlockEstimator:
    """The linear MMSE estimate of each block's taps, and of the noise.

    It is told where the blocks of a ``FadingChannel`` lie, and how many taps there are.

    iterative: estimate again between the passes, from the training and the soft symbols.
    """

    iterative: bool = True

    def __post_init__(self) -> None:
        set_fields(self, iterative=flag("iterative", self.iterative))

    def for_link(self, link: Link) -> _Regression:
        """The estimator for this link's blocks. It refuses too little training."""
        return _Regression(link, self.iterative)

    def __call__(self, layout: Layout, samples: Samples) -> BlockEstimate:
        raise InputError(
            "estimator block serves simulations only: on the air, nobody knows where the "
            "channel's blocks begin; take the kind iterative, or leave the section out"
        )


class _Regression:
    """Each sample as the sum of a block's taps times what was sent."""

    def __init__(self, link: Link, iterative: bool) -> None:
        if not hasattr(link.channel, "held"):
            raise InputError("estimator block needs a channel of kind mimo, block-fading or rice")
        if (layout := link.frame_layout) is None:
            raise InputError("estimator needs training symbols; give the link a [layout]")
        self.iterative, self.form = iterative, link.form
        held, self.taps = link.channel.held(link.ofdm)
        self.instants = self.form.samples(link.chips) // self.form.outputs
        self.held = min(held or self.instants, self.instants)
        unknowns = self.form.inputs * self.taps
        if unknowns > MAX_BLOCK_UNKNOWNS or link.items * self.taps > MAX_GROUP_ENTRIES:
            raise InputError(
                f"estimator block takes at most {MAX_BLOCK_UNKNOWNS} transmit antennas times taps, "
                f"and {MAX_GROUP_ENTRIES} taps a frame"
            )
        self.phases = None
        if link.ofdm:
            self.phases = np.resize(link.ofdm.delay_phases(self.taps), (self.instants, self.taps))
        # The users' chips have the power of their codes, and those of the training their own.
        silent = np.zeros((*link.user_axis, link.mapped_bits), np.float32)
        self._variance = link.soft_chips(silent)[1]
        has_data = self.variances(self._variance) > 0
        trained = (self.regressors(layout.known).any(axis=-1) & ~has_data).sum(axis=-1)
        self.has_data = has_data.any(axis=-1)  # of each block
        if (fewest := trained[self.has_data].min()) <= unknowns:
            raise refusal(
                "training",
                f"fill more than {unknowns} channel uses in every block of {self.held}",
                fewest,
                "an estimator needs a channel whose block holds data and training",
            )

    def __call__(self, layout: Layout, samples: Samples) -> BlockEstimate:
        return BlockEstimate(self, samples, layout.known, self._variance)

    def in_blocks(self, values: NDArray[Any]) -> NDArray[Any]:
        """(instants, width) as (blocks, held, width), filled up with zeros."""
        padded = np.pad(values, ((0, -self.instants % self.held), (0, 0)))
        return padded.reshape(-1, self.held, values.shape[-1])

    def _delayed(self, chips: NDArray[Any]) -> NDArray[Any]:
        """(instants, inputs, taps): the chip that each tap carries."""
        uses = chips.reshape(-1, self.form.inputs)
        if self.phases is not None:
            return np.repeat(uses[..., None], self.taps, axis=-1)
        padded = np.pad(uses, ((self.taps - 1, self.taps - 1), (0, 0)))
        return np.lib.stride_tricks.sliding_window_view(padded, self.taps, axis=0)[..., ::-1]

    def regressors(self, mean: Samples) -> NDArray[np.complex128]:
        """(blocks, held, unknowns)."""
        delayed = self._delayed(mean.astype(complex))
        turned = delayed if self.phases is None else delayed * self.phases[:, None]
        return self.in_blocks(turned.reshape(self.instants, -1))

    def variances(self, variance: Variances) -> NDArray[np.float64]:
        """(blocks, held): the sum of the regressors' variances."""
        return self.in_blocks(self._delayed(variance).sum(axis=(1, 2), dtype=float)[:, None])[
            ..., 0
        ]


class BlockEstimate:
    """What is uncertain of the chips counts as noise here, and what is of the taps for a detector.

    On a flat channel or carrier, the gains of a use are estimated without its own samples.
    """

    def __init__(
        self, model: _Regression, samples: Samples, mean: Samples, variance: Variances
    ) -> None:
        self._model, self._samples = model, samples
        good = (np.abs(samples) < 1e15).all(axis=-1, keepdims=True)
        y, present = (
            model.in_blocks(np.where(good, samples, 0).astype(complex)),
            model.in_blocks(good),
        )
        x, unsure = model.regressors(mean) * present, model.variances(variance) * present[..., 0]
        energy = _power(x).sum(axis=-1) + unsure
        power = max(_power(y).mean(axis=-1).sum() / max(present.sum(), 1), 1e-30)
        sent = max(energy.sum() / max(present.sum(), 1), 1e-30)  # at an instant
        noise_var, identity = 0.1 * power, np.eye(x.shape[-1])
        with one_blas_thread():
            for _ in range(_ROUNDS):
                tap_var = max(power - noise_var, 0.1 * power) / sent
                weight = present[..., 0] / (noise_var + tap_var * unsure)
                weighted = x.conj() * weight[..., None]
                covariance = np.linalg.inv(weighted.swapaxes(1, 2) @ x + identity / tap_var)
                gain = weighted @ covariance.swapaxes(1, 2)  # of each sample, on the taps
                taps = y.swapaxes(1, 2) @ gain
                residual = y - x @ taps.swapaxes(1, 2)
                free = np.maximum(1 - (x * gain).sum(axis=-1).real, 1e-9)
                excess = _power(residual).mean(axis=-1) - free * tap_var * unsure
                trust = (weight * noise_var) ** 2 * x.any(axis=-1)
                noise_var = (trust * excess).sum() / max((trust * free).sum(), 1e-30)
                noise_var = max(noise_var, LEAST_NOISE * power)
        error_var = np.einsum("bkk->b", covariance[model.has_data]).real.mean() / x.shape[-1]
        self._noise_var = noise_var + error_var * sent
        taps = taps[:, None]
        if model.form.delays == 1:
            taps = taps - (residual / free[..., None])[..., None] * gain[..., None, :]
        elif len(taps) > 1:
            taps = taps.repeat(model.held, axis=1)
        h = taps.reshape(-1, y.shape[-1], model.form.inputs, model.taps)[: model.instants]
        if model.phases is not None:
            h = np.einsum("npql,nl->npq", h, model.phases)[..., None]
        self._response = Response(h)

    def observation(self, most_taps: int | None) -> Observation:
        """The frame with these taps."""
        return Observation(self._samples.ravel(), self._noise_var, response=self._response)

    def refined(self, mean: Samples, variance: Variances) -> BlockEstimate:
        """The estimate from these beliefs about all chips."""
        return BlockEstimate(self._model, self._samples, mean, variance)


def _power(values: NDArray[Any]) -> NDArray[np.float64]:
    power: NDArray[np.float64] = values.real**2 + values.imag**2
    return power
