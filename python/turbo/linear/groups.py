"""Symbols that interfere only within small groups."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..soft import Indexes, Samples


class Groups(NamedTuple):
    """For a group's symbols x, the log-likelihood is 2 Re(matched^H x) - x^H R x.

    matched: (..., groups, size), the matched filters' outputs over the noise variance. A group
        holds its first user's successive symbols, then the next user's.
    correlations: (..., groups, entries), the distinct entries of R, which is real.
    entry: (size, size), which of those each R[i, j] is.
    """

    matched: Samples
    correlations: NDArray[np.float32]
    entry: Indexes
