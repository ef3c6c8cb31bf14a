"""LDPC matrices, their encoder, and the standards' codes."""

import hashlib

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.codes.ldpc import standards, word
from gnuradio.turbo.codes.ldpc.layers import circulants_of
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from library.reference import all_words

HAMMING = [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]]
NR_SIZES = sorted({a << j for a in (2, 3, 5, 7, 9, 11, 13, 15) for j in range(8) if a << j <= 384})


def random_bits(code, frames=9):
    return np.random.default_rng(1).integers(0, 2, (frames, code.info_bits), np.uint8)


def as_sparse(matrix):
    ones = np.ones(len(matrix.checks), int)
    return sparse.csr_matrix((ones, (matrix.checks, matrix.variables)), matrix.shape)


@settings(max_examples=150)
@given(st.integers(1, 9), st.integers(2, 10), st.floats(0.15, 0.8), st.integers(0, 2**30))
def test_any_matrix_gives_exactly_its_null_space(rows, columns, density, seed):
    dense = np.random.default_rng(seed).random((rows, columns)) < density
    dense[0, 0] = True
    words = all_words(columns)
    space = words[~(words @ dense.T % 2).any(axis=1)]
    if len(space) == 1:
        with pytest.raises(ValueError, match=f"no information bits.* rank {columns}"):
            turbo.LdpcCode(matrix=dense)
        return
    code = turbo.LdpcCode(matrix=dense)
    messages = all_words(code.info_bits)
    coded = code.encode(messages)
    assert np.array_equal(np.unique(coded, axis=0), space)
    assert np.array_equal(coded[:, code.info_columns], messages)
    if len(np.unique(space[:, : code.info_bits], axis=0)) == len(space):
        assert code.info_columns.tolist() == list(range(code.info_bits))


def test_gallagers_matrix_has_two_dependent_rows():
    random = np.random.default_rng(1)
    checks = np.concatenate([band * 500 + random.permutation(3000) // 6 for band in range(3)])
    matrix = turbo.ParityCheckMatrix((1500, 3000), checks, np.tile(np.arange(3000), 3))
    code = turbo.LdpcCode(matrix=as_sparse(matrix))
    coded = code.encode(bits := random_bits(code))
    assert code.info_bits == 1502 and not (as_sparse(matrix) @ coded.T % 2).any()
    assert np.array_equal(code.decide(random.normal(8.0 * coded - 4, 8**0.5)), bits)


def test_a_wide_gap_is_refused(monkeypatch):
    monkeypatch.setattr(word, "MAX_LDPC_GAP", 5)
    with pytest.raises(ValueError, match="too far from triangular"):
        turbo.LdpcCode(matrix=np.random.default_rng(1).random((40, 80)) < 0.5)


def test_shortening_and_puncturing():
    whole = turbo.LdpcCode("wifi", 324, 648)
    code = turbo.LdpcCode(None, 300, 600, whole.parity_checks)
    bits = random_bits(code)
    expected = np.delete(whole.encode(np.pad(bits, [(0, 0), (0, 24)])), range(300, 324), axis=1)
    assert np.array_equal(code.encode(bits), expected[:, :600])
    assert code.start((9,))(6.0 * code.encode(bits) - 3).valid.all()


@pytest.mark.parametrize(
    ("standard", "count", "digest"),
    [
        ("wifi", 12, "87c9bfaf6f1e"),
        ("ccsds-tc", 3, "435d2f2fd722"),
        ("ccsds-ar4ja", 9, "3b08ea6727ca"),
    ],
)
def test_every_listed_code(standard, count, digest):
    """tests/interop has those of DVB-S2. The digest keeps the tables from changing."""
    sizes, words = standards.sizes(standard), hashlib.sha256()
    assert len(sizes) == count
    for code_bits, info_bits in sizes:
        code = turbo.LdpcCode(standard, info_bits, code_bits, metric="min-sum-16")
        bits = turbo.Link(code).payload()
        coded, matrix = code.encode(bits), code.parity_checks
        whole = turbo.LdpcCode(matrix=matrix).encode(bits) if "ar4ja" in standard else coded
        assert np.array_equal(whole[:info_bits], bits) and np.array_equal(whole[:code_bits], coded)
        assert not (as_sparse(matrix) @ whole % 2).any()
        assert np.array_equal(code.decide(6.0 * coded - 3), bits)
        words.update(coded)
    assert words.hexdigest()[:12] == digest


@pytest.mark.parametrize(
    ("graph", "columns", "rows", "ones", "digest"),
    [(1, 22, 46, 316, "b62de9ee5fb1"), (2, 10, 42, 197, "f626ccfa9b46")],
)
def test_every_lifting_size_of_nr(graph, columns, rows, ones, digest):
    assert len(NR_SIZES) == 51
    words = hashlib.sha256()
    for size in NR_SIZES:
        sent = (columns + rows - 2) * size
        code = turbo.LdpcCode("nr", columns * size, sent, base_graph=graph, lifting_size=size)
        bits, matrix = turbo.Link(code).payload(), code.parity_checks
        coded = code.encode(bits)
        assert len(matrix.checks) == ones * size
        assert not (as_sparse(matrix) @ np.append(bits[: 2 * size], coded) % 2).any()
        words.update(coded)
    assert words.hexdigest()[:12] == digest


@pytest.mark.parametrize(
    ("info_bits", "code_bits", "graph", "size"),
    [
        (1, 30, 2, 2),
        (12, 500, 2, 2),
        (192, 300, 2, 32),
        (193, 300, 2, 26),
        (308, 350, 2, 40),
        (309, 350, 1, 15),
        (560, 1000, 2, 72),
        (561, 1000, 2, 64),
        (640, 1000, 2, 72),
        (641, 1000, 2, 72),
        (686, 1000, 2, 72),
        (687, 1000, 1, 32),
        (3840, 8000, 2, 384),
        (3841, 8000, 1, 176),
        (3840, 15360, 2, 384),
        (4000, 20000, 1, 192),
        (8448, 9000, 1, 384),
    ],
)
def test_nrs_rate_matching(info_bits, code_bits, graph, size):
    columns, length = {1: (22, 66), 2: (10, 50)}[graph]
    mother = turbo.LdpcCode(
        "nr", columns * size, length * size, base_graph=graph, lifting_size=size
    )
    code = turbo.LdpcCode("nr", info_bits, code_bits)
    bits = random_bits(code, 2)
    buffer = mother.encode(np.pad(bits, [(0, 0), (0, mother.info_bits - info_bits)]))
    places, at = [], 0
    while len(places) < code_bits:
        if not info_bits <= at + 2 * size < mother.info_bits:
            places.append(at)
        at = (at + 1) % mother.code_bits
    assert np.array_equal(code.encode(bits), buffer[:, places])
    assert np.array_equal(code.decide(16.0 * buffer[:, places] - 8), bits)


@pytest.mark.parametrize(
    ("arguments", "width"),
    [
        (("nr", 1000, 2000), 104),
        (("wifi", 1620, 1944), 81),
        (("dvbs2", 13320), 360),
        (("ccsds-ar4ja", 1024, 1536), 64),
    ],
)
def test_circulants_are_found_in_a_bare_matrix(arguments, width):
    assert circulants_of(turbo.LdpcCode(*arguments).parity_checks).width == width


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "standard or matrix must be given"),
        ({"standard": "dvb-2", "info_bits": 7200}, "did you mean 'dvbs2'"),
        ({"standard": "nr", "info_bits": 100}, "code_bits is missing"),
        ({"standard": "nr", "info_bits": 9000, "code_bits": 20000}, "at most 8448"),
        ({"standard": "nr", "info_bits": 100, "code_bits": 99}, "code_bits must .* from 100"),
        ({"standard": "nr", "info_bits": 8448, "code_bits": 8500}, "no SNR would do"),
        ({"standard": "nr", "info_bits": 99, "code_bits": 300, "lifting_size": 17}, "18 works"),
        ({"standard": "wifi", "info_bits": 500, "code_bits": 648}, "324, 432, 486, 540 for wifi"),
        ({"standard": "wifi", "info_bits": 972}, "one of 1296, 1944"),
        ({"standard": "wifi", "info_bits": 324, "base_graph": 1}, "only with the standard nr"),
        ({"matrix": HAMMING, "metric": "max-log"}, "one of exact, min-sum, min-sum-16"),
        ({"matrix": HAMMING, "info_bits": 3}, "matrix's 4, not 3.* rank 3.* give code_bits too"),
        ({"matrix": HAMMING, "code_bits": 8}, "from 4 to 7"),
        ({"matrix": np.transpose(HAMMING)}, "is it transposed"),
        ({"matrix": [[1, 2, 0]]}, "only 0 and 1, not 2"),
        ({"matrix": [[1, np.nan, 0]]}, "only 0 and 1, not nan"),
        ({"matrix": [[1, 1], [1]]}, "equally long rows"),
        ({"matrix": "mine.alist"}, "read_alist"),
        ({"matrix": np.zeros((2, 4))}, "number of ones"),
        ({"matrix": np.ones((1, 1001))}, "at most 1000 ones in a row"),
        ({"matrix": sparse.eye(5, 10**7)}, "number of columns must .* 1000000"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        turbo.LdpcCode(**arguments)


@pytest.mark.parametrize(
    "shifts", ['"0 1 -1 2; 2 -1 0 0"', '"""\n0 1 -1 2\n2 -1 0 0\n"""', "[[0,1,-1,2],[2,-1,0,0]]"]
)
def test_shifts_in_a_link_file(shifts):
    text = f'info_bits = 6\n[code]\nkind = "ldpc"\nlifting_size = 3\nshifts = {shifts}\n'
    blocks = [
        [np.roll(np.eye(3), s, 1) * (s >= 0) for s in row] for row in [(0, 1, -1, 2), (2, -1, 0, 0)]
    ]
    found = turbo.LinkFile.from_text(text).link.code.parity_checks
    assert np.array_equal(found.toarray(), np.block(blocks))
    for old, new, message in ("= 3", "= 2", "from -1 to 1, not '?2"), ("0 0", "0", "equally long"):
        if old in text:
            with pytest.raises(ValueError, match=rf"line 5, \[code\]: shifts must .*{message}"):
                turbo.LinkFile.from_text(text.replace(old, new))
