"""The Iterative Receiver block."""

import threading
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._support.checks import whole_number
from .._support.errors import InputError
from ..core.observation import Observation
from ..core.soft import Bits
from ..detectors import Detector
from ..estimation import Estimator
from ..limits import MAX_THREADS
from ..loop.receiver import Iteration
from ..radio.formats.burst.packet import crc_holds
from .burst_tag import BurstPasses, headers_of
from .definitions import AnyLink, receiver_of
from .frame_block import MOST_FRAMES, Frames, Port, per_user
from .frame_tag import FrameTag
from .history import Recorder
from .observer import NO_GAINS, Observer, as_noise_var
from .setters import with_setters
from .verdicts import DecodingBlock

_BATCH_BITS = 50_000  # shorter frames are decoded several at a time
_BACKLOG_SAMPLES = 400_000
_POLL_S = 0.05  # work returns this often, so that the scheduler can notice a stop


class _Job(NamedTuple):
    """A batch of frames. A worker only runs the passes; the block's own thread does the rest."""

    tags: list[FrameTag]
    recorder: Recorder
    bits: Future[Bits]


def _as_batch(state: Iteration) -> Iteration:
    each = vars(state).items()
    return replace(state, **{name: np.asarray(one)[None] for name, one in each if one is not None})


@with_setters(
    *("link", "detector", "estimator", "iterations", "early_stop", "feedback", "users"),
    *("tap_count", "trace_every", "refine"),
)
class iterative_receiver(DecodingBlock):
    """Frames of samples in, and optionally their gains; a stream of decided bits per user out.

    With retransmissions, the samples of all transmissions come first, and then their gains.

    detector, iterations, early_stop, feedback, users, estimator: as in ``Receiver``; None takes
        the link file's, or the default.
    noise_var: overrules that of the frames' tags.
    tap_count: a frame has ``chips + tap_count - 1`` samples; by default the link's channel says.
    threads: decode so many frames at once. They leave in order.
    trace_every: keep the soft values of every so many frames for the EXIT probes; 0 of none.
    refine: estimate the channel of Burst Sync's frames again between iterations, unless a
        packet's CRC holds without that.

    ``frames`` and ``passes`` count the work done so far. A frame's tag says whether it is
    ``valid``, if the code or a CRC can tell; ``frames_bad`` and port ``failures`` have the rest.
    """

    _definitions = ("receiver", "_observers", "_batch", "_trace_every", "_burst_decoder")

    def __init__(
        self,
        link: AnyLink,
        detector: Detector | None = None,
        iterations: int | None = None,
        early_stop: bool | None = None,
        feedback: str | None = None,
        users: str | None = None,
        noise_var: float | None = None,
        tap_count: int | None = None,
        threads: int = 1,
        trace_every: int = 10,
        refine: bool = True,
        estimator: Estimator | None = None,
    ) -> None:
        receiver = receiver_of(
            link,
            detector=detector,
            iterations=iterations,
            early_stop=early_stop,
            feedback=feedback,
            users=users,
            estimator=estimator,
        )
        link, burst_decoder = receiver.link, BurstPasses(receiver, refine)
        observers = [Observer(one, tap_count, bool(receiver.estimator)) for one in receiver.links]
        threads = whole_number("threads", threads, 1, MAX_THREADS)
        fewest = getattr(link.code, "batch_frames", 1)
        batch = min(max(_BATCH_BITS // (link.users * link.code_bits), fewest), MOST_FRAMES)
        batch = 1 if burst_decoder.estimator else batch
        jobs = threads + max(min(_BACKLOG_SAMPLES // (batch * link.chips), 8), threads)
        samples = [Port("samples", np.complex64, one.length) for one in observers]
        gains = [Port("gains", np.complex64, one.chips, optional=True) for one in receiver.links]
        bits = per_user("bits", np.uint8, link.info_bits, link.users)
        super().__init__("iterative_receiver", samples + gains, bits, jobs * batch)
        self.receiver, self.passes = receiver, 0
        self._observers, self._threads, self._batch = observers, threads, batch
        self._trace_every = whole_number("trace_every", trace_every, 0, 2**31)
        self._burst_decoder = burst_decoder
        self._jobs: deque[_Job] = deque()
        self._submitted = 0  # frames in jobs; they stay in the input buffers until they are done
        self._stopping = threading.Event()
        self.set_noise_var(noise_var)

    def set_noise_var(self, noise_var: float | None) -> None:
        """Overrule the tags' noise variance, or with None, follow them."""
        self._noise_var = as_noise_var(noise_var)

    def start(self) -> bool:
        self._stopping.clear()
        self._pool = ThreadPoolExecutor(self._threads, "iterative_receiver")
        return super().start()

    def stop(self) -> bool:
        self._stopping.set()
        self._pool.shutdown(cancel_futures=True)
        self._jobs.clear()
        self._submitted = 0
        return super().stop()

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        self._submit(len(tags), inputs)
        # Under a backlog frames leave several at a time, and so every block is called less often.
        # A job for each thread is left, to keep them busy meanwhile.
        wait([self._jobs[max(len(self._jobs) - 1 - self._threads, 0)].bits], _POLL_S)
        finished: list[Bits] = []
        tags.clear()
        while self._jobs and self._jobs[0].bits.done():
            if finished and self._jobs[0].bits.exception():
                break  # the fault waits for the next call, so that these frames still arrive
            job = self._jobs.popleft()
            finished.append(job.bits.result())
            tags += job.recorder.tagged(job.tags)
            self.passes += job.recorder.passes
            self._count(job.tags, job.recorder.valid)
        if not finished:
            return ()
        self._submitted -= len(tags)
        bits = np.concatenate(finished).reshape(len(tags), self.receiver.link.users, -1)
        return list(bits.swapaxes(0, 1))

    def iterate(self, tags: list[FrameTag], *observations: Observation) -> Iterator[Iteration]:
        """The passes over a batch of frames. It runs in a worker thread."""
        has_packets = tags[0].get("length") is not None
        if tags[0].get("symbols") is not None:  # a burst comes alone
            states = self._burst_decoder(tags[0], observations[0].pick((0,)), has_packets)
            return map(_as_batch, states)
        accept = crc_holds(self.receiver.link, headers_of(tags)) if has_packets else None
        return self.receiver.iterate(*observations, accept=accept)

    def _submit(self, count: int, inputs: Sequence[Frames]) -> None:
        links = len(self._observers)
        if len(inputs) not in (links, 2 * links):
            raise InputError(f"gains must be connected for all {links} transmissions, or for none")
        is_burst = self.tags_of(0)[0].get("symbols") is not None
        estimator = (self._burst_decoder if is_burst else self.receiver).estimator
        if len(inputs) == links and self.receiver.link.form.has_gains and not estimator:
            self.warn_once(NO_GAINS)
        first, noise_var = self._submitted, self._noise_var
        most = min(
            self._batch if links == 1 and not is_burst else 1, -(-(count - first) // self._threads)
        )
        for run in self._observers[0].runs(self.tags_of(0)[first:count], most):
            frames = slice(first + run.start, first + run.stop)
            observations = [
                observer(
                    self.tags_of(at)[frames],
                    inputs[at][frames],
                    inputs[links + at][frames] if len(inputs) > links else None,
                    noise_var,
                )
                for at, observer in enumerate(self._observers)
            ]
            tags = self.tags_of(0)[frames]
            if noise_var is not None:
                tags = [tag.updated(noise_var=noise_var) for tag in tags]
            self._jobs.append(self._job(self.frames + frames.start, tags, observations))
            self._submitted = frames.stop

    def _job(self, first: int, tags: list[FrameTag], seen: list[Observation]) -> _Job:
        if not np.isfinite(seen[0].samples.view(np.float32)).all():
            self.warn_once("some samples are NaN or infinite; they count as erased")
        every = self._trace_every
        traced = [bool(every) and (first + at) % every == 0 for at in range(len(tags))]
        recorder = Recorder(self.receiver, traced)
        return _Job(tags, recorder, self._pool.submit(self._decode, tags, seen, recorder))

    def _decode(self, tags: list[FrameTag], seen: list[Observation], recorder: Recorder) -> Bits:
        with self._warnings_logged():
            for state in self.iterate(tags, *seen):
                recorder.add(state)
                if self._stopping.is_set():
                    break
        return state.bits
