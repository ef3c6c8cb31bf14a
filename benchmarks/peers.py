"""The work on which gr-turbo is compared with the fastest peers, in yardsticks.

The targets are for AVX2. The peers have no Debian package; docs/speed.md has their figures.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from gnuradio import turbo

from .jobs import demapper, on_bits, packets, simulation
from .table import Row
from .yardstick import decider


def regular_matrix(columns: int) -> turbo.ParityCheckMatrix:
    """Three ones in each column and six in each row, at random, so without circulants."""
    random, rows = np.random.default_rng(1), columns // 2
    # Gallager's construction: each third of the rows covers every column once.
    variables = np.concatenate([random.permutation(columns) for _ in range(3)])
    return turbo.ParityCheckMatrix((rows, columns), np.arange(rows).repeat(6), variables)


def run() -> Iterator[Row]:
    ldpc = partial(turbo.LdpcCode, metric="min-sum-8", iterations=10, early_stop=False)
    yield decider("NR (25344, 8448), one frame", ldpc("nr", 8448, 25344), 1, 1.5, 1.1)
    yield decider("NR (9504, 8448), one frame", ldpc("nr", 8448, 9504), 1, 4.8, 3.4)
    yield decider("NR (512, 256), 64 frames", ldpc("nr", 256, 512), 64, 4, 1.8)
    yield decider("NR (120, 40), 64 frames", ldpc("nr", 40, 120), 64, 4.5, 1.0)
    yield decider("DVB-S2 1/2, one frame", ldpc("dvbs2", 32400, 64800), 1, 2.5, 1.8)
    yield decider("802.11n (1944, 972), 32 frames", ldpc("wifi", 972, 1944), 32, 3, 2.3)
    yield decider("random (3, 6), 32 frames", ldpc(matrix=regular_matrix(1008)), 32, 3.5, 2.4)
    lte = turbo.TurboCode.lte(6144, 6, "max-log-8", extrinsic_scale=0.75, early_stop=False)
    yield decider("LTE, 6144 bits, one frame", lte, 1, 1.2, 1.6)

    nr, dvbs2 = turbo.LdpcCode("nr", 8448, 25344), turbo.LdpcCode("dvbs2", 32400, 64800)
    yield decider("NR (25344, 8448) by default, at 1 dB", nr, 4, 1, 0.5)
    yield decider("DVB-S2 1/2 by default, at 1.5 dB", dvbs2, 4, 1.5, 0.7)
    yield decider("LTE, 6144 bits by default, at 1.2 dB", turbo.TurboCode.lte(6144), 4, 1.2, 0.4)

    circular = turbo.ConvolutionalCode("133,171", 500, termination="tail-biting")
    yield decider("tail-biting, 64 states, 500 bits, one frame", circular, 1, 6, 0.025)
    yield decider("the same, 64 frames", circular, 64, 6, 0.2)
    yield on_bits("encoding NR (25344, 8448), one frame", nr.encode, 8448, target=8)
    yield on_bits("CRC-32 of 8448 bits", turbo.Crc.named("crc-32").of, 8448, target=25)
    yield demapper("256qam-nr", "max-log", target=7)
    yield demapper("1024qam-nr", "exact", target=2.1)
    file = turbo.load("turbo-code", ["code.metric=max-log-8"])
    yield simulation("simulating LTE, from source to error count", file, 0.5, 1000, 0.33)
    yield packets(40, 0.005)
