"""The checklist of a code."""

import pickle

import numpy as np
import pytest
from contracts.own_parts import Repetition
from gnuradio import turbo
from gnuradio.turbo.codes.code import start_decoder

MOTHER = turbo.ConvolutionalCode("7,5", 64)
CODES = {
    "convolutional": MOTHER,
    "inverted": turbo.ConvolutionalCode("-13,15,-17", 64, recursive=True),
    "unknown ends": turbo.ConvolutionalCode("133,171", 64, termination="unknown"),
    "turbo": turbo.TurboCode.lte(64),
    "repetition-parity": turbo.RepetitionParityCode(5, {3: 1}, 64),
    "ldpc": turbo.LdpcCode("ccsds-tc", 64),
    "ldpc, rate-matched": turbo.LdpcCode("nr", 64, 150, metric="min-sum"),
    "ldpc, wrapped": turbo.PuncturedCode(
        turbo.LdpcCode("wifi", 324, metric="min-sum-16"), "1" * 30 + "0"
    ),
    "none": turbo.Uncoded(64),
    "punctured": turbo.PuncturedCode(MOTHER, "11,10"),
    "repeated": turbo.RepeatedCode(MOTHER, 3, 2),
    "scrambled": turbo.ScrambledCode(MOTHER, turbo.Scrambler("1011", [3, 4])),
    "checked": turbo.CheckedCode(MOTHER, "crc-16-x25"),
    "own": Repetition(64),
    "own, wrapped": turbo.CheckedCode(turbo.PuncturedCode(Repetition(64), "11110"), "crc-8"),
}


@pytest.fixture(params=CODES)
def code(request):
    return CODES[request.param]


def frames(code, batch=(2, 3), size=1.5):
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, (*batch, code.info_bits), np.uint8)
    coded = code.encode(bits)
    llr = size * (2.0 * coded - 1) + random.normal(0, 1, coded.shape)
    return bits, coded, llr.astype(np.float32)


def test_every_built_in_kind_is_here():
    assert {"convolutional", "turbo", "repetition-parity", "none", "ldpc"} == set(
        list(turbo.kinds("code"))[:5]
    )


def test_shapes_and_a_clean_frame(code):
    assert isinstance(code, turbo.Code)
    bits, coded, llr = frames(code, size=8)
    on_code, on_info = code.decode(llr)
    assert (coded.dtype, coded.shape) == (np.uint8, (2, 3, code.code_bits))
    assert (on_code.dtype, on_code.shape) == (np.float32, coded.shape)
    assert np.array_equal(on_info > 0, bits)
    assert np.array_equal(on_code + llr > 0, coded)


def test_a_batch_is_its_frames(code):
    bits, coded, llr = frames(code)
    assert np.array_equal(code.encode(bits[1, 2]), coded[1, 2])
    for alone, together in zip(code.decode(llr[1, 2]), code.decode(llr), strict=True):
        assert alone == pytest.approx(together[1, 2], abs=1e-4)


def test_outputs_are_extrinsic(code):
    if isinstance(code, turbo.TurboCode):  # whose own loop brings a bit's input back to it
        code = turbo.TurboCode.lte(64, iterations=1, metric="exact")
    if isinstance(getattr(code, "code", code), turbo.LdpcCode):  # as its cycles do
        code = turbo.LdpcCode(
            matrix=np.eye(20, 41) + np.eye(20, 41, 1) + np.eye(20, 41, 21), metric="exact"
        )
    _, _, llr = frames(code, (), size=0.3)
    prior = np.zeros(code.info_bits, np.float32)
    on_code, on_info = code.decode(llr, prior)
    prior[20] = 0.5
    assert code.decode(llr, prior)[1][20] == pytest.approx(on_info[20], abs=0.02)
    llr[30] += 0.5
    assert code.decode(llr)[0][30] == pytest.approx(on_code[30], abs=0.02)


def test_the_first_pass_of_a_started_decoder_is_decode(code):
    bits, _, llr = frames(code, size=8)
    llr[0, 0] = np.random.default_rng(2).normal(0, 3, code.code_bits)
    decoded, before = start_decoder(code, (2, 3))(llr), llr.copy()
    for found, expected in zip(decoded, code.decode(llr), strict=False):
        assert np.array_equal(found, expected)
    assert np.array_equal(llr, before)
    if decoded.valid is not None:
        assert np.array_equal(decoded.valid, ((decoded.posterior > 0) == bits).all(axis=-1))


def test_it_goes_through_a_receiver_and_to_another_process(code):
    link = pickle.loads(pickle.dumps(turbo.Link(code, turbo.Mapping.named("16qam"))))
    bits = link.payload(np.arange(3))
    assert np.array_equal(turbo.Receiver(link).decode(link.simulate(bits, 0.005)).bits, bits)


@pytest.mark.parametrize(("users", "decoders"), [("parallel", 1), ("successive", 2)])
def test_a_decoder_is_started_once_for_all_passes(users, decoders):
    code = Repetition(20)
    link = turbo.Link(turbo.PuncturedCode(code, "11110"), spreading=turbo.RandomSpreading(4, 2))
    receiver = turbo.Receiver(link, iterations=3, early_stop=False, users=users)
    receiver.decode(link.simulate(link.payload(np.arange(5)), 0.5))
    assert code.passes == [[True] * 3] * decoders
