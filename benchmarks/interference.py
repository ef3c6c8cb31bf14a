"""What interference and a radio's faults cost, on one carrier and on OFDM, at 1 Msample/s.

It takes about a quarter of an hour.
"""

from collections.abc import Callable, Iterator
from functools import cache

import numpy as np
from gnuradio import turbo
from gnuradio.turbo.radio import BurstFormat, BurstReceiver
from gnuradio.turbo.radio.formats.burst.packet import pack
from gnuradio.turbo.radio.io.device import radio_paths

from tests.radio.interference import CLEAN, DEFENDED, ENDURED, Impairment, turn

from .radio import TARGET_BER, frames_of
from .table import Row

PRESETS = ("turbo-equalizer", "ofdm-cdm-spic")
SAMPLES = 1 << 21
OFFSET = 0.001  # cycles a sample
HALVINGS = 7  # of 8 dB


def run() -> Iterator[Row]:
    for name in PRESETS:
        stream = Stream(turbo.load(name))
        clean = stream.needs(CLEAN)
        yield _row(f"{name}: the front end", clean - stream.needs(CLEAN, front_end=False), 0.1)
        for case, impairment in {**DEFENDED, **ENDURED}.items():
            most = 1.5 if case in DEFENDED else None
            yield _row(f"{name}: {case}", stream.needs(impairment) - clean, most)


def _row(case: str, losses: np.ndarray, most: float | None) -> Row:
    measured = "{:.2f} dB at BER 1e-3; {:.2f} dB for half of the frames".format(*losses)
    return Row(case, measured, f"{most} dB" if most else "", most and bool(losses.max() <= most))


class Stream:
    """Bursts in a row behind the link's own channel."""

    def __init__(self, file: turbo.LinkFile) -> None:
        self._file, self._bursts = file, BurstFormat(file.link)
        frames = list(frames_of(self._bursts, SAMPLES // self._bursts.samples))
        self._bits = {header: pack(file.link, header, data) for header, data in frames}
        sent = np.concatenate([self._bursts.transmit(*frame) for frame in frames])
        heard = radio_paths(self._bursts).play(np.pad(sent, (3001, SAMPLES + 4999 - len(sent))))
        self._heard = heard * turn(OFFSET * np.arange(len(heard)))

    def needs(self, impairment: Impairment, front_end: bool = True) -> np.ndarray:
        """The Eb/N0 for the target BER, and that at which half of the frames pass their CRC."""
        search = {"max_offset": impairment.max_offset, "front_end": front_end}
        receiver = BurstReceiver(self._file.receiver, **search)

        @cache
        def rates(ebn0_db: float) -> tuple[float, float]:
            heard = impairment(self._heard, self._bursts.noise_var(ebn0_db=ebn0_db))
            wrong = dict.fromkeys(self._bits, 0.5)
            for frame in receiver.receive([heard]):
                wrong[frame.header] = np.mean(frame.bits != self._bits[frame.header])
            shares = list(wrong.values())
            return np.mean(shares), np.count_nonzero(shares) / len(shares)

        lowest = self._file.working_ebn0_db - 1
        by_bits = _least(lambda db: rates(db)[0] <= TARGET_BER, lowest)
        return np.array([by_bits, _least(lambda db: rates(db)[1] <= 0.5, lowest)])


def _least(suffices: Callable[[float], bool], low: float) -> float:
    high = low + 8
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        low, high = (low, middle) if suffices(middle) else (middle, high)
    return high
