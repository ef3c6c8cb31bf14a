"""Takes a radio's DC offset, its gain and its steps of gain out of a burst."""

import math

import numpy as np
from numpy.typing import NDArray

from ... import _radio
from ...core.soft import Samples

_PIECE = 64  # samples
_QUIET = 192  # samples; the pause between two bursts may not be much longer
_NEAR, _FAR = 8, 128  # pieces on each side, by which a step is found and measured
_LEAST_STEP, _MOST_STEP = np.log(10 ** np.array([0.23, 1.3]))  # of the power
_SHARP = 16  # in twice the log-likelihood, by which a step must fit better than a fade
_RARE = 4  # times the burst's median jump, which a fade that is too fast for that fit raises
_MOST_STEPS = 32


def levelled(samples: Samples, part: slice = slice(None)) -> tuple[Samples, NDArray[np.intp]]:
    """The samples less the mean of their ``part``, and scaled to unit power there; and the gaps.

    Gaps are the samples that are not finite, if the part has any. They and any spikes become 0.
    """
    level, gaps = _radio.levelled(samples, *part.indices(len(samples))[:2])
    return level, np.flatnonzero(~np.isfinite(samples)) if gaps else np.zeros(0, np.intp)


def power_of(samples: Samples) -> float:
    """The variance of those that are there; 0 if none is."""
    if not (energy := np.vdot(samples, samples).real) < 1e30:
        samples = samples[np.abs(samples) < 1e15]
        energy = np.vdot(samples, samples).real
    count = max(len(samples), 1)
    return max(float(energy) / count - abs(complex(samples.sum()) / count) ** 2, 0.0)


def least_power(samples: Samples) -> float:
    """The variance of their quietest stretch, as if that were noise; infinite if none is whole."""
    pieces = samples[: len(samples) // _QUIET * _QUIET].reshape(-1, _QUIET)
    with np.errstate(all="ignore"):
        parts, sums = pieces.view(np.float32), pieces.sum(axis=1)
        powers = np.einsum("pn,pn->p", parts, parts) - np.abs(sums) ** 2 / _QUIET
    # The least of many lies a fifth below their mean.
    return 1.25 * float(np.fmin.reduce(powers, initial=np.inf)) / _QUIET


def undo_gain_steps(samples: Samples, count: int, band: float = 1) -> None:
    """Level the first so many samples where their power jumps, as when a gain is switched.

    band: how narrow they are beside a whole burst, and so how long their power takes to show.
    """
    piece = round(_PIECE / band)
    powers, jump = _radio.piece_powers(samples[:count], piece, _NEAR)
    if math.log(jump) < _LEAST_STEP:
        return
    places = np.flatnonzero(powers > 0.02 * powers.mean())  # the others are gaps
    logs = np.log(powers[places], dtype=float)
    for _ in range(_MOST_STEPS):
        if (at := _first_step(logs)) is None:
            return
        later = _first_step(logs[at + 1 : at + _FAR + _NEAR]) or _FAR
        before = float(np.exp(logs[: at - 1][-_FAR:]).mean())
        ratio = float(np.exp(logs[at + 1 : at + later]).mean()) / before
        if abs(np.log(ratio)) > _MOST_STEP:  # the burst breaks off
            return
        around = slice(piece * places[at - 2], piece * places[at + 2])
        instant = around.start + _change(samples[around], before, before * ratio)
        samples[instant:] *= np.float32(ratio**-0.5)
        logs[at:] -= np.log(ratio)
        logs[at - 2 : at + 2] = np.log(before)


def _first_step(logs: NDArray[np.float64]) -> int | None:
    """The first piece at which these logarithms of the power jump."""
    if len(logs) <= 2 * _NEAR:
        return None
    jumps = np.abs(np.convolve(logs, np.repeat([1 / _NEAR, -1 / _NEAR], _NEAR), "valid"))
    if jumps.max() < _LEAST_STEP:
        return None
    scatter = (np.median(np.abs(np.diff(logs))) / 0.954) ** 2 + 1e-4
    done = 0
    for begin in np.flatnonzero(jumps >= max(_LEAST_STEP, _RARE * np.median(jumps))):
        if begin >= done:
            done = begin + _NEAR
            at = int(_NEAR + begin + jumps[begin:done].argmax())
            first = max(at - 3 * _NEAR, 0)
            if _step_gain(logs[first : at + 3 * _NEAR], at - first) > _SHARP * scatter:
                return at
    return None


def _step_gain(logs: NDArray[np.float64], at: int) -> float:
    """By how much a step there lowers the squared error of a cubic, which follows any fade."""
    times = np.linspace(-1, 1, len(logs))
    smooth = np.linalg.qr(np.vander(times, 4))[0]
    step = (np.arange(len(logs)) >= at).astype(float)
    step -= smooth @ (step @ smooth)
    return float((step @ logs) ** 2 / (step @ step))


def _change(samples: Samples, before: float, after: float) -> int:
    """The likeliest place at which Gaussian samples go from one power to another."""
    evidence = np.abs(samples) ** 2 * (1 / after - 1 / before) + np.log(after / before)
    return int(np.append(0, np.cumsum(evidence * (samples != 0))).argmax())
