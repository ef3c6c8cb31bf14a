import pickle

import numpy as np
from gnuradio.turbo import Crc
from hypothesis import given
from hypothesis import strategies as st


def by_long_division(crc, bits):
    """The register after each bit in turn, highest term first."""
    register = crc.initial
    for bit in bits.tolist():
        leaving = register >> crc.width - 1 ^ bit
        register = (register << 1 ^ leaving * crc.polynomial) & (2**crc.width - 1)
    return [(register ^ crc.final_xor) >> place & 1 for place in reversed(range(crc.width))]


@given(st.integers(1, 32), st.integers(0, 200), st.integers(0, 2**32))
def test_any_width_and_length_equal_long_division(width, length, seed):
    random = np.random.default_rng(seed)
    crc = Crc(width, *random.integers([1, 0, 0], 2**width).tolist())
    frames = random.integers(0, 2, (2, length), np.uint8)
    assert crc.of(frames).tolist() == [by_long_division(crc, bits) for bits in frames]


def test_a_crc_that_was_used_survives_pickling():
    crc = Crc.named("crc-32c")
    assert crc.of_bytes(b"123456789").hex() == "839206e3"
    assert pickle.loads(pickle.dumps(crc)).of_bytes(b"123456789").hex() == "839206e3"
