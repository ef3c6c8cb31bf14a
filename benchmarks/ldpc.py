"""The LDPC decoders: ten iterations on one core, in yardsticks. And the encoders."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from gnuradio import turbo

from .table import Row
from .timing import best_times
from .yardstick import decider

# Name, standard, information bits, code bits, frames, and the targets for each metric.
_CODES = [
    ("NR", "nr", 8448, 25344, 1, {"min-sum-8": 1.1, "min-sum-16": 0.42, "min-sum": 0.18}),
    ("NR", "nr", 8448, 9504, 1, {"min-sum-8": 3.4}),
    ("NR", "nr", 256, 512, 64, {"min-sum-8": 1.8}),
    ("NR", "nr", 40, 120, 64, {"min-sum-8": 1.0}),
    ("DVB-S2", "dvbs2", 32400, 64800, 1, {"min-sum-8": 1.8, "min-sum-16": 0.62}),
    ("802.11n", "wifi", 972, 1944, 32, {"min-sum-8": 2.3, "min-sum-16": 0.75}),
]
_METRICS = ("min-sum-8", "sum-product-8", "min-sum-16", "min-sum", "exact")
_EBN0_DB = 6.0


def _shuffled(code: turbo.LdpcCode) -> turbo.ParityCheckMatrix:
    """The code's matrix with its circulants hidden."""
    matrix, random = code.parity_checks, np.random.default_rng(1)
    rows, columns = map(random.permutation, matrix.shape)
    return turbo.ParityCheckMatrix(matrix.shape, rows[matrix.checks], columns[matrix.variables])


def run() -> Iterator[Row]:
    ten = partial(turbo.LdpcCode, iterations=10, early_stop=False)
    for name, standard, info_bits, code_bits, frames, targets in _CODES:
        for metric in _METRICS:
            code = ten(standard, info_bits, code_bits, metric=metric)
            case = f"{name} ({code_bits}, {info_bits}), {metric}, batch of {frames}"
            yield decider(case, code, frames, _EBN0_DB, targets.get(metric))
    for metric in _METRICS:
        code = ten(matrix=_shuffled(turbo.LdpcCode("wifi", 972, 1944)), metric=metric)
        yield decider(f"802.11n without its circulants, {metric}", code, 32, _EBN0_DB)

    encoders = [("nr", 8448, 25344), ("dvbs2", 32400, 64800), ("wifi", 972, 1944)]
    encoders += [("ccsds-ar4ja", size, 2 * size) for size in (1024, 4096, 16384)]
    for standard, info_bits, code_bits in encoders:
        encode = turbo.LdpcCode(standard, info_bits, code_bits).encode
        bits = np.random.default_rng(1).integers(0, 2, (8, info_bits), np.uint8)
        one, eight = best_times(partial(encode, bits[0]), partial(encode, bits))
        speeds = f"{info_bits / one / 1e6:.0f} Mbit/s, {bits.size / eight / 1e6:.0f} on 8 frames"
        yield Row(f"encoding {standard} ({code_bits}, {info_bits})", speeds)
