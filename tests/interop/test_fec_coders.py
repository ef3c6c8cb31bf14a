"""Our codes inside gr-fec's blocks, and the words of its LDPC encoders in our decoder."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pmt
import pytest
from flowgraphs import connected, run, sink, source
from gnuradio import blocks, fec, gr, turbo
from gnuradio.turbo.codes.resized import resized
from gnuradio.turbo.testing import through

ALISTS = Path(gr.prefix(), "share/gnuradio/fec/ldpc")
K7 = turbo.ConvolutionalCode("171,133", 800)
RESIZABLE = {
    "tail": (K7, (800, 200, 201, 199, 1600)),
    "punctured": (turbo.PuncturedCode(K7, "110,101"), (800, 208, 8, 792)),
    "crc": (turbo.CheckedCode(K7, "crc-32"), (768, 96, 104)),
    "lte": (turbo.TurboCode.lte(1024), (1024, 40, 512, 48)),
    "ccsds": (turbo.TurboCode.ccsds(8920, rate="1/2"), (1784, 3568)),
    "nr": (turbo.LdpcCode("nr", 1000, 1500), (1000, 200, 504)),
    "wifi": (turbo.LdpcCode("wifi", 648, 1296), (648, 324, 1296)),
}
rng = np.random.default_rng(1)


def heard(coded, sigma=0.3):
    return np.float32(2.0 * np.ravel(coded) - 1 + rng.normal(0, sigma, np.size(coded)))


def words_of(code, packet):
    size = min(len(packet), code.info_bits)
    return resized(code, size).encode(packet.reshape(-1, size)).ravel()


def length_tags(packets):
    starts = np.cumsum([0, *map(len, packets)]).tolist()
    key, each = pmt.intern("packet_len"), zip(starts, packets, strict=False)
    return [gr.tag_utils.python_to_tag((at, key, pmt.from_long(len(one)))) for at, one in each]


def by_message(block, packets):
    graph, store = gr.top_block(), blocks.message_debug()
    graph.msg_connect(block, "out", store, "store")
    for packet in packets:
        block.to_basic_block()._post(pmt.intern("in"), pmt.cons(pmt.PMT_NIL, pmt.to_pmt(packet)))
    run(graph, timeout=20, until=lambda: store.num_messages() == len(packets))
    return [pmt.to_python(pmt.cdr(store.get_message(at))).tolist() for at in range(len(packets))]


@pytest.mark.parametrize("scale", [1e-20, 1, 1e20])
def test_the_decoder_finds_the_scale_and_loses_nothing_by_it(scale):
    code, sigma = turbo.LdpcCode("wifi", 648, 1296), 0.89
    bits = rng.integers(0, 2, (60, 648), np.uint8)
    values = heard(code.encode(bits), sigma)
    told = (code.decide(values.reshape(60, -1) * 2 / sigma**2) != bits).any(axis=1).sum()
    values[::5000] = np.nan
    block = fec.extended_decoder(turbo.fec_decoder(code), None, None, "11")
    decided = through(values * np.float32(scale), block).reshape(-1, 648)
    assert len(decided) >= 59 and 3 < told < 40
    assert (decided != bits[: len(decided)]).any(axis=1).sum() <= told + 5


def test_gr_fecs_viterbi_decoder_takes_our_encoders_words():
    bits = rng.integers(0, 2, 4000, np.uint8)
    code = turbo.ConvolutionalCode(turbo.generators_from_fec([109, 79], 7), 800)
    coded = through(bits, fec.extended_encoder(turbo.fec_encoder(code), None, "11"))
    stock = fec.cc_decoder.make(800, 7, 2, [109, 79], 0, -1, fec.CC_TERMINATED, False)
    decided = through(heard(coded), fec.extended_decoder(stock, None, None, "11"))
    assert len(decided) >= 3200 and np.array_equal(decided, bits[: len(decided)])


@pytest.mark.parametrize("name", RESIZABLE)
def test_packets_of_other_lengths(name):
    code, sizes = RESIZABLE[name]
    packets = [rng.integers(0, 2, size, np.uint8) for size in sizes]
    words = [words_of(code, one) for one in packets]
    soft = [heard(one) for one in words]

    encoder = fec.tagged_encoder(turbo.fec_encoder(code), 1, 1, "packet_len", 1500)
    coded = through(np.concatenate(packets), encoder, tags=length_tags(packets))
    assert np.array_equal(coded, np.concatenate(words))
    decoder = fec.tagged_decoder(turbo.fec_decoder(code), 4, 1, "packet_len", 1500)
    decided = through(np.concatenate(soft), decoder, tags=length_tags(soft))
    assert np.array_equal(decided, np.concatenate(packets))

    encoder = fec.async_encoder(turbo.fec_encoder(code), False, False, False, 1500)
    assert by_message(encoder, packets) == [one.tolist() for one in words]
    decoder = fec.async_decoder(turbo.fec_decoder(code), False, False, 1500)
    assert by_message(decoder, soft) == [one.tolist() for one in packets]


@pytest.mark.parametrize("name", ["tail", "punctured", "lte", "wifi"])
def test_packed_bytes_by_message(name):
    code, sizes = RESIZABLE[name]
    packets = [rng.integers(0, 256, size // 8, np.uint8) for size in sizes[:3] if size % 8 == 0]
    encoder = fec.async_encoder(turbo.fec_encoder(code), True, False, False, 1500)
    soft = [heard(np.unpackbits(np.uint8(one))) for one in by_message(encoder, packets)]
    decoder = fec.async_decoder(turbo.fec_decoder(code), True, False, 1500)
    assert by_message(decoder, soft) == [one.tolist() for one in packets]


def test_packed_bytes_whose_number_the_stock_block_gets_wrong_are_a_fault():
    code = RESIZABLE["crc"][0]
    decoder = fec.async_decoder(turbo.fec_decoder(code), True, False, 1500)
    with pytest.raises(turbo.InputError, match="100 bytes of a packet that has 96"):
        by_message(decoder, [heard(code.encode(np.zeros(768, np.uint8)))[:1608]])


def test_a_packet_that_fits_no_code_is_a_fault():
    packet = np.zeros(41, np.uint8)
    encoder = fec.tagged_encoder(turbo.fec_encoder(turbo.TurboCode.lte(1024)), 1, 1, "packet_len")
    with pytest.raises(turbo.InputError, match=r"a packet of 41 bits was dropped.*40 and 48"):
        through(packet, encoder, tags=length_tags([packet]))


def test_a_code_whose_frames_exceed_the_default_buffers():
    code, out = turbo.LdpcCode("dvbs2", 32400, 64800), sink(np.uint8)
    bits = rng.integers(0, 2, 2 * 32400, np.uint8)
    encoder = fec.extended_encoder(turbo.fec_encoder(code), None, "11")
    decoder = fec.extended_decoder(turbo.fec_decoder(code, noise_var=1), None, None, "11")
    bipolar = blocks.char_to_float(), blocks.add_const_ff(-0.5)
    run(connected((source(bits), encoder, *bipolar, decoder, out)))
    assert np.array_equal(out.data(), bits)


@pytest.mark.parametrize(
    "name", ["n_0100_k_0042_gap_02.alist", "n_0300_k_0152_gap_03.alist", "271.127.3.112"]
)
def test_the_message_stands_where_gr_fec_puts_it(name):
    code = turbo.define("code", kind="ldpc", matrix=str(ALISTS / name), info_columns="gr-fec")
    bits = rng.integers(0, 2, (4, code.info_bits), np.uint8)
    stock = fec.extended_encoder(fec.ldpc_encoder_make(str(ALISTS / name)), None, "11")
    words = through(bits, stock).reshape(4, -1)
    assert np.array_equal(code.encode(bits), words)
    assert np.array_equal(replace(code, iterations=5).decide(8.0 * words - 4), bits)
    listed = turbo.LdpcCode(matrix=code.matrix, info_columns=code.info_columns[::-1])
    assert np.array_equal(listed.encode(bits[:, ::-1]), words)


@pytest.mark.parametrize(
    ("columns", "message"),
    [([1, 3], "tie some together"), ([0], "be 2 in number"), ([0, 0], "once"), ([0, 4], "0 to 3")],
)
def test_columns_that_cannot_hold_the_message(columns, message):
    with pytest.raises(turbo.InputError, match=message):
        turbo.LdpcCode(matrix=[[1, 1, 1, 0], [0, 1, 0, 1]], info_columns=columns)
