"""The speed of the satellites' formats, and the SNR that they need with one pass and with ten.

The signal is audio at 48 kHz, whose carrier lies 700 Hz off. Acquisition is included.
"""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from gnuradio.turbo.radio import AirReceiver, AirTransmitter, Ao40, Ccsds

from .table import Row, at_least

RATE = 48_000
FRAMES = 40
STEP_DB = 0.25
CASES = {  # the format, a frame's octets, and an Es/N0 at which nearly all frames arrive
    "ao-40": (Ao40(), 256, 1.5),
    "ccsds, BPSK": (Ccsds(), 223, -1.0),
    "ccsds, QPSK, depth 5": (Ccsds(modulation="qpsk", rs_interleaving=5), 1115, 2.0),
    "ccsds, FSK": (Ccsds(modulation="fsk"), 223, -1.0),
}


def run() -> Iterator[Row]:
    for name, (form, octets, esn0_db) in CASES.items():
        for case, level in ("near its threshold", esn0_db), ("noise alone", -40):
            sound = signal(form, octets, level)[0]
            start = time.process_time()
            decoded(form, sound, 10)
            ratio = len(sound) / RATE / (time.process_time() - start)
            yield at_least(f"{name}, {case}", ratio, 20, "real time, on one core")
    for name, (form, octets, esn0_db) in CASES.items():
        once, iterated = (threshold(form, octets, esn0_db, passes) for passes in (1, 10))
        measured = f"{once:.1f} dB with one pass, {iterated:.1f} dB iterated"
        yield Row(f"{name}: Es/N0 at which half the frames are lost", measured)


def signal(form: Any, octets: int, esn0_db: float) -> tuple[np.ndarray, set[bytes]]:
    """The audio, and the frames in it."""
    centre = form.waveform.carrier_hz and form.waveform.carrier_hz + 700
    transmitter = AirTransmitter(form, RATE, centre_hz=centre, snr_db=esn0_db)
    data = np.random.default_rng(0).bytes(FRAMES * octets)
    return np.concatenate([*transmitter.samples(data)]), set(transmitter.messages(data))


def decoded(form: Any, sound: np.ndarray, passes: int) -> set[bytes]:
    receiver = AirReceiver(form, RATE, audio=True, iterations=passes)
    pieces = (sound[at : at + (1 << 16)] for at in range(0, len(sound), 1 << 16))
    return {one.data for one in receiver.receive(pieces)}


def threshold(form: Any, octets: int, esn0_db: float, passes: int) -> float:
    """Steps down until half the frames are lost, and interpolates."""
    before = 1.0
    while True:
        sound, sent = signal(form, octets, esn0_db)
        if (share := len(decoded(form, sound, passes) & sent) / FRAMES) < 0.5:
            return esn0_db + STEP_DB * (0.5 - share) / (before - share)
        before, esn0_db = share, esn0_db - STEP_DB
