"""The checklist of a channel."""

import numpy as np
import pytest
from contracts.own_parts import Echo
from gnuradio import turbo
from gnuradio.turbo.channels.probe import form_of, in_time, plays_in_time

OFDM = turbo.Ofdm(64, prefix=32)
WATTERSON = turbo.DopplerChannel.watterson
CASES = {
    "awgn": (turbo.AwgnChannel(), None, (1, 1, "never")),
    "isi": (turbo.IsiChannel([1, 0.5j, 0.2]), None, (3, 1, "never")),
    "isi under OFDM": (turbo.IsiChannel([1, 0.5j, 0.2]), OFDM, (1, 1, "chip")),
    "rayleigh": (turbo.RayleighChannel(), None, (1, 1, "chip")),
    "wssus": (turbo.WssusChannel(max_doppler_hz=2), OFDM, (1, 1, "chip")),
    "watterson": (WATTERSON("mid-disturbed", symbol_rate=2000), None, (5, 1, "chip")),
    "twice a symbol": (WATTERSON("low-quiet", samples_per_symbol=2), None, (10, 2, "chip")),
    "watterson under OFDM": (WATTERSON("mid-quiet", symbol_rate=8000), OFDM, (1, 1, "chip")),
    "jakes": (turbo.DopplerChannel.jakes(100, 1e4), None, (1, 1, "chip")),
    "tdl": (turbo.TdlChannel("tdl-d", 500e-9, 50), OFDM, (1, 1, "chip")),
    "tdl on one carrier": (
        turbo.TdlChannel("tdl-a", 1e-6, 50, symbol_rate=1e5),
        None,
        (8, 1, "chip"),
    ),
    "own": (Echo(), None, (2, 1, "never")),
    "own, by frame": (Echo(turn=1), None, (2, 1, "frame")),
}
FRAMES = np.arange(3, 203)
CHIPS = np.exp(2j * np.pi * np.random.default_rng(0).random((200, 256))).astype(np.complex64)
each = pytest.mark.parametrize(("channel", "ofdm", "form"), CASES.values(), ids=CASES)


class Hidden:
    """Only the one method that a channel must have."""

    def __init__(self, channel):
        self.apply = channel.apply


@each
def test_its_form_is_what_probing_finds(channel, ofdm, form):
    assert isinstance(channel, turbo.Channel)
    assert form_of(channel, ofdm, 256) == form_of(Hidden(channel), ofdm, 256) == turbo.Form(*form)


@each
def test_the_response_and_the_noise_explain_the_samples(channel, ofdm, form):
    seen = channel.apply(CHIPS, 0.1, FRAMES, 5, ofdm)
    assert seen.samples.shape == (200, turbo.Form(*form).samples(256))
    assert np.array_equal(seen.frames, FRAMES)
    signal = seen.channel.apply(CHIPS)
    assert np.var(seen.samples - signal) == pytest.approx(seen.noise_var, rel=0.03)
    assert np.sum(np.abs(signal) ** 2) / CHIPS.size == pytest.approx(1, abs=0.15)


@each
def test_a_frame_depends_on_its_index_and_seed_alone(channel, ofdm, form):
    batch = channel.apply(CHIPS[:4], 0.1, FRAMES[:4], 5, ofdm).pick((2,))
    alone = channel.apply(CHIPS[2], 0.1, int(FRAMES[2]), 5, ofdm)
    assert batch.samples == pytest.approx(alone.samples, abs=1e-5)
    assert batch.channel.h == pytest.approx(alone.channel.h, abs=1e-5)
    for frame, seed in (6, 5), (5, 6):
        assert not np.allclose(
            channel.apply(CHIPS[2], 0.1, frame, seed, ofdm).samples, alone.samples
        )


@each
def test_its_paths_give_the_gains_that_it_reports(channel, ofdm, form):
    if isinstance(channel, turbo.TdlChannel) and ofdm is None:
        pytest.skip("with a symbol rate it refuses OFDM")
    assert plays_in_time(channel, OFDM) == (not isinstance(channel, turbo.RayleighChannel))
    if plays_in_time(channel, OFDM) and (ofdm or form[2] != "chip"):
        received, gains = in_time(channel, OFDM.modulate(CHIPS[:4]), 0, OFDM, FRAMES[:4], 5)
        assert np.std(OFDM.demodulate(received) - gains * CHIPS[:4]) < 0.01


@each
def test_a_link_decodes_behind_it(channel, ofdm, form):
    link = turbo.Link(turbo.ConvolutionalCode("133,171", 500), ofdm=ofdm, channel=channel)
    bits = link.payload(FRAMES[:3])
    seen = link.simulate(bits, 1e-3, FRAMES[:3])
    assert np.array_equal(turbo.Receiver(link, turbo.MmseDetector()).decode(seen).bits, bits)
