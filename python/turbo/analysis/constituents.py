"""The EXIT chart of the two decoders inside a turbo code, or of two codes in series.

ten Brink, "Convergence Behavior of Iteratively Decoded Parallel Concatenated Codes".
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import refusal
from ..codes.code import Constituents, decisions
from ..codes.wrapper import unwrapped
from ..core.soft import Bits, soft_from_bits
from ..loop.receiver import Receiver
from .chart import TARGET_BER, ExitChart, as_target, crossing
from .curve import Curve, DecoderCurve
from .information import Floats, GaussianPriors
from .sample import Batch, Sampling
from .trajectory import Trajectory
from .transfer import PRIORS, as_inputs, countable_ber

_INPUTS = np.union1d(np.arange(21) / 20, PRIORS)  # such a tunnel is narrow


def constituent_chart(
    receiver: Receiver,
    esn0_db: float,
    priors: ArrayLike = PRIORS,
    target_ber: float = TARGET_BER,
    sampling: Sampling | None = None,
) -> ExitChart:
    """The chart of a code's two decoders, behind the detector's first pass.

    The first decoder stands in the chart's ``detector`` and the second in its ``decoder``. The
    trajectory has a step for each of the code's own iterations, and gives the verdict.

    >>> from gnuradio import turbo
    >>> receiver = turbo.load("turbo-code").receiver
    >>> constituent_chart(receiver, esn0_db=-3.5, sampling=Sampling(60_000)).verdict
    'converges'
    """
    code: Any = unwrapped(receiver.link.code)[0]
    if not hasattr(code, "constituents"):
        rule = "have two constituents, as a turbo code or two codes in series have"
        raise refusal("code", rule, type(code).__name__)
    target_ber, inputs = as_target(target_ber), np.union1d(as_inputs("priors", priors), _INPUTS)
    sampling = (sampling or Sampling()).resolving(receiver.link.code, target_ber)
    curves, paths, bits = [], [], 0
    for batch in sampling.batches(receiver, esn0_db):
        pair, payload = _started(receiver, batch)
        curves.append(list(_transfers(pair, payload, inputs, sampling, batch.seed)))
        paths.append(list(_steps(pair, payload, code.iterations, sampling)))
        bits += payload.size
    (first, second, rates), path = np.mean(curves, axis=0).T, np.mean(paths, axis=0)
    detector = Curve(inputs, first)
    decoder = DecoderCurve(inputs, second, np.where(rates < countable_ber(bits), 0, rates))
    return ExitChart(
        (detector,),
        decoder,
        np.array([crossing(detector, decoder)]),
        Trajectory(path[:, None, :2], path[:, 2]),
        esn0_db=esn0_db,
        ebn0_db=esn0_db - receiver.rate_db,
        feedback="extrinsic",
        target_ber=target_ber,
        verdict_from="trajectory",
        parts=("first decoder", "second decoder"),
    )


def _started(receiver: Receiver, batch: Batch) -> tuple[Constituents, Bits]:
    """The decoders on a batch, and their information bits, which hold any CRC or outer parity."""
    code: Any
    code, inward = unwrapped(receiver.link.code)
    detected = receiver.front_end(*batch.observations)(np.zeros(batch.coded.shape, np.float32))
    sure = inward(soft_from_bits(batch.coded))
    payload = decisions(code, sure)
    if np.any((code.encode(payload) != (sure > 0)) & (sure != 0)):
        raise RuntimeError("the code is punctured so far that it fails even without noise")
    return code.constituents(inward(detected)), payload


def _transfers(
    pair: Constituents, payload: Bits, inputs: Floats, sampling: Sampling, seed: int
) -> Iterator[list[float]]:
    """Each decoder's output, and the error rate, for Gaussian priors."""
    shared = pair.exchanged(payload)
    for prior in map(GaussianPriors(shared, seed), inputs):
        second, posterior = pair.second(prior)
        outputs = [sampling.information(one, shared) for one in (pair.first(prior), second)]
        yield [*outputs, float(np.mean((posterior > 0) != payload))]


def _steps(
    pair: Constituents, payload: Bits, iterations: int, sampling: Sampling
) -> Iterator[list[float]]:
    """The same, as the two help each other."""
    shared = pair.exchanged(payload)
    second = np.zeros(shared.shape, np.float32)
    for _ in range(iterations):
        first = pair.first(second)
        second, posterior = pair.second(first)
        outputs = [sampling.information(one, shared) for one in (first, second)]
        yield [*outputs, float(np.mean((posterior > 0) != payload))]
