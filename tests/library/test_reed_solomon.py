"""Reed-Solomon codes, against Karn's libfec."""

import ctypes
import pickle

import numpy as np
import pytest
from gnuradio import turbo
from hypothesis import given, settings
from hypothesis import strategies as st


@pytest.fixture(scope="module")
def libfec():
    library = ctypes.CDLL("libfec.so.0")
    library.init_rs_char.restype = ctypes.c_void_p
    return library


def address(octets):
    return ctypes.c_void_p(octets.ctypes.data)


def peer(libfec, code, length):
    """libfec's encoder and decoder for one word, which both work in place."""
    data, pad = length - 2 * code.errors, 255 - length
    if code.basis == "dual":
        return (
            lambda word: libfec.encode_rs_ccsds(address(word), address(word[data:]), pad),
            lambda word: libfec.decode_rs_ccsds(address(word), None, 0, pad),
        )
    numbers = 8, code.polynomial, code.first_root, code.root_step, 2 * code.errors, pad
    own = ctypes.c_void_p(libfec.init_rs_char(*numbers))
    return (
        lambda word: libfec.encode_rs_char(own, address(word), address(word[data:])),
        lambda word: libfec.decode_rs_char(own, address(word), None, 0),
    )


@pytest.mark.parametrize(
    ("octets", "options"),
    [
        (223, {}),
        (1115, {"depth": 5}),
        (114, {"basis": "dual"}),
        (256, {"basis": "conventional", "depth": 2}),
        (239, {"basis": "conventional", "errors": 8}),
        (188, {"polynomial": 0x11D, "errors": 8}),
        (30, {"polynomial": 0x171, "errors": 11, "first_root": 250, "root_step": 7}),
    ],
)
def test_words_and_corrections_equal_libfecs(libfec, octets, options):
    code, rng = turbo.ReedSolomonCode(8 * octets, **options), np.random.default_rng(octets)
    encode, decode = peer(libfec, code, code.code_bits // 8 // code.depth)
    for wrong in range(code.errors + 4):
        sent = np.packbits(code.encode(rng.integers(0, 2, code.info_bits)))
        words = sent.reshape(-1, code.depth).T.copy()
        words[:, -2 * code.errors :] = 0
        for word in words:
            encode(word)
        assert np.array_equal(words.T.ravel(), sent)
        for word in words:
            word[rng.choice(len(word), wrong, False)] ^= rng.integers(1, 256, wrong, np.uint8)
        heard = np.unpackbits(words.T.ravel())
        bits, count = code.correct(heard)
        fails = min(decode(word) for word in words) < 0
        assert fails == (wrong > code.errors)
        assert count == (-1 if fails else np.sum(heard != np.unpackbits(sent)))
        assert np.array_equal(np.packbits(bits), words.T.ravel()[:octets])


def test_the_dual_basis_is_the_default():
    word = turbo.ReedSolomonCode(8 * 223).encode(np.unpackbits(np.arange(223, dtype=np.uint8)))
    assert np.packbits(word)[223:227].tobytes().hex() == "4ffb92dd"


@given(info_bits=st.integers(1, 9000), errors=st.integers(1, 100), seed=st.integers(0, 99))
@settings(max_examples=40)
def test_interleaving_corrects_a_burst_at_any_size(info_bits, errors, seed):
    code, rng = turbo.ReedSolomonCode(info_bits, errors), np.random.default_rng(seed)
    bits, burst = rng.integers(0, 2, (2, 1, info_bits)), 8 * errors * code.depth - 7
    words = code.encode(bits)
    words[0, 0, rng.integers(code.code_bits - burst + 1) :][:burst] ^= 1
    found, wrong = code.correct(words)
    assert np.array_equal(found, bits) and wrong.tolist() == [[burst], [0]]
    assert turbo.ReedSolomonCode.filling(code.code_bits, errors, code.depth) == code


def test_a_correction_of_the_filling_is_a_failure():
    longer = turbo.ReedSolomonCode(80).encode(np.arange(80) == 1)
    assert turbo.ReedSolomonCode(77).correct(longer[3:])[1] == -1


@pytest.mark.parametrize(
    ("errors", "valid"), [(16, [True, True, False]), (8, [True, False, False])]
)
def test_a_frame_is_valid_unless_its_correction_may_be_chance(errors, valid):
    """Of random words of 255 octets, 2^-45 lie within 16 of a code word, but 2^-15 within 8."""
    outer = turbo.ReedSolomonCode(8 * (255 - 2 * errors), errors)
    code = pickle.loads(pickle.dumps(turbo.ConcatenatedCode(turbo.Uncoded(2040), outer)))
    llr = np.where(np.arange(2040) < [[3], [8 * errors], [8 * errors + 1]], 2.5, -2.5)
    assert code.start((3,))(llr.astype(np.float32)).valid.tolist() == valid


def test_a_link_file_names_it():
    text = """info_bits = 8920
        [code]
        generators = "171,-133"
        [outer_code]
        kind = "reed-solomon"
    """
    assert turbo.LinkFile.from_text(text).link.code_bits == 2 * (5 * 2040 + 6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"depth": 1}, "depth must be at least 2 to hold 250 octets"),
        ({"errors": 128}, "errors must be a whole number from 1 to 127"),
        ({"polynomial": 0x11B}, "polynomial must be primitive"),
        ({"polynomial": 0x11D, "basis": "dual"}, "basis must be one of conventional"),
        ({"root_step": 5}, "root_step must be no multiple"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(turbo.InputError, match=message):
        turbo.ReedSolomonCode(2000, **options)
