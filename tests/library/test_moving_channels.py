"""Moving Rayleigh paths against closed forms, and what estimating them costs."""

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.analysis import Sampling, detector_curve, sweep
from scipy import special, stats

LINK = """
info_bits = 4000
code = { generators = "133,171" }
mapping = { name = "8psk" }
layout = { training = 16, every = 64 }
channel = { kind = "watterson", profile = "high-moderate", samples_per_symbol = 2 }
detector = { kind = "mmse" }
"""


def responses(channel, frames=400, chips=500):
    return channel.apply(np.zeros((frames, chips), np.complex64), 0).channel.h[:, :, :, 0]


@pytest.mark.parametrize(
    ("channel", "correlation"),
    [
        (
            turbo.DopplerChannel.watterson(delays_s=0, spread_hz=10, symbol_rate=1000),
            lambda lag: np.exp(-2 * (np.pi * 5 * lag) ** 2),
        ),
        (turbo.DopplerChannel.jakes(10, 1000), lambda lag: special.j0(2 * np.pi * 10 * lag)),
    ],
)
def test_a_path_is_rayleigh_with_its_spectrum(channel, correlation):
    gains = responses(channel)[:, :, 0, 0]
    lags = np.arange(0, 120, 10)
    found = [np.mean(gains[:, lag:] * gains[:, : 500 - lag].conj()) for lag in lags]
    assert found == pytest.approx(correlation(lags / 1000), abs=0.04)
    assert stats.kstest(np.abs(gains[:, ::250]).ravel() ** 2, "expon").pvalue > 0.01


def test_paths_are_independent_and_have_their_delays_and_powers():
    channel = turbo.DopplerChannel([0, 3e-3], 30, powers_db=[0, -6], symbol_rate=1000)
    taps = responses(channel).reshape(-1, 4)
    assert taps.T @ taps.conj() / len(taps) == pytest.approx(np.diag([0.8, 0, 0, 0.2]), abs=0.02)


def test_a_profile_of_the_itu():
    channel = turbo.DopplerChannel.watterson("Mid Disturbed")
    assert (channel.delays_s, channel.doppler_hz, channel.powers_db) == ((0, 2e-3), 1, (0, 0))


@pytest.mark.parametrize("samples", [1, 2])
def test_uncoded_bpsk_on_one_path(samples):
    channel = turbo.DopplerChannel.jakes(50, 2400, samples_per_symbol=samples)
    receiver = turbo.Receiver(
        turbo.Link(turbo.Uncoded(4000), channel=channel), turbo.MmseDetector(), 1
    )
    (point,) = sweep(receiver, esn0_db=5, frames=50, jobs=1).points
    assert point.ber == pytest.approx((1 - (10**0.5 / (1 + 10**0.5)) ** 0.5) / 2, rel=0.06)


def receiver(kind):
    return turbo.LinkFile.from_text(LINK, f"estimator.kind={kind}").receiver


def test_iterative_estimation_lies_between_training_and_perfect_knowledge():
    perfect, training, iterative = (
        sweep(receiver(kind), ebn0_db=6, frames=6, jobs=1).points[0]
        for kind in ("perfect", "training", "iterative")
    )
    assert iterative.errors_by_iteration[0] == training.errors_by_iteration[0]
    assert perfect.errors <= iterative.errors < training.errors / 5


def test_with_sure_priors_its_curve_nears_that_of_perfect_knowledge():
    perfect, training, iterative = (
        detector_curve(receiver(kind), 8, [0, 1], Sampling(8000)).outputs
        for kind in ("perfect", "training", "iterative")
    )
    assert iterative[0] == training[0] < perfect[0]
    assert training[1] + 0.02 < iterative[1] == pytest.approx(perfect[1], abs=0.02)


@pytest.mark.parametrize(("esn0_db", "most_db"), [(8, -15), (20, -20)])
def test_short_training_that_repeats_still_finds_many_taps(esn0_db, most_db):
    """Such training is far from white, so a plain gradient step would not converge."""
    link = turbo.LinkFile.from_text(LINK, ["channel.profile=mid-disturbed", "info_bits=8000"]).link
    seen = link.simulate(link.payload(), link.noise_var(esn0_db=esn0_db))
    found = turbo.WienerEstimator()(link.frame_layout, seen.samples.reshape(-1, 2)).observation(
        None
    )
    weights = np.abs(found.samples / seen.samples)[::2, None, None, None]
    error = found.channel.h / weights - seen.channel.h
    assert 10 * np.log10(np.sum(np.abs(error) ** 2) / np.sum(np.abs(seen.channel.h) ** 2)) < most_db
