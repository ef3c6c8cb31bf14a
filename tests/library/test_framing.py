"""Interleavers, scramblers, CRCs, repetition and layouts, against standards and enumeration."""

import binascii
import zlib
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.core.soft import bits_from_text
from gnuradio.turbo.linkfile import text
from hypothesis import given
from hypothesis import strategies as st

from library.reference import all_words, assert_soft_equal, decode_by_enumeration, extrinsics


def bits(text):
    return bits_from_text("test", text)


def link(text):
    return turbo.LinkFile.from_text(text).link


@pytest.mark.parametrize(
    ("section", "signs"),
    [('kind = "block", columns = 16', "0x94D014832494"), ('kind = "none"', "0xD1A1023E7000")],
)
def test_the_signal_field_of_802_11a(section, signs):
    """Tables G.7 to G.9 of that standard."""
    own = link(
        f'info_bits = 18\ncode = {{ generators = "133,171" }}\ninterleaver = {{ {section} }}'
    )
    assert np.array_equal(own.transmit(bits("101100010011000000")).real > 0, bits(signs))


@pytest.mark.parametrize(
    "text", ["4\n\n2 0 3 1\n", "1\r\n4\r\n2 0 3 1", "2\n0\n3\n1\n", "\ufeff2,0,3,1", "[2; 0; 3; 1]"]
)
def test_a_table_in_a_file_beside_the_link_file(tmp_path, text):
    (tmp_path / "order.txt").write_text(text)
    (tmp_path / "a.toml").write_text(
        'info_bits = 8\ncode.kind = "none"\ninterleaver = { kind = "table", file = "order.txt" }'
    )
    assert turbo.load(tmp_path / "a.toml").link.interleaver.table.tolist() == [
        2,
        0,
        3,
        1,
        6,
        4,
        7,
        5,
    ]


@pytest.mark.parametrize(
    ("name", "check"),
    [
        ("crc-32", "2639f4cb"),
        ("CRC32C", "839206e3"),
        ("crc-24a", "cde703"),
        ("crc-24b", "23ef52"),
        ("crc-16-ccitt", "29b1"),
        ("CRC-16/X-25", "6e90"),
        ("crc_16_xmodem", "31c3"),
        ("crc-8", "f4"),
    ],
)
@pytest.mark.parametrize("order", ["msb", "lsb"])
def test_the_catalogues_check_values(name, check, order):
    assert turbo.Crc.named(name, order).of_bytes(b"123456789").hex() == check


@given(st.binary(max_size=300))
def test_crcs_of_the_standard_library(data):
    assert turbo.Crc.named("crc-32").of_bytes(data) == zlib.crc32(data).to_bytes(4, "little")
    ccitt = binascii.crc_hqx(data, 0xFFFF).to_bytes(2, "big")
    assert turbo.Crc.named("crc-16-ccitt").of_bytes(data) == ccitt


def test_a_crc_stops_the_loop_and_changes_no_frame():
    file = turbo.load("turbo-equalizer", ["info_bits=2000", "crc.name=crc-32"])
    sent = file.link.payload(np.arange(12))
    seen = file.link.simulate(sent, file.link.noise_var(ebn0_db=6.3))
    state, whole = (replace(file.receiver, early_stop=stop).decode(seen) for stop in (True, False))
    right = [
        (one.bits == sent).all(axis=1)
        for one in replace(file.receiver, early_stop=False).iterate(seen)
    ]
    assert 0 < state.valid.sum() < 12
    assert np.array_equal(state.valid, (state.bits == sent).all(axis=1))
    assert np.array_equal(state.passes[state.valid], np.argmax(right, axis=0)[state.valid] + 1)
    assert state.valid.sum() >= whole.valid.sum()


def test_silence_passes_no_crc():
    code = turbo.CheckedCode(turbo.Uncoded(40), "crc-24a")
    assert not code.start(())(np.zeros(40, np.float32)).valid


def test_a_frame_that_is_accepted_stops():
    receiver = turbo.load("turbo-equalizer", ["info_bits=500"]).receiver
    seen = receiver.link.simulate(receiver.link.payload(np.arange(2)), 1.0)
    state = receiver.decode(seen, accept=lambda _: [True, False])
    assert state.valid.tolist() == [True, False] and state.passes[0] == 1 < state.passes[1]


@pytest.mark.parametrize(
    ("scrambler", "start"),
    [
        (turbo.Scrambler("0xFF", [1, 3, 5, 8]), "0xFF480EC09A0D70BC"),  # CCSDS 131.0
        (turbo.Scrambler("0000111", "4, 7"), "0x0EF2C902262EB60C"),  # 802.11
        (turbo.Scrambler([1, 0, 0]), "100 100 100 1"),
    ],
)
def test_the_sequences_of_standards(scrambler, start):
    assert np.array_equal(scrambler.bits(len(bits(start))), bits(start))


@given(st.lists(st.booleans(), min_size=9, max_size=14), st.sets(st.integers(1, 9), min_size=1))
def test_any_recurrence(start, delays):
    expected = list(map(int, start))
    while len(expected) < 700:
        expected.append(sum(expected[-delay] for delay in delays) % 2)
    assert turbo.Scrambler(start, list(delays)).bits(700).tolist() == expected


@given(st.text("01xXbAf ,_[]-g", max_size=12))
def test_any_text_is_bits_or_is_refused(text):
    try:
        found = "".join(map(str, bits(text)))
    except ValueError as error:
        assert str(error).startswith("test must")
    else:
        words = text.lower().translate(str.maketrans(",_[]", "    ")).split()
        prefix = "0x" if words[0].startswith("0x") else "0b"
        digits = "".join(word.removeprefix(prefix) for word in words)
        assert int(found, 2) == int(digits, 16 if prefix == "0x" else 2)


@pytest.mark.parametrize("position", ["before-code", "after-interleaver"])
def test_where_a_link_file_scrambles(position):
    plain = (
        'info_bits = 6\ncode = { generators = "7,5" }\ninterleaver = { kind = "block", rows = 2 }\n'
    )
    own, sent = (
        link(plain + f'scrambler = {{ sequence = "10", position = "{position}" }}'),
        bits("110100"),
    )
    if position == "before-code":
        expected = link(plain).transmit(sent ^ bits("101010"))
    else:
        expected = link(plain).transmit(sent) * np.resize([-1, 1], 16)
    assert np.array_equal(own.transmit(sent), expected)
    assert np.array_equal(turbo.Receiver(own).decode(own.simulate(sent, 0.01)).bits, sent)


@pytest.mark.parametrize("written", ['"171,-133"', "171, -133", "[171, -133]"])
def test_the_inverted_output_of_ccsds(written):
    code = link(f'info_bits = 32\n[code]\ngenerators = {written}\ntermination = "open"').code
    assert np.array_equal(code.encode(bits("0x1ACFFC1D")), bits("0x56081C971AA73D3E"))


@pytest.mark.parametrize(
    "code",
    [
        turbo.ConvolutionalCode("-7,5,-3", 8),
        turbo.RepeatedCode(turbo.ConvolutionalCode("7,5", 8), 3),
        turbo.RepeatedCode(turbo.ConvolutionalCode("7,5", 8), 2, 2),
        turbo.ScrambledCode(turbo.ConvolutionalCode("7,5", 8), turbo.Scrambler("110")),
        turbo.Uncoded(8),
    ],
)
def test_decoders_against_enumeration(code):
    random = np.random.default_rng(0)
    llr, prior = random.normal(0, 1, code.code_bits), random.normal(0, 1, 8)
    for found, expected in zip(
        code.decode(llr, prior), decode_by_enumeration(code, llr, prior), strict=True
    ):
        assert_soft_equal(found, expected)


def test_unknown_ends_against_enumeration(target):
    """Every start state is some three earlier bits."""
    messages, llr = all_words(11), np.random.default_rng(0).normal(0, 2, 16)
    words = turbo.ConvolutionalCode("13,15", 11, termination="open").encode(messages)[:, 6:]
    words = np.hstack([words, messages[:, 3:]])
    expected = extrinsics(words, np.zeros(len(words)), np.pad(llr, (0, 8)))
    found = turbo.ConvolutionalCode("13,15", 8, termination="unknown").decode(llr)
    assert_soft_equal(np.concatenate(found), expected)


@pytest.mark.parametrize("size", [16, 4000])
def test_a_stream_is_decoded_in_pieces(size):
    sent = np.random.default_rng(1).integers(0, 2, 10 * size)
    stream = turbo.ConvolutionalCode("171,133", 10 * size, termination="open").encode(sent)
    pieces = turbo.soft_from_bits(stream, 0.02).reshape(10, -1)
    decided = turbo.ConvolutionalCode("171,133", size, termination="unknown").decode(pieces)[1] > 0
    assert np.array_equal(decided.ravel(), sent)


def test_a_layout_from_a_link_file():
    own = link("""
        info_bits = 5
        code = { kind = "none" }
        interleaver = { kind = "none" }
        layout = { training = "10", every = 3, lead = false, rotations = "01", rotation_steps = 4 }
    """)
    assert own.transmit([1, 1, 0, 0, 1]).tolist() == [1, 1j, -1, 1, -1, -1j, 1, 1, -1]
    assert own.noise_var(ebn0_db=0) == 1  # training does not count


def test_equal_codes_are_retransmissions_and_others_are_not():
    first, again, other = (turbo.Link(turbo.TurboCode("13,15", 100, seed=one)) for one in (1, 1, 2))
    receiver = turbo.Receiver(first, retransmissions=[replace(again, seed=5)])
    assert np.array_equal(
        receiver.decode(*receiver.simulate(first.payload(), 1)).bits, first.payload()
    )
    with pytest.raises(ValueError, match="retransmissions must have the link's code"):
        turbo.Receiver(first, retransmissions=[other])


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ('interleaver = { kind = "block" }', "rows or columns must be given"),
        ('interleaver = { kind = "table", table = [1, 2, 0] }', "the frame's 28 code bits"),
        ('interleaver = { kind = "table", table = [1, 1] }', "0 is missing"),
        ('interleaver = { kind = "table", file = "nowhere" }', "nowhere: No such file"),
        ('interleaver = { kind = "blok" }', "did you mean 'block'"),
        ('crc = { name = "crc-32" }', 'whole bytes for this CRC, not 12; bit_order = "lsb"'),
        ("crc = { width = 8 }", "or else width and polynomial"),
        ("scrambler = { sequence = 1.5 }", "bits in quotes"),
        ('scrambler = { sequence = "110", delays = [4] }', "delays must be .* from 1 to 3"),
        ("scrambler = { mask = 3, state = 0, length = 2 }", "nothing is scrambled"),
        ('scrambler = { sequence = "1", position = "last" }', "position must be one of"),
        ("layout = { every = 4 }", "training must be given"),
        ("layout = { training = [1, 0, -1] }", "no symbol that is 0"),
        ("layout = { rotations = [1, 2] }", "numbers of size 1"),
        ("layout = { training = 3 }\nofdm = { carriers = 4 }", "whole OFDM symbols"),
        ('channel = { kind = "watterson" }', "profile must be given"),
        ('channel = { kind = "watterson", profile = "mid-disturbd" }', "'mid-disturbed'"),
        ('channel = { kind = "watterson", delays_s = [1], spread_hz = 1 }', "delays_s must be"),
        ("air = { preamble = 8 }", "at least 32 symbols"),
    ],
)
def test_what_a_link_file_refuses(section, message):
    with pytest.raises(ValueError, match=message):
        link(f'info_bits = 12\ncode = {{ generators = "7,5" }}\n{section}')


@pytest.mark.parametrize(
    ("entry", "value"),
    [
        ("training=0x1ACF", "0x1ACF"),
        ("training=0110", "0110"),
        ("training=16", 16),
        ("training=0,1", [0, 1]),
        ("preamble=0x1ACFFC1D5BBC745703D98939F208D536", "0x1ACFFC1D5BBC745703D98939F208D536"),
        ("sequence=0x00FF", "0x00FF"),
        ("rotations=1230", "1230"),
        ("rotations=1,-1", [1, -1]),
    ],
)
def test_bits_and_digits_without_quotes_are_no_numbers(entry, value):
    settings, key = {}, entry.partition("=")[0]
    text.assign(settings, entry)
    assert settings == {key: value}
    assert "," in entry or text.parse(f"a = {{ {entry}, b = 1 }}")["a"][key] == value


@pytest.mark.parametrize("form", ["%.18e", "%.1f", '"%d"'])
def test_an_interleaver_saved_as_floats_or_in_quotes(tmp_path, form):
    table = np.random.default_rng(0).permutation(200)
    np.savetxt(tmp_path / "table.csv", table, fmt=form)
    assert np.array_equal(turbo.read_interleaver(tmp_path / "table.csv").table, table)
