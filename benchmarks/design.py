"""What `gr-turbo design link` finds and how long it takes, checked on frames new to it."""

import time
from collections.abc import Iterator

from gnuradio import turbo
from gnuradio.turbo.analysis import shannon_limit_db, sweep
from gnuradio.turbo.design import design_link

from .table import Row

INFO_BITS = 100_000
CHECK_FRAMES, CHECK_SEED = 20, 1
QAM = turbo.Mapping.named("4qam-gray")


def run() -> list[Row]:
    """The table's rows."""
    return [*one_design(0.1, least_rate=0.95), *one_design(-3), *one_design(3)]


def one_design(esn0_db: float, least_rate: float | None = None) -> Iterator[Row]:
    """Design on two cores, then simulate the link file's text."""
    start = time.perf_counter()
    found = design_link(esn0_db, INFO_BITS, jobs=2)
    seconds, rate = time.perf_counter() - start, found.bits_per_symbol
    gap = esn0_db - shannon_limit_db(rate, QAM)
    file = turbo.LinkFile.from_text(found.file.text)
    (point,) = sweep(file, esn0_db=esn0_db, frames=CHECK_FRAMES, seed=CHECK_SEED).points
    case = f"Es/N0 {esn0_db:g} dB"
    target = (f"{least_rate}", rate >= least_rate) if least_rate else ()
    yield Row(f"{case}: bit per symbol", f"{rate:.4f}", *target)
    yield Row(f"{case}: above the 4-QAM limit", f"{gap:.2f} dB", "at most 0.6 dB", gap <= 0.6)
    errors = f"{point.errors} errors in {point.bits} bits"
    yield Row(f"{case}: other frames", errors, "BER at most 1e-5", point.ber <= 1e-5)
    yield Row(f"{case}: time", f"{seconds:.0f} s", "at most 300 s", seconds <= 300)
