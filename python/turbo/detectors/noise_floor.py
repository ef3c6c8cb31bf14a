"""A limit on how sure a canceller may be of its samples.

It takes a neighbour that is wrong but sure for cancelled. With little noise, the error that this
leaves then counts for more than any prior can, and the decoder never overrules it.
"""

from functools import lru_cache

import numpy as np

from ..core.soft import LIMIT
from ..modem.hybrid import AnyMapping


@lru_cache(maxsize=32)
def least_noise_var(mapping: AnyMapping) -> float:
    """At which a sample on a point favours it over its nearest neighbour as much as a prior can."""
    points = mapping.constellation
    distances = (np.abs(points - point) for point in points[:256])  # of more, these are typical
    return min(float(one[one > 0].min(initial=np.inf)) for one in distances) ** 2 / LIMIT
