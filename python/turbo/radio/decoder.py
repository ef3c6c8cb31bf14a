"""Runs the attempts at a frame until its checksum holds or, without one, the decoder is sure."""

import math
import threading
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from .._support.blas import one_blas_thread
from ..core.observation import Observation
from ..core.soft import Bits
from ..loop.receiver import Iteration
from .assisted import Assisted, Combined
from .attempts import Plan
from .copies import Copies
from .frames import SURE, AirFrame, Attempt
from .second_guesses import KnownBits, second_guesses
from .sync.capture import Capture, Lock
from .sync.pulse import SAMPLES_PER_SYMBOL
from .sync.steady import PilotEstimate
from .trust import errors_and_risk, expected_errors

Passes = Generator[Iteration, None, AirFrame]  # yields the state after each pass

_NEARLY = 10  # expected wrong bits, below which a frame is nearly right
_PROGRESS, _PATIENCE = 0.9, 3  # so many passes must bring the expected wrong bits down to this


class FrameDecoder:
    """Decodes the frames of one stream, on any number of threads.

    keeps_passes: a frame holds the state after every pass of its best attempt.
    """

    def __init__(self, plan: Plan, keeps_passes: bool = False) -> None:
        self.plan, self.copies, self._keeps_passes = plan, Copies(), keeps_passes

    @one_blas_thread()
    def __call__(
        self, capture: Capture, leaving: threading.Event | None = None, apart: bool = False
    ) -> AirFrame | None:
        """The frame after its best attempt; None without a header, or once ``leaving`` is set.

        apart: leave the copies alone, as another process must. A frame that may have some then
            gets only its first attempt.
        """
        passes = self._all(capture, apart)
        try:
            while not (leaving and leaving.is_set()):
                next(passes)
        except StopIteration as end:
            return end.value  # type: ignore[no-any-return]
        return None

    def passes(self, lock: Lock, seen: Observation) -> Iterator[Iteration]:
        """The state after each pass over a synchronised frame. Each attempt counts from 1 again."""
        yield from self._rescue((yield from self._locked(lock, seen)))

    def _all(self, capture: Capture, apart: bool) -> Generator[Iteration, None, AirFrame | None]:
        best = None
        for synchroniser, reading in self.plan.readings(capture):
            is_swapped = reading.mirrored != capture.mirrored
            if (is_swapped and best and best.is_heard) or not (lock := synchroniser(reading)):
                continue
            if apart and lock.heading.copy_of is not None:
                best = yield from self._run(next(self.plan.attempts(lock)))
                return best.changed(position=capture.position, mirrored=capture.mirrored)
            # A swap is given up unless its first pass is better, and believed only if it is sure.
            bar = _PROGRESS * best.expected_errors if best and is_swapped else math.inf
            frame = yield from self._locked(lock, bar=bar)
            is_better = not best or (
                frame.expected_errors < best.expected_errors and not is_swapped
            )
            if frame.is_sure or is_better:
                best = frame.changed(position=capture.position, mirrored=reading.mirrored)
            if frame.is_sure:
                break
        if best and (rescued := (yield from self._rescue(best))) is not best:
            return rescued.changed(position=best.position, mirrored=best.mirrored)
        return best

    def _locked(self, lock: Lock, seen: Observation | None = None, bar: float = math.inf) -> Passes:
        for attempt in self.plan.attempts(lock, seen):
            if (frame := (yield from self._run(attempt, bar))).is_sure:
                break
        return frame

    def _rescue(self, frame: AirFrame) -> Passes:
        """A frame that has failed alone: together with its earlier copies, then with the parts
        of it that are right, then by second guesses."""
        heading, (lock, receiver, seen) = frame.heading, frame.attempt
        if frame.is_sure:
            self.copies.forget(heading.copy_of)
        elif heading.copy_of is not None and isinstance(receiver.detector, Assisted):
            samples = SAMPLES_PER_SYMBOL * heading.link.chips
            with self.copies.joined(heading.copy_of, receiver.detector.copy, samples) as own:
                if len(own) > 1:
                    combined = replace(receiver, detector=Combined(own))
                    frame = yield from self._run(Attempt(lock, combined, seen))
                if frame.is_sure:
                    own.clear()
        if frame.is_sure or not heading.checked or lock.link.user_axis:
            return frame
        frame = yield from self._with_known_bits(frame)
        state, link = frame.passes[-1], frame.attempt.lock.link
        is_near = not frame.is_sure and frame.expected_errors < self.plan.guesses_below(heading)
        for bits in second_guesses(link.code, state) if is_near else ():
            if (data := self._unpack(lock, bits)) is not None:
                yield (state := replace(state, bits=bits, valid=True))
                passes = [*frame.passes[:-1], state]
                return frame.changed(data=data, passes=passes, expected_errors=0.0, risk=0.0)
        if not frame.is_sure and (salvage := getattr(self.plan.form, "salvage", None)):
            return frame.changed(data=salvage(heading, frame.bits))
        return frame

    def _with_known_bits(self, frame: AirFrame) -> Passes:
        """Further attempts, for as long as checksums vouch for ever more of the frame."""
        (lock, receiver, seen), count = frame.attempt, 0
        known_bits = getattr(self.plan.form, "known_bits", lambda heading, bits: bits[:0])
        while not frame.is_sure and np.sum(known := known_bits(frame.heading, frame.bits)) > count:
            link = replace(lock.link, code=KnownBits(lock.link.code, frame.bits, known))
            attempt = Attempt(replace(lock, link=link), replace(receiver, link=link), seen)
            frame, count = (yield from self._run(attempt)), np.sum(known)
        return frame

    def _unpack(self, lock: Lock, bits: Bits) -> bytes | None:
        return self.plan.form.unpack(lock.heading, bits)

    def _run(self, attempt: Attempt, bar: float = math.inf) -> Passes:
        """bar: the expected wrong bits that the first pass must stay below."""
        lock, receiver, seen = attempt
        heading, passes, errors, first = lock.heading, list[Iteration](), [], None
        # An estimator of moving taps costs more than the loop, and is not run in vain.
        is_costly = not heading.envelope and not isinstance(lock.estimate, PilotEstimate)
        accept = (lambda bits: self._unpack(lock, bits) is not None) if heading.checked else None
        for state in receiver.iterate(seen, accept=accept):
            passes = [*passes, state] if self._keeps_passes else [state]
            first = first or state
            yield state
            if is_costly and receiver.early_stop:
                errors.append(expected_errors(state.posterior[..., heading.final]))
                if errors[0] > bar or _is_over(errors, has_checksum=state.valid is not None):
                    break
        wrong, risk = errors_and_risk(heading, state, first if first and is_costly else state)
        data = self._unpack(lock, state.bits) if state.valid is None or state.valid else None
        return AirFrame(heading, data, passes, wrong, risk, lock.timebase, attempt)


def _is_over(errors: list[float], has_checksum: bool) -> bool:
    """Whether more passes would bring nothing, given the expected wrong bits after each so far."""
    if not has_checksum and errors[-1] < SURE:
        return True
    patience = 1 if not has_checksum and errors[-1] < _NEARLY else _PATIENCE
    return len(errors) > patience and errors[-1] > _PROGRESS * errors[-1 - patience]
