import numpy as np
import pytest
import turbo_peers
from gnuradio import turbo
from gnuradio.turbo.codes.lte import LTE_SIZES
from hypothesis import given, settings
from hypothesis import strategies as st

from library.reference import (
    INPUT_KINDS,
    assert_soft_equal,
    decode_by_enumeration,
    decode_serially,
    soft_inputs,
)


@given(
    check_degree=st.integers(2, 12),
    degrees=st.sampled_from([{1: 1}, {2: 0.5, 5: 0.5}, {1: 0.3, 3: 0.3, 32: 0.4}]),
    info_bits=st.integers(1, 11),
    metric=st.sampled_from(["exact", "max-log"]),
    kind=st.sampled_from(INPUT_KINDS),
)
@settings(max_examples=60)
def test_repetition_parity_equals_enumeration(
    target, check_degree, degrees, info_bits, metric, kind
):
    code = turbo.RepetitionParityCode(check_degree, degrees, info_bits, metric)
    random = np.random.default_rng(info_bits)
    bits = random.integers(0, 2, info_bits)
    llr, prior = soft_inputs(random, code.encode(bits), kind), soft_inputs(random, bits, kind)
    expected = decode_by_enumeration(code, llr, prior, metric)
    for found, wanted in zip(code.decode(llr, prior), expected, strict=True):
        assert_soft_equal(found, wanted)


def test_repetition_parity_follows_the_papers_equations_on_a_long_frame(target):
    code = turbo.RepetitionParityCode(21, {3: 1}, 20 * 37)
    llr = np.random.default_rng(0).normal(1, 2, (2, 3, 21, 37))  # frame, copy, bit, word
    sums = llr.sum(axis=1, keepdims=True)
    tanh = np.tanh(-sums / 2)
    checks = -2 * np.arctanh(tanh.prod(axis=2, keepdims=True) / tanh)
    on_code, on_info = code.decode(llr.reshape(2, -1))
    assert_soft_equal(on_code, (sums + checks - llr).reshape(2, -1))
    assert_soft_equal(on_info, (sums + checks)[:, 0, :20].reshape(2, -1))


def test_the_papers_degrees_carry_0_9488_bit_a_symbol():
    assert turbo.load("extended-mapping").link.bits_per_symbol == pytest.approx(0.9488, abs=1e-4)


def test_lte_code_words_equal_itpps_in_every_size():
    assert len(LTE_SIZES) == 188
    for size in LTE_SIZES:
        bits = np.random.default_rng(size).integers(0, 2, size)
        coded = turbo.TurboCode.lte(size).encode(bits)
        np.testing.assert_array_equal(coded, turbo_peers.itpp_lte_encode(bits))


@pytest.mark.parametrize("generators", ["7,5", "13,15,17"])
def test_turbo_decoder_equals_two_textbook_decoders_in_turn(target, generators):
    size, random = 101, np.random.default_rng(0)
    order = random.permutation(size)
    code = turbo.TurboCode(generators, size, turbo.Interleaver(order), 3, "exact", 0.8, False)
    bits = random.integers(0, 2, size)
    llr, prior = soft_inputs(random, code.encode(bits), "weak"), random.normal(size=size) / 4
    width = code.constituent.outputs
    steps, tails = (
        llr[: size * code.outputs].reshape(size, -1),
        llr[size * code.outputs :].reshape(2, -1),
    )
    systematic, second = steps[:, 0], np.zeros(size)
    first_llr = np.append(steps[:, :width], tails[0])
    second_llr = np.append(np.hstack([steps[order, :1], steps[:, width:]]), tails[1])
    for _ in range(3):
        on_first, first = decode_serially(code.constituent, first_llr, 0.8 * second + prior)
        first -= systematic
        on_second, second[order] = decode_serially(
            code.constituent, second_llr, (0.8 * first + prior)[order]
        )
        second -= systematic
    on_code, on_info = code.decode(llr, prior)
    found = on_code[: size * code.outputs].reshape(size, -1)
    assert_soft_equal(on_info, systematic + 0.8 * first + second)
    assert_soft_equal(found[:, 0], prior + 0.8 * first + second)
    assert_soft_equal(found[:, 1:width], on_first[: size * width].reshape(size, -1)[:, 1:])
    assert_soft_equal(found[:, width:], on_second[: size * width].reshape(size, -1)[:, 1:])
    tail = np.append(on_first[size * width :], on_second[size * width :])
    assert_soft_equal(on_code[size * code.outputs :], tail)


@pytest.mark.parametrize("metric", ["max-log", "max-log-16"])
@pytest.mark.parametrize(("ebn0_db", "published"), [(0.1, 1.04e-1), (0.3, 3.09e-2)])
def test_lte_meets_the_curve_that_aff3ct_publishes(ebn0_db, published, metric):
    receiver = turbo.load("turbo-code", [f"code.metric={metric}"]).receiver
    link, frames = receiver.link, np.arange(200)
    bits = link.payload(frames)
    found = receiver.decode(link.simulate(bits, link.noise_var(ebn0_db=ebn0_db), frames)).bits
    assert np.mean(found != bits) == pytest.approx(published, rel=0.3)


def test_16_bits_follow_the_floats_and_keep_frames_apart(target):
    floats, shorts = (turbo.TurboCode.lte(104, 2, metric) for metric in ("max-log", "max-log-16"))
    random = np.random.default_rng(0)
    bits = random.integers(0, 2, (39, 104))
    llr, prior = (
        np.round([16 * soft_inputs(random, one, INPUT_KINDS[i % 6]) for i, one in enumerate(words)])
        / 16
        for words in (floats.encode(bits), bits)
    )
    together = shorts.decode(llr, prior)  # on whole steps and unscaled, integers lose nothing
    for found, expected in zip(together, floats.decode(llr, prior), strict=True):
        assert_soft_equal(found, expected)
    np.testing.assert_array_equal(shorts.decode(llr[33], prior[33])[0], together[0][33])


def test_turbo_code_stops_early_frame_by_frame():
    slow, quick = (turbo.TurboCode.lte(512, 8, early_stop=early) for early in (False, True))
    random = np.random.default_rng(0)
    bits = random.integers(0, 2, (3, 512))
    llr = random.normal(4.0 * slow.encode(bits) - 2, 2)
    llr[1] = random.normal(size=slow.code_bits)
    early, full = quick.decode(llr)[1], slow.decode(llr)[1]
    assert ((early > 0) == bits)[[0, 2]].all()
    assert np.abs(early[0]).mean() < np.abs(full[0]).mean()
    np.testing.assert_array_equal(early[1], full[1])


def test_wrappers_decide_as_they_decode():
    code = turbo.RepeatedCode(turbo.PuncturedCode(turbo.ConvolutionalCode("7,5", 64), "11,10"), 2)
    code = turbo.CheckedCode(turbo.ScrambledCode(code, turbo.Scrambler("1011", [3, 4])), "crc-8")
    llr = np.random.default_rng(0).normal(size=(2, 3, code.code_bits))
    assert code.decide(llr).dtype == np.uint8
    np.testing.assert_array_equal(code.decide(llr), code.decode(llr)[1] > 0)


@pytest.mark.parametrize(
    "code",
    [
        turbo.Uncoded(64),
        turbo.ConvolutionalCode("171,-133", 64, termination="tail-biting"),
        turbo.RepetitionParityCode(5, {3: 1}, 64),
        *(turbo.TurboCode.lte(1024, 2, metric) for metric in ("exact", "max-log", "max-log-16")),
        turbo.TurboCode("7,5", 64, metric="max-log-16"),
    ],
    ids=lambda code: type(code).__name__,
)
def test_decide_gives_the_signs_of_decode(target, code):
    llr = np.random.default_rng(0).normal(0, 3, (2, code.code_bits))
    assert code.decide(llr).dtype == np.uint8
    np.testing.assert_array_equal(code.decide(llr), code.decode(llr)[1] > 0)
