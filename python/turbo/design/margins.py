"""How far a design must stay from what infinitely long frames could decode.

A frame's mean noise and information vary from frame to frame, as one over the root of its length.
``sigmas`` is the number of such standard deviations that a design is to survive.
"""

import math

import numpy as np

from ..analysis import capacity, shannon_limit_db
from ..analysis.information import Floats
from ..modem import Mapping
from .evolution import Structure

QAM = Mapping.named("4qam-gray")
_FLAT_DB = 13.0  # above this, 4-QAM's capacity no longer tells one SNR from another


def grid_up_to(last: float) -> Floats:
    """Prior informations from 0 to ``last``, densest at both ends, where the curves bend most.

    A sparse grid hides stalls between its points.
    """
    points = np.append(np.sin(np.linspace(0, np.pi / 2, 36, endpoint=False)) ** 2, 0.9995)
    return np.append(points[points < last], last)


def usual_spread(grid: Floats, info_bits: int) -> Floats:
    """About the standard deviation of a pass's gain from frame to frame, whatever the degrees."""
    return 1.3 * np.sqrt((grid + 0.01) * (1 - grid) / info_bits)


def message_variance(
    degrees: Floats, transfer: Floats, grid: Floats, info_bits: int, code_bits: float
) -> Floats:
    """The variance (degrees, grid) that a frame's messages add to a pass's gain.

    It is that of messages that are either known or erased, with all copies of a bit alike.
    The two factors are fitted to simulated frames: late in decoding a parity check ties its
    bits together, and bits with unusually many copies meet their own messages again.
    """
    copies = degrees[:, None] * (1 + degrees[:, None] / max(25, 5 * code_bits / info_bits))
    return copies * transfer * (1 - transfer) * (0.8 + 6 * grid**8) / code_bits


def noise_spread_db(esn0_db: float, info_bits: int) -> float:
    """The loss in SNR that equals one standard deviation of a frame's information on 4-QAM.

    Polyanskiy, Poor and Verdú, "Channel Coding Rate in the Finite Blocklength Regime".

    >>> round(noise_spread_db(0, 100_000), 3)
    0.024
    """
    esn0_db = min(esn0_db, _FLAT_DB)
    noise = np.linspace(-8, 8, 321)
    sigma = 2 * 10 ** (esn0_db / 20)
    entropy = np.logaddexp(0, -sigma * (sigma / 2 + noise)) / math.log(2)
    variance = 2 * np.cov(entropy, aweights=np.exp(-(noise**2) / 2), ddof=0)
    most = capacity(esn0_db, QAM)
    left = max(most - math.sqrt(variance * most / info_bits), 0.7 * most)
    return esn0_db - shannon_limit_db(left, QAM)


def frame_spread_db(esn0_db: float, info_bits: int) -> float:
    """The standard deviation of the SNR that a frame needs, as found in simulation."""
    return 1.4 * noise_spread_db(esn0_db, info_bits)


def error_floor(structure: Structure, esn0_db: float, code_bits: float, degrees: Floats) -> Floats:
    """About the bit error rate that the lightest code words cause, were all words of one degree.

    Two wrong bits in a word satisfy its check and change twice its degree in code bits. The
    accumulator's sent states differ from one such bit to the next, which hardly happens only if
    they lie in pairs. This is Bhattacharyya's bound, averaged over all interleavers.
    """
    from scipy.special import gammaln

    labels, gray, period = structure.labels, structure.gray_fraction, structure.parity_period
    one_rail = math.exp(-(10 ** (esn0_db / 10)) / 2)
    on_both = (1 - gray) * labels.both / structure.label_bits
    sent = on_both * one_rail**2 + (1 - on_both) * one_rail
    near = math.log(period / (1 - sent) / code_bits)
    paired = np.minimum(gammaln(2 * degrees + 1) - gammaln(degrees + 1) + degrees * near, 0)
    pair = min(sent * (sent + 2 / period + 1 / period**2), 1)  # one bit in a period is not sent
    return (structure.check_degree - 1) * pair**degrees * np.exp(paired)
