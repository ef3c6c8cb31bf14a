"""Carries a channel estimate from a preamble through data that have little or no training.

Steady taps and a frequency offset are fitted to the latest symbols. They equalize a few more, whose
soft decisions then join the fit. The steps start short, since the offset is at first uncertain.
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .. import _kernels
from ..core.observation import Observation
from ..core.response import Response
from ..core.soft import Samples, Variances
from ..linear.banded import Banded
from ..modem import Layout
from .estimate import LEAST_NOISE, Estimate, Estimator

_WINDOW = 512  # symbols over which taps and offset count as steady
_SHORTEST_STEP, _LONGEST_STEP = 16, 128
_LONGEST_GAP, _LONGEST_TAIL = 200, 48  # symbols that training bridges, and that it outlasts


class Decided(NamedTuple):
    """Beliefs about every chip, and the samples' offset in cycles a symbol."""

    mean: Samples
    variance: Variances
    frequency: float

    def estimate(self, estimator: Estimator, layout: Layout, samples: Samples) -> Estimate:
        """The estimator's first estimate, with the surer decisions as further training."""
        by_doubt = layout.places[np.argsort(self.variance[layout.places])]
        sure, unsure = np.split(by_doubt, [3 * len(by_doubt) // 4])
        known = layout.known.copy()
        known[sure] = self.mean[sure] + np.float32(1e-6)  # a 0 would be a foreign symbol
        first = estimator(Layout(np.sort(unsure), known), samples)
        return first.refined(self.mean, self.variance) if hasattr(first, "refined") else first


def lacks_tail(layout: Layout) -> bool:
    """Whether a frame's data go on for too long behind its last training."""
    return bool(layout.places[-1] - np.flatnonzero(layout.known)[-1] > _LONGEST_TAIL)


def lacks_training(layout: Layout) -> bool:
    """Whether a frame's training is too sparse to hold its phase."""
    gap = np.diff(np.flatnonzero(layout.known)).max(initial=0)
    return bool(gap > _LONGEST_GAP) or lacks_tail(layout)


def decided(layout: Layout, points: Samples, samples: Samples) -> Decided:
    """samples: (instants, outputs), with NaN where there are none. points: of the data."""
    follower = _Follower(layout, points, samples)
    opening, end = np.flatnonzero(layout.known)[0], int(layout.places[0])
    for _ in range(3):
        follower.fit(end)
    offsets, weights = [], []
    while end <= layout.places[-1]:
        step = int(np.clip((end - opening) // 4, _SHORTEST_STEP, _LONGEST_STEP))
        end = min(end + step, len(layout.known))
        for _ in range(2):
            follower.decide(end)
            follower.fit(end)
        offsets.append(follower.turn / (2 * np.pi))
        weights.append(step * min(end - opening, _WINDOW) ** 3.0)
    return Decided(follower.mean, follower.variance, float(np.average(offsets, weights=weights)))


class _Follower:
    """Explains the samples as ``taps * sent``, turned by ``turn`` radians a symbol."""

    def __init__(self, layout: Layout, points: Samples, samples: Samples) -> None:
        self._layout, self._points = layout, points
        self._delays = len(samples) - len(layout.known) + 1
        self._live = np.isfinite(samples).all(axis=1)
        samples = np.where(self._live[:, None], samples, 0)
        self._samples = samples / (np.sqrt(np.mean(np.abs(samples) ** 2)) + 1e-30)
        self._prior_variance = layout.variance(np.ones(len(layout.places)))
        self._rotations = layout.place(np.ones(len(layout.places)))
        self.mean, self.variance = layout.known.copy(), self._prior_variance.copy()
        self._is_decided = np.zeros(len(self.mean), bool)
        self._taps = np.zeros((self._delays, samples.shape[1]), complex)
        self.turn, self._phase, self._noise_var = 0.0, 0.0, 1.0

    def _heard(self, instants: np.ndarray) -> Samples:
        back = np.exp(-1j * (self._phase + self.turn * instants))
        return (self._samples[instants] * back[:, None]).astype(np.complex64)

    def fit(self, end: int) -> None:
        """A step towards the likeliest taps, noise and offset, on the symbols before ``end``."""
        delays = self._delays
        begin = max(end - _WINDOW - delays, 0)
        chips, instants = slice(begin, end), np.arange(begin + delays - 1, end)
        doubt, is_decided = self.variance[chips], self._is_decided[chips]
        sent, unsure, unknown = (
            sliding_window_view(one, delays)[:, ::-1].copy()
            for one in (self.mean[chips], doubt * is_decided, doubt * ~is_decided)
        )
        heard, powers = self._heard(instants), np.mean(np.abs(self._taps) ** 2, axis=1)
        weight = self._live[instants] / (self._noise_var + unknown @ powers) + 1e-12
        weighted = sent.conj().T * weight
        # The earlier taps are the prior, which holds what a run of equal symbols does not show.
        gram = weighted @ sent + np.diag(weight @ unsure + delays)
        self._taps = np.linalg.solve(gram, weighted @ heard + delays * self._taps)

        stands_out = np.mean(np.abs(self._taps) ** 2, axis=1) * gram.diagonal().real
        self._taps *= np.maximum(1 - 1.5 / (stands_out + 1e-30), 0)[:, None]  # others are noise
        made, powers = sent @ self._taps, np.mean(np.abs(self._taps) ** 2, axis=1)
        misfit = np.mean(np.abs(heard - made) ** 2, axis=1) + (unsure - unknown) @ powers
        found = np.average(misfit, weights=weight**2) * (1 + delays / len(instants))
        self._noise_var = max(found, self._noise_var / 4, LEAST_NOISE)
        agreement = weight * np.sum(heard * made.conj(), axis=1)
        strength = weight * np.sum(np.abs(made) ** 2, axis=1) + 1e-12
        middle = np.average(instants, weights=strength)
        change = (instants - middle) @ agreement.imag / ((instants - middle) ** 2 @ strength + 1e3)
        change *= 2  # soft decisions show only a part of the error
        self.turn, self._phase = self.turn + change, self._phase - change * middle

    def decide(self, end: int) -> None:
        """Equalize the window before ``end``, and take its data's posteriors."""
        layout, delays = self._layout, self._delays
        begin = max(end - _WINDOW, 0)
        chips = slice(max(begin - delays, 0), min(end + delays, len(self.mean)))
        instants = np.arange(chips.start, chips.stop + delays - 1)
        heard = self._heard(instants)
        reached = (instants < chips.start + delays - 1) | (instants >= chips.stop)
        heard[reached | ~self._live[instants]] = np.nan  # by symbols outside the window
        response = Response(self._taps.T[None, :, None, :])
        seen = Observation(heard.ravel(), 1.4 * self._noise_var, response=response)
        priors = layout.known[chips], self._prior_variance[chips]
        estimates, noise_var = Banded(seen, None, False).estimate(*priors)
        data = layout.places[slice(*np.searchsorted(layout.places, [begin, end]))]
        if len(data):
            at, rotations = data - chips.start, self._rotations[data]
            even = np.zeros((len(data), len(self._points)), np.float32)
            mean, self.variance[data] = _kernels.posterior_symbols(
                estimates[at] * rotations.conj(), noise_var[at], self._points, even
            )
            self.mean[data], self._is_decided[data] = mean * rotations, True
