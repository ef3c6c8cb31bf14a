"""The best ratio in which two mappings alternate.

Dammann, Ayaz, Sand and Raulefs, "On Iterative Detection, Demodulation and Decoding for OFDM-CDM".
A hybrid's EXIT curve is the average of its parts' curves, so two measurements serve all ratios.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..analysis import Curve, DecoderCurve, Sampling, decoder_curve, detector_curve
from ..loop.receiver import Receiver
from ..modem import HybridMapping, Mapping

_STEPS = 20
_MEASURED_TO = 0.003  # the standard deviation of a measured tunnel's width
_FRAME_SPREAD = 1.2  # that of one frame's tunnel, times the root of its code bits


@dataclass(frozen=True, eq=False)
class HybridRatio:
    """The second mapping's best ``fraction`` of the symbols, and the ``mapping`` that has it.

    predicted_ber: the bit error rate for each fraction that was tried.
    """

    fraction: float
    mapping: HybridMapping
    predicted_ber: dict[float, float]


def best_hybrid(
    receiver: Receiver,
    esn0_db: float,
    first: Mapping,
    second: Mapping,
    sampling: Sampling | None = None,
) -> HybridRatio:
    """The ratio, in steps of 5 %, whose curve predicts the fewest errors after the last pass."""
    parts = [replace(receiver, link=replace(receiver.link, mapping=one)) for one in (first, second)]
    curves = [detector_curve(part, esn0_db, sampling=sampling) for part in parts]
    decoder = decoder_curve(receiver.code, receiver.feedback, sampling, receiver.iterations)
    predicted = {}
    for fraction in (step / _STEPS for step in range(_STEPS + 1)):
        bits = (1 - fraction) * first.bits_per_symbol, fraction * second.bits_per_symbol
        average = Curve(curves[0].inputs, np.average([one.outputs for one in curves], 0, bits))
        predicted[fraction] = _ber_after(receiver, average, decoder)
    best = min(predicted, key=predicted.__getitem__)
    return HybridRatio(best, HybridMapping.mixed(first, second, best), predicted)


def _ber_after(receiver: Receiver, detector: Curve, decoder: DecoderCurve) -> float:
    """The mean over frames whose curves stray, or the best ratio would be one that barely gets
    through its tunnel."""
    sigmas = np.linspace(-4, 4, 33)
    offsets = sigmas * math.hypot(_MEASURED_TO, _FRAME_SPREAD / math.sqrt(receiver.link.code_bits))
    prior = np.zeros_like(sigmas)
    for _ in range(receiver.iterations):
        detected = np.clip(detector(prior) + offsets, 0, 1)
        prior = decoder(detected)
    return float(np.average(decoder.ber(detected), weights=np.exp(-(sigmas**2) / 2)))
