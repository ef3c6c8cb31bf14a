"""The LDPC decoders in 8 bits, against the decoders in floats and a model in whole numbers."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import turbo

from library.test_ldpc_decoder import circulants, frame_errors, like_dvb, noisy

METRICS = ["sum-product-8", "min-sum-8"]
WIFI = turbo.LdpcCode("wifi", 324, 648)
SHUFFLED = WIFI.parity_checks.toarray()[np.random.default_rng(1).permutation(324)]
CODES = {
    "802.11n": WIFI,
    "NR, shortened": turbo.LdpcCode("nr", 256, 512),
    "NR, tiny": turbo.LdpcCode("nr", 40, 120),
    "NR, repeated": turbo.LdpcCode("nr", 80, 900),
    "telecommand": turbo.LdpcCode("ccsds-tc", 64),
    "like DVB": like_dvb(72)[0],
    "no circulants": turbo.LdpcCode(matrix=SHUFFLED),
    "dense": turbo.LdpcCode(matrix=np.random.default_rng(1).random((40, 80)) < 0.12),
}


def by_model(code, llr):
    """The extrinsics, check after check. A belief that is full takes in only part of a message."""
    steps, most_input = (4, 56) if code.metric == "min-sum-8" else (10, 85)
    table = np.append([7, 6, 5, 4, 4, 3, 3, 2, 2, 2, 1, 1, 1, 1, 1], np.zeros(250, int))

    def combined(sizes):
        total = sizes[0] if len(sizes) else None
        for size in sizes[1:]:
            ends = table[(total + size + 1) // 2] - table[(abs(total - size) + 1) // 2]
            total = max(min(total, size) + ends, 0)
        return total

    def answer(sizes, edge):
        if code.metric == "min-sum-8":
            return max(np.delete(sizes, edge).min(initial=63) - 2, 0)
        ends = combined(sizes[:edge]), combined(sizes[:edge:-1])
        return min(combined([end for end in ends if end is not None]), 95)

    inputs = np.rint(-steps * np.nan_to_num(llr).clip(-20, 20)).clip(-most_input, most_input)
    beliefs, dense = inputs.astype(int), code.parity_checks.toarray()
    messages = np.zeros(dense.shape, int)
    for check in [*range(len(dense))] * code.iterations:
        own = np.flatnonzero(dense[check])
        heard = (beliefs[own] - messages[check, own]).clip(-128, 127)
        signs = np.where(heard < 0, -1, 1)
        told = signs * signs.prod() * [answer(abs(heard), edge) for edge in range(len(own))]
        after = (beliefs[own] + (told - messages[check, own]).clip(-128, 127)).clip(-128, 127)
        messages[check, own] += after - beliefs[own]
        beliefs[own] = after
    extrinsics = np.where(abs(beliefs) > 120, beliefs, beliefs - inputs).clip(-128, 127)
    return (-extrinsics / steps).clip(-20, 20), abs(beliefs).max()


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("shape", [(8, 3, 7), (33, 4, 8), (67, 2, 16)], ids=str)
def test_four_iterations_are_the_models(on_every_target, metric, shape):
    code = replace(circulants(*shape)[0], iterations=4, metric=metric, early_stop=False)
    llr = noisy(code, 1, 4 + shape[2] / 8)[1][0]
    llr[:4] = np.nan, np.inf, 0, -1e30
    expected, firmest = by_model(code, llr)
    assert firmest >= 127
    for _ in on_every_target():
        assert code.decode(llr)[0] == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("size", [1, 5])
def test_sum_product_is_nearly_exact_on_a_tree(target, size):
    checks = [(0, 1, 2, 3, 7), (3, 4, 8), (1, 5, 6, 9), (8, 10)]
    matrix = [[bit in check for bit in range(11)] for check in checks]
    code = turbo.LdpcCode(matrix=matrix, iterations=4, early_stop=False)
    llr, prior = np.split(
        np.random.default_rng(size).normal(0, size, (50, 18)).clip(-3, 3), [11], 1
    )
    exact = replace(code, metric="exact").decode(llr, prior)
    for found, expected in zip(code.decode(llr, prior), exact, strict=True):
        assert np.std(found - expected) < 0.15 and abs(found - expected).max() < 0.6


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("name", CODES)
def test_a_frame_is_the_same_alone_in_any_batch_and_on_any_target(on_every_target, name, metric):
    code = replace(CODES[name], metric=metric, iterations=3)
    first, second = (noisy(code, 67, ebn0_db)[1] for ebn0_db in (2, 3.5))
    some, results = np.arange(67) % 11 == 0, []
    for _ in on_every_target():
        decoder = code.start((67,))
        decoder(first)
        results.append(decoder.narrowed(some)(second[some]))
    assert len({*code.start((67,))(second).iterations}) > 1
    for index, frame in enumerate(np.flatnonzero(some)):
        decoder = code.start(())
        decoder(first[frame])
        alone = decoder(second[frame])
        for together in results:
            for found, expected in zip(together, alone, strict=True):
                np.testing.assert_allclose(found[index], expected, atol=1e-5)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("name", CODES)
def test_any_scale_and_nan(target, name, metric):
    code = replace(CODES[name], metric=metric)
    bits, llr = noisy(code, 3, 12)
    llr[:, 5::41] = np.nan
    for scale in 1, 1e3, 1e30, np.inf:
        with np.errstate(over="ignore"):
            clean = np.where(np.isnan(llr), llr, (2.0 * code.encode(bits) - 1) * 4.5 * scale)
        assert np.array_equal(code.decide(clean), bits)
    for scale in 0, 1e-42, 1e-6, 1e30:
        assert all(np.isfinite(one).all() for one in code.decode(llr * np.float32(scale)))
    assert not code.start((3,))(np.full_like(llr, np.nan)).valid.any()


@pytest.mark.parametrize("metric", METRICS)
def test_a_faint_frame_is_not_rounded_away(target, metric):
    code = replace(WIFI, metric=metric)
    bits = noisy(code, 2, 0)[0]
    assert np.array_equal(code.decide(1e-4 * (code.encode(bits) - 0.5)), bits)


def test_passes_after_saturation_forget_the_earlier_input(target):
    code = turbo.LdpcCode(matrix=np.hstack([np.ones((4, 1)), np.eye(4)]), early_stop=False)
    decoder, last = code.start(()), np.array([0.5, -1, 2, -1.5, -1])
    for strong in 20.5, -20.5, 0.5, 20.5:
        decoder(np.array([strong, 8.5, 8.5, 8.5, 8.5]))
    decoder(last)  # a belief that is still full cannot take in the new input
    assert decoder(last).feedback == pytest.approx(last.sum() - last, abs=1e-5)


@pytest.mark.parametrize(
    ("code", "ebn0_db"),
    [(WIFI, 1.3), (turbo.LdpcCode("wifi", 540, 648), 3), (turbo.LdpcCode("nr", 200, 1000), 0)],
    ids=["rate 1/2", "rate 5/6", "rate 1/5"],
)
def test_they_lose_less_than_a_twentieth_of_a_decibel(code, ebn0_db):
    for metric, in_floats in zip(METRICS, ["exact", "min-sum"], strict=True):
        lost = frame_errors(replace(code, metric=metric), 600, ebn0_db + 0.05)
        assert 30 < lost <= frame_errors(replace(code, metric=in_floats), 600, ebn0_db)


def test_the_default_loses_less_than_that_in_a_loop_that_begins_with_weak_feedback():
    def lost(ebn0_db, *changes):
        receiver, frames = turbo.load("mimo-16x16", [*changes]).receiver, np.arange(100)
        bits = receiver.link.payload(frames)
        seen = receiver.simulate(bits, receiver.link.noise_var(ebn0_db=ebn0_db), frames)
        return np.count_nonzero((receiver.decode(*seen).bits != bits).any(axis=-1))

    assert 10 < lost(11.65) <= lost(11.6, "code.metric=exact")


def lost_of_half_a_million(code, ebn0_db):
    """The noise is cut from one long run at random places, which saves most of the time."""
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, (1000, code.info_bits), np.uint8)
    mean, lost = 4 * 10 ** (ebn0_db / 10) * code.info_bits / code.code_bits, 0
    clean = (mean * (2.0 * code.encode(bits) - 1)).astype("f")
    noise = random.standard_normal(8 * clean.size, "f") * np.float32(2 * mean) ** 0.5
    for start in random.integers(7 * clean.size, size=500):
        llr = clean + noise[start : start + clean.size].reshape(clean.shape)
        lost += np.count_nonzero((code.decide(llr) != bits).any(axis=-1))
    return lost


@pytest.mark.slow
@pytest.mark.parametrize("metric", METRICS)
def test_there_is_no_floor_down_to_one_frame_in_a_hundred_thousand(metric):
    """Saturation that is not kept account of makes about one frame in 10000 collapse."""
    assert lost_of_half_a_million(replace(WIFI, metric=metric), 3.4) <= 5


@pytest.mark.parametrize(
    "arguments",
    [("nr", 8448, 25344), ("nr", 3000, 20000), ("nr", 100, 300), ("nr", 500, 600), ("wifi", 1458)],
    ids=str,
)
def test_encoding_by_columns_gives_the_words_of_the_general_encoder(on_every_target, arguments):
    code = turbo.LdpcCode(*arguments)
    word, bits = code._word, noisy(code, 3, 0)[0]
    assert word._by_columns
    for _ in on_every_target():
        assert np.array_equal(code.encode(bits), word.encoder.encode(bits, word.sent))
