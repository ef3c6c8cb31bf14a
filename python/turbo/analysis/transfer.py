"""The curves of a detector and of a decoder, measured with Gaussian soft values."""

from collections.abc import Iterable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import choice, refusal, whole_number
from ..codes import Code, Decoded, RepetitionParityCode
from ..codes.code import start_decoder
from ..core.seeded import Purpose, Stream, subseed
from ..core.soft import Bits, Soft
from ..limits import MAX_ITERATIONS, MAX_SWEEP_POINTS
from ..loop.receiver import Receiver
from .closed_forms import repetition_parity_curve
from .curve import Curve, DecoderCurve
from .information import ErasedPriors, Floats, GaussianPriors
from .sample import Sampling, detector_has_memory, users_differ

# Dense at the end, where the curves of inner codes turn up to (1, 1).
PRIORS = (0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99, 1)
_SETTLED, _MOST_REPEATS = 5e-4, 30
_FEWEST_ERRORS = 30  # from which an error rate is believed
_CLIFF = 4  # by this factor an extrapolated error rate may exceed the highest that went unseen
_FEWEST_PASSES = 4


def detector_curve(
    receiver: Receiver,
    esn0_db: float,
    priors: ArrayLike = PRIORS,
    sampling: Sampling | None = None,
    *,
    warmed_up: bool = False,
) -> Curve:
    """The transfer of all that lies in front of the decoder, averaged over any users.

    That includes an inner decoder and retransmissions. A detector with memory starts afresh at
    each point, so its curve is only a guide.

    warmed_up: measure such a detector's second step, which is nearer to what it does in every pass
        but the first. Afresh, the RNN knows nothing of a symbol's later neighbours.

    >>> from gnuradio import turbo
    >>> curve = detector_curve(turbo.load("multiuser").receiver, esn0_db=0, priors=[0, 1])
    >>> curve.outputs.round(2).tolist()
    [0.54, 0.72]
    """
    inputs = as_inputs("priors", priors)
    outputs = detector_outputs(receiver, esn0_db, inputs, sampling or Sampling(), warmed_up)
    return Curve(inputs, outputs.mean(axis=1))


def as_inputs(name: str, information: ArrayLike) -> Floats:
    """The inputs of a curve, checked and in order."""
    inputs = np.unique(np.asarray(information, float))
    if not 1 <= len(inputs) <= MAX_SWEEP_POINTS or not 0 <= inputs[0] <= inputs[-1] <= 1:
        raise refusal(name, f"be 1 to {MAX_SWEEP_POINTS} numbers from 0 to 1", information)
    return inputs


def detector_outputs(
    receiver: Receiver,
    esn0_db: float,
    priors: Floats,
    sampling: Sampling,
    warmed_up: bool,
    model: type[GaussianPriors | ErasedPriors] = GaussianPriors,
) -> Floats:
    """(points, users) for priors (points,) or (points, users); one column if users are alike."""
    measure = sampling.by_user if users_differ(receiver) else sampling.information
    steps, each = _most_steps(receiver, warmed_up), []
    for batch in sampling.batches(receiver, esn0_db):
        drawn = model(batch.coded, batch.seed)
        for prior in priors:
            step = receiver.front_end(*batch.observations)
            held = drawn(np.reshape(prior, (-1, 1)))
            each.append(_settled(measure(step(held), batch.coded) for _ in range(steps)))
    return np.reshape(each, (-1, len(priors), len(each[0]))).mean(axis=0)


def _most_steps(receiver: Receiver, warmed_up: bool) -> int:
    """Stages that help each other are repeated, with the priors held, until they settle."""
    if detector_has_memory(receiver):
        return 2 if warmed_up else 1
    inner = receiver.link.inner_code
    loops = receiver.retransmissions or (inner and inner.priors == "extrinsic")
    return _MOST_REPEATS if loops else 1


def _settled(outputs: Iterable[ArrayLike]) -> Floats:
    """The first output that brings nothing more, or else the last."""
    before = np.array([-1.0])
    for output in map(np.atleast_1d, outputs):
        if np.all(output - before < _SETTLED):
            break
        before = output
    return output


def decoder_curve(
    code: Code, feedback: str = "extrinsic", sampling: Sampling | None = None, passes: int = 1
) -> DecoderCurve:
    """The transfer to the code bits' "extrinsic" or "posterior" values, and the error rates.

    Points are added where the curve or the error rate is steep. The exact repetition-parity
    decoder has a closed form, which is taken instead.

    passes: a decoder with memory is given the same input until it settles, but at most so often.

    >>> from gnuradio.turbo import ConvolutionalCode
    >>> round(float(decoder_curve(ConvolutionalCode("7,5", 10_000))(0.5)), 1)
    0.5
    """
    feedback = choice("feedback", feedback, ("extrinsic", "posterior"))
    if isinstance(code, RepetitionParityCode) and code.metric == "exact":
        return repetition_parity_curve(code, np.linspace(0, 1, 41) ** 2, feedback)
    passes = whole_number("passes", passes, 1, MAX_ITERATIONS)
    passes = passes if getattr(code, "has_memory", False) else 1
    decoder = _Decoder(code, feedback, sampling or Sampling(), passes)
    found = {tenths / 10: decoder(tenths / 10) for tenths in range(11)}
    for _ in range(5):
        gaps = pairwise(sorted(found))
        middles = [(a + b) / 2 for a, b in gaps if decoder.is_steep(found[a], found[b])]
        found |= {middle: decoder(middle) for middle in middles}
    inputs = sorted(found)
    outputs, rates = np.transpose([found[one] for one in inputs])
    curve = DecoderCurve(np.array(inputs), outputs, np.where(rates < decoder.floor, 0, rates))
    return _with_cliff(curve, decoder.floor)


def receivers_decoder_curve(receiver: Receiver, sampling: Sampling) -> DecoderCurve:
    """The curve of the link's code, as this receiver uses it."""
    return decoder_curve(receiver.code, receiver.feedback, sampling, receiver.iterations)


def countable_ber(info_bits: int) -> float:
    """The lowest error rate that is believed, if it was counted on so many bits."""
    return min(_FEWEST_ERRORS / info_bits, 0.02)


def _with_cliff(curve: DecoderCurve, floor: float) -> DecoderCurve:
    """Errors can end too abruptly to be extrapolated. Then the first clean point bounds them."""
    clean = np.flatnonzero(curve.error_rates).max(initial=0) + 1
    if clean == len(curve.inputs) or curve.ber(curve.inputs[clean]) < _CLIFF * floor:
        return curve
    rates = np.where(np.arange(len(curve.inputs)) == clean, floor, curve.error_rates)
    return DecoderCurve(curve.inputs, curve.outputs, rates)


class _Decoder:
    """Gives a decoder's output information and its error rate for an input information."""

    def __init__(self, code: Code, feedback: str, sampling: Sampling, passes: int) -> None:
        self._code, self._feedback, self._sampling, self._passes = code, feedback, sampling, passes
        self._frames = sampling.frames(code.code_bits)
        self.floor = countable_ber(np.size(self._frames) * code.info_bits)
        self._first = self._draw(self._frames[0])

    def _draw(self, frames: np.ndarray) -> tuple[Bits, Bits, GaussianPriors]:
        seed = subseed(self._sampling.seed, int(frames[0]))
        payload = Stream(seed, Purpose.PAYLOAD, frames).bits(self._code.info_bits)
        coded = self._code.encode(payload)
        return payload, coded, GaussianPriors(coded, seed)

    def __call__(self, information: float) -> Floats:
        each = []
        for index, frames in enumerate(self._frames):
            payload, coded, gaussian = self._draw(frames) if index else self._first
            llr, reached = gaussian(information), -1.0
            for passes, decoded in self._decoded(llr):
                output = decoded.feedback + llr * (self._feedback == "posterior")
                before, reached = reached, self._sampling.information(output, coded)
                if passes >= _FEWEST_PASSES and reached - before < _SETTLED:
                    break
            each.append(
                (reached, np.count_nonzero((decoded.posterior > 0) != payload) / payload.size)
            )
        return np.mean(each, axis=0)

    def _decoded(self, llr: Soft) -> Iterator[tuple[int, Decoded]]:
        """After 1, 2, 4, ... passes, since in a narrow tunnel a single one brings little."""
        decoder = (
            start_decoder(self._code, llr.shape[:-1]) if self._passes > 1 else self._code.decode
        )
        for passes in range(1, self._passes + 1):
            decoded = Decoded(*decoder(llr))
            if passes.bit_count() == 1 or passes == self._passes:
                yield passes, decoded

    def is_steep(self, left: Floats, right: Floats) -> bool:
        """Whether the information, or an error rate that can be measured, changes much."""
        return bool(right[0] - left[0] > 0.12 or left[1] > 8 * max(right[1], self.floor))
