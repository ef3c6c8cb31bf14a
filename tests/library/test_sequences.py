"""The kernels that permute, compare and measure sequences, against NumPy and closed forms."""

import numpy as np
import pytest
from gnuradio.turbo import _kernels


def tables(size):
    random, order = np.random.default_rng(size), np.arange(size)
    return {
        "random": random.permutation(size),
        "runs": np.delete(order, order[::200]),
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


@pytest.mark.parametrize("size", [1, 63, 64, 1001])
def test_packed_frames_are_compared_bit_by_bit(target, size):
    *frames, bits = np.random.default_rng(size).integers(0, 2, (4, size), np.uint8)
    found = _kernels.count_packed_differences(np.packbits(frames, -1, "little"), bits)
    assert found.tolist() == (frames != bits).sum(axis=1).tolist()


@pytest.mark.parametrize("size", [1e-2, 3, 3e38, np.inf])
def test_the_histogram_finds_the_capacity_of_errors_and_erasures(target, size):
    erased, wrong = 0.2, 0.1
    received = np.repeat([size, -size, np.nan, -0.0], [36_000, 4000, 5000, 5000])
    values, bits = np.append(received, -received), np.repeat([1, 0], len(received))
    entropy = -wrong * np.log2(wrong) - (1 - wrong) * np.log2(1 - wrong)
    found = _kernels.histogram_information(values, bits)
    assert found == pytest.approx((1 - erased) * (1 - entropy), abs=1e-4)
