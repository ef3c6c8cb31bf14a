"""What the decoders' metrics lose: the Eb/N0 for a tenth of the frames, and any error floor."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from gnuradio import turbo

from .table import Row
from .yardstick import noisy_frames

_LDPC: dict[str, dict[str, Any]] = {
    metric: {"metric": metric}
    for metric in ("exact", "sum-product-8", "min-sum", "min-sum-16", "min-sum-8")
}
_TURBO: dict[str, dict[str, Any]] = {
    "exact": {"metric": "exact", "early_stop": False},
    "log-map-16": {},
    "max-log-16": {"metric": "max-log-16", "extrinsic_scale": 0.75},
    "max-log-8": {"metric": "max-log-8", "extrinsic_scale": 0.75},
}


def _needed_db(code: turbo.Code, frames: int) -> float:
    """By bisection, on the same noise for every metric."""
    low, high = -0.5, 2.0
    while high - low > 0.01:
        middle = (low + high) / 2
        bits, llr = noisy_frames(code, frames, middle)
        lost = np.mean((code.decide(llr) != bits).any(axis=-1))
        low, high = (middle, high) if lost > 0.1 else (low, middle)
    return high


def _lost(codes: list[Any], thousands: int, ebn0_db: float) -> list[int]:
    """Of so many thousand frames, the same for each code."""
    random, first, lost = np.random.default_rng(1), codes[0], np.zeros(len(codes), int)
    bits = random.integers(0, 2, (1000, first.info_bits), np.uint8)
    mean = 4 * 10 ** (ebn0_db / 10) * first.info_bits / first.code_bits
    clean = np.float32(2 * mean) * first.encode(bits) - np.float32(mean)
    for _ in range(thousands):
        llr = clean + np.float32(2 * mean) ** 0.5 * random.standard_normal(clean.shape, np.float32)
        lost += [(code.decide(llr) != bits).any(axis=-1).sum() for code in codes]
    return lost.tolist()


def run() -> Iterator[Row]:
    waterfalls = [
        ("NR", turbo.LdpcCode("nr", 8448, 25344), _LDPC, 200),
        ("DVB-S2", turbo.LdpcCode("dvbs2", 32400, 64800), _LDPC, 60),
        ("802.11n", turbo.LdpcCode("wifi", 972, 1944), _LDPC, 1000),
        ("LTE", turbo.TurboCode.lte(6144), _TURBO, 200),
        ("LTE", turbo.TurboCode.lte(1024), _TURBO, 1000),
        ("LTE", turbo.TurboCode.lte(512), _TURBO, 2000),
    ]
    for name, code, metrics, frames in waterfalls:
        needed = [_needed_db(replace(code, **options), frames) for options in metrics.values()]
        yield Row(
            f"{name} ({code.code_bits}, {code.info_bits}): {', '.join(metrics)}",
            ", ".join(f"{one:.2f}" for one in needed) + " dB",
            "the default within 0.05 dB",
            needed[1] - needed[0] <= 0.05,
        )
    floors = [
        ("802.11n", turbo.LdpcCode("wifi", 324, 648), _LDPC, 3.2),
        ("LTE", turbo.TurboCode.lte(104), _TURBO, 3.7),
    ]
    for name, code, metrics, ebn0_db in floors:
        lost = _lost([replace(code, **options) for options in metrics.values()], 1000, ebn0_db)
        yield Row(
            f"{name} ({code.code_bits}, {code.info_bits}) at {ebn0_db} dB: {', '.join(metrics)}",
            ", ".join(map(str, lost)) + " of a million frames",
            "none above twice the exact one's",
            max(lost) <= 2 * lost[0] + 3,
        )
