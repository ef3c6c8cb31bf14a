import numpy as np
import pytest
from gnuradio import turbo
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy.special import softmax

from library.links import Uncoded, observe
from library.reference import (
    INPUT_KINDS,
    all_words,
    assert_soft_equal,
    extrinsics,
    forward_backward,
    limit,
    marginals,
    soft_inputs,
)

named = turbo.Mapping.named
MAPPINGS = {
    "bpsk": named("bpsk"),
    "4-ASK": named("4ask-natural"),
    "8-QAM": named("8qam-m1"),
    "extended": named("4qam-gray", "01323201"),
    "three points": turbo.Mapping([1, 1j, -1, 1j]),
    "hybrid": turbo.HybridMapping([named("4qam-antigray"), named("bpsk")]),
}
TAPS = [[1j], [1, 1], [0.407, 0.815, 0.407], [0.3 + 0.5j, 1, -0.4j], [1, 0, 0.5, 0.3]]


@given(
    name=st.sampled_from(sorted(MAPPINGS)),
    taps=st.sampled_from(TAPS),
    symbols=st.integers(1, 7),
    noise_var=st.sampled_from([0.003, 0.1, 2]),
    metric=st.sampled_from(["exact", "max-log"]),
    kind=st.sampled_from(INPUT_KINDS),
)
@settings(max_examples=120)
def test_trellis_equalizer_equals_enumeration(target, name, taps, symbols, noise_var, metric, kind):
    mapping = MAPPINGS[name]
    assume(mapping.bit_count(symbols) <= 12)
    link = turbo.Link(Uncoded(mapping.bit_count(symbols)), mapping, channel=turbo.IsiChannel(taps))
    seen, prior = observe(link, noise_var, kind)
    words = all_words(link.mapped_bits)
    echoes = np.array([np.convolve(unit, link.taps) for unit in np.eye(symbols)])
    distances = (np.abs(seen.samples - mapping.map(words) @ echoes) ** 2).sum(axis=1)
    found = turbo.TrellisEqualizer(metric).start(link, seen)(prior)
    assert_soft_equal(found, extrinsics(words, -distances / noise_var, prior, metric))


@pytest.mark.parametrize("metric", ["exact", "max-log"])
@pytest.mark.parametrize(("name", "noise_var"), [("bpsk", 0.5), ("bpsk", 0.01), ("4-ASK", 0.1)])
def test_trellis_equalizers_windows_equal_one_long_run(on_every_target, name, noise_var, metric):
    mapping = MAPPINGS[name]
    link = turbo.Link(Uncoded(4002), mapping, channel=turbo.IsiChannel([0.407, 0.815, 0.407]))
    size, width = len(mapping.points), mapping.bits_per_symbol
    branch = np.arange(size**3)
    digits = branch[:, None] // size ** np.arange(3)[::-1] % size  # the newest first
    age = np.arange(link.symbols + 2)[:, None] - np.arange(3)
    taps = link.taps * ((age >= 0) & (age < link.symbols))  # silence beyond the frame
    labels = all_words(width)[digits[:, 0]]
    for kind in INPUT_KINDS:
        seen, prior = observe(link, noise_var, kind)
        gamma = -(np.abs(seen.samples[:, None] - taps @ mapping.points[digits].T) ** 2) / noise_var
        gamma[:-2] += limit(prior).reshape(-1, width) @ labels.T
        ends = np.zeros((2, size**2))
        branches = forward_backward(
            gamma.astype(float), branch % size**2, branch // size, *ends, metric
        )
        expected = marginals(labels, branches[:-2], metric).ravel() - limit(prior)
        for _ in on_every_target():
            assert_soft_equal(turbo.TrellisEqualizer(metric).start(link, seen)(prior), expected)


def literal_rnn(detector, link, seen, priors):
    """The paper's sweep, one symbol after another; the output of each pass."""
    points, size, reach = link.mapping.points, link.symbols, len(link.taps) - 1
    words = all_words(link.mapping.bits_per_symbol)
    matched = np.correlate(seen.samples.astype(complex), link.taps, "valid")
    row = np.correlate(link.taps.astype(complex), link.taps, "full")[::-1]  # from i - reach on
    row[reach] = 0
    weight, row = (2, row.real) if link.mapping.is_real else (1, row)
    mean, variance = np.zeros(size + 2 * reach, complex), np.pad(np.ones(size), reach)
    likelihoods = np.zeros((size, len(points)))

    def update(i, logs):
        posterior = softmax(likelihoods[i] + logs[i])
        mean[i + reach] = posterior @ points
        variance[i + reach] = posterior @ np.abs(points) ** 2 - abs(mean[i + reach]) ** 2

    for prior in priors:
        prior = limit(prior).reshape(size, -1)
        logs = prior @ words.T
        for i in range(size * detector.refresh):
            update(i, logs)
        for _ in range(detector.sweeps):
            used = (
                (mean, variance) if detector.update == "serial" else (mean.copy(), variance.copy())
            )
            for i in range(size):
                near = slice(i, i + 2 * reach + 1)
                power = seen.noise_var + weight * np.abs(row) ** 2 @ used[1][near]
                likelihoods[i] = -(np.abs(matched[i] - row @ used[0][near] - points) ** 2) / power
                update(i, logs)
        yield extrinsics(words, likelihoods, prior * detector.idem).ravel()


@pytest.mark.parametrize(
    ("name", "taps", "symbols", "options"),
    [
        ("4-ASK", [1, 1], 2501, {}),
        ("4-ASK", [1, 1], 1, {}),
        ("4-ASK", [1j], 3, {}),
        ("4-ASK", TAPS[3], 300, {"idem": False}),
        ("8-QAM", TAPS[2], 2, {"sweeps": 2}),
        ("8-QAM", TAPS[3], 700, {"sweeps": 2, "refresh": True}),
        ("extended", TAPS[4], 500, {"update": "parallel"}),
        ("bpsk", np.cos(np.arange(40)) * 0.9 ** np.arange(40), 1000, {}),
    ],
)
def test_rnn_equals_the_literal_sweep(on_every_target, name, taps, symbols, options):
    mapping, detector = MAPPINGS[name], turbo.RnnEqualizer(**options)
    link = turbo.Link(Uncoded(mapping.bit_count(symbols)), mapping, channel=turbo.IsiChannel(taps))
    seen, _ = observe(link, 0.15, "weak")
    labels, random = link.labels(link.payload()), np.random.default_rng(0)
    priors = [
        np.zeros(len(labels), np.float32),
        *(soft_inputs(random, labels, kind) for kind in INPUT_KINDS[:2]),
    ]
    expected = list(literal_rnn(detector, link, seen, priors))
    for _ in on_every_target():
        step = detector.start(link, seen)
        for prior, wanted in zip(priors, expected, strict=True):
            assert_soft_equal(step(prior), wanted)


@pytest.mark.parametrize("detector", [turbo.RnnEqualizer(), turbo.TrellisEqualizer()])
def test_a_common_phase_and_gain_of_the_taps_changes_nothing(detector):
    link = turbo.Link(Uncoded(600), MAPPINGS["4-ASK"], channel=turbo.IsiChannel(TAPS[2]))
    seen, prior = observe(link, 0.1, "weak")
    turn = 3 * np.exp(0.3j)
    turned = turbo.Observation(seen.samples * turn, 0.9, taps=seen.taps * turn)
    assert_soft_equal(detector.start(link, turned)(prior), detector.start(link, seen)(prior))
