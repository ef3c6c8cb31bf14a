"""The constants of the CCSDS turbo codes (CCSDS 131.0-B, TM Synchronization and Channel Coding)."""

import numpy as np

from .._support.checks import refusal, whole_number
from ..limits import MAX_INFO_BITS
from ..stages.interleaver import Interleaver

CCSDS_SIZES = (1784, 3568, 7136, 8920)

# Each rate's generators, and which of the outputs 0a, 1a, ..., 1b, ... it sends.
CCSDS_RATES = {
    "1/2": ("23,33", "11,10,01"),
    "1/3": ("23,33", None),
    "1/4": ("23,33,25,37", "1,0,1,1,1,0,0"),
    "1/6": ("23,33,25,37", "1,1,1,1,1,0,1"),
}

_PRIMES = (31, 37, 43, 47)  # the standard lists eight, of which its sizes reach these


def ccsds_interleaver(info_bits: int) -> Interleaver:
    """The standard's permutation for k1 = 8, counted from 0."""
    size = whole_number("info_bits", info_bits, 1, MAX_INFO_BITS)
    if size not in CCSDS_SIZES:
        rule = "be 1784, 3568, 7136 or 8920 in a CCSDS turbo code"
        raise refusal("info_bits", rule, size, fitting=CCSDS_SIZES)
    pair, odd = np.divmod(np.arange(size), 2)
    row, column = np.divmod(pair, size // 8)
    new_row = (19 * row + 1) % 4
    new_column = (np.array(_PRIMES)[new_row] * column + 21 * odd) % (size // 8)
    return Interleaver(2 * (new_row + 4 * new_column) + 1 - odd)
