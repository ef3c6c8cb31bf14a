"""The iterative receiver: the one loop that every detector and every code share."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._checks import choice, flag, refusal, settle, whole_number
from .detectors import Detector, MapDetector
from .front_end import FrontEnd
from .limits import MAX_ITERATIONS
from .link import Link
from .observation import Observation
from .soft import Bits, Frame, Soft
from .stopping import StoppingRule


@dataclass(frozen=True, eq=False)
class Iteration:
    """The state after a decoder pass. Soft values are in the code's bit order.

    A frame of a batch that has stopped early keeps its last values.
    """

    passes: Any  # (...): the passes that each frame has had, from 1
    detected: Soft  # (..., code_bits): the detector's extrinsics, which the decoder was given
    feedback: Soft  # (..., code_bits): what the decoder gives back
    posterior: Soft  # (..., info_bits)
    bits: Bits  # (..., info_bits): the decisions


@dataclass(frozen=True, eq=False)
class Receiver:
    """Passes beliefs between a detector and the link's decoder.

    iterations: the most decoder passes; 1 is a receiver without feedback.
    early_stop: leave a frame once further passes would change nothing.
    feedback: the decoder's "extrinsic" values, or its whole "posterior".
    users: decode them in "parallel", or "successive"ly, each helped by those before.
    retransmissions: further links that carry the same code word; see ``Link.resent``.

    >>> from gnuradio.turbo import ConvolutionalCode
    >>> link = Link(ConvolutionalCode("7,5", 100))
    >>> result = Receiver(link).decode(link.simulate(link.payload(), noise_var=0.1))
    >>> bool((result.bits == link.payload()).all()), int(result.passes)
    (True, 1)
    """

    link: Link
    detector: Detector = field(default_factory=MapDetector)
    iterations: int = 10
    early_stop: bool = True
    feedback: str = "extrinsic"
    users: str = "parallel"
    retransmissions: Sequence[Link] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.link, Link):
            raise refusal("link", "be a Link", self.link)
        if isinstance(self.detector, type) or not isinstance(self.detector, Detector):
            raise refusal("detector", "be an object with a start method", self.detector)
        settle(
            self,
            iterations=whole_number("iterations", self.iterations, 1, MAX_ITERATIONS),
            early_stop=flag("early_stop", self.early_stop),
            feedback=choice("feedback", self.feedback, ("extrinsic", "posterior")),
            users=choice("users", self.users, ("parallel", "successive")),
            retransmissions=tuple(self.retransmissions),
        )
        for link in self.links:
            if link.code != self.link.code or link.user_axis != self.link.user_axis:
                raise refusal("retransmissions", "have the link's code and users", link.code)
            if check := getattr(self.detector, "check", None):
                check(link)

    @property
    def links(self) -> tuple[Link, ...]:
        """The link and its retransmissions."""
        return (self.link, *self.retransmissions)

    @property
    def rate_db(self) -> float:
        """Es/N0 minus Eb/N0 in dB, counting the symbols of every transmission."""
        return 10 * math.log10(self.link.info_bits / sum(link.symbols for link in self.links))

    def simulate(
        self, bits: ArrayLike, noise_var: float, frame: Frame = 0, seed: int = 0
    ) -> list[Observation]:
        """One observation of ``bits`` for each transmission, to pass on as ``iterate(*those)``."""
        return [link.simulate(bits, noise_var, frame, seed) for link in self.links]

    def front_end(self, *observations: Observation) -> FrontEnd:
        """The step that the decoder faces: the detector with any inner decoder and interleavers."""
        if not 1 <= len(observations) <= len(self.links):
            raise refusal("observations", f"be 1 to {len(self.links)} in number", len(observations))
        return FrontEnd(self.links, self.detector, observations)

    def iterate(self, *observations: Observation) -> Iterator[Iteration]:
        """Yield the state after each pass over a frame, or a batch, and any retransmissions."""
        detect = self.front_end(*observations)
        batch = observations[0].batch
        successive = self.users == "successive" and self.link.user_axis
        run = self._pass_by_user if successive else self._pass
        decide = StoppingRule(batch)
        several = math.prod(batch) > 1
        stopped: Any = False
        feedback = np.zeros(detect.shape, np.float32)
        state: tuple[Any, ...] = ()
        for passes in range(1, self.iterations + 1):
            detected, feedback, posterior = run(detect, feedback)
            bits, done = decide(posterior)
            latest: tuple[Any, ...] = (
                np.full(batch, passes) if batch else np.int64(passes),
                detected,
                feedback,
                posterior,
                bits,
            )
            if several and np.any(stopped):
                for new, old in zip(latest, state, strict=True):
                    new[stopped] = old[stopped]
            state = latest
            yield Iteration(*state)
            if self.early_stop:
                stopped = stopped | done
                if stopped.all() if several else stopped:
                    return

    def decode(self, *observations: Observation) -> Iteration:
        """The state after the last pass; its ``bits`` are the decisions."""
        return deque(self.iterate(*observations), maxlen=1)[0]

    def _pass(self, detect: FrontEnd, prior: Soft, user: int | None = None) -> tuple[Soft, ...]:
        detected = detect(prior, user)
        feedback, posterior = self.link.code.decode(detected)
        if self.feedback == "posterior":
            feedback = feedback + detected
        return detected, feedback, posterior

    def _pass_by_user(self, detect: FrontEnd, prior: Soft) -> tuple[Soft, ...]:
        prior = prior.copy()
        results = []
        for user in range(self.link.users):
            results.append(self._pass(detect, prior, user))
            prior[..., user, :] = results[-1][1]
        return tuple(np.stack(values, axis=-2) for values in zip(*results, strict=True))
