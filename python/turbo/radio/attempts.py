"""The attempts at one frame, from the cheapest up: which synchroniser, and which receiver."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from .._support.checks import flag
from ..core.observation import Observation
from ..detectors import MmseDetector, RefiningDetector
from ..detectors.refining import iterates
from ..detectors.start import most_taps
from ..estimation import Estimator, WienerEstimator
from ..estimation.moving_taps import VaryingEstimate
from ..link import Link
from ..loop.receiver import Receiver
from .assisted import Assisted
from .formats.contract import AirFormat, Heading
from .frames import Attempt
from .sync.blind import Blind
from .sync.blind_burst import BlindBurst
from .sync.capture import Capture, Lock, Synchroniser
from .sync.moving import Deciding, Moving
from .sync.steady import PilotEstimate, Steady, estimated_anew, has_moving_taps

_LEAST_PASSES = 6  # in which moving taps are learnt
_STEADY = 0.1  # of the samples' size: a mean above this may be the signal's own


def estimator_of(receiver: Receiver, link: Link) -> Estimator | None:
    """The one that every frame gets, if the receiver names one or the link's taps move."""
    if link.ofdm:
        return None
    return receiver.estimator or (WienerEstimator() if has_moving_taps(link) else None)


@dataclass(frozen=True)
class Plan:
    """Which attempts the frames of a format get.

    receiver: its detector, estimator and schedule; each frame brings its own link.
    refine: estimate the channel again between the passes, for a frame that needs it.
    live: time is short.
    """

    form: AirFormat
    receiver: Receiver
    refine: bool = True
    live: bool = False

    def __post_init__(self) -> None:
        flag("refine", self.refine)

    def guesses_below(self, heading: Heading) -> float:
        """The expected wrong bits below which second guesses are worth their time.

        Our own bursts are long, and come at a rate that keeps a processor busy.
        """
        return 10 if not heading.envelope else 0 if self.live else 1

    def synchronisers(self, heading: Heading) -> list[Synchroniser]:
        """Those that fit the frame, cheapest first."""
        waveform, named = self.form.waveform, estimator_of(self.receiver, heading.link)
        if waveform.blind:
            return [Blind(waveform)]
        estimator = named or WienerEstimator()
        if for_pulse := getattr(estimator, "for_pulse", None):
            estimator = for_pulse(waveform.roll_off)
        # With a checksum the first pass may be the last, and else the loop goes on with the fit.
        is_brief = heading.checked and self.refine and self.receiver.iterations > 1 and not named
        brief = partial(VaryingEstimate, roll_off=waveform.roll_off, rounds=1)
        all_of_them: list[Synchroniser] = [
            Moving(waveform, brief if is_brief else estimator),
            Deciding(waveform, estimator),
        ]
        if heading.envelope or not named:
            all_of_them[:0] = Steady(self.form), BlindBurst(waveform)
        return [one for one in all_of_them if one.fits(heading)]

    def readings(self, capture: Capture) -> Iterator[tuple[Synchroniser, Capture]]:
        """Each synchroniser on the capture as it is, and then the last on its other readings."""
        fitting = self.synchronisers(capture.heading)
        yield from ((one, capture) for one in fitting)
        if capture.heading.envelope or self.form.waveform.blind:
            return
        # A run of equal symbols looks like a DC offset, and must not be taken out as one.
        present = capture.samples[np.abs(capture.samples) < 1e15]
        if len(present) and abs(present.mean()) > _STEADY * present.std():
            yield fitting[-1], replace(capture, keeps_dc=True)
        if _hides_a_swap(capture.heading.link):
            yield fitting[-1], capture.swapped()

    def attempts(self, lock: Lock, seen: Observation | None = None) -> Iterator[Attempt]:
        """The first estimate alone, if that could be enough, and then estimation in the loop.

        seen: in place of the lock's own first observation.
        """
        heading, estimate, plain = lock.heading, lock.estimate, self.receiver.detector
        if not isinstance(estimate, PilotEstimate):
            yield self._refining(lock, self.receiver, self.receiver.estimator)
        elif named := estimator_of(self.receiver, heading.link):
            yield self._refining(estimated_anew(lock, named), self.receiver, named)
        else:
            seen = seen or lock.observation(plain)
            if heading.checked or not heading.envelope or not self.refine:
                yield _attempt(lock, self.receiver, seen, is_last=not self.refine)
            if self.refine and heading.envelope and (delays := estimate.moving_taps):
                # Pilots are frequent enough to do without posteriors, which mislead with labels
                # that are far from Gray.
                moving = estimated_anew(
                    lock, partial(VaryingEstimate, takes_posteriors=False), delays
                )
                yield self._refining(moving, _for_moving_taps(self.receiver, lock.link))
            elif self.refine:
                yield self._refining(lock, self.receiver, seen=seen)

    def _refining(
        self,
        lock: Lock,
        receiver: Receiver,
        estimator: Estimator | None = None,
        seen: Observation | None = None,
    ) -> Attempt:
        seen = seen or lock.observation(receiver.detector)
        return _attempt(lock, receiver, seen, refines=self.refine and iterates(estimator))


def _attempt(
    lock: Lock, receiver: Receiver, seen: Observation, refines: bool = False, is_last: bool = True
) -> Attempt:
    """The last attempt at a frame that may come again leaves a copy in its detector."""
    detector = RefiningDetector(receiver.detector) if refines else receiver.detector
    heard = getattr(lock.estimate, "heard", None)
    if heard is not None or (is_last and lock.heading.copy_of is not None):
        detector = Assisted(detector, heard)
    if detector is not receiver.detector or lock.link is not receiver.link or receiver.estimator:
        receiver = replace(receiver, link=lock.link, detector=detector, estimator=None)
    return Attempt(lock, receiver, seen)


def _for_moving_taps(receiver: Receiver, link: Link) -> Receiver:
    """The MMSE equalizer stands in for a detector that takes none, unless the link is spread."""
    detector = receiver.detector
    if most_taps(link, detector) is not None and not link.is_spread:
        detector = MmseDetector()
    return replace(receiver, detector=detector, iterations=max(receiver.iterations, _LEAST_PASSES))


def _hides_a_swap(link: Link) -> bool:
    """Whether its known symbols look the same with I and Q swapped, although its data do not."""
    known = link.frame_layout.known if link.frame_layout else np.zeros(1)
    return bool(abs(known @ known) > 0.99 * np.vdot(known, known).real) and not link.mapping.is_real
