import numpy as np
import pytest
from gnuradio.turbo import _kernels


@pytest.mark.parametrize("size", [1, 17, 5000])
def test_the_histogram_equals_numpys(target, size):
    random = np.random.default_rng(size)
    bins, bits = random.integers(-800, 801, size), random.integers(0, 2, size)
    nepers = np.abs(bins + random.uniform(-0.49, 0.49, size)) / 12
    expected = np.bincount(1681 * bits + bins + 840, minlength=2 * 1681).reshape(2, -1)
    values = 0.25 * np.sign(bins) * np.expm1(nepers)
    assert np.array_equal(_kernels.histogram(values, bits, 0.25), expected)


def test_wild_values_stay_inside_the_histogram(target):
    counts = _kernels.histogram([-np.inf, -3e38, np.nan, -0.0, np.inf], [0, 0, 1, 1, 1], 0.01)
    assert counts[:, [0, 840, 1680]].tolist() == [[2, 0, 0], [0, 2, 1]]
