import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.channels.probe import in_time
from scipy import special, stats

from library.reference import complex_noise


def test_noise_is_circular_gaussian_with_its_variance(target):
    noise = turbo.AwgnChannel().apply(np.zeros(200_001, np.complex64), 3.0).samples
    assert stats.kstest(np.abs(noise) ** 2, "expon", (0, 3.0)).pvalue > 0.01
    assert stats.kstest(np.angle(noise), "uniform", (-np.pi, 2 * np.pi)).pvalue > 0.01
    assert abs(np.vdot(noise[1:], noise[:-1])) / len(noise) < 0.03


@pytest.mark.parametrize("size", [1, 2, 100])
def test_isi_is_a_convolution_with_unit_energy(target, size):
    chips = complex_noise(np.random.default_rng(0), size)
    found = turbo.IsiChannel([3, "4i", 0]).apply(chips, 0).samples
    np.testing.assert_allclose(found, np.convolve(chips, [0.6, 0.8j, 0]), atol=1e-6)


def test_rayleigh_gains_are_true_and_independent_of_the_noise():
    seen = turbo.RayleighChannel().apply(np.ones(100_000, np.complex64), 0.5)
    noise = seen.samples - seen.gains
    assert np.var(seen.gains) == pytest.approx(1, abs=0.02)
    assert np.var(noise) == pytest.approx(0.5, abs=0.01)
    assert abs(np.mean(noise * seen.gains.conj())) < 0.01


def test_wssus_has_its_correlation_in_time_and_frequency(target):
    gains = turbo.WssusChannel().response(41, 33, np.arange(2000))
    correlation = np.mean(gains * gains[:, :1, :1].conj(), axis=0)
    in_time = special.j0(2 * np.pi * 100 * 300e-6 * np.arange(41))
    spread, turn = 20e-6 / np.log(1000), 2j * np.pi * 4e3 * np.arange(33)
    in_frequency = (1 - np.exp(-20e-6 * (1 / spread + turn))) / (0.999 * (1 + turn * spread))
    assert in_frequency[8] == pytest.approx(0.748 - 0.436j, abs=1e-3)
    np.testing.assert_allclose(correlation, np.outer(in_time, in_frequency), atol=0.08)


def test_the_modem_leaves_the_guard_empty_and_repeats_its_end():
    ofdm = turbo.Ofdm(48, fft_size=64, prefix=16)
    chips = complex_noise(np.random.default_rng(0), (2, 96))
    samples = ofdm.modulate(chips)
    symbols = samples.reshape(4, 80)
    np.testing.assert_array_equal(symbols[:, :16], symbols[:, 64:])
    used = np.abs(np.fft.fft(symbols[0, 16:])) > 1e-4
    assert np.flatnonzero(used).tolist() == [*range(1, 25), *range(40, 64)]
    np.testing.assert_allclose(ofdm.demodulate(samples), chips, atol=1e-5)


def test_taps_under_ofdm_give_the_gains_of_the_real_modem():
    ofdm, channel = turbo.Ofdm(48), turbo.IsiChannel([1, 0.5j, 0, -0.3])
    chips = complex_noise(np.random.default_rng(0), 96)
    through_modem = ofdm.demodulate(np.convolve(ofdm.modulate(chips), channel.taps)[:-3])
    np.testing.assert_allclose(channel.apply(chips, 0, ofdm=ofdm).samples, through_modem, atol=1e-5)


@pytest.mark.parametrize(("prefix", "least", "most"), [(256, 1e-4, 2e-3), (0, 1e-2, 1)])
def test_time_domain_gains_are_true_if_the_prefix_covers_the_delays(target, prefix, least, most):
    ofdm = turbo.Ofdm(1024, prefix=prefix)
    chips = complex_noise(np.random.default_rng(0), (2, 5120))
    samples, gains = in_time(turbo.WssusChannel(), ofdm.modulate(chips), 0, ofdm, 0, 0)
    # Doppler leaks (pi 100 Hz / 4 kHz)^2 / 6 = 1e-3 of the power into other carriers.
    assert least < np.var(ofdm.demodulate(samples) - gains * chips) < most


def test_time_domain_chain_is_within_0_2_db_of_the_model_per_carrier():
    receiver = turbo.load("mc-cdm").receiver
    link, frames = receiver.link, np.arange(12)
    bits = link.payload(frames)
    chips = link.transmit(bits, frames)

    def errors(seen):
        return np.count_nonzero(receiver.decode(seen).bits != bits)

    better, noise_var, worse = (link.noise_var(ebn0_db=3 + shift) for shift in (0.2, 0, -0.2))
    samples, gains = in_time(link.channel, link.ofdm.modulate(chips), noise_var, link.ofdm, 0, 0)
    played = errors(turbo.Observation(link.ofdm.demodulate(samples), noise_var, gains))
    fewer, more = (
        errors(link.channel.apply(chips, one, ofdm=link.ofdm)) for one in (better, worse)
    )
    assert 1000 < fewer < played < more
