"""Taps that move, estimated over a whole frame from its training and its soft symbols.

A few paths make all the taps, so the taps stay in a small subspace. That is learnt from short
snapshots, and only its coordinates are then followed through time.
"""

import copy
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from .. import _kernels
from .._support.blas import one_blas_thread
from ..core.observation import Observation
from ..core.response import Response
from ..core.soft import Samples, Variances
from ..linear.banded import Banded, check_band
from ..modem import Layout
from ..modem.pulse import root_raised_cosine
from .estimate import LEAST_NOISE, LEAST_POWER
from .smoother import CORNERS, Floats, error_var, smoothed

_KNOT = 16  # instants that share one set of coordinates
_SNAPSHOT = 96  # instants
_MOST_RANK = 16
_FIRST_ROUNDS = 4
_LEAST_EXCITATION = 0.25  # with which a direction counts as measured, where white symbols give 1
_NOISE_SPAN = 192  # instants over which the noise counts as steady


class VaryingEstimate:
    """Explains samples (instants, outputs) as ``taps(instant) * sent + noise(instant)``.

    An instant counts for less, the more the unsure symbols bring into it.

    takes_posteriors: otherwise it is refined by the decoder's extrinsic beliefs.
    rounds: of the fit to the training. One is enough where a loop will refine it.
    """

    def __init__(
        self,
        layout: Layout,
        samples: Samples,
        roll_off: float | None = None,
        takes_posteriors: bool = True,
        rounds: int = _FIRST_ROUNDS,
    ) -> None:
        self.takes_posteriors = takes_posteriors
        self._layout, (self._instants, outputs) = layout, samples.shape
        self._delays = delays = self._instants - len(layout.known) + 1
        check_band(len(layout.known), delays)
        self._roll_off = roll_off if outputs > 1 else None
        length = -(-self._instants // _SNAPSHOT) * _SNAPSHOT
        self._heard = np.zeros((length, outputs), np.complex64)
        self._live = np.zeros(length, np.float32)
        # Where foreign symbols reach the layout's edge, more of them lie beyond it.
        first = (delays - 1) * layout.foreign[0]
        end = self._instants - (delays - 1) * layout.foreign[-1]
        good = (np.abs(samples[first:end]) < 1e15).all(axis=1)
        self._live[first:end], self._heard[first:end][good] = good, samples[first:end][good]
        power = np.square(self._heard.view(np.float32), dtype=float).sum() / max(good.sum(), 1)
        self._heard *= np.float32(power**-0.5 if power else 0)
        self._basis = np.zeros((outputs, delays, 1), np.complex64)
        self._knots = np.zeros((length // _KNOT, 1), np.complex64)
        self._noise_var = np.ones(length, np.float32)
        self._error_var, self._corner = 0.0, len(CORNERS) // 2 - 1
        self._fit(layout.known, layout.variance(np.ones(len(layout.places))), False, rounds)

    @property
    def esn0(self) -> float:
        """The mean energy of a symbol over the noise, not in decibels."""
        taps = (self._knots @ self._basis.reshape(-1, self._knots.shape[1]).T).view(np.float32)
        weight = (self._live / (self._noise_var + self._error_var)).reshape(-1, _KNOT).sum(axis=1)
        return float(np.einsum("kl,kl,k", taps, taps, weight) / max(self._live.sum(), 1))

    def refined(self, mean: Samples, variance: Variances) -> "VaryingEstimate":
        """A better estimate, given these beliefs about all chips."""
        better = copy.copy(self)
        better._fit(mean, variance, self.takes_posteriors, rounds=1)
        return better

    @one_blas_thread()
    def observation(self, most_taps: int | None) -> Observation:
        """The frame, weighted so that its noise is steady; equalized, if a detector needs it."""
        noise_var = self._noise_var + np.float32(self._error_var)
        level = float(noise_var.mean())
        weight = (self._live * np.sqrt(level / noise_var))[: self._instants, None]
        outputs, delays, rank = self._basis.shape
        h = (self._coordinates()[: self._instants] * weight) @ self._basis.reshape(-1, rank).T
        seen = Observation(
            (self._heard[: self._instants] * weight).reshape(-1),
            level,
            response=Response(h.reshape(-1, outputs, 1, delays)),
        )
        if most_taps is None:
            return seen
        return self._with_fixed_taps(seen, most_taps) or self._equalized(seen, most_taps)

    def _with_fixed_taps(self, seen: Observation, most_taps: int) -> Observation | None:
        """The frame with its mean taps, if the detector takes them and they hardly move."""
        outputs, delays, _ = self._basis.shape
        mean = self._knots.mean(axis=0)
        moving = float(np.mean(np.abs(self._knots - mean) ** 2) * len(mean))
        if outputs > 1 or delays > most_taps or moving > seen.noise_var or delays == 1:
            return None
        taps = self._basis[0] @ mean
        scale = (float(np.vdot(taps, taps).real) + LEAST_POWER) ** -0.5
        samples = self._heard[: self._instants, 0] * scale
        return Observation(samples, (seen.noise_var + moving) * scale**2, taps=taps * scale)

    def _equalized(self, seen: Observation, most_taps: int) -> Observation:
        """Each chip as the others' latest beliefs leave it: with a gain, or behind one tap."""
        if seen.gains is not None and not most_taps:
            return seen
        chips, noise_var = Banded(seen, None, False).estimate(*self._beliefs)
        typical = float(np.median(noise_var))
        gains = np.sqrt(typical / noise_var)
        if not most_taps:
            return Observation(chips * gains, typical, gains)
        return Observation(chips * np.minimum(gains, 1), typical, taps=np.ones(1, np.complex64))

    def _coordinates(self) -> Samples:
        """(instants, rank), on straight lines between the knots."""
        ends = np.concatenate([self._knots[:1], self._knots, self._knots[-1:]])
        along = ((np.arange(_KNOT, dtype=np.float32) + 0.5) / _KNOT)[:, None]
        lines = ends[:-1, None] + np.diff(ends, axis=0)[:, None] * along
        return lines.reshape(-1, ends.shape[1])[_KNOT // 2 : -_KNOT // 2]

    def _windows(self, values: np.ndarray) -> np.ndarray:
        """(instants, delays): the value of the chip that each tap meets."""
        padded = np.zeros(len(self._live) + self._delays - 1, values.dtype)
        padded[self._delays - 1 :][: len(values)] = values
        return np.ascontiguousarray(sliding_window_view(padded, self._delays)[:, ::-1])

    @one_blas_thread()
    def _fit(self, mean: Samples, variance: Variances, posterior: bool, rounds: int) -> None:
        self._beliefs = mean, variance = mean.astype(np.complex64), variance.astype(np.float32)
        sent, unsure = self._windows(mean), self._windows(variance)
        strength = np.einsum("nl,nl->n", sent.view("f4"), sent.view("f4")) / self._delays
        residual, doubt = self._misfit(self._projected(sent), unsure)
        for _ in range(rounds):
            weight = self._live / (self._noise_var + doubt)
            power = self._learn_basis(sent, residual, weight, strength)
            projected = self._projected(sent)
            self._follow(projected, weight, power, float(np.mean(weight * strength)) * _KNOT)
            residual, doubt = self._misfit(projected, unsure)
            self._learn_noise(residual, doubt, posterior)

    def _projected(self, sent: Samples) -> Samples:
        """(instants, outputs, rank): the samples that each coordinate alone would give."""
        outputs, delays, rank = self._basis.shape
        return (sent @ self._basis.swapaxes(0, 1).reshape(delays, -1)).reshape(-1, outputs, rank)

    def _misfit(self, projected: Samples, unsure: Variances) -> tuple[Samples, Variances]:
        """What the taps leave unexplained, and the variance that the unsure symbols add to that."""
        outputs, delays, rank = self._basis.shape
        residual = self._heard - np.einsum("npr,nr->np", projected, self._coordinates())
        taps = self._knots @ self._basis.reshape(-1, rank).T
        power = (taps.real**2 + taps.imag**2).reshape(-1, outputs, delays).mean(axis=1)
        return residual, np.einsum("knl,kl->kn", unsure.reshape(-1, _KNOT, delays), power).ravel()

    def _learn_basis(
        self, sent: Samples, residual: Samples, weight: Variances, strength: Variances
    ) -> Floats:
        """Keep the directions in which the snapshots stand out of noise. Returns their powers."""
        outputs, delays, rank = self._basis.shape
        mass = (weight * strength).reshape(-1, _SNAPSHOT).sum(axis=1) + np.float32(1e-9)
        weighted = sent.conj()
        weighted *= weight[:, None]
        steps = residual.reshape(-1, _SNAPSHOT, outputs).swapaxes(1, 2)
        steps = (steps @ weighted.reshape(-1, _SNAPSHOT, delays)).reshape(len(mass), -1)
        taps = self._knots.reshape(len(mass), -1, rank).mean(axis=1)
        taps = taps @ self._basis.reshape(-1, rank).T

        # Training that repeats is not white. In these coordinates it is, and so is its noise.
        band = _band(outputs, delays, self._roll_off)
        gram = band.T @ np.kron(np.eye(outputs), weighted.T @ sent / mass.sum()) @ band
        excitation, turn = np.linalg.eigh(gram)
        sizes, axes = np.sqrt(np.maximum(excitation, _LEAST_EXCITATION)), band @ turn
        snapshots = taps @ axes.conj() * sizes + (steps / mass[:, None]) @ axes.conj() / sizes
        snapshots *= np.sqrt(mass)[:, None]

        count = np.count_nonzero(mass > 1e-3 * mass.max())
        values, vectors = np.linalg.eigh(snapshots.T @ snapshots.conj() / count)
        edge = (1 + (len(values) / count) ** 0.5) ** 2  # of Marchenko and Pastur's law
        rank = min(max(np.count_nonzero(values > edge), 2), _MOST_RANK, len(values))
        basis = axes / sizes @ vectors[:, -rank:]
        norms = np.linalg.norm(basis, axis=0)
        self._basis = (basis / norms).astype(np.complex64).reshape(outputs, delays, -1)
        power = np.maximum(values[-rank:] - 1, 0.2) * count / mass.sum() * norms**2
        return np.minimum(power, 10)

    def _follow(self, projected: Samples, weight: Variances, power: Floats, mass: float) -> None:
        """Smooth the coordinates, trying the Doppler spectra next to the last one."""
        knots, (_, outputs, rank) = len(self._knots), projected.shape
        weighted = (projected.conj() * weight[:, None, None]).reshape(knots, -1, rank)
        weighted = weighted.swapaxes(1, 2)
        information = weighted @ projected.reshape(knots, -1, rank)
        matched = (weighted @ self._heard.reshape(knots, -1, 1))[..., 0]
        corners = range(max(self._corner - 1, 0), min(self._corner + 2, len(CORNERS)))
        self._knots, self._corner = smoothed(information, matched, power, corners)
        self._error_var = error_var(power, mass, self._corner) / outputs

    def _learn_noise(self, residual: Samples, doubt: Variances, posterior: bool) -> None:
        """Its level over the frame, and then near each instant. Sure symbols count the most."""
        if self._roll_off is not None:
            outputs, pulse = residual.shape[1], _pulse(residual.shape[1], self._roll_off)
            in_band = _kernels.convolve(residual.reshape(-1), pulse)[len(pulse) // 2 :]
            residual = in_band[: residual.size].reshape(-1, outputs)
            doubt = doubt * np.float32(outputs * (1 - self._roll_off / 4))
        parts = residual.view(np.float32)
        # Unknown symbols add to the residual. Posterior ones have taken some noise out of it.
        surplus = np.einsum("np,np->n", parts, parts) / residual.shape[1]
        surplus += doubt if posterior else -doubt
        noise_var, level = self._noise_var, float(self._noise_var.mean())
        for _ in range(1 if posterior else _FIRST_ROUNDS):
            trust = self._live / (noise_var + doubt) ** 2 + np.float32(1e-12)
            level = max(float(trust @ surplus / trust.sum()), level / 5, LEAST_NOISE)
            noise_var = np.full_like(noise_var, level)
        anchor = 0.3 * trust.mean()
        nearby = uniform_filter1d(trust * surplus, _NOISE_SPAN) + anchor * level
        nearby /= uniform_filter1d(trust, _NOISE_SPAN) + anchor
        self._noise_var = np.maximum(nearby, level / 2)


@lru_cache(maxsize=8)
def _pulse(outputs: int, roll_off: float) -> NDArray[np.float64]:
    """The matched filter, of unit energy."""
    pulse = root_raised_cosine(np.arange(-6 * outputs, 6 * outputs + 1) / outputs, roll_off)
    return pulse / np.linalg.norm(pulse)


@lru_cache(maxsize=64)
def _band(outputs: int, delays: int, roll_off: float | None) -> Samples:
    """Orthonormal columns that span the taps which a signal with this pulse can have."""
    if roll_off is None:
        return np.eye(outputs * delays, dtype=np.complex64)
    times = (np.arange(delays) + np.arange(outputs)[:, None] / outputs).reshape(-1, 1)
    pulses = root_raised_cosine(times - np.arange(-2, delays + 2, 0.25), roll_off)
    vectors, sizes, _ = np.linalg.svd(pulses, full_matrices=False)
    return vectors[:, sizes > sizes[0] / 4].astype(np.complex64)
