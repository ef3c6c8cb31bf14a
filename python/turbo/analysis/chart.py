"""An EXIT chart: both curves, where they cross, and what the receiver really does."""

from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import flag, number
from .._support.processes import in_background
from ..footprint import fitting_processes
from ..loop.receiver import Receiver
from .curve import Curve, DecoderCurve
from .information import Floats
from .sample import Sampling, has_memory
from .trajectory import Trajectory, trajectory
from .transfer import PRIORS, as_inputs, detector_outputs, receivers_decoder_curve

TARGET_BER = 1e-3
_CLEARLY = 3  # a measured error rate is clearly below one that is so many times as high
_SETTLED, _MOST_STEPS = 1e-3, 60


@dataclass(frozen=True, eq=False)
class Prediction:
    """Where the curves say that a receiver ends, given passes enough.

    detectors: a curve for each user, or one for all if their powers are equal. Every user has the
        same prior along it.
    crossings: (users, 2), the detector's and the decoder's output at the end.
    """

    detectors: tuple[Curve, ...]
    decoder: DecoderCurve
    crossings: Floats

    @property
    def detector(self) -> Curve:
        """The detector's curve, averaged over the users."""
        outputs = np.mean([curve.outputs for curve in self.detectors], axis=0)
        return Curve(self.detectors[0].inputs, outputs)

    @property
    def crossing(self) -> Floats:
        """The detector's and the decoder's output at the end, averaged over the users."""
        return self.crossings.mean(axis=0)

    @property
    def predicted_ber(self) -> float:
        """The decoder's bit error rate at the end, averaged over the users."""
        return float(self.decoder.ber(self.crossings[:, 0]).mean())


@dataclass(frozen=True, eq=False)
class ExitChart(Prediction):
    """A prediction with the measured trajectory beside it.

    verdict_from: "curves", or "trajectory" if a part has memory, so that its curve is only a guide,
        or if the receiver got well through a tunnel that the curves call closed.
    parts: what the two curves belong to.
    """

    trajectory: Trajectory
    esn0_db: float
    ebn0_db: float
    feedback: str
    target_ber: float
    verdict_from: str
    parts: tuple[str, str] = ("detector", "decoder")

    @property
    def measured_ber(self) -> float:
        """The bit error rate where the trajectory ends."""
        return float(self.trajectory.ber[-1])

    @property
    def converges(self) -> bool:
        """Whether the link reaches the target error rate."""
        ber = self.predicted_ber if self.verdict_from == "curves" else self.measured_ber
        return ber <= self.target_ber

    @property
    def verdict(self) -> str:
        """Either "converges" or "does not converge"; "unsure" if the trajectory disagrees."""
        if self.converges != (self.measured_ber <= self.target_ber):
            return "unsure"
        return "converges" if self.converges else "does not converge"


def exit_chart(
    receiver: Receiver,
    esn0_db: float,
    priors: ArrayLike = PRIORS,
    target_ber: float = TARGET_BER,
    sampling: Sampling | None = None,
    *,
    parallel: bool = False,
) -> ExitChart:
    """Measure a chart. The detector's curve has a point at each of ``priors``, besides its own.

    parallel: follow the trajectory in a forked process, while this one measures the curves.

    >>> from gnuradio import turbo
    >>> chart = exit_chart(turbo.load("multiuser").receiver, esn0_db=2)
    >>> chart.converges, chart.crossing.round(1).tolist()
    (True, [0.9, 1.0])
    """
    sampling, target_ber = sampling or Sampling(), as_target(target_ber)
    code, inputs = receiver.code, np.union1d(as_inputs("priors", priors), PRIORS)
    decisive = sampling.resolving(code, target_ber) if has_memory(receiver) else sampling
    follow = partial(trajectory, receiver, esn0_db, decisive)
    parallel = flag("parallel", parallel) and fitting_processes(receiver.frame_bytes, 2) == 2
    with in_background(follow) if parallel else nullcontext(follow) as followed:
        decoder = receivers_decoder_curve(receiver, sampling)
        found = predict(receiver, esn0_db, decoder, sampling, inputs)
        path = followed()
    refuted = found.predicted_ber > target_ber >= _CLEARLY * path.ber[-1]
    refuted = refuted and sampling.resolves(code, target_ber)
    return ExitChart(
        found.detectors,
        decoder,
        found.crossings,
        path,
        esn0_db=esn0_db,
        ebn0_db=esn0_db - receiver.rate_db,
        feedback=receiver.feedback,
        target_ber=target_ber,
        verdict_from="trajectory" if refuted else verdict_from(receiver),
    )


def as_target(target_ber: float) -> float:
    """The checked error rate at which a link counts as converged."""
    return number("target_ber", target_ber, 1e-12, 0.4)


def verdict_from(receiver: Receiver) -> str:
    """What decides whether this receiver converges."""
    return "trajectory" if has_memory(receiver) else "curves"


def predict(
    receiver: Receiver,
    esn0_db: float,
    decoder: DecoderCurve,
    sampling: Sampling,
    priors: ArrayLike = PRIORS,
    *,
    warmed_up: bool = False,
) -> Prediction:
    """Measure the detector's curves, and find where they meet the decoder's."""
    inputs = as_inputs("priors", priors)
    outputs = partial(detector_outputs, receiver, esn0_db, sampling=sampling, warmed_up=warmed_up)
    detectors = tuple(Curve(inputs, column) for column in outputs(inputs).T)
    ends = np.array([crossing(curve, decoder) for curve in detectors])
    if len(detectors) > 1:
        # A user's output depends on each other user's prior, so one curve cannot tell the end.
        # All reach at least the weakest one's crossing; the rest is measured step by step.
        ends[:] = ends.min(axis=0)
        for _ in range(_MOST_STEPS):
            before = ends
            detected = outputs(ends[None, :, 1])[0]
            ends = np.column_stack([detected.clip(0), decoder(detected)])
            if np.all(ends[:, 1] - before[:, 1] < _SETTLED):
                break
    return Prediction(detectors, decoder, ends)


def crossing(detector: Curve, decoder: Curve) -> tuple[float, float]:
    """The detector's and the decoder's output where the tunnel between them first closes."""
    priors = np.linspace(0, 1, 10_001)
    end = detector(priors[np.argmax(decoder(detector(priors)) <= priors)])
    return float(end), float(decoder(end))
