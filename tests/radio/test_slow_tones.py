"""A tone so near the centre that a notch cannot tell it from a DC offset."""

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.radio import BurstFormat
from radio.air import bursts_of, noise, received
from radio.interference import POWER, turn

FILE = turbo.load("packets")
PAYLOADS, SENT = bursts_of(FILE.link, 20)
CLEAN = (np.pad(SENT, 1024) + noise(len(SENT) + 2048, POWER / 3)).astype(np.complex64)
TIMES = np.arange(len(CLEAN))


def cleaned(samples):
    return BurstFormat(FILE.link).cleaner()(samples, last=True)


@pytest.mark.parametrize("hertz", [5, 30, -100, 190, 230, -270])
@pytest.mark.parametrize("level_db", [0, 20, 40])
def test_it_costs_no_frame(hertz, level_db):
    tone = (POWER * 10 ** (level_db / 10)) ** 0.5 * turn(hertz / 1e6 * TIMES)
    frames = received(FILE.receiver, (CLEAN + tone + 0.3).astype(np.complex64))
    assert [one.data for one in frames] == PAYLOADS


def test_mains_hum_on_the_dc_offset_is_taken_out():
    hum = 2 * np.cos(2 * np.pi * 50 / 1e6 * TIMES)
    assert np.var(cleaned(CLEAN + hum) - CLEAN) < 0.01 * POWER


@pytest.mark.parametrize("size", [0.1, 0.3, 1, 10])
@pytest.mark.parametrize("place", range(20_000, 23_840, 550))
def test_a_step_of_the_offset_is_no_tone(size, place):
    samples = (CLEAN + size * POWER**0.5 * (place < TIMES)).astype(np.complex64)
    assert np.nanmax(abs(cleaned(samples) - samples)) == 0
