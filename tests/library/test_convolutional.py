import pickle

import numpy as np
import pytest
import turbo_peers
from gnuradio.turbo import ConvolutionalCode, PuncturedCode, soft_from_bits
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from peers import gr_trellis

from library.processes import peak_megabytes
from library.reference import (
    INPUT_KINDS,
    all_words,
    assert_soft_equal,
    decode_by_enumeration,
    decode_serially,
    soft_inputs,
)

TERMINATIONS = ["zero", "open", "tail-biting"]
METRICS = ["exact", "max-log"]


def inputs(code, kind, seed=0):
    random = np.random.default_rng(seed)
    bits = random.integers(0, 2, code.info_bits)
    return soft_inputs(random, code.encode(bits), kind), soft_inputs(random, bits, kind)


def assert_decodes_like(expected, code, llr, prior):
    for found, wanted in zip(code.decode(llr, prior), expected, strict=True):
        assert_soft_equal(found, wanted)


@pytest.mark.parametrize(
    ("generators", "recursive", "outputs"),
    [
        ("171,133", False, ["11110010", "10110110"]),
        ("13,3", False, ["10110000", "00110000"]),
        ("13,15", True, ["10000000", "11110010"]),
    ],
)
def test_impulse_response(generators, recursive, outputs):
    coded = ConvolutionalCode(generators, 8, recursive, "open").encode([1, 0, 0, 0, 0, 0, 0, 0])
    assert ["".join(map(str, row)) for row in coded.reshape(-1, 2).T] == outputs


@pytest.mark.parametrize("info_bits", [5, 1003])
@pytest.mark.parametrize(
    "generators", ["3,1", "133,171,165", "561,753,711,463,557,663,473,517,671"]
)
def test_a_code_word_is_the_product_of_polynomials(generators, info_bits):
    code = ConvolutionalCode(generators, info_bits)
    bits = np.random.default_rng(0).integers(0, 2, info_bits)
    taps = all_words(code.constraint_length)[list(code.polynomials)]
    expected = np.column_stack([np.convolve(bits, one) % 2 for one in taps])
    assert np.array_equal(code.encode(bits), expected.ravel())


@given(
    polynomials=st.integers(2, 9).flatmap(
        lambda width: st.tuples(
            st.integers(1 << width - 1, (1 << width) - 1),
            st.lists(st.integers(1, (1 << width) - 1), max_size=4),
        )
    ),
    info_bits=st.integers(1, 9),
    recursive=st.booleans(),
    termination=st.sampled_from(TERMINATIONS),
    metric=st.sampled_from(METRICS),
    kind=st.sampled_from(INPUT_KINDS),
)
@settings(max_examples=200)
def test_equals_enumeration(target, polynomials, info_bits, recursive, termination, metric, kind):
    generators = ",".join(f"{one:o}" for one in [polynomials[0], *polynomials[1]])
    try:
        code = ConvolutionalCode(generators, info_bits, recursive, termination, metric)
    except ValueError:
        assert termination == "tail-biting"
        reject()
    llr, prior = inputs(code, kind)
    assert_decodes_like(decode_by_enumeration(code, llr, prior, metric), code, llr, prior)


LONG = [
    ("7,5", False, "zero", 5003),
    ("13,15", True, "open", 4096),
    ("23,35", True, "zero", 3001),
    ("133,171", False, "zero", 1501),
    ("561,753", False, "open", 901),
    ("25,33,37,27,35", False, "zero", 701),
    ("6,5", False, "zero", 3000),  # catastrophic: it never forgets
    ("7,5", False, "tail-biting", 1999),
    ("13,15", True, "tail-biting", 600),
    ("6,5,7", False, "tail-biting", 150),
    ("133,171", False, "zero", 203),  # these have the states in the lanes
    ("133,171,165", True, "open", 75),
]


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize(("generators", "recursive", "termination", "info_bits"), LONG)
def test_windows_equal_one_long_run(
    on_every_target, generators, recursive, termination, info_bits, metric
):
    code = ConvolutionalCode(generators, info_bits, recursive, termination, metric)
    for kind in INPUT_KINDS:
        llr, prior = inputs(code, kind)
        prior *= kind != "erased"
        expected = decode_serially(code, llr, prior)
        for _ in on_every_target():
            assert_decodes_like(expected, code, llr, prior)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize(
    ("generators", "recursive", "info_bits"),
    [("7,5", False, 33), ("13,15", True, 50), ("23,35", False, 70), ("133,171,165", False, 24)],
)
def test_short_tail_biting_frames_are_exact(
    on_every_target, generators, recursive, info_bits, metric
):
    """Noisy frames need many start states, and clean ones one, or a run round the circle."""
    code = ConvolutionalCode(generators, info_bits, recursive, "tail-biting", metric)
    random = np.random.default_rng(info_bits)
    for mean in 1, 3, 8:
        signs = 2.0 * code.encode(random.integers(0, 2, info_bits)) - 1
        llr = random.normal(mean * signs, (2 * mean) ** 0.5).astype(np.float32)
        expected = decode_serially(code, llr, np.zeros(info_bits))
        for _ in on_every_target():
            assert_decodes_like(expected, code, llr, None)
            assert np.array_equal(code.decide(llr), expected[1] > 0)


def test_a_trellis_that_only_permutes_its_states_does_not_pass_for_forgetful(target):
    code = ConvolutionalCode("7,5", 100, True, "tail-biting")
    llr = soft_from_bits(code.encode(np.arange(100) % 7 % 2), 0.1)
    llr[1::2] = 0
    assert_decodes_like(decode_serially(code, llr, np.zeros(100)), code, llr, None)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("prior_mean", [2, 8, 30])
@pytest.mark.parametrize(("generators", "period"), [("3,2", 50), ("13,15", 50), ("3,2", 2000)])
def test_doped_codes_that_outlast_any_warm_up(
    on_every_target, generators, period, prior_mean, metric
):
    code = ConvolutionalCode(generators, 9000, True, "open", metric)
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, code.info_bits)
    llr = soft_inputs(random, code.encode(bits), "weak")
    llr[1::2] *= np.arange(code.info_bits) % period == period - 1
    prior = random.normal(prior_mean * (2 * bits - 1), (2 * prior_mean) ** 0.5).astype(np.float32)
    expected = decode_serially(code, llr, prior)
    for _ in on_every_target():
        assert_decodes_like(expected, code, llr, prior)


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize(
    ("generators", "recursive"), [("7,5", False), ("23,35", True), ("133,171", False)]
)
def test_equals_itpp_and_gr_trellis(target, generators, recursive, metric):
    code = ConvolutionalCode(generators, 3001, recursive, "open", metric)
    llr, prior = inputs(code, "weak")
    on_code, on_info = code.decode(llr, prior)
    exact = metric == "exact"
    if not recursive:
        itpp = turbo_peers.itpp_bcjr(code.polynomials, False, exact, False, llr, prior)
        itpp.run()
        assert_soft_equal(on_code, itpp.results()[0])
        assert_soft_equal(on_info, itpp.results()[1])
    bit_costs, symbol_costs = gr_trellis.costs(prior, 1), gr_trellis.costs(llr, 2)
    peer = turbo_peers.gr_trellis_bcjr(
        *gr_trellis.tables(code), 4, exact, bit_costs.ravel(), symbol_costs.ravel()
    )
    peer.run()
    costs = np.reshape(peer.results()[0], (-1, 6))
    assert_soft_equal(on_info, costs[:, 0] - costs[:, 1])
    assert_soft_equal(on_code, gr_trellis.posteriors(costs[:, 2:] + symbol_costs, exact) - llr)


GOOD_CODES = {
    2: "3,2,3,1",
    3: "7,5,7,5",
    4: "15,17,13,15",
    5: "23,35,27,37",
    6: "53,75,67,71",
    7: "133,171,165,117",
    8: "247,371,225,331",
    9: "561,753,711,463",
}


@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("recursive", [False, True])
@pytest.mark.parametrize("length", GOOD_CODES)
def test_round_trip_or_clear_refusal(length, recursive, termination):
    made = 0
    for outputs in (2, 3, 4):
        generators = ",".join(GOOD_CODES[length].split(",")[:outputs])
        for info_bits in (*range(1, 11), 41, 333):
            try:
                code = ConvolutionalCode(generators, info_bits, recursive, termination)
            except ValueError as error:
                assert termination == "tail-biting"
                assert "can be tail-biting" in str(error)
                continue
            bits = all_words(info_bits) if info_bits < 4 else inputs(code, "weak")[1] > 0
            assert ((code.decode(soft_from_bits(code.encode(bits)))[1] > 0) == bits).all()
            made += 1
    even_feedback = int(GOOD_CODES[length].split(",")[0], 8).bit_count() % 2 == 0
    assert made > 20 or (termination == "tail-biting" and recursive and even_feedback)


@pytest.mark.parametrize(
    ("generators", "termination", "info_bits"),
    [*(("23,35", "zero", size) for size in (5, 256, 3000)), ("133,171", "tail-biting", 101)],
)
def test_a_frame_does_not_depend_on_its_batch(target, generators, termination, info_bits):
    code = ConvolutionalCode(generators, info_bits, termination=termination)
    frames = [inputs(code, INPUT_KINDS[seed % 6], seed) for seed in range(21)]
    together = code.decode(*(np.reshape(one, (3, 7, -1)) for one in zip(*frames, strict=True)))
    for index, frame in enumerate(frames):
        for alone, batch in zip(code.decode(*frame), together, strict=True):
            np.testing.assert_array_equal(alone, batch[divmod(index, 7)])


@pytest.mark.parametrize("termination", TERMINATIONS)
@pytest.mark.parametrize("metric", METRICS)
def test_nan_is_zero_and_infinity_is_the_limit(target, termination, metric):
    code = ConvolutionalCode("7,5", 999, False, termination, metric)
    llr, prior = inputs(code, "ordinary")
    llr[::7], llr[3::11], prior[::5], prior[1::9] = np.nan, np.inf, np.nan, -1e30
    clean = [np.nan_to_num(one).clip(-20, 20) for one in (llr, prior)]
    for found, expected in zip(code.decode(llr, prior), code.decode(*clean), strict=True):
        assert np.isfinite(found).all()
        np.testing.assert_array_equal(found, expected)


def test_a_million_bits_of_64_states_fit_in_300_mb():
    script = """
code = turbo.ConvolutionalCode("133,171", 10**6)
bits = np.random.default_rng(0).integers(0, 2, 10**6, np.uint8)
assert ((code.decode(turbo.soft_from_bits(code.encode(bits), 0.1))[1] > 0) == bits).all()
"""
    assert peak_megabytes(script) < 300


@pytest.mark.parametrize(("info_bits", "sent"), [(1, 4), (2, 6), (3, 7), (10, 16), (101, 138)])
def test_puncturing_when_the_period_does_not_divide_the_frame(info_bits, sent):
    mother = ConvolutionalCode("7,5", info_bits)
    code = PuncturedCode(mother, "110,101")
    bits = np.arange(info_bits) % 2
    kept = np.resize([1, 1, 1, 0, 0, 1], mother.code_bits) == 1
    assert code.code_bits == sent
    np.testing.assert_array_equal(code.encode(bits), mother.encode(bits)[kept])
    if info_bits <= 10:
        llr, prior = inputs(code, "ordinary")
        assert_decodes_like(decode_by_enumeration(code, llr, prior), code, llr, prior)


def test_hard_bits_are_refused():
    code = ConvolutionalCode("7,5", 20)
    with pytest.raises(ValueError, match="soft_from_bits"):
        code.decode(code.encode(np.arange(20) % 2))


def test_survives_pickling():
    code = ConvolutionalCode("13,15", 20, True)
    llr, _ = inputs(code, "weak")
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(code)).decode(llr)[1], code.decode(llr)[1]
    )
