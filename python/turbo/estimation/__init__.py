"""The channel and the noise, estimated from training and from the decoder's soft symbols."""

from .estimate import Estimate, Estimator
from .estimator import WienerEstimator

__all__ = ["Estimate", "Estimator", "WienerEstimator"]
