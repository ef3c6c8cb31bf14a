"""Other tools' quantized soft values draw a warning, and decode once they are converted."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from flowgraphs import compiled, faults, received, run, through, top_block
from gnuradio import turbo

SIGMA = 0.8


def noisy(words, sigma=SIGMA):
    return 2.0 * words - 1 + sigma * np.random.default_rng(1).normal(size=words.shape)


def quantized(values, gain, low, high, zero=0):
    return np.clip(np.rint(gain * values + zero), low, high)


CODES = [
    turbo.ConvolutionalCode("133,171", 200),
    turbo.PuncturedCode(turbo.ConvolutionalCode("7,5", 200), "1110"),
    turbo.TurboCode.lte(200, metric="max-log-16"),
    turbo.LdpcCode("nr", 200, 400),
    turbo.RepetitionParityCode(3, {2: 1}, 200),
    turbo.Uncoded(200),
]


@pytest.mark.parametrize("code", CODES, ids=lambda code: type(code).__name__)
@pytest.mark.parametrize(
    ("kind", "levels", "message"),
    [
        (np.int8, (48, -128, 127), "clipped"),
        (np.int16, (2000, -32768, 32767), "clipped"),
        (np.int32, (2**20, -(2**31), 2**31 - 1), "clipped"),
        (np.float32, (48, -128, 127), "clipped"),
        (np.uint8, (48, 0, 255, 128), "unsigned"),
        (np.uint8, (1e6, 0, 255, 128), "unsigned"),
        (np.int64, (2, 0, 7, 3.5), "unsigned"),
    ],
)
def test_every_decoder_refuses_integers_and_warns_of_floats(code, kind, levels, message):
    values = quantized(noisy(code.encode(np.arange(200) % 3 % 2)), *levels).astype(kind)
    expect, error = (
        (pytest.warns, UserWarning) if kind is np.float32 else (pytest.raises, ValueError)
    )
    for decode in code.decode, code.decide:
        with expect(error, match=f"{message}.*soft_from_integers"):
            decode(values)


@pytest.mark.parametrize("kind", [np.uint16, np.int32])
@pytest.mark.parametrize("levels", [(0, 7), (0, 255), (0, 65535), (80, 176)])
def test_hard_decisions_on_two_unsigned_levels_are_refused(kind, levels):
    with pytest.raises(ValueError, match="unsigned"):
        CODES[0].decide(np.array(levels, kind)[CODES[0].encode(np.arange(200) % 3 % 2)])


def test_whole_numbers_that_decode_well_draw_none():
    code, bits = CODES[0], np.arange(200) % 3 % 2
    signs = 2 * code.encode(bits).astype(int) - 1
    small = quantized(noisy(code.encode(bits), 0.5), 4, -20, 20).astype(np.int8)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        for values in signs, 127 * signs, 1e30 * signs, small, 3e9 * noisy(signs > 0, 0.1):
            assert np.array_equal(code.decide(values), bits)


@pytest.mark.parametrize("sigma", [0.5, 0.8, 1.1])
@pytest.mark.parametrize(
    ("kind", "levels", "zero"),
    [
        (np.int8, (24, -128, 127, 0), None),
        (np.int8, (64, -127, 127, 0), None),
        (np.uint8, (48, 0, 255, 128), None),
        (np.int16, (3000, -32768, 32767, 0), None),
        (np.uint8, (3, 0, 15, 7.5), 7.5),
    ],
)
def test_the_estimated_scale_gives_log_likelihood_ratios(sigma, kind, levels, zero):
    """For BPSK they are 2 y / variance, however much of y the quantizer has clipped."""
    values = quantized(noisy(np.arange(50_000) % 2, sigma), *levels)
    exact = 2 * (values - levels[3]) / levels[0] / sigma**2
    found = turbo.soft_from_integers(values.astype(kind), zero)
    np.testing.assert_allclose(found, exact.clip(-20, 20), rtol=0.12)


def test_hard_decisions_silence_and_a_wrong_zero():
    assert np.sign(turbo.soft_from_integers(np.array([0, 255], np.uint8))).tolist() == [-1, 1]
    assert not turbo.soft_from_integers(np.zeros(9, np.int8)).any()
    for kind in np.uint8, np.int8:
        with pytest.warns(UserWarning, match="from 0 to 7.*give zero"):
            turbo.soft_from_integers(np.arange(64, dtype=kind) % 8)


def test_a_file_of_bytes_in_a_flowgraph(tmp_path):
    """The flowgraph also has lists and patterns as MATLAB writes them."""
    bits = np.random.default_rng(2).integers(0, 2, (5, 1000))
    mother = turbo.ConvolutionalCode("171,-133", 1000, termination="open")
    words = mother.encode(bits)[:, np.resize([1, 1, 1, 0, 0, 1], 2000) > 0]
    quantized(-noisy(words, 0.35), 48, 0, 255, 128).astype(np.uint8).tofile(tmp_path / "soft.u8")
    script = compiled([Path(__file__).with_name("integers.grc")], tmp_path)["integers"]
    graph = run(top_block(script, path=str(tmp_path / "soft.u8")))
    assert not faults(graph)
    assert graph.isi.taps.tolist() == pytest.approx([0.8, -0.6])
    assert graph.fading.powers_db == (0, -3, -6)
    assert graph.layout.training.tolist() == [1, -1, -1]
    assert graph.layout.rotations.tolist() == [1, -1, 1]
    assert np.array_equal(received(graph.bits), bits.ravel())


@pytest.mark.parametrize(
    ("levels", "message"),
    [
        ((48, -128, 127, 0), "clipped"),
        ((48, 0, 255, 128), "unsigned"),
        ((1e6, 0, 7, 3.5), "unsigned"),
    ],
)
def test_the_cpp_decoder_warns_too(levels, message, capfd):
    code = CODES[0]
    values = quantized(noisy(code.encode(np.arange(200) % 3 % 2)), *levels)
    for llr, is_warned in (turbo.soft_from_integers(values, levels[3]), False), (values, True):
        (bits,) = through(turbo.bcjr_decoder(code), [llr.astype(np.float32)], [np.uint8])
        assert (len(bits), message in "".join(capfd.readouterr())) == (200, is_warned)
