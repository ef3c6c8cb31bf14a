"""Detectors that feedback cannot help, which need to run only once."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from ..core.narrowing import Keep
from ..core.soft import Soft
from ..detectors import MapDetector, MmseDetector
from ..detectors.refining import iterates
from ..link import Link
from ..modem import Mapping
from ..stages.scrambler import ScramblerStage


def uses_feedback(link: Link, detector: Any, estimator: Any) -> bool:
    """False if each bit reaches a plain demapper on an axis of its own, as in BPSK and Gray QPSK
    on a flat channel. What is known of the other bits then tells nothing about it."""
    return not (
        type(detector) in (MapDetector, MmseDetector)
        and link.form.is_simple
        and link.form.delays == 1
        and not link.is_spread
        and (estimator is None or not iterates(estimator))
        and all(map(_has_separate_bits, link.mapping.pattern))
        and all(isinstance(stage, ScramblerStage) for stage in link.stages)
    )


@lru_cache(maxsize=32)
def _has_separate_bits(mapping: Mapping) -> bool:
    if mapping.bits_per_symbol != 2:
        return mapping.bits_per_symbol == 1
    zero, first, second, both = mapping.map(np.array([0, 0, 0, 1, 1, 0, 1, 1], np.uint8))
    is_parallelogram = abs(zero + both - first - second) < 1e-6
    return bool(is_parallelogram and abs(((first - zero) * np.conj(second - zero)).real) < 1e-6)


@dataclass
class DetectedOnce:
    """Stands for such a detector in every pass."""

    detect: Any
    detected: Any = field(default=None, repr=False)

    def __call__(self, prior: Soft) -> Soft:
        if self.detected is None:
            self.detected = self.detect(prior)
        detected: Soft = self.detected
        return detected

    def narrowed(self, keep: Keep) -> "DetectedOnce":
        """For some of the frames."""
        return DetectedOnce(None, self.detected[keep])
