"""Antennas and fading users, against dense matrices, enumeration and closed forms."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo import FadingChannel
from gnuradio.turbo.detectors.models import linear_model
from gnuradio.turbo.detectors.start import start_detector
from gnuradio.turbo.linear.groups import Grouped, Groups
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

from library.reference import complex_noise
from library.test_linear import NOISE_VAR, dense

USERS = turbo.RandomSpreading(4, 3, [0, 3, -2])
OWN_GAINS = FadingChannel(per_user=True)
TURNED = turbo.PeriodicLayout([1, 1j, -1, 1], every=8, rotations=[1, -1, -1])
ECHOES = {"powers_db": [0, -3, -6]}
FLAT = {
    "2x3": {"channel": FadingChannel(2, 3)},
    "3x1, held": {"channel": FadingChannel(3, 1, "frame")},
    "1x3": {"channel": FadingChannel(1, 3)},
    "training": {"channel": FadingChannel(2, 2, 3), "layout": TURNED},
    "ofdm": {"channel": FadingChannel(2, 2, **ECHOES), "ofdm": turbo.Ofdm(6, prefix=2)},
    "walsh": {"channel": turbo.RayleighChannel(), "spreading": turbo.WalshSpreading(4)},
    "walsh, 1x2": {"channel": FadingChannel(1, 2), "spreading": turbo.WalshSpreading(2)},
    "walsh, 2x2": {"channel": FadingChannel(2, 2), "spreading": turbo.WalshSpreading(4)},
    "users": {"spreading": USERS, "channel": FadingChannel(block="frame")},
    "own gains": {"spreading": USERS, "channel": OWN_GAINS},
    "uplink": {"spreading": USERS, "channel": FadingChannel(3, 2, "frame")},
    "rates": {
        "spreading": turbo.RandomSpreading(33, 2, [0, 3], rates=[2, 1]),
        "channel": OWN_GAINS,
    },
    "idma": {"spreading": turbo.RandomSpreading.idma(3), "channel": OWN_GAINS},
    "white idma": {"spreading": turbo.RandomSpreading.idma(4, [0, 3, -2, 1])},
    "correlated": {"spreading": turbo.CorrelatedSpreading(3, 0.7), "channel": FadingChannel()},
    "correlated, own gains": {
        "spreading": turbo.CorrelatedSpreading(2, -0.5),
        "channel": OWN_GAINS,
    },
}
TAPS = {
    "2x5 taps": {"channel": FadingChannel(2, 5, **ECHOES)},
    "4x2 taps that move": {"channel": FadingChannel(4, 2, 2, **ECHOES)},
    "taps and training": {
        "channel": FadingChannel(3, 3, **ECHOES),
        "layout": turbo.PeriodicLayout([1, 1j, -1], 6),
    },
}


def system(parts, mapping, symbols):
    """A link, a frame of it, the samples of its data alone, and the matrix that gives those."""
    table = turbo.Mapping.named(mapping)
    link = turbo.Link(turbo.Uncoded(symbols * table.bits_per_symbol), table, **parts)
    seen = link.simulate(link.payload(3), NOISE_VAR, 3)

    def through(symbols):
        chips = link.spread(symbols.reshape(*link.user_axis, -1).astype(np.complex64), 3)
        return seen.channel.apply(link.frame_layout.place(chips) if link.layout else chips)

    units = np.eye(link.users * link.symbols)
    training = through(0 * units[0])
    return link, seen, seen.samples - training, np.array([through(x) - training for x in units]).T


def test_a_response_is_the_sum_that_it_states():
    random = np.random.default_rng(0)
    h, chips = complex_noise(random, (6, 3, 2, 3)), complex_noise(random, (4, 2))
    expected = np.zeros((6, 3), complex)
    for use, delay in np.ndindex(4, 3):
        expected[use + delay] += h[use + delay, :, :, delay] @ chips[use]
    assert turbo.Response(h).apply(chips.ravel()) == pytest.approx(expected.ravel(), abs=1e-5)


@pytest.mark.parametrize("mapping", ["bpsk", "16qam"])
@pytest.mark.parametrize("parts", (FLAT | TAPS).values(), ids=FLAT | TAPS)
def test_mmse_is_the_textbook_filter(parts, mapping, on_every_target):
    link, seen, samples, matrix = system(parts, mapping, 36)
    random, real = np.random.default_rng(1), mapping == "bpsk"
    mean = complex_noise(random, matrix.shape[1], 0.5)
    mean, variance = mean.real if real else mean, random.choice([0, 1e-6, 0.3, 1], len(mean))
    expected = dense(matrix, samples, NOISE_VAR, mean, variance, real)
    for _ in on_every_target():
        beliefs = (one.reshape(*link.user_axis, -1) for one in (mean, variance))
        found = linear_model("mmse", link, seen).estimate(*beliefs)
        for ours, theirs in zip(found, expected, strict=True):
            assert ours.ravel() == pytest.approx(theirs, rel=3e-3, abs=1e-3)


@pytest.mark.parametrize("mapping", ["bpsk", "4qam-antigray"])
@pytest.mark.parametrize("parts", FLAT.values(), ids=FLAT)
def test_map_is_the_sum_over_all_frames(parts, mapping, on_every_target):
    if "ofdm" in parts:
        parts = parts | {"ofdm": turbo.Ofdm(3, prefix=2)}
    link, seen, samples, matrix = system(parts, mapping, 2)
    prior = np.random.default_rng(2).normal(0, 1.5, link.users * link.mapped_bits)
    bits = np.array(list(itertools.product((0, 1), repeat=len(prior))), np.uint8)
    distance = np.sum(np.abs(samples - link.mapping.map(bits) @ matrix.T) ** 2, axis=1)
    weight = bits @ prior - distance / NOISE_VAR
    posterior = [
        special.logsumexp(weight[b == 1]) - special.logsumexp(weight[b == 0]) for b in bits.T
    ]
    for _ in on_every_target():
        step = start_detector(link, turbo.MapDetector(), seen)
        found = step(prior.reshape(*link.user_axis, -1).astype(np.float32)).ravel()
        assert found.clip(-20, 20) == pytest.approx((posterior - prior).clip(-20, 20), abs=0.02)


@pytest.mark.parametrize("mapping", ["bpsk", "4qam"])
@pytest.mark.parametrize(
    "name", ["users", "own gains", "uplink", "rates", "idma", "white idma", "correlated"]
)
def test_pic_is_the_matched_filter_on_what_is_left(name, mapping, on_every_target):
    link, seen, samples, matrix = system(FLAT[name], mapping, 20)
    prior = np.random.default_rng(3).normal(0, 2, (link.users, link.mapped_bits)).astype("f4")
    mean, variance = (one.ravel() for one in link.mapping.soft_symbols(prior))
    gram = matrix.conj().T @ matrix
    energy = gram.diagonal().real
    others = gram - np.diag(energy)
    powers = 2 * others.real**2 if mapping == "bpsk" else np.abs(others) ** 2
    estimates = (matrix.conj().T @ samples - others @ mean) / energy
    noise_var = NOISE_VAR / energy + powers @ variance / energy**2
    expected = link.mapping.demap(estimates, noise_var, prior.ravel())
    for _ in on_every_target():
        found = start_detector(link, turbo.PicDetector(), seen)(prior)
        assert found.ravel() == pytest.approx(expected, rel=2e-3, abs=2e-3)


def test_the_largest_array(on_every_target):
    random = np.random.default_rng(4)
    matrix, samples = complex_noise(random, (64, 64), 1 / 64), complex_noise(random, (1, 64))
    beliefs = np.zeros(64), np.ones(64)
    expected = np.array(dense(matrix, samples[0], 1e-3, *beliefs, False))
    for _ in on_every_target():
        found = Grouped(Groups.behind(matrix, samples, 1e-3), 1, False).estimate(*beliefs)
        assert np.array(found) == pytest.approx(expected, rel=5e-3, abs=5e-3)


@pytest.mark.parametrize("detector", [turbo.MapDetector(), turbo.EpDetector()])
@pytest.mark.parametrize("receive", [3, 4])
def test_no_noise_and_a_lost_sample(detector, receive):
    code, channel = turbo.ConvolutionalCode("133,171", 500), FadingChannel(4, receive)
    link = turbo.Link(code, turbo.Mapping.named("4qam"), channel=channel)
    seen = link.simulate(link.payload(), 0)
    seen.samples[[5, 100]] = np.nan, np.inf
    state = turbo.Receiver(link, detector).decode(seen)
    assert np.isfinite(state.detected).all() and np.array_equal(state.bits, link.payload())


def test_the_gains_have_their_powers_and_correlations():
    h = FadingChannel(3, 2, 1, 0, [0, -3.01], 0.5, 0.9).draw(40_000)
    along = [r ** np.abs(np.subtract.outer(*[np.arange(n)] * 2)) for r, n in ((0.9, 2), (0.5, 3))]
    expected = np.kron(np.kron(*along), np.diag([2 / 3, 1 / 3])) / 2
    assert np.cov(h.reshape(len(h), -1).T) == pytest.approx(expected, abs=0.01)


def test_rice_fading_has_its_distribution():
    sizes = np.abs(FadingChannel(k_factor=4).draw(20_000)).ravel()
    assert stats.kstest(sizes, stats.rice(8**0.5, scale=0.1**0.5).cdf).pvalue > 0.01


def test_gains_are_held_for_a_block():
    h = FadingChannel(2, 2, block=4).apply(np.ones(20, np.complex64), 0).response.h
    assert np.flatnonzero(np.diff(h, axis=0).any(axis=(1, 2, 3))).tolist() == [3, 7]


def test_under_ofdm_the_taps_are_those_between_the_modems():
    channel, ofdm = FadingChannel(2, 3, **ECHOES), turbo.Ofdm(16)
    chips = complex_noise(np.random.default_rng(5), 96)
    sent = ofdm.modulate(chips.reshape(-1, 2).T)
    received = channel.apply(sent.T.ravel(), 0).samples.reshape(-1, 3).T[:, : sent.shape[1]]
    expected = ofdm.demodulate(received).T.ravel()
    assert channel.apply(chips, 0, ofdm=ofdm).samples == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    "detector", [turbo.MapDetector(), turbo.MmseDetector(), turbo.SpicDetector()]
)
def test_receive_antennas_give_the_error_rate_of_maximum_ratio_combining(detector):
    link = turbo.Link(turbo.Uncoded(100_000), channel=FadingChannel(1, 3))
    bits = turbo.Receiver(link, detector, 1).decode(link.simulate(link.payload(), 0.5)).bits
    p = (1 - (2 / 5) ** 0.5) / 2
    expected = p**3 * sum(math.comb(2 + k, k) * (1 - p) ** k for k in range(3))
    assert np.mean(bits != link.payload()) == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize("detector", turbo.kinds("detector"))
def test_every_detector_takes_block_fading(detector):
    needs = ["spreading={kind='random', length=16, users=2}"] * (detector == "pic")
    needs += ["inner_code.kind=differential"] * (detector in ("phase", "differential"))
    text = (
        "info_bits=200\ncode={generators='7,5'}\nchannel={kind='rice', k_factor=3, block='frame'}"
    )
    receiver = turbo.LinkFile.from_text(text, [f"detector.kind={detector}", *needs]).receiver
    bits = receiver.link.payload(np.arange(5))
    assert np.array_equal(receiver.decode(*receiver.simulate(bits, 0.01)).bits, bits)


def trained(channel, training, every=None, **parts):
    symbols = np.exp(2j * np.pi * np.random.default_rng(6).random(training))
    code, layout = turbo.ConvolutionalCode("7,5", 766), turbo.PeriodicLayout(symbols, every)
    return turbo.Link(code, turbo.Mapping.named("4qam"), channel=channel, layout=layout, **parts)


@pytest.mark.parametrize(
    "link",
    [
        trained(FadingChannel(4, 4, "frame"), 32),
        trained(FadingChannel(2, 2, 100), 8, 192),
        trained(FadingChannel(2, 2, **ECHOES), 16),
        trained(FadingChannel(2, 2, **ECHOES), 32, ofdm=turbo.Ofdm(8, prefix=2)),
        trained(FadingChannel(2, 3, "frame"), 16, spreading=turbo.RandomSpreading.idma(2)),
        trained(FadingChannel(block=100), 4, 96),
    ],
    ids=["flat", "blocks", "taps", "ofdm", "users", "one antenna"],
)
def test_estimates_lose_to_the_true_channel_and_gain_from_the_loop(link):
    bits = link.payload(np.arange(16))
    seen = link.simulate(bits, link.noise_var(ebn0_db=5))
    true, iterative, training = (
        np.mean(
            turbo.Receiver(link, turbo.MmseDetector(), 6, estimator=one).decode(seen).bits != bits
        )
        for one in (None, turbo.BlockEstimator(), turbo.BlockEstimator(False))
    )
    assert true < training < 0.2
    assert iterative < true + 0.6 * (training - true)


def test_the_estimate_finds_the_noise_at_any_level():
    link = trained(FadingChannel(4, 4, "frame"), 400)
    seen = link.simulate(link.payload(), 0.1)
    estimator = turbo.BlockEstimator().for_link(link)
    found = estimator(link.frame_layout, 1e3 * seen.samples.reshape(-1, 4)).observation(None)
    assert found.noise_var == pytest.approx(1e5, rel=0.12)
    error = np.mean(np.abs(found.channel.h / 1e3 - seen.channel.h) ** 2)
    assert error == pytest.approx(0.1 / 200, rel=0.5)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ("channel.transmit=65", "transmit must be a whole number from 1 to 64"),
        ("channel.block=slow", 'or give "frame"'),
        ("mapping.name=64qam", "not the 24 of 4 symbols on 4 antennas; use ep or mmse"),
        ("channel.powers_db=[0,0]", "use mmse or ep"),
        ("detector.kind=rnn", "several antennas"),
        ("detector.kind=spic", "one transmit antenna"),
        ("layout.training=6", "multiples of the 4 transmit antennas"),
        ("layout.training=5", "whole channel uses"),
        ("spreading.kind=idma spreading.users=3", "one antenna for each of the 3 users"),
        ("channel.per_user=true", "transmit must be the 1 users"),
        ("estimator.kind=block", "give the link a [layout]"),
        ("estimator.kind=block layout.training=64", "more than 4 channel uses in every block of 1"),
        ("detector.kind=ep spreading.kind=walsh spreading.length=512", "at most 256 symbols"),
        (
            "detector.kind=ep spreading.kind=walsh spreading.length=4 channel.powers_db=[0,0]",
            "OFDM",
        ),
        ("info_bits=9000000 channel.receive=64", "at most 100000000 gains"),
        ("spreading.kind=idma spreading.users=4 spreading.rates=[1,2]", "each of the 4 users"),
    ],
)
def test_refusals(changes, complaint):
    with pytest.raises(ValueError) as error:
        turbo.load("mimo-4x4", changes.split())
    assert complaint in str(error.value)


def test_an_observation_must_have_the_links_antennas():
    link = turbo.Link(turbo.Uncoded(8), channel=FadingChannel(2, 2))
    seen = replace(link.simulate(link.payload(), 0.1), response=None)
    with pytest.raises(ValueError, match="the link's 2 inputs"):
        turbo.Receiver(link).decode(seen)


@given(
    st.integers(1, 5),
    st.integers(1, 5),
    st.sampled_from([None, 1, 3, "frame"]),
    st.integers(1, 3),
    st.sampled_from([None, turbo.Ofdm(5, prefix=2)]),
    st.integers(1, 30),
)
def test_a_batch_is_its_frames_in_any_shape(transmit, receive, block, taps, ofdm, bits):
    channel = FadingChannel(transmit, receive, block, 1, [0] * taps, 0.3, 1)
    link = turbo.Link(turbo.Uncoded(bits), ofdm=ofdm, channel=channel)
    frames, receiver = np.arange(4).reshape(2, 2), turbo.Receiver(link, turbo.EpDetector(), 1)
    together = receiver.decode(link.simulate(link.payload(frames), 0.5, frames)).detected
    alone = receiver.decode(link.simulate(link.payload(2), 0.5, 2)).detected
    assert together[1, 0] == pytest.approx(alone, rel=0.01, abs=0.01)
