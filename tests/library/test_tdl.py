"""The tapped delay lines against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import turbo
from scipy import special, stats

OFDM = turbo.Ofdm(12, interleave=False, fft_size=16, prefix=4)
SPACING_HZ, SYMBOL_S = 120e3, 1.25 / 120e3
NAMES = ["tdl-a", "tdl-b", "tdl-c", "tdl-d", "tdl-e"]


def gains(channel, symbols, frames):
    """(frames, symbols, carriers, receive, transmit)."""
    chips = np.ones((frames, symbols * 12 * channel.transmit), np.complex64)
    h = channel.apply(chips, 0, ofdm=OFDM).channel.h
    return h.reshape(frames, symbols, 12, channel.receive, channel.transmit)


@pytest.mark.parametrize(
    ("name", "paths", "k_factor_db"),
    zip(NAMES, [23, 23, 24, 14, 15], [None, None, None, 13.3, 22], strict=True),
)
def test_the_profiles_have_the_standards_spread_and_k_factor(name, paths, k_factor_db):
    delays, powers = turbo.TdlChannel(name, 300e-9).delay_profile
    spread = np.sqrt(powers @ delays**2 - (powers @ delays) ** 2)
    assert (len(delays), spread) == (paths, pytest.approx(300e-9, rel=0.007))
    assert not k_factor_db or 10 * np.log10(powers[0] / powers[1]) == pytest.approx(k_factor_db)


@pytest.mark.parametrize("receive", [1, 2])
def test_bpsk_has_rayleighs_error_rate(receive):
    channel = turbo.TdlChannel("tdl-c", 300e-9, 9000, SPACING_HZ, receive=receive)
    link = turbo.Link(turbo.Uncoded(360), ofdm=OFDM, channel=channel)
    bits = link.payload(np.arange(600))
    decided = turbo.Receiver(link, iterations=1).decode(link.simulate(bits, 0.25)).bits
    snr = 4 / receive
    wrong = (1 - np.sqrt(snr / (1 + snr))) / 2  # Proakis, Digital Communications: diversity
    expected = wrong if receive == 1 else wrong**2 * (3 - 2 * wrong)
    assert np.mean(decided != bits) == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize("name", NAMES)
def test_the_correlation_over_frequency_and_time(name):
    channel = turbo.TdlChannel(name, 200e-9, 5000, SPACING_HZ, transmit=2, receive=2)
    h = gains(channel, 16, 500)
    measured = 2 * np.mean(h * h[:, :1, :1].conj(), axis=(0, 3, 4))
    delays, powers = channel.delay_profile
    turn = 2 * np.pi * 5000 * SYMBOL_S * np.arange(16)
    in_time = np.repeat(special.j0(turn)[:, None], len(delays), axis=1).astype(complex)
    if name >= "tdl-d":
        in_time[:, 0] = np.exp(0.7j * turn)
    apart_hz = SPACING_HZ * np.r_[0:6, 7:13]  # DC is unused
    expected = in_time * powers @ np.exp(-2j * np.pi * np.outer(delays, apart_hz))
    assert abs(measured - expected).max() < 0.07


def test_a_line_of_sight_gives_rices_distribution():
    channel = turbo.TdlChannel("tdl-d", 200e-9, 5000, SPACING_HZ)
    steady = channel.delay_profile[1][0]
    sigma = np.sqrt((1 - steady) / 2)
    sizes = abs(gains(channel, 2, 1000)[:, 1, 3, 0, 0])
    assert stats.kstest(sizes, stats.rice(steady**0.5 / sigma, scale=sigma).cdf).pvalue > 0.01


def test_antennas_are_correlated_as_kroneckers_model_says():
    channel = turbo.TdlChannel("tdl-a", 200e-9, 9000, SPACING_HZ, 2, 2, 0.3, 0.9)
    h = gains(channel, 20, 400).reshape(-1, 4)
    expected = np.kron([[1, 0.9], [0.9, 1]], [[1, 0.3], [0.3, 1]])
    assert abs(2 * h.T @ h.conj() / len(h) - expected).max() < 0.05


def test_a_single_carrier_moves_between_antennas():
    channel = turbo.TdlChannel(None, max_doppler_hz=50, delays_s=[0], symbol_rate=1e4)
    h = replace(channel, transmit=2, receive=3).apply(np.ones((200, 400)), 0).channel.h
    assert h.shape == (200, 200, 3, 2, 1)
    measured = 3 * np.mean(h * h[:, :1].conj(), axis=(0, 2, 3, 4))
    assert abs(measured - special.j0(2 * np.pi * 50e-4 * np.arange(200))).max() < 0.08


def test_jakes_takes_as_many_paths_as_a_profile_has():
    channel = turbo.DopplerChannel.jakes(100, 1e6, np.arange(24) * 1e-7)
    paths = channel.multipath(None)
    assert len(paths.gains) <= 1000
    assert np.sum(abs(paths.gains) ** 2) == pytest.approx(1)


@pytest.mark.parametrize(
    ("keys", "ofdm", "message"),
    [
        ({}, OFDM, "profile must be given"),
        ({"profile": "tdl-f"}, OFDM, "profile must be one of tdl-a"),
        ({"profile": "c", "delays_s": [0]}, OFDM, "not both"),
        ({"profile": "TDL C", "delay_spread_s": 300e-6}, OFDM, "prefix must cover"),
        ({"profile": "c"}, None, "symbol_rate must be given"),
        ({"profile": "c", "symbol_rate": 1e9}, None, "delay_spread_s must give echoes"),
    ],
)
def test_refusals(keys, ofdm, message):
    with pytest.raises(ValueError, match=message):
        turbo.Link(turbo.Uncoded(12), ofdm=ofdm, channel=turbo.TdlChannel(**keys))
