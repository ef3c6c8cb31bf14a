"""The rate that a link's channel carries, with its mapping and through its detector.

If the priors are erasures, the area under an exact detector's curve is the information rate of
independent, uniform bits: Ashikhmin, Kramer and ten Brink, "Extrinsic Information Transfer
Functions: Model and Erasure Channel Properties".
"""

import numpy as np

from ..loop.receiver import Receiver
from .information import ErasedPriors
from .sample import Sampling
from .transfer import detector_outputs

_NODES = 5  # of the quadrature


def information_rate(receiver: Receiver, esn0_db: float, sampling: Sampling | None = None) -> float:
    """In bit per symbol and user. With an exact detector, such as "map" or "trellis", it is the
    channel's own; another detector gives less.

    >>> from gnuradio import turbo
    >>> round(information_rate(turbo.load("turbo-equalizer-trellis").receiver, esn0_db=0), 1)
    0.6
    """
    nodes, weights = np.polynomial.legendre.leggauss(_NODES)
    sampling, priors = sampling or Sampling(), (nodes + 1) / 2
    outputs = detector_outputs(receiver, esn0_db, priors, sampling, True, ErasedPriors)
    symbols = sum(link.symbols for link in receiver.links)
    return float(np.average(outputs.mean(axis=1), 0, weights)) * receiver.code.code_bits / symbols
