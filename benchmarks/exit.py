"""The time of a chart and of the reproduction, and thresholds against simulation."""

import subprocess
import sys
import tempfile
import time

from gnuradio import turbo
from gnuradio.turbo import analysis

from .table import Row

_STEP_DB = 0.05
_LONG = ("info_bits=200000", "receiver.iterations=400")
_ACCUMULATOR = ("inner_code.parity_period=1", "inner_code.priors=extrinsic")
_CLIFFS = {
    "extended mapping": ("extended-mapping",),
    "extended mapping, label A": (
        "extended-mapping",
        'mapping.point_of_label="01323201320101323201013201323201"',
    ),
    "the near-limit preset": ("extended-mapping-near-limit",),
    "a design for -3 dB, with degrees up to 69": (
        "extended-mapping-near-limit",
        "info_bits=100000",
        "code.check_degree=11",
        "code.degrees={1=0.003, 2=0.214, 4=0.08, 5=0.098, 9=0.54, 12=0.037, 28=0.01, 69=0.018}",
        "inner_code.parity_period=20",
        'mapping.point_of_label="01103223322301103223011001103223"',
        "mapping.gray_fraction=0.02",
    ),
    "MAPSSE with the inner code": ("mc-cdm-inner", "channel.kind=rayleigh"),
    "S-PIC with the inner code": ("ofdm-cdm-spic", "inner_code.parity_period=8"),
    "four users with the inner code": ("multiuser", "inner_code.parity_period=4"),
    "trellis equalizer with an accumulator": (
        "turbo-equalizer-trellis",
        *_ACCUMULATOR,
        "inner_code.interleave=true",
    ),
}


def run() -> list[Row]:
    """All rows."""
    cliffs = [cliff(name, *link) for name, link in _CLIFFS.items()]
    return [*map(chart, turbo.presets()), *cliffs, reproduction()]


def _seconds(*arguments: str) -> float:
    start = time.perf_counter()
    command = [sys.executable, "-m", "gnuradio.turbo", *arguments, "--json"]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def chart(preset: str) -> Row:
    """The whole command, start-up included, where the preset reaches a BER of 1e-3."""
    ebn0_db = str(turbo.load(preset).working_ebn0_db)
    seconds = min(_seconds("exit", preset, "--ebn0", ebn0_db) for _ in range(2))
    return Row(f"`exit {preset}`", f"{seconds:.1f} s", "3 s", seconds < 3)


def reproduction() -> Row:
    """All five papers."""
    with tempfile.TemporaryDirectory() as folder:
        seconds = _seconds("reproduce", "--out", folder)
    return Row("`reproduce`", f"{seconds:.0f} s", "600 s", seconds < 600)


def cliff(name: str, preset: str, *changes: str) -> Row:
    """The predicted threshold, and the step in which two long frames fall below a BER of 1e-3."""
    receiver = turbo.load(preset, [*_LONG, *changes]).receiver
    predicted = analysis.threshold(receiver).esn0_db

    def decodes(steps: int) -> bool:
        curve = analysis.sweep(receiver, esn0_db=predicted + steps * _STEP_DB, frames=2)
        return curve.points[0].ber <= 1e-3

    at_start = decodes(0)
    steps = direction = -1 if at_start else 1
    while decodes(steps) == at_start and abs(steps) < 40:
        steps += direction
    miss = (steps - direction / 2) * _STEP_DB
    measured = f"Es/N0 {predicted:.2f} dB predicted, {predicted + miss:.2f} dB simulated"
    return Row(f"Threshold of {name}", measured, "within 0.2 dB", abs(miss) <= 0.2)
