"""Channel estimation inside the loop, as a detector around the link's own."""

from dataclasses import dataclass
from typing import ClassVar

from .._checks import refusal
from ..detectors import Detector, Step
from ..link import Link
from ..observation import Observation
from ..soft import Soft
from .sync import Burst, BurstObservation, taps_taken

# Estimate again when the symbols' variance has fallen to this share, after 1, 2, ... passes. A loop
# that crawls is near its threshold, where a slightly better estimate decides the frame.
_PROGRESS = (0.7, 0.7, 0.8, 0.95)
_SETTLED = 0.05  # a variance below which the symbols are as good as pilots
_SAMPLE = 1024  # symbols by which progress is judged


@dataclass(frozen=True)
class RefiningDetector:
    """Turns the decoder's beliefs into soft chips, which join the pilots of a received burst.

    Taps or carrier gains, phase and noise are then estimated again, and ``detector`` goes on with
    those. An observation that did not come from a burst passes unchanged.
    """

    detector: Detector
    has_memory: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if isinstance(self.detector, type) or not isinstance(self.detector, Detector):
            raise refusal("detector", "be an object with a start method", self.detector)

    def check(self, link: Link) -> None:
        """Refuse what the inner detector refuses."""
        if check := getattr(self.detector, "check", None):
            check(link)

    def start(self, link: Link, observation: Observation) -> Step:
        """The step for one observation."""
        if not isinstance(observation, BurstObservation):
            return self.detector.start(link, observation)
        return _Refiner(self.detector, link, observation)


class _Refiner:
    """One burst's latest estimate, and the inner step that works on it."""

    def __init__(self, detector: Detector, link: Link, observation: BurstObservation) -> None:
        self._detector, self._link, self._recall = detector, link, observation.recall
        self._burst: Burst | None = None
        self._most_taps = 0 if observation.taps is None else taps_taken(link, detector)
        self._step = detector.start(link, observation)
        self._variance, self._waited = 1.0, 0

    def __call__(self, prior: Soft) -> Soft:
        self._refine(prior)
        return self._step(prior)

    def for_user(self, prior: Soft, user: int) -> Soft:
        """One user's extrinsics."""
        if user == 0:
            self._refine(prior)
        own = getattr(self._step, "for_user", None)
        return own(prior, user) if own else self._step(prior)[user]

    def _refine(self, prior: Soft) -> None:
        if self._variance < _SETTLED:
            return
        mapping = self._link.mapping
        sample = prior[..., : mapping.bit_count(min(self._link.symbols, _SAMPLE))]
        variance = float(mapping.soft_symbols(sample)[1].mean())
        if variance > _PROGRESS[self._waited] * self._variance:
            self._waited = min(self._waited + 1, len(_PROGRESS) - 1)
            return
        self._waited = 0
        self._variance, self._burst = variance, (self._burst or self._recall()).refined(prior)
        observation = self._burst.observation(self._most_taps)
        if observe := getattr(self._step, "observe", None):
            observe(observation)
        else:
            self._step = self._detector.start(self._link, observation)
