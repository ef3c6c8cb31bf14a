"""Phase noise, differential coding and their detectors, against enumeration and closed forms."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import turbo

DIFFERENTIAL = turbo.DifferentialCode()


def link_of(mapping, bits, **parts):
    return turbo.Link(
        turbo.Uncoded(bits), turbo.Mapping.named(mapping), interleaving=np.arange, **parts
    )


def marginals(link, prior, likelihood):
    """The extrinsics, from the likelihood of every frame that the link can send."""
    words = np.array(list(itertools.product([0, 1], repeat=link.info_bits)))
    weights = likelihood(link.transmit(words)) * np.exp(words @ prior)
    return np.log(weights @ words / (weights @ (1 - words))) - prior


def over_all_paths(samples, noise_var, phases, step_deg):
    """Sums over every path of the phase. A move has the variance of the channel's step."""
    spacing = 2 * np.pi / phases
    chance = np.radians(step_deg) ** 2 / spacing**2 / 2
    moves = int(np.ceil(4 * chance))
    near = np.roll(np.eye(phases), 1, 0) + np.roll(np.eye(phases), -1, 0) - 2 * np.eye(phases)
    transition = np.linalg.matrix_power(np.eye(phases) + chance / moves * near, moves)
    paths = np.array(list(itertools.product(range(phases), repeat=len(samples))))
    chances = transition[paths[:, :-1], paths[:, 1:]].prod(axis=1)
    paths, chances = paths[chances > 0], chances[chances > 0]

    def likelihood(frames):
        errors = samples - frames[:, None] * np.exp(1j * spacing * paths)
        return np.exp(-np.sum(abs(errors) ** 2, axis=-1) / (noise_var + spacing**2 / 6)) @ chances

    return likelihood


@pytest.mark.parametrize(
    ("mapping", "bits", "parts", "step_deg"),
    [
        ("bpsk", 4, {"inner_code": DIFFERENTIAL}, 10),
        ("4qam-gray", 6, {"inner_code": DIFFERENTIAL}, 25),
        (
            "8psk-gray",
            6,
            {"inner_code": DIFFERENTIAL, "layout": turbo.Layout.around([1j, 0, 0])},
            8,
        ),
        ("16qam-gray", 8, {"layout": turbo.Layout.around([0, 1j, 0], [1j, -1])}, 10),
    ],
)
def test_the_phase_detector_equals_enumeration(mapping, bits, parts, step_deg, on_every_target):
    link = link_of(mapping, bits, channel=turbo.PhaseNoiseChannel(step_deg), **parts)
    seen, prior = link.simulate(link.payload(), 0.4), np.random.default_rng(1).normal(0, 1.5, bits)
    step = turbo.Receiver(link, turbo.PhaseDetector(phases=16)).front_end(seen)
    expected = marginals(link, prior, over_all_paths(seen.samples, 0.4, 16, step_deg))
    for _ in on_every_target():
        assert step(np.float32(prior)) == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize(("mapping", "bits"), [("bpsk", 7), ("4qam-gray", 8)])
def test_the_coherent_decoder_equals_enumeration(mapping, bits):
    link = link_of(mapping, bits, inner_code=DIFFERENTIAL)
    seen, prior = link.simulate(link.payload(), 0.7), np.random.default_rng(2).normal(0, 1.5, bits)
    found = turbo.Receiver(link).front_end(seen)(np.float32(prior))
    expected = marginals(
        link, prior, lambda x: np.exp(-np.sum(abs(seen.samples - x) ** 2, 1) / 0.7)
    )
    assert found == pytest.approx(expected, abs=2e-3)


def test_each_symbol_turns_the_phase_by_its_own_angle():
    link = link_of("8psk-gray", 300, inner_code=DIFFERENTIAL)
    plain = link.mapping.map(link.payload())
    assert link.transmit(link.payload()) == pytest.approx(np.cumprod(plain), abs=1e-4)


def test_differential_detection_has_the_textbook_error_rate():
    link = link_of("bpsk", 100_000, inner_code=DIFFERENTIAL, channel=turbo.PhaseNoiseChannel(0))
    seen = link.simulate(link.payload(), 0.5)
    state = turbo.Receiver(link, turbo.DifferentialDetector(), 1).decode(seen)
    assert np.mean(state.bits != link.payload()) == pytest.approx(np.exp(-2) / 2, rel=0.05)
    # Its soft values mean what they say.
    assert np.mean(1 / (1 + np.exp(abs(state.posterior)))) == pytest.approx(
        np.exp(-2) / 2, rel=0.05
    )


def test_the_phase_starts_anywhere_and_walks_as_stated():
    gains = turbo.PhaseNoiseChannel(6).apply(np.ones((400, 100), np.complex64), 0).gains
    assert abs(gains) == pytest.approx(1, abs=1e-5)
    assert abs(gains[:, 0].mean()) < 0.15
    assert np.angle(gains[:, 1:] / gains[:, :-1], deg=True).std() == pytest.approx(6, rel=0.02)
    assert np.angle(gains[:, 25] / gains[:, 0], deg=True).std() == pytest.approx(30, rel=0.12)


def test_iteration_gains_over_differential_detection():
    def error_rate(*changes):
        receiver = turbo.load("phase-noise", changes).receiver
        bits = receiver.link.payload(np.arange(2))
        seen = receiver.link.simulate(bits, receiver.link.noise_var(ebn0_db=3), np.arange(2))
        return np.mean(receiver.decode(seen).bits != bits)

    classic, once = error_rate("detector.kind=differential"), error_rate("receiver.iterations=1")
    assert classic > once > 0.03 and error_rate() < 1e-3


@pytest.mark.parametrize("detector", [turbo.PhaseDetector(), turbo.DifferentialDetector()])
@pytest.mark.parametrize("noise_var", [0, 1e-6, 0.02])
def test_a_clean_signal_with_a_gap_is_decoded(detector, noise_var):
    code, channel = turbo.ConvolutionalCode("7,5", 500), turbo.PhaseNoiseChannel(5)
    link = turbo.Link(code, turbo.Mapping.named("qpsk"), DIFFERENTIAL, channel=channel)
    seen = link.simulate(link.payload(), noise_var)
    seen.samples[100:105], seen.samples[300:] = np.nan, seen.samples[300:] * np.exp(2j)
    assert np.array_equal(turbo.Receiver(link, detector).decode(seen).bits, link.payload())


def test_an_estimator_gives_it_the_level_and_the_noise():
    layout = turbo.PeriodicLayout(np.exp(1j * np.arange(64) ** 2), every=500)
    link = turbo.Link(turbo.ConvolutionalCode("7,5", 498), inner_code=DIFFERENTIAL, layout=layout)
    seen = link.simulate(link.payload(), 0.3)
    seen = replace(seen, samples=seen.samples * 40j, noise_var=1)
    receiver = turbo.Receiver(link, turbo.PhaseDetector(), estimator=turbo.WienerEstimator())
    assert np.array_equal(receiver.decode(seen).bits, link.payload())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["mapping.name=16qam"], "differential needs PSK"),
        (["inner_code.kind=recursive"], "cannot tell the constellation from its rotations"),
        (["channel.kind=isi", "channel.taps=[1, 1]"], "does not equalize"),
        (["detector.phases=24"], "phases must be a power of two"),
        (["channel.step_deg=90"], "step_deg must be a number from 0 to 45"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(turbo.InputError, match=message):
        turbo.load("phase-noise", changes)


@pytest.mark.parametrize("kind", ["phase", "differential", "map"])
def test_a_batch_is_its_frames(kind):
    receiver = turbo.load("phase-noise", ["info_bits=300", f"detector.kind={kind}"]).receiver
    seen = receiver.link.simulate(receiver.link.payload(np.arange(4)), 1.2, np.arange(4))
    together, alone = receiver.decode(seen), [receiver.decode(seen.pick((n,))) for n in range(4)]
    assert together.posterior == pytest.approx(np.array([one.posterior for one in alone]), abs=1e-2)
