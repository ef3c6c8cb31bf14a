"""The standards' turbo codes, the state that a decoder keeps, and the 16-bit decoder's windows."""

import numpy as np
import pytest
import turbo_peers
from gnuradio import turbo
from gnuradio.turbo.codes.ccsds import ccsds_interleaver

from library.reference import INPUT_KINDS, assert_soft_equal, decode_serially, soft_inputs

METRICS = ["exact", "max-log", "max-log-16", "log-map-16", "max-log-8"]


def noisy(code, frames, ebn0_db):
    random = np.random.default_rng(0)
    bits = random.integers(0, 2, (frames, code.info_bits))
    mean = 4 * 10 ** (np.reshape(ebn0_db, (-1, 1)) / 10) * code.info_bits / code.code_bits
    return bits, random.normal(mean * (2.0 * code.encode(bits) - 1), np.sqrt(2 * mean))


def test_umts_code_words_equal_itpps():
    edges = [160, 201, 481, 531, 2281, 2481, 3161, 3211, 5114]
    for size in {*range(40, 120), *range(120, 5115, 60), *edges, *np.subtract(edges, 1)}:
        bits = np.random.default_rng(size).integers(0, 2, size)
        coded = turbo.TurboCode.umts(size).encode(bits)
        np.testing.assert_array_equal(coded, turbo_peers.itpp_umts_encode(bits))


def ccsds_outputs(bits):
    """The standard's shift register, with its four outputs in each step."""
    cells, steps = [0, 0, 0, 0], []
    for bit in [*bits, *[None] * 4]:
        sent = cells[2] ^ cells[3] if bit is None else bit
        cells.insert(0, sent ^ cells[2] ^ cells[3])
        taps = [[1, 1, 0, 1, 1], [1, 0, 1, 0, 1], [1, 1, 1, 1, 1]]
        steps.append([sent, *np.dot(taps, cells) % 2])
        cells.pop()
    return np.transpose(steps)


def test_ccsds_code_words_follow_the_standards_encoder():
    order = ccsds_interleaver(1784).table
    assert (order[:4] + 1).tolist() == [4, 171, 300, 467]
    bits = np.random.default_rng(0).integers(0, 2, 1784)
    a, b = ccsds_outputs(bits), ccsds_outputs(bits[order])
    streams = {
        "1/2": [a[0, ::2], a[1, ::2], a[0, 1::2], b[1, 1::2]],
        "1/3": [a[0], a[1], b[1]],
        "1/4": [a[0], a[2], a[3], b[1]],
        "1/6": [*a, b[1], b[3]],
    }
    for rate, sent in streams.items():
        coded = turbo.TurboCode.ccsds(1784, rate=rate).encode(bits)
        np.testing.assert_array_equal(coded, np.transpose(sent).ravel())


@pytest.mark.parametrize("metric", ["exact", "log-map-16", "max-log-16", "max-log-8"])
@pytest.mark.parametrize(
    ("size", "rate", "ebn0_db"),
    [(1784, "1/6", 0.8), (3568, "1/4", 0.9), (7136, "1/3", 0.9), (8920, "1/2", 1.6)],
)
def test_ccsds_codes_decode_from_a_link_file(size, rate, ebn0_db, metric):
    settings = f'standard = "ccsds", rate = "{rate}", metric = "{metric}", extrinsic_scale = 0.75'
    text = f'info_bits = {size}\ncode = {{ kind = "turbo", {settings} }}'
    code = turbo.LinkFile.from_text(text).link.code
    bits, llr = noisy(code, 2, ebn0_db)
    assert code.code_bits == (size + 4) * int(rate[2])
    np.testing.assert_array_equal(code.decide(llr), bits)


def test_tails_that_go_together_are_decoded_without_the_seconds_systematic_bits():
    code = turbo.TurboCode(
        "23,33", 30, turbo.Interleaver(np.arange(30)), 1, "exact", tails="together"
    )
    llr = np.random.default_rng(0).normal(size=(34, 3))
    on_first, first = decode_serially(code.constituent, llr[:, :2].ravel(), np.zeros(30))
    second_llr = llr[:, ::2] * (np.arange(34)[:, None] < [30, 34])
    on_second, _ = decode_serially(code.constituent, second_llr.ravel(), first - llr[:30, 0])
    tail = np.hstack([on_first.reshape(34, 2), on_second.reshape(34, 2)[:, 1:]])[30:]
    assert_soft_equal(code.decode(llr.ravel())[0].reshape(34, 3)[30:], tail)


@pytest.mark.parametrize(
    "given",
    [
        turbo.TurboCode.lte(1024),  # whose interleaver moves whole vectors
        turbo.TurboCode("13,15", 1025),
        turbo.TurboCode("23,33", 1055, tails="together"),
        turbo.TurboCode("7,5,3,6", 1030),
        turbo.TurboCode("75,53", 260),
    ],
    ids=lambda code: f"{code.generators}-{code.info_bits}",
)
def test_16_bit_windows_are_the_serial_algorithm(target, given):
    """On whole steps and unscaled, integers lose nothing. Without parity, no window forgets."""
    floats, shorts = (
        turbo.TurboCode(
            given.generators,
            given.info_bits,
            given.interleaver,
            2,
            metric,
            1,
            False,
            tails=given.tails,
        )
        for metric in METRICS[1:3]
    )
    random = np.random.default_rng(0)
    bits = random.integers(0, 2, (64, given.info_bits))
    kinds = np.resize(INPUT_KINDS, 64)
    llr, prior = (
        np.round([16 * soft_inputs(random, *one) for one in zip(words, kinds, strict=True)]) / 16
        for words in (floats.encode(bits), bits)
    )
    llr[6, np.arange(given.code_bits) % given.outputs > 0] = 0
    side_by_side = shorts.decode(llr, prior)
    for frame in range(7):
        alone, expected = (code.decode(llr[frame], prior[frame]) for code in (shorts, floats))
        for half in range(2):
            np.testing.assert_array_equal(alone[half], side_by_side[half][frame])
            assert_soft_equal(alone[half], expected[half])


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("size", [104, 1024])
def test_each_frame_stops_after_the_iterations_that_it_reports(target, metric, size):
    code = turbo.TurboCode.lte(size, 7, metric, 0.75, early_stop=True)
    bits, llr = noisy(code, 5, [-3, 2, 3, 4, 12])
    decoded = code.start((5,))(llr)
    assert decoded.iterations[[0, -1]].tolist() == [7, 1] and 1 < decoded.iterations[2] < 7
    np.testing.assert_array_equal(decoded.posterior[2:] > 0, bits[2:])
    np.testing.assert_array_equal(code.decide(llr), decoded.posterior > 0)
    for frame, used in enumerate(decoded.iterations):
        on_code, on_info = turbo.TurboCode.lte(size, used, metric, 0.75, False).decode(llr[frame])
        np.testing.assert_array_equal(decoded.feedback[frame], on_code)
        np.testing.assert_array_equal(decoded.posterior[frame], on_info)


@pytest.mark.parametrize("metric", METRICS[:-1])  # 8-bit windows start each pass with a new guess
@pytest.mark.parametrize("size", [104, 1024])
def test_with_its_state_three_passes_of_two_iterations_are_one_of_six(metric, size):
    whole = turbo.TurboCode.lte(size, 6, metric, 0.75, False)
    llr = noisy(whole, 3, [0, 1, 4])[1]
    for keep_state in False, True, None:
        decoder = turbo.TurboCode.lte(size, 2, metric, 0.75, False, keep_state=keep_state).start(
            (3,)
        )
        decoder(llr), decoder(llr)
        last = decoder.narrowed(np.array([True, False, True]))(llr[::2])
        assert np.array_equal(last.posterior, whole.decode(llr[::2])[1]) == (
            keep_state is not False
        )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["code.standard=umts"], "info_bits must be a whole number from 40 to 5114"),
        (["code.standard=ccsds"], "info_bits must be 1784, 3568, 7136 or 8920"),
        (["code.rate=1/2"], 'rate goes with standard = "ccsds"'),
        (["code.tails=together"], "standard fixes"),
        (["code.standard=ccsds", "code.rate=1/5"], "rate must be one of 1/2, 1/3, 1/4, 1/6"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(ValueError, match=message):
        turbo.load("turbo-code", changes)
