import numpy as np
import pytest
from gnuradio.turbo import HybridMapping, Mapping
from gnuradio.turbo.modem.tables import TABLES
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import softmax

from library.reference import (
    INPUT_KINDS,
    all_words,
    assert_soft_equal,
    complex_noise,
    extrinsics,
    limit,
    soft_inputs,
)


@given(
    width=st.integers(1, 9),
    distinct=st.integers(2, 600),
    symbols=st.integers(1, 37),
    noise_var=st.sampled_from([0.01, 0.3, 5]),
    metric=st.sampled_from(["exact", "max-log"]),
    kind=st.sampled_from(INPUT_KINDS),
    fading=st.booleans(),
)
@settings(max_examples=80)
def test_equals_enumeration(target, width, distinct, symbols, noise_var, metric, kind, fading):
    random = np.random.default_rng(distinct)
    mapping = Mapping(np.resize(complex_noise(random, distinct), 1 << width))
    bits = random.integers(0, 2, symbols * width)
    gains = complex_noise(random, symbols) if fading else np.ones(symbols)
    variances = noise_var * (random.uniform(0.5, 2, symbols) if fading else np.ones(symbols))
    samples = gains * mapping.map(bits) + complex_noise(random, symbols) * variances**0.5
    prior, words = soft_inputs(random, bits, kind).reshape(symbols, width), all_words(width)
    distances = np.abs(samples[:, None] - gains[:, None] * mapping.points) ** 2
    expected = extrinsics(words, -distances / variances[:, None], prior, metric)
    channel = (variances, gains) if fading else (noise_var, None)
    found = mapping.demap(samples, channel[0], prior.ravel(), metric, channel[1])
    assert_soft_equal(found, expected.ravel())

    weights = softmax(limit(prior) @ words.T, axis=1)
    mean, variance = mapping.soft_symbols(prior.ravel())
    np.testing.assert_allclose(mean, weights @ mapping.points, atol=1e-4)
    np.testing.assert_allclose(
        variance, weights @ np.abs(mapping.points) ** 2 - np.abs(mean) ** 2, atol=1e-4
    )


def test_bpsk_gives_four_times_the_sample_over_the_noise(target):
    samples = np.linspace(-4, 4, 81) + 1j
    assert_soft_equal(Mapping.named("bpsk").demap(samples, 0.5), 4 * samples.real / 0.5, 1e-4)


@pytest.mark.parametrize("noise_var", [0, 1e-30, 1, 1e30, np.inf, np.nan])
@pytest.mark.parametrize("metric", ["exact", "max-log"])
def test_extremes_give_finite_outputs(target, noise_var, metric):
    mapping = Mapping.named("16qam-msp")
    bits = all_words(4).ravel()
    samples = np.append(mapping.map(bits), [np.nan, np.inf, 1e30, -1e30j, 0])
    prior = np.resize([np.nan, np.inf, -np.inf, 0, 1], 4 * len(samples))
    found = mapping.demap(samples, noise_var, prior, metric)
    assert np.isfinite(found).all()
    assert np.abs(found[64:72]).max() < 1e-3  # erased
    if noise_var <= 1e-30:
        np.testing.assert_array_equal(found[:64], 40.0 * bits - 20)


def test_priors_tell_repeated_points_apart_without_any_noise(target):
    mapping = Mapping([1, -1], "0110")
    assert_soft_equal(mapping.demap([-1], 0, [3, 0]), [0, -3])


@pytest.mark.parametrize(
    ("name", "without_feedback", "with_feedback"),
    [
        ("4qam-gray", 2, 2),
        ("4qam-antigray", 2, 2.667),
        ("16qam-gray", 0.492, 0.514),
        ("16qam-msp", 0.420, 2.278),
    ],
)
def test_tables_have_the_published_harmonic_means(name, without_feedback, with_feedback):
    points = Mapping.named(name).points
    labels, flips = (
        np.arange(len(points)),
        [1 << bit for bit in range(len(points).bit_length() - 1)],
    )
    distance = np.abs(points[:, None] - points) ** 2
    nearest = [distance[a, (labels ^ a) & flip > 0].min() for a in labels for flip in flips]
    flipped = [distance[a, a ^ flip] for a in labels for flip in flips]
    assert 1 / np.mean(np.reciprocal(nearest)) == pytest.approx(without_feedback, abs=1e-3)
    assert 1 / np.mean(np.reciprocal(flipped)) == pytest.approx(with_feedback, abs=1e-3)


@pytest.mark.parametrize("name", [name for name in TABLES if name.endswith("-gray")])
def test_gray_neighbours_differ_in_one_bit(name):
    points = Mapping.named(name).points
    distance = np.abs(points[:, None] - points) + 9 * np.eye(len(points))
    assert np.mean(np.abs(points) ** 2) == pytest.approx(1)
    assert {int(a ^ b).bit_count() for a, b in np.argwhere(distance < 1.01 * distance.min())} == {1}


@pytest.mark.parametrize("name", [name for name in TABLES if name.endswith("-sp")])
def test_each_bit_of_set_partitioning_spreads_the_subsets(name):
    points = Mapping.named(name).points
    for level in range(len(points).bit_length() - 1):
        if "psk" in name:
            expected = 4 * np.sin(np.pi * 2**level / len(points)) ** 2
        else:
            expected = 6 / (len(points) - 1) * 2**level
        for subset in points.reshape(-1, 2**level).T:  # those with the same last bits
            gaps = np.abs(subset[:, None] - subset)[np.triu_indices(len(subset), 1)]
            assert gaps.min() ** 2 == pytest.approx(expected, rel=1e-4)


def test_a_hybrid_treats_each_symbol_by_its_own_table():
    tables = [Mapping.named(name) for name in ("16qam-msp", "bpsk", "8qam-m1")]
    hybrid, random = HybridMapping([tables[i] for i in (0, 1, 0, 2)]), np.random.default_rng(0)
    used = (hybrid.pattern * 3)[:11]
    ends = np.cumsum([table.bits_per_symbol for table in used])
    bits = random.integers(0, 2, (2, ends[-1]))
    prior, gains = soft_inputs(random, bits, "weak"), complex_noise(random, (2, 11))
    samples = hybrid.map(bits)
    found, means = hybrid.demap(samples, 0.5, prior, gains=gains), hybrid.soft_symbols(prior)[0]
    for i, (table, end) in enumerate(zip(used, ends, strict=True)):
        own = np.s_[:, end - table.bits_per_symbol : end]
        np.testing.assert_array_equal(samples[:, [i]], table.map(bits[own]))
        assert_soft_equal(
            found[own], table.demap(samples[:, [i]], 0.5, prior[own], gains=gains[:, [i]])
        )
        np.testing.assert_allclose(means[:, [i]], table.soft_symbols(prior[own])[0])


@pytest.mark.parametrize("fraction", [0.004, 0.5])
@pytest.mark.parametrize("noise_shape", [(), (2, 1), (2, 2503)])
@pytest.mark.parametrize("with_prior", [False, True])
def test_a_long_hybrid_frame_equals_its_tables_apart(fraction, noise_shape, with_prior):
    hybrid = HybridMapping.mixed(Mapping.named("8qam-m1"), Mapping.named("4qam"), fraction)
    random, used = np.random.default_rng(1), np.resize(np.array(hybrid.pattern), 2503)
    of_bit = used.repeat([table.bits_per_symbol for table in used])
    samples, gains = complex_noise(random, (2, 2, 2503))
    noise_var, prior = random.uniform(0.1, 1, noise_shape), random.normal(size=(2, len(of_bit)))
    found = hybrid.demap(samples, noise_var, prior if with_prior else None, gains=gains)
    for table in set(hybrid.pattern):
        own = [
            np.broadcast_to(one, (2, 2503))[:, used == table] for one in (samples, noise_var, gains)
        ]
        expected = table.demap(*own[:2], prior[:, of_bit == table] * with_prior, gains=own[2])
        assert np.array_equal(found[:, of_bit == table], expected)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.ones(3),), r"noise_var must fit the samples' shape \(4,\)"),
        ((1, np.ones(5)), r"prior must have shape \(6,\)"),
        ((1, None, "exakt"), "did you mean 'exact'"),
    ],
)
def test_a_hybrid_refuses_what_does_not_fit_its_samples(arguments, message):
    with pytest.raises(ValueError, match=message):
        HybridMapping([Mapping.named("bpsk"), Mapping.named("4qam")]).demap(np.ones(4), *arguments)


@pytest.mark.parametrize("fraction", [0.02, 0.25, 0.3, 0.999])
def test_a_mixture_has_its_fraction(fraction):
    first, second = Mapping.named("bpsk"), Mapping.named("4qam")
    assert HybridMapping.mixed(first, second, fraction).bits_per_symbol == pytest.approx(
        1 + fraction
    )


@given(
    real_bits=st.integers(0, 6),
    imaginary_bits=st.integers(1, 5),
    symbols=st.integers(1, 37),
    noise_var=st.sampled_from([0.001, 0.05, 5]),
    metric=st.sampled_from(["exact", "max-log"]),
    kind=st.sampled_from([None, *INPUT_KINDS]),
    nudge=st.sampled_from([0, 0, 0.01]),
)
@settings(max_examples=60)
def test_a_grid_with_its_bits_in_any_order_equals_enumeration(
    target, real_bits, imaginary_bits, symbols, noise_var, metric, kind, nudge
):
    """A grid is demapped axis by axis, unless a point is nudged off it."""
    random, width = np.random.default_rng(symbols), real_bits + imaginary_bits
    grid = random.normal(size=(1 << real_bits, 1)) + 1j * random.normal(size=1 << imaginary_bits)
    grid[-1, -1] += nudge
    mapping = Mapping(grid.reshape((2,) * width).transpose(random.permutation(width)).ravel())
    bits, words = random.integers(0, 2, (symbols, width)), all_words(width)
    gains = complex_noise(random, symbols)
    samples = gains * mapping.map(bits.ravel()) + complex_noise(random, symbols, noise_var)
    prior = soft_inputs(random, bits, kind) if kind else np.zeros(bits.shape)
    distances = np.abs(samples[:, None] - gains[:, None] * mapping.points) ** 2
    found = mapping.demap(samples, noise_var, kind and prior.ravel(), metric, gains)
    assert_soft_equal(found, extrinsics(words, -distances / noise_var, prior, metric).ravel())

    weights = softmax(limit(prior) @ words.T, axis=1)
    mean, variance = mapping.soft_symbols(prior.ravel())
    np.testing.assert_allclose(mean, weights @ mapping.points, atol=1e-4)
    energy = weights @ np.abs(mapping.points) ** 2
    np.testing.assert_allclose(variance, energy - np.abs(mean) ** 2, atol=1e-4)


@pytest.mark.parametrize("name", ["bpsk", "8psk", "64qam", "hybrid"])
def test_soft_symbols_with_samples_are_those_of_the_posterior(target, name):
    names = ("16qam", "4qam") if name == "hybrid" else (name,)
    tables, random = [Mapping.named(one) for one in names], np.random.default_rng(0)
    mapping = HybridMapping(tables) if name == "hybrid" else tables[0]
    prior = random.normal(0, 4, mapping.bit_count(21))
    samples, noise_var = complex_noise(random, 21), random.uniform(0.01, 1, 21)
    means, variances = mapping.soft_symbols(prior, samples, noise_var)
    for at in range(21):
        table = tables[at % len(tables)]
        own = (
            all_words(table.bits_per_symbol)
            @ prior[mapping.bit_count(at) : mapping.bit_count(at + 1)]
        )
        weights = softmax(own - np.abs(samples[at] - table.points) ** 2 / noise_var[at])
        assert means[at] == pytest.approx(weights @ table.points, abs=1e-4)
        assert variances[at] == pytest.approx(
            weights @ np.abs(table.points - means[at]) ** 2, abs=1e-4
        )


@pytest.mark.parametrize("noise_var", [0.01, 0.02, 0.05, 1])
def test_an_extended_mapping_stays_exact_when_every_prior_opposes_the_sample(target, noise_var):
    """Only label 0 has the first point, so the sample and five sure priors can all disagree."""
    mapping, words = Mapping([1, 1j, -1, -1j], "0" + "1232" * 7 + "123"), all_words(5)
    prior, samples = 40.0 * words - 20, np.full(32, 0.9 + 0.1j)
    distances = np.abs(samples[:, None] - mapping.points) ** 2
    expected = extrinsics(words, -distances / noise_var, prior)
    assert_soft_equal(mapping.demap(samples, noise_var, prior.ravel()), expected.ravel())
