"""The permutation kernel against NumPy's indexing."""

import numpy as np
import pytest
from gnuradio.turbo import _kernels


def tables(size):
    random, order = np.random.default_rng(size), np.arange(size)
    swapped = order.copy()
    swapped[[5, 9]] = 9, 5  # a block whose ends make it look like a run
    return {
        "random": random.permutation(size),
        "runs": np.delete(order, order[::200]),
        "nearly a run": swapped,
        "running out of the input": np.arange(-20, size + 20),
        "punctured": np.where(random.random(size) < 0.3, -1, random.permutation(size)),
    }


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.float32, np.complex64, np.complex128])
@pytest.mark.parametrize("size", [11, 1003, 600_001])
def test_gather_equals_indexing(size, dtype):
    values = np.random.default_rng(1).integers(0, 100, (2, size)).astype(dtype)
    for name, index in tables(size).items():
        expected = np.where((index >= 0) & (index < size), values[:, index % size], 111)
        assert np.array_equal(_kernels.gather(values, index, 111), expected), name
