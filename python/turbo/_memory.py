"""The allocator's part in the speed of a simulation."""

import numpy as np


def keep_freed_memory() -> None:
    """Keep glibc from returning each pass's arrays to the system, only to fault them in again.

    It keeps twice the largest block that it has seen freed, for blocks of up to 32 MiB.
    """
    np.empty(31 << 20, np.uint8)
