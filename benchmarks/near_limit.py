"""How close to the Shannon limit the near-limit preset decodes without an error."""

from gnuradio import turbo
from gnuradio.turbo.analysis import shannon_limit_db, sweep

from .table import Row

ESN0_DB = 0.1
BITS = 2_000_000


def run() -> list[Row]:
    """The table's rows."""
    file = turbo.load("extended-mapping-near-limit")
    rate = file.link.bits_per_symbol
    gap = ESN0_DB - shannon_limit_db(rate)
    (point,) = sweep(file, esn0_db=ESN0_DB, frames=-(-BITS // file.link.info_bits)).points
    errors = f"{point.errors} in {point.bits} bits, {point.mean_iterations:.0f} passes a frame"
    return [
        Row("bit per symbol", f"{rate:.4f}", "0.95", rate >= 0.95),
        Row("above the Shannon limit", f"{gap:.3f} dB", "at most 0.40 dB", gap <= 0.4),
        Row(f"errors at Es/N0 {ESN0_DB} dB", errors, "none", not point.errors),
    ]
