"""Lists, tables and patterns mean the same however they are written, and wherever."""

import warnings

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo._support.lists import table
from gnuradio.turbo.cli.options.common import snr_values
from hypothesis import example, given, settings
from hypothesis import strategies as st

HEAD = 'info_bits = 12\n[code]\ngenerators = "7,5"\n'


def links(key, text, *others):
    """The links of a value in a file, bare and in quotes, and in a change."""
    section, name = key.split(".")
    for value in text, f"'''{text}'''":
        entries = [one.partition(".")[2] for one in others] + [f"{name} = {value}"]
        head = HEAD.replace('generators = "7,5"\n', "") if name == "generators" else HEAD
        opening = f"[{section}]\n" * (section != "code")
        source = head + opening + "\n".join(entries) + '\n[detector]\nkind = "mmse"\n'
        yield turbo.LinkFile.from_text(source).link
    changes = [*others, f"{key}={text}", "detector.kind=mmse"]
    file = turbo.LinkFile.from_text(HEAD, changes)
    yield file.link
    yield turbo.LinkFile.from_text(file.text).link


def unit(values):
    return np.array(values) / np.linalg.norm(values)


TYPED_TAPS = [
    ("1 1", [1, 1]),
    ("[1 2 1]", [1, 2, 1]),
    ("[1; 2; 1];", [1, 2, 1]),
    ("[1 2 1]'", [1, 2, 1]),
    ("(1, 2, 1)", [1, 2, 1]),
    ("1\t2\t1", [1, 2, 1]),
    ("[[1, 2, 1]]", [1, 2, 1]),
    ("[[1], [2], [1]]", [1, 2, 1]),
    ("[.8, .5]", [0.8, 0.5]),
    ("[1. -.5 +2E-1]", [1, -0.5, 0.2]),
    ("[1 \u22120.5]", [1, -0.5]),
    ("[1 2 ...\n 1]", [1, 2, 1]),
    ("[1, # first\n .5]", [1, 0.5]),
    ("1+j0.5, -j2", [1 + 0.5j, -2j]),
    ("[1 -1i]", [1, -1j]),
    ("[1 - 1i 2]", [1 - 1j, 2]),
    ("[1 i -1 -i]", [1, 1j, -1, -1j]),
    ("1 -1j, 2", [1 - 1j, 2]),
    ('[.5, "0.3 +0.4j", 1i]', [0.5, 0.3 + 0.4j, 1j]),
    ("[(1+0j), 2, (0.5-1j)]", [1, 2, 0.5 - 1j]),
    ("0.3500 + 0.4000i   1.0000 - 0.2000i", [0.35 + 0.4j, 1 - 0.2j]),
    ("[0.35+0.4j 1.  -0.2j]", [0.35 + 0.4j, 1 - 0.2j]),
]


@pytest.mark.parametrize(("text", "taps"), TYPED_TAPS)
def test_taps_as_typed(text, taps):
    typed = links("channel.taps", text, 'channel.kind="isi"')
    for channel in turbo.IsiChannel(text), *(link.channel for link in typed):
        np.testing.assert_allclose(channel.taps, unit(taps), atol=1e-6)


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("h =\n\n    0.2270    0.4600\n", [[0.227, 0.46]]),
        ("h = [1 2 1]; % three", [[1, 2, 1]]),
        ("ans =\r\n\r\n   1.0e-03 *\r\n\r\n    0.5000   -1.0000", [[5e-4, -1e-3]]),
        ("p =\n\n  2\u00d72 logical array\n\n   1   1\n   1   0\n", [[1, 1], [1, 0]]),
        ("  Columns 1 through 2\n\n 1 2\n 4 5\n\n  Column 3\n\n 3\n 6\n", [[1, 2, 3], [4, 5, 6]]),
        (" Columns 1 and 2:\n\n 1 2\n\n Columns 3 and 4:\n\n 3 4\n", [[1, 2, 3, 4]]),
        ("[1 4; 2 5; 3 6].'", [[1, 2, 3], [4, 5, 6]]),
        ("[np.int64(1), np.int64(2)]", [[1, 2]]),
    ],
)
def test_what_matlab_octave_and_numpy_print(text, rows):
    assert np.array(table("x", text), float).tolist() == rows


NUMBERS = st.integers(-9999, 9999).map(lambda one: one / 100)


@given(st.lists(st.tuples(NUMBERS, NUMBERS), min_size=2, max_size=30), st.booleans())
@example([(0.0, 0.01), (0.01, 10.01)], True)  # padded, and with exponents
@settings(derandomize=True, max_examples=60, deadline=None)
def test_any_printed_array_reads_back(pairs, is_complex):
    taps = np.array([1, *(complex(*pair) if is_complex else pair[0] for pair in pairs)])
    matlab = "   ".join(f"{z.real:.4f} {'+-'[int(z.imag < 0)]} {abs(z.imag):.4f}i" for z in taps)
    for text in str(taps), repr(taps), str(taps.tolist()), repr(taps[:, None]), matlab:
        np.testing.assert_allclose(turbo.IsiChannel(text).taps, unit(taps), atol=1e-6)


@given(st.text("[](){};,'\" \n\t.-+e01ij%#=*", max_size=16))
@settings(derandomize=True, max_examples=200, deadline=None)
def test_any_text_is_a_table_or_is_refused_by_name(text):
    try:
        assert all(word and word.split() == [word] for row in table("x", text) for word in row)
    except ValueError as error:
        assert str(error).startswith("x must")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("0,8 0,5", "decimal comma"),
        ("1 0,5", "decimal comma"),
        ("0,8; 0,5", "decimal comma"),
        (["0,8", "0,5"], "decimal comma"),
        ("1 0\n0.5 0.4", "complex number is written"),
        (np.eye(3), "one row or one column"),
        ("1,,2", "between any two commas"),
        ("1 - 2", "numbers such as"),
        ("[1 2i]'", "conjugates"),
        (str(np.ones(2000)), "numbers such as"),
        (np.ones((2, 2, 2)), "more dimensions"),
        ({1, 2}, "numbers such as"),
        ("", "1 to 256"),
    ],
)
def test_taps_that_could_be_misread_are_refused(given, message):
    with pytest.raises(ValueError, match=f"taps must.*{message}"):
        turbo.IsiChannel(given)


MATRIX = [[3, 1, 3], [1, 2, 2]]
TYPED_MATRICES = [
    "[3 1 3; 1 2 2]",
    "3,1,3;1,2,2",
    "3 1 3, 1 2 2",
    "[3 1 3\n 1 2 2]",
    "[[3, 1, 3], [1, 2, 2]]",
    "[[[3 1 3] [1 2 2]]]",
    "((3,1,3),(1,2,2))",
    '["3,1,3", "1,2,2"]',
    '[["3", "1", "3"], ["1", "2", "2"]]',
    "[0b11 1 0o3; 01 2 2]",
]


@pytest.mark.parametrize(
    "generators",
    [
        *TYPED_MATRICES,
        MATRIX,
        [MATRIX],
        ("3 1 3", "1 2 2"),
        "3 1 3\r\n1 2 2",
        "{3 1 3; 1 2 2}",
        "[3 1; 1 2; 3 2]'",
        *(np.array(MATRIX, kind) for kind in (np.uint8, float, object, str)),
        *(show(np.array(MATRIX, np.float32)) for show in (str, repr)),
    ],
    ids=repr,
)
def test_a_generator_matrix(generators):
    """By hand: the inputs 1 + D^2 and 1 + D, times the rows 1+D, D, 1+D and D, 1, 1."""
    codes = [turbo.ConvolutionalCode(generators, 12)]
    if isinstance(generators, str) and generators in TYPED_MATRICES:
        codes += [link.code for link in links("code.generators", generators)]
    for code in codes:
        word = code.encode([1, 1, 0, 1, 1, 0] + [0] * 6)
        assert "".join(map(str, word)) == "110000001111" + "0" * 9


@pytest.mark.parametrize(
    "generators",
    [
        "[7; 5]",
        "7\n5",
        "0b111, 0b101",
        "g = [7 5];",
        [[7], [5]],
        [[[7, 5]]],
        ["7,5"],
        np.array([7.0, 5.0]),
        np.array([[7, 5]], np.int8),
        range(7, 4, -2),
    ],
    ids=repr,
)
def test_a_row_of_generators(generators):
    assert turbo.ConvolutionalCode(generators, 3).generators == "7,5"


@pytest.mark.parametrize(
    ("generators", "message"),
    [
        ("1011011,1111001", 'write "133,171"'),
        ("[1 1 1; 1 0 1]", 'write "7,5"'),
        ([[1, 0, 1, 1], [1, 1, 1, 1]], 'write "13,17"'),
        ("79,109", "generators_from_fec"),
        ("1, 5/7", "recursive = true"),
        ("1+D+D^2, 1+D^2", "1101 in binary"),
        ("3,1,3 1,2,2", "; between any rows"),
        ("3 1 3; 1 2", "a row for each input"),
        ("3 1 3 | 1 2 2", "octal"),
        ("[[[7,5],[3,1]],[[7,5],[3,1]]]", "more dimensions"),
        ([MATRIX, MATRIX], "more dimensions"),
        (np.array([133.0, 171.0]), "octal from decimal"),
        ([7.5, 5], "octal"),
        (b"75", "octal"),
        ({7, 5}, "octal"),
    ],
    ids=repr,
)
def test_generators_that_could_be_misread_are_refused(generators, message):
    with pytest.raises(ValueError, match=message):
        turbo.ConvolutionalCode(generators, 12)


@pytest.mark.parametrize("generators", ["3,1,3, 1,2,2", "[3, 1, 3,\n 1, 2, 2]"])
def test_one_row_in_groups_draws_a_warning(generators):
    with pytest.warns(UserWarning, match="one row of 6"):
        assert turbo.ConvolutionalCode(generators, 12).outputs == 6


def test_short_binary_generators_are_octal_with_a_warning():
    with pytest.warns(UserWarning, match='write "7,5"'):
        assert turbo.ConvolutionalCode("111,101", 3).constraint_length == 7


@pytest.mark.parametrize("make", [turbo.InnerCode, lambda one: turbo.TurboCode(one, 12)])
def test_a_matrix_is_no_constituent(make):
    with pytest.raises(ValueError, match="single row"):
        make(MATRIX)


KEPT = [1, 1, 1, 0, 0, 1]
TYPED_PATTERNS = ["[1,1,1,0,0,1]", "1 1 1 0 0 1", "[1;1;1;0;0;1]", "[1 1 0; 1 0 1]", "110 101"]
TYPED_PATTERNS += ["1 1 0, 1 0 1", "[[1, 1, 0], [1, 0, 1]]", "[1. 1. 1. 0. 0. 1.]", "111001"]


@pytest.mark.parametrize(
    "pattern",
    [
        *TYPED_PATTERNS,
        KEPT,
        [110, 101],
        *(np.array(KEPT, kind) for kind in (bool, np.uint8, float)),
        np.reshape(KEPT, (3, 2)).T.astype(bool),
        np.reshape(KEPT, (6, 1)),
        str(np.array(KEPT, bool)),
    ],
    ids=repr,
)
def test_a_puncturing_pattern(pattern):
    mother, bits = turbo.ConvolutionalCode("7,5", 12), np.arange(12) % 5 % 2
    codes = [turbo.PuncturedCode(mother, pattern)]
    if isinstance(pattern, str) and pattern in TYPED_PATTERNS:
        codes += [link.code for link in links("code.puncture", pattern)]
    for code in codes:
        assert np.array_equal(code.encode(bits), mother.encode(bits)[np.resize(KEPT, 28) > 0])


@pytest.mark.parametrize(
    ("name", "usual"),
    [
        *((name, "16qam-gray") for name in ("16-QAM", "QAM16", "16 QAM", "qam_16", "16QAM Gray")),
        ("8-PSK", "8psk-gray"),
        ("QPSK", "4qam-gray"),
        ("2-PSK", "bpsk"),
        ("PAM4 anti-Gray", "4ask-antigray"),
        ("16-APSK 3/4", "16apsk-3/4"),
    ],
)
def test_a_mappings_name(name, usual):
    for mapping in turbo.Mapping.named(name), *(one.mapping for one in links("mapping.name", name)):
        assert np.array_equal(mapping.points, turbo.Mapping.named(usual).points)


def test_no_other_alphabet_is_suggested():
    with pytest.raises(ValueError, match="no table of 32qam, but"):
        turbo.Mapping.named("32-QAM")


@pytest.mark.parametrize("text", ["[2 0 3 1]", "3 1 4 2", "[3; 1; 4; 2]", "[2., 0., 3., 1.]"])
def test_a_table_from_0_or_from_1(text):
    assert turbo.Interleaver(text).table.tolist() == [2, 0, 3, 1]
    for link in links("interleaver.table", text, 'interleaver.kind="table"'):
        assert link.interleavers[0].table[:8].tolist() == [2, 0, 3, 1, 6, 4, 7, 5]


@pytest.mark.parametrize("kind", [np.uint8, np.uint64, np.float32, object])
@pytest.mark.parametrize("shape", [(4,), (1, 4), (4, 1)])
def test_a_table_as_an_array(kind, shape):
    order = turbo.Interleaver(np.array([3, 1, 4, 2], kind).reshape(shape))
    assert order.table.tolist() == [2, 0, 3, 1]


@pytest.mark.parametrize(
    "text",
    [
        "1\n8\n7 3 5 1 6 2 4 0\n",
        "1\r\n\r\n8\r\n\r\n8 4 6 2 7 3 5 1",
        "8\n\n7 3 5 1 6 2 4 0\n",
        "8,,,\n7,3,5,1\n6,2,4,0\n",
        "[7, 3, 5, 1, 6, 2, 4, 0]",
        "Table of 8\nindex\n8\n4\n6\n2\n7\n3\n5\n1\n",
        "p =\n\n  Columns 1 through 5\n\n 8 4 6 2 7\n\n  Columns 6 through 8\n\n 3 5 1\n",
        "sep=;\nindex\n8e0;4.0;6.00E+00;2;7;3;5;1",
        "# 8 entries\n8;4;6;2;7;3;5;1 # from 1",
    ],
)
def test_an_interleaver_file(tmp_path, text):
    (tmp_path / "table.txt").write_bytes(text.encode())
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        order = turbo.read_interleaver(tmp_path / "table.txt")
    assert order.table.tolist() == [7, 3, 5, 1, 6, 2, 4, 0]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("3 0 2 1", pytest.warns(UserWarning, match="put 4 on a line in front")),
        ("3\n0\n2\n1\n", pytest.warns(UserWarning, match="put 4 on a line in front")),
        ("2\n3\n0 1 2\n2 1 0", pytest.raises(ValueError, match="one table, not 2")),
        ("0,2\n1,0\n2,1\n", pytest.raises(ValueError, match="must")),
    ],
)
def test_a_doubtful_interleaver_file(tmp_path, text, expected):
    (tmp_path / "table.txt").write_text(text)
    with expected:
        turbo.read_interleaver(tmp_path / "table.txt")


def test_the_points_of_labels():
    points, order = np.arange(16) + 1j, np.arange(16) * 7 % 16
    for typed in order, order + 1.0, str(order), " ".join(map(str, order + 1)):
        assert np.allclose(turbo.Mapping(points, typed).points, turbo.Mapping(points[order]).points)


@pytest.mark.parametrize("text", ["0x1A 0xCF", "[0x1A, 0xCF]", "0001 1010 1100 1111"])
def test_bits(text):
    bits = [0, 0, 0, 1, 1, 0, 1, 0, 1, 1, 0, 0, 1, 1, 1, 1]
    for typed in text, np.array(bits, float), np.array(bits, bool)[:, None], str(bits):
        assert turbo.Scrambler(typed).bits(16).tolist() == bits
    for typed in text, str(bits):
        for link in links("layout.training", typed):
            assert link.frame_layout.known[:16].real.tolist() == [2 * bit - 1 for bit in bits]


def test_the_other_lists():
    assert turbo.RandomSpreading(4, 3, "[0 -3 .5]", rates="1;1;2").power_db == (0, -3, 0.5)
    assert turbo.Scrambler("1111111", "[4; 7]").delays == (4, 7)
    assert turbo.generators_from_fec("[79 -109]") == turbo.generators_from_fec([79.0, -109.0])
    for degrees in "5 .9; 6 .1", "{5: 0.9, 6: 0.1}", np.array([[5, 0.9], [6, 0.1]]):
        assert turbo.RepetitionParityCode(3, degrees, 10).degrees == {5: 0.9, 6: 0.1}
    for matrix in "[1 1 0; 0 1 1]", np.array([[1, 1, 0], [0, 1, 1]], object):
        assert turbo.ParityCheckMatrix.of(matrix).toarray().tolist() == [[1, 1, 0], [0, 1, 1]]
    for link in links("layout.training", "[1 -1 1i]"):
        assert link.frame_layout.known[:3].tolist() == [1, -1, 1j]
    for link in links("mapping.name", "BPSK, 16 QAM"):
        assert link.mapping.bits_per_symbol == 2.5


def test_a_layout_and_the_names_of_standards():
    for layout in (
        turbo.Layout("[1. 2.]", "[1 0 0 -1i]"),
        turbo.Layout.around([[1], [0], [0], [-1j]]),
    ):
        assert layout.place([5, 6]).tolist() == [1, 5, 6, -1j]
    for name, bits in ("5G NR", (100, 200)), ("802.11n", (324, 648)), ("DVB-S2", (7200, 16200)):
        assert turbo.LdpcCode(name, *bits).code_bits == bits[1]


def test_a_change_may_hold_what_opens_a_comment():
    assert turbo.load("turbo-code", ["description=run #2"]).description == "run #2"


def test_a_key_of_thousands_of_parts_is_refused():
    with pytest.raises(ValueError, match="dots in its keys"):
        turbo.LinkFile.from_text("a." * 3000 + "b = 1")


def test_a_mended_value_keeps_the_lines_of_later_mistakes():
    with pytest.raises(ValueError, match=r"line 9.*idme is no key"):
        turbo.LinkFile.from_text(
            HEAD + "[channel]\nkind = isi\ntaps = [.8\n .5]\n[detector]\nidme = TRUE\n"
        )


def test_a_size_is_named_that_fits_an_outer_code():
    with pytest.raises(ValueError, match=r"info_bits = (\d+) works") as caught:
        turbo.load("files", ["outer_code.errors=12"])
    size = str(caught.value).split()[-2]
    assert (
        turbo.load("files", ["outer_code.errors=12", f"info_bits={size}"]).link.code_bits == 64800
    )


def test_the_commands_lists_and_a_detectors():
    assert snr_values("--ebn0", "[0; .5; 1:2]") == [0, 0.5, 1, 2]
    with pytest.raises(ValueError, match="decimal comma"):
        snr_values("--ebn0", "0,5 1,5")
    assert turbo.SpicDetector("[1 .5]") == turbo.SpicDetector(np.array([[1], [0.5]]))
