"""The passes over one burst: cheap ones first, and more care only for a frame that fails."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from .._support.checks import flag
from ..core.observation import Observation
from ..core.soft import Samples
from ..detectors import Detector, MmseDetector, RefiningDetector
from ..detectors.start import most_taps
from ..estimation import Estimate, Estimator, WienerEstimator
from ..estimation.moving_taps import VaryingEstimate
from ..loop.receiver import Iteration, Receiver
from ..modem import Layout
from .assisted import Assisted, Combined
from .copies import Copies
from .formats.burst.estimate import Burst, has_moving_taps
from .formats.burst.packet import crc_holds
from .measured import esn0_of, explained
from .sync.pulse import SAMPLES_PER_SYMBOL

_LEAST_PASSES = 6  # in which moving taps are learnt


@dataclass(frozen=True)
class _Once:
    """An estimator whose first estimate serves all passes."""

    estimator: Estimator
    iterative = False

    def __call__(self, layout: Layout, samples: Samples) -> Estimate:
        return self.estimator(layout, samples)


def _for_moving_taps(receiver: Receiver) -> Receiver:
    """The MMSE equalizer stands in for a detector that takes none, unless the link is spread."""
    link, detector = receiver.link, receiver.detector
    if most_taps(link, detector) is not None and not link.is_spread:
        detector = MmseDetector()
    return replace(receiver, detector=detector, iterations=max(receiver.iterations, _LEAST_PASSES))


class BurstDecoder:
    """Decodes the bursts of one stream, on any number of threads.

    refine: estimate the channel again between the passes, if the pilots do not suffice.

    ``estimator`` is the receiver's, or one for moving taps if the link expects those. Without one,
    a burst gets it when its pilots show that its taps move.
    """

    def __init__(self, receiver: Receiver, refine: bool) -> None:
        link, self.refine = receiver.link, flag("refine", refine)
        self.copies = Copies(SAMPLES_PER_SYMBOL * link.chips)
        moves = has_moving_taps(link)
        self.estimator = receiver.estimator or (WienerEstimator() if moves else None)
        self.most_taps = most_taps(link, receiver.detector)
        self.receiver = replace(receiver, estimator=None)

    def __call__(
        self, burst: Burst, has_crc: bool = True, seen: Observation | None = None
    ) -> "Decoding":
        """seen: in place of the burst's own first observation."""
        return Decoding(self, burst, has_crc, seen)


class Decoding:
    """Yields the state after each pass. Each new attempt counts its passes from 1 again."""

    def __init__(
        self, decoder: BurstDecoder, burst: Burst, has_crc: bool, seen: Observation | None
    ) -> None:
        self._decoder, self._burst, self._receiver = decoder, burst, decoder.receiver
        self._accept = crc_holds(burst.format.link, [burst.header]) if has_crc else None
        self._seen, self._heard, self._follows = seen, burst.heard, False

    def __iter__(self) -> Iterator[Iteration]:
        is_valid = False
        for state in self.first_attempt():
            is_valid = state.valid
            yield state
        if is_valid:
            self._decoder.copies.forget(self._burst.header)
        else:
            yield from self.further_attempts()

    def first_attempt(self) -> Iterator[Iteration]:
        """With what the pilots tell, if that could be the last. It changes no shared state."""
        if not self._decoder.estimator and (self._accept or not self._decoder.refine):
            yield from self._attempt()

    def further_attempts(self) -> Iterator[Iteration]:
        """With a better estimate, and with the frame's earlier copies, as far as there are any."""
        decoder, burst, plain = self._decoder, self._burst, self._receiver.detector
        if decoder.estimator:
            self._follow_taps(decoder.estimator)
        elif decoder.refine and (delays := burst.moving_taps):
            self._receiver = _for_moving_taps(self._receiver)
            # Pilots are frequent enough to do without posteriors, which mislead with labels that
            # are far from Gray.
            self._follow_taps(partial(VaryingEstimate, takes_posteriors=False), delays)
        elif decoder.refine:
            self._receiver = replace(self._receiver, detector=RefiningDetector(plain))
        if self._accept and burst.header.is_of_file:
            yield from self._with_copies()
        elif decoder.refine or decoder.estimator:
            yield from self._attempt()

    @property
    def esn0_db(self) -> float:
        """As measured in the passes so far."""
        if not self._follows:
            return self._burst.esn0_db
        assert self._seen  # the pilots' steady taps would count fading as noise
        seen = explained(self._receiver.link, self._seen.estimate, self._state)
        return 10 * math.log10(esn0_of(seen) + 1e-10)

    def _follow_taps(self, estimator: Estimator, delays: range | None = None) -> None:
        estimator = estimator if self._decoder.refine else _Once(estimator)
        detector = self._receiver.detector
        link, self._seen = self._burst.for_estimator(estimator, detector, delays)
        refining = RefiningDetector(detector, estimator)
        self._receiver = replace(self._receiver, link=link, detector=refining)
        self._heard, self._follows = None, True  # that estimator leaves the gaps out by itself

    def _with_copies(self) -> Iterator[Iteration]:
        """An attempt on this copy alone, and then one together with the earlier ones."""
        copies, header = self._decoder.copies, self._burst.header
        assisted = Assisted(self._receiver.detector, self._heard)
        yield from self._passes(assisted)
        if self._state.valid:
            copies.forget(header)
            return
        with copies.joined(header, assisted.copy) as own:
            if len(own) > 1:
                yield from self._passes(Combined(own))
            if self._state.valid:
                own.clear()

    def _attempt(self) -> Iterator[Iteration]:
        heard = self._heard
        return self._passes(None if heard is None else Assisted(self._receiver.detector, heard))

    def _passes(self, detector: Detector | None) -> Iterator[Iteration]:
        self._seen = self._seen or self._burst.observation(self._decoder.most_taps)
        receiver = replace(self._receiver, detector=detector) if detector else self._receiver
        # A subclass's own iterate need not know of accept.
        accept = {"accept": self._accept} if self._accept else {}
        for self._state in receiver.iterate(self._seen, **accept):  # noqa: B020
            yield self._state
