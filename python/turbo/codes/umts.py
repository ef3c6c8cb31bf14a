"""The interleaver of UMTS's turbo code (3GPP TS 25.212 and TS 25.222, 4.2.3.2.3)."""

from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from .._support.checks import whole_number
from ..stages.interleaver import Interleaver

UMTS_GENERATORS = "13,15"
UMTS_SIZES = range(40, 5115)

_USUAL_ROWS = (19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 10, 8, 13, 17, 3, 1, 16, 6, 15, 11)
_OTHER_ROWS = (19, 9, 14, 4, 0, 2, 5, 7, 12, 18, 16, 13, 17, 15, 3, 1, 6, 11, 8, 10)


def _primes() -> Iterator[int]:
    """From 7 on."""
    return (one for one in count(7) if all(one % part for part in range(2, int(one**0.5) + 1)))


def _row_order(size: int) -> list[int]:
    if size < 160:
        return [4, 3, 2, 1, 0]
    if size <= 200 or 481 <= size <= 530:
        return list(range(9, -1, -1))
    return list(_OTHER_ROWS if 2281 <= size <= 2480 or 3161 <= size <= 3210 else _USUAL_ROWS)


def _powers(prime: int) -> list[int]:
    """Those of the prime's smallest primitive root."""
    cycles = ([pow(root, at, prime) for at in range(prime - 1)] for root in count(2))
    return next(cycle for cycle in cycles if len(set(cycle)) == prime - 1)


def umts_interleaver(info_bits: int) -> Interleaver:
    """Writes rows, permutes within each and then among them, and reads columns."""
    size = whole_number("info_bits", info_bits, UMTS_SIZES[0], UMTS_SIZES[-1])
    order = _row_order(size)
    rows = len(order)
    if 481 <= size <= 530:
        prime = columns = 53
    else:
        prime = next(one for one in _primes() if size <= rows * (one + 1))
        columns = max(prime - 1, -(-size // rows))
    strides = [1, *islice((one for one in _primes() if (prime - 1) % one), rows - 1)]
    within = np.array(_powers(prime))[np.outer(strides, range(prime - 1)) % (prime - 1)]
    if columns < prime:
        within -= 1
    within = np.hstack([within, np.tile([0, prime], (rows, 1))])[:, :columns]
    if columns > prime and size == rows * columns:
        within[0, [0, prime]] = within[0, [prime, 0]]
    table = (columns * np.array(order)[:, None] + within).T.ravel()
    return Interleaver(table[table < size])
