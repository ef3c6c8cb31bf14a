"""Alist files, as programs write them and as people save them."""

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.interop import matrix_files as alist
from hypothesis import given, settings
from hypothesis import strategies as st

MATRIX = [[1, 1, 0, 1, 0], [0, 1, 1, 0, 1]]
TEXT = "5 2\n2 3\n1 2 1 1 1\n3 3\n1 0\n1 2\n2 0\n1 0\n2 0\n1 2 4\n2 3 5\n"


@pytest.fixture
def read(tmp_path):
    def from_text(text, encoding="utf-8"):
        (tmp_path / "mine.alist").write_bytes(text.encode(encoding))
        return turbo.read_alist(tmp_path / "mine.alist").toarray().tolist()

    return from_text


def test_what_is_written(tmp_path):
    turbo.write_alist(MATRIX, tmp_path / "mine.alist")
    assert (tmp_path / "mine.alist").read_text() == TEXT


@settings(max_examples=60)
@given(
    seed=st.integers(0, 2**30),
    transposed=st.booleans(),
    filled=st.booleans(),
    space=st.sampled_from([" ", "\t", ", ", ".0  "]),
    end=st.sampled_from(["\n", "\r\n", "\r", " \n\n", " # für H\r\n"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_spelling(read, seed, transposed, filled, space, end, encoding):
    random = np.random.default_rng(seed)
    dense = random.random((random.integers(1, 6), random.integers(6, 14))) < 0.3
    dense[0, 0] = True
    sides = (dense, dense.T) if transposed else (dense.T, dense)
    weights = [side.sum(axis=1) for side in sides]
    lines = [[len(side) for side in sides], [one.max() for one in weights], *weights]
    for side, highest in zip(sides, lines[1], strict=True):
        for ones in map(np.flatnonzero, side):
            lines.append([*random.permutation(ones + 1), *[0] * (highest - len(ones)) * filled])
    text = end.join(space.join(map(str, line)) for line in lines)
    assert read(text, encoding) == dense.tolist()


@settings(max_examples=200)
@given(
    st.integers(0, len(TEXT)), st.integers(0, 5), st.text("0123456789 \n-.e#x\0\f²", max_size=12)
)
def test_a_damaged_file_is_refused_or_still_right(read, at, cut, added):
    try:
        assert read(TEXT[:at] + added + TEXT[at + cut :]) == MATRIX
    except ValueError as error:
        assert "mine.alist: " in str(error)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "start with its two sizes"),
        ("5 2\n2 3\n1 2", "ends before the weights"),
        ("999999999 2 2 3", "size must be a whole number from 1 to 1000000"),
        (TEXT.replace("3 3", "3 4"), "add up to 6, but its rows' to 7"),
        (TEXT[:-6], "indexes must number 12, by its weights, not 9"),
        (TEXT.replace("2 3 5", "2 3 6"), "column's index must .* 1 to 5, not 6"),
        (TEXT.replace("2 3 5", "2 4 5"), "halves disagree on row 2, column 3"),
        (TEXT.replace("1 2 4", "1 -2 4"), "line 10 must hold whole numbers .* not '-2'"),
        ("2 1 2 3 2 1 3 1 1 1 1 1 2", "row 0, column 0 twice"),
    ],
)
def test_a_fault_is_named(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_a_file_too_large_or_missing(read, monkeypatch, tmp_path):
    monkeypatch.setattr(alist, "MAX_ALIST_BYTES", 20)
    with pytest.raises(ValueError, match="at most 20 bytes"):
        read(TEXT)
    with pytest.raises(ValueError, match=r"none\.alist: No such file"):
        turbo.read_alist(tmp_path / "none.alist")


def test_a_link_file_finds_its_matrix_beside_it(tmp_path):
    (tmp_path / "mine.alist").write_text(TEXT)
    (tmp_path / "link.toml").write_text(
        'info_bits = 3\n[code]\nkind = "ldpc"\nmatrix = "mine.alist"'
    )
    assert turbo.load(tmp_path / "link.toml").link.code.encode([1, 0, 0]).tolist() == [
        1,
        0,
        0,
        1,
        0,
    ]
    with pytest.raises(ValueError, match="info_bits must be the matrix's 3, not 4"):
        turbo.load(tmp_path / "link.toml", ["info_bits=4"])
