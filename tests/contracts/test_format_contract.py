"""The checklist of an air format."""

import numpy as np
import pytest
from contracts.own_parts import Beacon
from gnuradio import turbo
from gnuradio.turbo.radio import AirFormat, AirReceiver, AirTransmitter, Hfdl, SerialTone
from radio.air import noise

PLAIN = """
info_bits = 128
crc = {}
code = { generators = "133,171" }
mapping = { name = "4qam" }
layout = { training = 16, every = 64 }
air = { preamble = 64, symbol_rate = 2000, carrier_hz = 1500 }
"""
CASES = {
    "hfdl": (Hfdl(), "1200"),
    "mil-110a": (SerialTone(), "1200S"),
    "plain": (turbo.LinkFile.from_text(PLAIN).air_format, None),
    "own": (Beacon(), None),
}
RATE = 8000
each = pytest.mark.parametrize(("form", "mode"), CASES.values(), ids=CASES)


def signal(form, mode, count=3, **settings):
    """So many messages, and their samples."""
    transmitter = AirTransmitter(form, settings.pop("rate", RATE), mode, **settings)
    texts = [b"message number %d" % at for at in range(count)]
    samples = np.concatenate([piece for text in texts for piece in transmitter.samples(text)])
    assert transmitter.frames == count
    return [message for text in texts for message in transmitter.messages(text)], samples


@each
@pytest.mark.parametrize("snr_db", [12, None])
def test_audio_goes_through_in_order(form, mode, snr_db):
    assert isinstance(form, AirFormat)
    sent, samples = signal(form, mode, snr_db=snr_db)
    heard = list(AirReceiver(form, RATE, audio=True).receive([samples + 0.3]))
    assert [one.data for one in heard] == sent
    assert np.diff([one.time_s for one in heard]) == pytest.approx(
        len(samples) / RATE / 3,
        abs=6 / form.waveform.symbol_rate,  # the shaper holds 17 symbols back
    )
    assert snr_db is None or np.mean([one.snr_db for one in heard]) == pytest.approx(12, abs=0.7)


@each
def test_a_carrier_is_found_anywhere_in_the_band(form, mode):
    sent, samples = signal(form, mode, rate=22050, centre_hz=-7321, audio=False, snr_db=8)
    heard = list(AirReceiver(form, 22050).receive([1e-4 * samples]))
    assert [one.data for one in heard] == sent
    assert [one.centre_hz + one.offset_hz for one in heard] == pytest.approx([-7321] * 3, abs=1)


@each
def test_pieces_change_nothing(form, mode):
    _, samples = signal(form, mode, audio=False, snr_db=10)
    cuts = np.sort(np.random.default_rng(0).integers(0, len(samples), 200))
    whole, cut = (
        [(one.data, one.time_s, round(one.snr_db, 1)) for one in AirReceiver(form, RATE).receive(s)]
        for s in ([samples], np.split(samples, cuts))
    )
    assert whole == cut and len(whole) == 3


@each
@pytest.mark.parametrize("fault", [0, np.nan, np.inf, 1e30])
def test_a_fault_costs_only_the_message_that_it_touches(form, mode, fault):
    sent, samples = signal(form, mode, audio=False, snr_db=15)
    samples[len(samples) // 2 : len(samples) * 2 // 3] = fault
    heard = [one.data for one in AirReceiver(form, RATE, 0).receive([samples])]
    assert heard in (sent, [sent[0], sent[2]])


@each
def test_noise_silence_tones_and_other_formats_give_nothing(form, mode):
    others = [signal(*case, 1, audio=False)[1] for case in CASES.values() if case[0] is not form]
    tones = np.exp(1j * np.outer(np.arange(4 * RATE), [0, 0.01, 0.5])).sum(axis=1)
    stream = [noise(20 * RATE, 1), np.zeros(RATE), tones, *others]
    assert list(AirReceiver(form, RATE).receive(stream)) == []
    assert list(AirReceiver(form, RATE).receive([])) == []


@each
def test_any_bits_and_symbols_are_read_without_an_error(form, mode):
    random = np.random.default_rng(0)
    assert all(
        isinstance(form.read(noise(form.waveform.header, level)), turbo.radio.Heading | None)
        for level in (0, 1e-20, 1)
    )
    sent = np.concatenate([*form.transmit(b"x", mode)])
    start = np.abs(np.correlate(sent, form.waveform.preamble)).round(1).argmax()
    heading = form.read(1j * sent[start:][: form.waveform.header])
    for _ in range(100):
        bits = random.integers(0, 2, heading.link.info_bits, np.uint8)
        assert isinstance(form.unpack(heading, bits), bytes | None)
