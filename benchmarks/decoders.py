"""The turbo and BCH decoders, and the BCJR by itself: one core, in yardsticks."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from gnuradio import turbo

from .table import Row
from .timing import best_times
from .yardstick import decider

BITS = 6144
SIX = {"iterations": 6, "extrinsic_scale": 0.75, "early_stop": False}


def bch(info_bits: int, errors: int) -> Row:
    """A clean word, one with as many errors as it corrects, and one with more."""
    code, random = turbo.BchCode(info_bits, errors), np.random.default_rng(1)
    words = np.tile(code.encode(random.integers(0, 2, info_bits)), (3, 1))
    for word, count in zip(words, (0, errors, 3 * errors), strict=True):
        word[random.choice(code.code_bits, count, replace=False)] ^= 1
    assert code.correct(words)[1].tolist() == [0, errors, -1]
    times = best_times(*(partial(code.correct, word) for word in words))
    speeds = ", ".join(f"{info_bits / one / 1e6:.0f}" for one in times)
    return Row(f"BCH, {info_bits} bits, with 0, {errors} and too many errors", f"{speeds} Mbit/s")


def run() -> Iterator[Row]:
    shorts, floats = (turbo.TurboCode.lte(BITS, metric=m, **SIX) for m in ("max-log-16", "max-log"))
    eight = turbo.TurboCode.lte(BITS, metric="max-log-8", **SIX)
    yield decider(
        "LTE, 6144 bits, default settings at 1.2 dB", turbo.TurboCode.lte(BITS), 4, 1.2, 0.4
    )
    yield decider("LTE, 6144 bits, 6 iterations, 8 bits, one frame", eight, 1, 1, 1.6)
    yield decider("the same in 16 bits", shorts, 1, 1, 0.52)
    yield decider("the same, 32 frames", shorts, 32, 1, 0.65)
    yield decider("the same in floats, one frame", floats, 1, 1)
    yield decider("the same in floats, 32 frames", floats, 32, 1)
    others = {
        "UMTS, 5114 bits": turbo.TurboCode.umts(5114, metric="max-log-16", **SIX),
        "CCSDS, 8920 bits": turbo.TurboCode.ccsds(8920, metric="max-log-16", **SIX),
        "generators 15,17": turbo.TurboCode("15,17", BITS, metric="max-log-16", **SIX),
    }
    for name, code in others.items():
        yield decider(f"{name}, 16 bits, one frame", code, 1, 1.5)
        yield decider("the same, 32 frames", code, 32, 1.5)
    for metric, frames in ("exact", 1), ("max-log", 1), ("max-log", 32):
        code = turbo.ConvolutionalCode("13,15", BITS, recursive=True, metric=metric)
        yield decider(f"BCJR, 8 states, {metric}, batch of {frames}", code, frames, 6)
    code = turbo.ConvolutionalCode("171,133", BITS, metric="max-log")
    yield decider("BCJR, 64 states, max-log, one frame", code, 1, 6)
    yield bch(43040, 10)
    yield bch(100_000, 100)
