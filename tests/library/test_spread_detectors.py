import numpy as np
import pytest
from gnuradio import turbo
from scipy.linalg import hadamard
from scipy.special import softmax

from library.links import Uncoded, observe
from library.reference import (
    INPUT_KINDS,
    all_words,
    assert_soft_equal,
    complex_noise,
    extrinsics,
    limit,
)

named = turbo.Mapping.named


def walsh_link(mapping, length, blocks):
    code = Uncoded(mapping.bit_count(length * blocks))
    spreading = turbo.WalshSpreading(length)
    return turbo.Link(code, mapping, spreading=spreading, channel=turbo.RayleighChannel())


def cdma_link(name, length, users, symbols, **channel):
    spreading = turbo.RandomSpreading(length, users, np.linspace(3, -3, users))
    return turbo.Link(
        Uncoded(named(name).bit_count(symbols)), named(name), spreading=spreading, **channel
    )


def signatures(link):
    """(symbols, chips, users), read off the transmitter one user at a time."""
    alone = np.eye(link.users)[:, :, None] * np.ones(link.symbols)
    chips = [link.spreading.spread(symbols).real.reshape(link.symbols, -1) for symbols in alone]
    return np.stack(chips, axis=-1).astype(float)


@pytest.mark.parametrize("length", [1 << power for power in range(11)])
def test_walsh_transform_is_the_hadamard_matrix(target, length):
    symbols = complex_noise(np.random.default_rng(0), (19, length))
    chips = turbo.WalshSpreading(length).spread(symbols.ravel())
    np.testing.assert_allclose(chips, (symbols @ hadamard(length)).ravel() / length**0.5, atol=1e-5)


@pytest.mark.parametrize("metric", ["exact", "max-log"])
@pytest.mark.parametrize(
    ("names", "length", "blocks"),
    [
        (["bpsk"], 2, 35),
        (["bpsk"], 8, 19),
        (["4qam-antigray"], 4, 17),
        (["4ask-natural"], 2, 5),
        (["16qam-gray", "bpsk", "8qam-m1"], 2, 20),
        (["16qam-msp"], 4, 1),
    ],
)
def test_mapsse_equals_enumeration(on_every_target, names, length, blocks, metric):
    tables = [named(name) for name in names]
    link = walsh_link(turbo.HybridMapping(tables) if names[1:] else tables[0], length, blocks)
    for kind in INPUT_KINDS[:: 1 if blocks > 1 else 4]:
        seen, prior = observe(link, 0.2, kind)
        expected = []
        for first in range(0, link.symbols, length):
            own = turbo.HybridMapping([tables[(first + i) % len(tables)] for i in range(length)])
            words, at = all_words(own.bit_count(length)), slice(first, first + length)
            chips = own.map(words) @ hadamard(length) / length**0.5
            distances = (np.abs(seen.samples[at] - seen.gains[at] * chips) ** 2).sum(axis=1)
            known = prior[len(expected) :][: words.shape[1]]
            expected += list(extrinsics(words, -distances / 0.2, known, metric))
        for _ in on_every_target():
            assert_soft_equal(turbo.MapDetector(metric).start(link, seen)(prior), expected)


@pytest.mark.parametrize("load", [1, 0.625, "online", "perfect"])
@pytest.mark.parametrize(
    ("name", "length"), [("16qam-msp", 8), ("4qam-antigray", 64), ("4qam-gray", 2)]
)
def test_spic_equals_the_formula_for_each_branch(target, name, length, load):
    link, noise_var = walsh_link(named(name), length, 18), 0.2
    seen, prior = observe(link, noise_var, "weak")
    points, words = link.mapping.points, all_words(link.mapping.bits_per_symbol)
    codes = hadamard(length) / length**0.5
    known = limit(prior).reshape(-1, length, words.shape[1])
    weights = softmax(known @ words.T, axis=-1)
    soft = weights @ points
    online = np.mean(weights @ np.abs(points) ** 2 - np.abs(soft) ** 2)
    share, weight = {"online": (online, online), "perfect": (1e-6, 0)}.get(load) or (
        load,
        load - 1 / length,
    )
    if load == "perfect":
        soft = seen.sent.reshape(-1, length) @ codes
    samples, gains = (
        seen.samples.reshape(-1, length),
        seen.gains.reshape(-1, length).astype(complex),
    )
    equalizer = gains.conj() / (np.abs(gains) ** 2 + noise_var / share)
    equalized = (gains * equalizer).real
    variance = weight * equalized.var(axis=1) + noise_var * np.mean(np.abs(equalizer) ** 2, axis=1)
    expected = np.empty(known.shape)
    for branch in range(length):
        others = np.delete(soft, branch, axis=1) @ np.delete(codes, branch, axis=0)
        despread = (equalizer * (samples - gains * others)) @ codes[branch]
        distances = np.abs(despread[:, None] - equalized.mean(axis=1)[:, None] * points) ** 2
        expected[:, branch] = extrinsics(words, -distances / variance[:, None], known[:, branch])
    assert_soft_equal(turbo.SpicDetector(load).start(link, seen)(prior), expected.ravel())


def test_spic_follows_its_schedule_and_repeats_the_last_load():
    link = walsh_link(named("4qam-antigray"), 8, 10)
    seen, prior = observe(link, 0.3, "weak")
    step = turbo.SpicDetector([1, 0.5]).start(link, seen)
    for load in (1, 0.5, 0.5):
        np.testing.assert_array_equal(
            step(prior), turbo.SpicDetector(load).start(link, seen)(prior)
        )


@pytest.mark.parametrize("metric", ["exact", "max-log"])
@pytest.mark.parametrize(
    ("name", "length", "users", "channel"),
    [
        ("bpsk", 4, 1, turbo.AwgnChannel()),
        ("bpsk", 4, 4, turbo.AwgnChannel()),
        ("bpsk", 3, 9, turbo.AwgnChannel()),
        ("4qam-antigray", 40, 3, turbo.RayleighChannel()),
    ],
)
def test_optimum_multiuser_detector_equals_enumeration(
    target, name, length, users, channel, metric
):
    link = cdma_link(name, length, users, 21, channel=channel)
    seen, prior = observe(link, 0.4, "ordinary")
    width = link.mapping.bits_per_symbol
    words = all_words(users * width)
    gains = np.ones(link.chips) if seen.gains is None else seen.gains
    chips = gains.reshape(21, length, 1) * signatures(link) @ link.mapping.map(words).T
    distances = (np.abs(seen.samples.reshape(21, length, 1) - chips) ** 2).sum(axis=1)
    by_symbol = prior.reshape(users, 21, width).swapaxes(0, 1).reshape(21, -1)
    expected = extrinsics(words, -distances / 0.4, by_symbol, metric).reshape(21, users, width)
    found = turbo.MapDetector(metric).start(link, seen)(prior)
    assert_soft_equal(found, expected.swapaxes(0, 1).reshape(users, -1))


@pytest.mark.parametrize("scale", ["fixed", "adaptive"])
@pytest.mark.parametrize(("length", "users"), [(4, 4), (4, 8), (70, 256), (32, 2)])
def test_pic_equals_the_papers_formula(target, length, users, scale):
    link = cdma_link("bpsk", length, users, 19)
    seen, prior = observe(link, 0.5, "weak")
    codes = signatures(link)
    np.testing.assert_allclose(
        (codes**2).sum(axis=1)[0], 10 ** np.linspace(0.3, -0.3, users), rtol=1e-5
    )
    gram = codes.swapaxes(1, 2) @ codes
    own, cross = np.einsum("suu->us", gram), gram * (1 - np.eye(users))
    soft = np.tanh(prior / 2)
    matched = np.einsum("scu,sc->us", codes, seen.samples.real.reshape(19, length))
    left = 2 / own * np.einsum("suv,vs->us", cross**2, 1 - soft**2) * (scale == "adaptive")
    expected = 4 * (matched - np.einsum("suv,vs->us", cross, soft)) / (0.5 + left)
    step = turbo.PicDetector(scale).start(link, seen)
    assert_soft_equal(step(prior), expected)
    assert_soft_equal(step.for_user(prior, 1), expected[1])
