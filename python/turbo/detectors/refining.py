"""Channel estimation inside the loop, as a detector around the link's own."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar

from .._support.errors import InputError
from ..core.observation import Observation
from ..core.soft import Soft, Step
from ..estimation import Estimate, Estimator
from .detector import Detector
from .start import as_detector, check_fit, fitted, most_taps, start_detector

if TYPE_CHECKING:
    from ..link import Link

# Estimate again when the symbols' variance has fallen to this share, after 1, 2, ... passes. A loop
# that crawls is near its threshold, where a slightly better estimate decides the frame.
_PROGRESS = (0.7, 0.7, 0.8, 0.95)
_SETTLED = 0.05  # a variance below which the symbols are as good as pilots
_SAMPLE = 1024  # symbols by which progress is judged


@dataclass(frozen=True)
class RefiningDetector:
    """Turns the decoder's beliefs into soft chips, which join the training of a frame.

    The channel and the noise are then estimated again, and ``detector`` goes on with those. An
    observation without an ``estimate`` passes unchanged, unless there is an ``estimator``.

    estimator: makes the first estimate of such an observation, in place of its true channel.
    """

    detector: Detector
    estimator: Estimator | None = None
    has_memory: ClassVar[bool] = True
    takes_responses: ClassVar[bool] = True

    def __post_init__(self) -> None:
        as_detector(self.detector)

    def check(self, link: Link) -> None:
        """Refuse what the inner detector refuses."""
        check_fit(link, self.detector)

    def most_taps(self, link: Link) -> int | None:
        """As many as the inner detector takes."""
        return most_taps(link, self.detector)

    def start(self, link: Link, observation: Observation) -> Step:
        """The step for one observation."""
        if self.estimator and observation.estimate is None:
            if link.frame_layout is None or not link.frame_layout.known.any():
                raise InputError("estimator needs training symbols; give the link a [layout]")
            samples = observation.samples.reshape(-1, observation.channel.form.outputs)
            estimate = estimator_for(link, self.estimator)(link.frame_layout, samples)
            observation = observed(estimate, self.most_taps(link), observation)
        refines = iterates(self.estimator) and not getattr(self.detector, "finds_phase", False)
        if not refines or not hasattr(observation.estimate, "refined"):
            return start_detector(link, self.detector, observation)
        return _Refiner(self.detector, link, observation)


def estimator_for(link: Link, estimator: Estimator) -> Estimator:
    """The estimator as it serves this link, if it can."""
    if for_link := getattr(estimator, "for_link", None):
        own: Estimator = for_link(link)
        if own is not estimator:
            return own
    if link.antennas != (1, 1):
        raise InputError('estimator serves one antenna at each end; use kind = "block"')
    if link.ofdm:
        raise InputError("estimator serves a single carrier, but the link has OFDM")
    return estimator


def iterates(estimator: Estimator | None) -> bool:
    """Whether its estimates are to be refined between the passes."""
    return getattr(estimator, "iterative", True)


def observed(estimate: Estimate, taps: int | None, before: Observation) -> Observation:
    """What an estimate shows of the same frame as ``before``."""
    seen = estimate.observation(taps)
    return replace(seen, frame=before.frame, sent=before.sent, estimate=estimate)


class _Refiner:
    """One frame's latest estimate, and the inner step that works on it."""

    def __init__(self, detector: Detector, link: Link, observation: Observation) -> None:
        self._detector, self._link, self._seen = detector, link, observation
        self._most_taps = most_taps(link, detector)
        self._step = start_detector(link, detector, observation)
        self._every_pass = getattr(observation.estimate, "takes_posteriors", False)
        self._extrinsic: Soft | None = None
        self._variance, self._waited = 1.0, 0

    def __call__(self, prior: Soft) -> Soft:
        self._prepare(prior)
        self._extrinsic = self._step(prior)
        return self._extrinsic

    def for_user(self, prior: Soft, user: int) -> Soft:
        """One user's extrinsics."""
        if user == 0:
            self._prepare(prior)
        own = getattr(self._step, "for_user", None)
        return own(prior, user) if own else self._step(prior)[user]

    def _prepare(self, prior: Soft) -> None:
        if not self._every_pass:
            if self._has_progressed(prior):
                self._refine(prior)
        elif self._extrinsic is not None:
            self._refine(prior + self._extrinsic)
        elif (prior > 0).any():  # padding alone is only ever known to be 0
            detects = getattr(self._seen.estimate, "needs_posteriors", False)
            self._refine(prior + self._step(prior) if detects else prior)

    def _has_progressed(self, prior: Soft) -> bool:
        if self._variance < _SETTLED:
            return False
        mapping = self._link.mapping
        sample = prior[..., : mapping.bit_count(min(self._link.symbols, _SAMPLE))]
        variance = float(mapping.soft_symbols(sample)[1].mean())
        if variance > _PROGRESS[self._waited] * self._variance:
            self._waited = min(self._waited + 1, len(_PROGRESS) - 1)
            return False
        self._variance, self._waited = variance, 0
        return True

    def _refine(self, beliefs: Soft) -> None:
        link, detector = self._link, self._detector
        estimate = self._seen.estimate.refined(*link.soft_chips(beliefs, self._seen.frame))
        self._seen = observed(estimate, self._most_taps, self._seen)
        if observe := getattr(self._step, "observe", None):
            observe(fitted(link, detector, self._seen))
        else:
            self._step = start_detector(link, detector, self._seen)
