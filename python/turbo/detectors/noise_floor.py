"""A limit on how sure a canceller may be of its samples.

A neighbour whose soft symbol is wrong, but has no variance, counts as perfectly cancelled. At a
high SNR the error that it leaves then outweighs any prior, and the decoder can never correct it.
"""

from functools import lru_cache

import numpy as np

from ..core.soft import LIMIT
from ..modem.hybrid import AnyMapping


@lru_cache(maxsize=32)
def least_noise_var(mapping: AnyMapping) -> float:
    """The noise variance at which the two nearest points differ by the largest soft value."""
    points = mapping.constellation
    distances = (np.abs(points - point) for point in points[:256])  # a sample, if there are more
    return min(float(one[one > 0].min(initial=np.inf)) for one in distances) ** 2 / LIMIT
