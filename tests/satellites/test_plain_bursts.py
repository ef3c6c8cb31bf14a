"""Bursts with a preamble and no further training."""

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.radio import AirReceiver, AirTransmitter, PlainFormat
from scipy import fft


@pytest.mark.parametrize(
    ("mapping", "esn0_db", "layout"),
    [
        ("bpsk", -0.5, None),
        ("qpsk", 2.5, turbo.PeriodicLayout(rotations=np.exp(1j * np.arange(7) ** 2))),
        ("8psk", 8.5, None),
        ("16qam", 9, None),
    ],
)
def test_at_a_low_snr_with_an_offset_and_a_fast_clock(mapping, esn0_db, layout):
    code = turbo.TurboCode.ccsds(1784, rate="1/2")
    form = PlainFormat(turbo.Link(code, turbo.Mapping.named(mapping), layout=layout), 96, 4)
    transmitter = AirTransmitter(form, 4000, centre_hz=13, snr_db=esn0_db)
    data = np.random.default_rng(0).bytes(10 * 223)
    samples = np.concatenate([*transmitter.samples(data)])
    spectrum, middle = fft.fft(samples), len(samples) // 2
    faster = fft.ifft(np.delete(spectrum, middle + np.arange(round(1.5e-4 * len(samples)))))
    found = list(AirReceiver(form, 4000, 0).receive([faster]))
    assert [one.data for one in found] == transmitter.messages(data)
    assert np.mean([one.snr_db for one in found]) == pytest.approx(esn0_db, abs=0.3)
    assert [one.offset_hz for one in found] == pytest.approx([13] * 10, abs=0.2)


@pytest.mark.filterwarnings("error")
def test_a_preamble_with_nothing_behind_it_gives_no_message():
    form = PlainFormat(turbo.Link(turbo.ConvolutionalCode("7,5", 800)), 96, 2)
    samples = np.concatenate([*AirTransmitter(form, 4000).samples(bytes(range(100)))])
    samples[2 * (256 + 110) :] = 0
    receiver = AirReceiver(form, 4000, 0)
    assert (list(receiver.receive([samples])), receiver.found) == ([], 1)
