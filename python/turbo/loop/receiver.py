"""The iterative receiver: the one loop that every detector and every code share."""

import math
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import choice, flag, refusal, set_fields, whole_number
from ..codes.checked import TRUSTED_CHECK_BITS, check_bits
from ..codes.code import Code, same_words, start_decoder
from ..codes.redundancy import joined, version_of, with_version
from ..codes.wrapper import unwrapped
from ..core.narrowing import Keep
from ..core.observation import Observation
from ..core.soft import Bits, Frame, Soft
from ..detectors import Detector, MapDetector, RefiningDetector
from ..detectors.refining import estimator_for
from ..detectors.start import as_detector, check_fit, start_detector
from ..estimation import Estimator
from ..footprint import check_memory, frame_bytes
from ..limits import MAX_ITERATIONS
from ..link import Link
from .decodable import warn_if_undecodable
from .detection import FrontEnd
from .feedback import DetectedOnce, uses_feedback
from .passes import Passes
from .stopping import Accept, StoppingRule, has_ties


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
    valid: Any = None  # (...): the code's check holds, or the frame was accepted; None if neither
    iterations: Any = None  # (..., [users]): an iterative decoder's own, in all passes so far


@dataclass(frozen=True, eq=False)
class Receiver:
    """Passes beliefs between a detector and the link's decoder.

    iterations: the most decoder passes; 1 is a receiver without feedback.
    early_stop: leave a frame once it is valid, or further passes would change nothing. A check of
        under 24 bits may hold by chance, so one more pass must confirm the decisions. A detector
        that cannot use feedback makes one pass.
    feedback: the decoder's "extrinsic" values, or its whole "posterior".
    users: decode them in "parallel", or "successive"ly, each helped by those before.
    retransmissions: further links that carry the same bits; see ``Link.resent``.
    estimator: finds the channel from the link's training; None takes the true one.
    on_request: a sweep sends each retransmission only while the frame fails (hybrid ARQ), and
        Eb/N0 counts the first transmission alone.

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
    estimator: Estimator | None = None
    on_request: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.link, Link):
            raise refusal("link", "be a Link", self.link)
        as_detector(self.detector)
        if self.estimator is not None:
            if not callable(self.estimator):
                raise refusal("estimator", "be one such as WienerEstimator()", self.estimator)
            estimator_for(self.link, self.estimator)
        set_fields(
            self,
            iterations=whole_number("iterations", self.iterations, 1, MAX_ITERATIONS),
            early_stop=flag("early_stop", self.early_stop),
            feedback=choice("feedback", self.feedback, ("extrinsic", "posterior")),
            users=choice("users", self.users, ("parallel", "successive")),
            retransmissions=tuple(self.retransmissions),
            on_request=flag("on_request", self.on_request),
        )
        for link in self.links:
            if link.user_axis != self.link.user_axis or not _resends(link.code, self.link.code):
                raise refusal("retransmissions", "have the link's code and users", link.code)
            check_fit(link, self.detector)
        check_memory(self.frame_bytes, self.link.info_bits)

    @property
    def links(self) -> tuple[Link, ...]:
        """The link and its retransmissions."""
        return (self.link, *self.retransmissions)

    @property
    def code(self) -> Code:
        """What is decoded once all transmissions have arrived: the link's code, or one whose word
        has their different redundancy versions in a row."""
        return self._codes[-1]

    @cached_property
    def _codes(self) -> list[Code]:
        """For one transmission, for two, and so on."""
        codes = [link.code for link in self.links]
        return [joined(codes[:count]) for count in range(1, len(codes) + 1)]

    @cached_property
    def uses_feedback(self) -> bool:
        """Whether the decoder's beliefs can change what the detector gives."""
        return any(uses_feedback(link, self.detector, self.estimator) for link in self.links)

    @property
    def frame_bytes(self) -> int:
        """About how much memory it takes to simulate and decode one frame."""
        return frame_bytes(self.links, self.detector, self.estimator)

    @property
    def rate(self) -> float:
        """Information bits per symbol and user, once all transmissions are sent."""
        return self.link.info_bits / sum(link.symbols for link in self.links)

    @property
    def rate_db(self) -> float:
        """Es/N0 minus Eb/N0 in dB, counting every transmission that is always sent."""
        first = self.link.info_bits / self.link.symbols
        return 10 * math.log10(first if self.on_request else self.rate)

    def simulate(
        self, bits: ArrayLike, noise_var: float, frame: Frame = 0, seed: int = 0
    ) -> list[Observation]:
        """One observation of ``bits`` for each transmission, to pass on as ``iterate(*those)``."""
        return [link.simulate(bits, noise_var, frame, seed) for link in self.links]

    def front_end(self, *observations: Observation) -> FrontEnd:
        """The step that the decoder faces: the detector with any inner decoder and interleavers."""
        if not 1 <= len(observations) <= len(self.links):
            raise refusal("observations", f"be 1 to {len(self.links)} in number", len(observations))
        detector = self.detector
        if self.estimator is not None:
            detector = RefiningDetector(detector, self.estimator)
        pairs = zip(self.links, observations, strict=False)
        steps = [start_detector(link, detector, seen) for link, seen in pairs]
        code = self._codes[len(observations) - 1]
        return FrontEnd(self.links, steps, observations[0].batch, code.code_bits)

    def iterate(
        self, *observations: Observation, accept: Accept | None = None
    ) -> Iterator[Iteration]:
        """Yield the state after each pass over a frame, or a batch, and any retransmissions.

        accept: tells from its decisions that a frame is right, as by a packet's CRC, which ends it.
        """
        detect: Any = self.front_end(*observations)
        code, batch = self._codes[len(observations) - 1], observations[0].batch
        feedback = np.broadcast_to(np.float32(0), detect.shape)
        is_flat = all(one.taps is None and one.response is None for one in observations)
        if self.uses_feedback or not is_flat:
            yield from self._passes(code, detect, feedback, batch, accept)
            return
        states = self._passes(code, DetectedOnce(detect), feedback, batch, accept)
        if not self.early_stop:
            yield from states
            return
        first = last = next(states)
        if getattr(code, "has_memory", False) and getattr(unwrapped(code)[0], "keep_state", True):
            # The later passes are more iterations of such a decoder, which it gets within this one.
            last = deque(chain([first], states), maxlen=1)[0]
        elif has_ties(first.posterior):
            warn_if_undecodable(self.links)
        yield replace(last, passes=first.passes)

    def decode(self, *observations: Observation, accept: Accept | None = None) -> Iteration:
        """The state after the last pass; its ``bits`` are the decisions."""
        return deque(self.iterate(*observations, accept=accept), maxlen=1)[0]

    def _passes(
        self, code: Code, detect: Any, feedback: Soft, batch: tuple[int, ...], accept: Accept | None
    ) -> Iterator[Iteration]:
        run, decide = self._start_passes(code, detect, batch), StoppingRule(batch)
        trusts_code = check_bits(code) >= TRUSTED_CHECK_BITS
        running = np.ones(batch, bool)
        shape, state = batch, None  # of the frames that run, which lose their axes once one is done
        for passes in range(1, self.iterations + 1):
            detected, feedback, posterior, valid, used = run(feedback)
            bits, done = decide(posterior)
            if valid is not None:
                valid = np.reshape(valid, (*shape, -1)).all(axis=-1)
                done = done | (valid & (trusts_code | decide.unchanged))
            count = np.full(shape, passes) if shape else np.int64(passes)
            latest = Iteration(count, detected, feedback, posterior, bits, valid, used)
            state = latest if state is None else _merged(state, latest, running)
            if accept:
                accepted = np.array(accept(state.bits), bool).reshape(batch)
                set_fields(state, valid=accepted if valid is None else accepted | state.valid)
                done = done | (accepted if shape == batch else accepted[running])
            yield state
            if not self.early_stop:
                continue
            size = math.prod(shape)
            stopped = bool(done) if size == 1 else np.count_nonzero(done)
            if stopped == size:
                break
            if stopped:
                keep = ~done
                run, decide, feedback = run.narrowed(keep), decide.narrowed(keep), feedback[keep]
                running[running] = keep.ravel()
                shape = (size - stopped,)
        if has_ties(posterior):
            warn_if_undecodable(self.links)

    def _start_passes(self, code: Code, detect: Any, batch: tuple[int, ...]) -> Passes:
        link = self.link
        successively = self.users == "successive" and bool(link.user_axis)
        shapes = [batch] * link.users if successively else [(*batch, *link.user_axis)]
        decoders = [start_decoder(code, shape) for shape in shapes]
        return Passes(detect, decoders, successively, self.feedback == "posterior")


def _resends(code: Code, first: Code) -> bool:
    """Whether it is the first transmission's code, in any redundancy version."""
    versions = version_of(code), version_of(first)
    if all(isinstance(one, int) for one in versions) and versions[0] != versions[1]:
        code = with_version(code, versions[1])
    return same_words(code, first)


def _merged(last: Iteration, latest: Iteration, running: Keep) -> Iteration:
    """The state of the whole batch, after a pass over the frames that were running."""
    is_whole = latest.passes.shape == running.shape
    if is_whole and latest.iterations is None:
        return latest
    values = dict(vars(latest))
    if latest.iterations is not None:
        before = last.iterations if is_whole else last.iterations[running]
        values["iterations"] = before + latest.iterations
    for name, own in values.items():
        if own is not None and not is_whole:
            values[name] = np.array(getattr(last, name))
            values[name][running] = own
    return Iteration(**values)
