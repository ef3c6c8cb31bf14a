"""Parity-check matrices as other programs save them, and link files that name them."""

import gzip
import json
import random
import zipfile
from pathlib import Path

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.analysis import sweep
from gnuradio.turbo.cli import main
from scipy import io, sparse

BASE = [[2, 4, -1, 1, 0, -1], [3, -1, 1, 0, 0, 0], [-1, 2, 3, 1, -1, 0]]
H = np.block([[np.roll(np.eye(5), s, 1) * (s >= 0) for s in row] for row in BASE])
ROWS = "".join(" ".join(map(str, row)) + "\n" for row in BASE)
OCTAVE = f"# name: H\n# type: sparse matrix\n# nnz: {H.sum():.0f}\n# rows: 15\n# columns: 30\n"
OCTAVE += "".join(f"{row + 1} {column + 1} 1\n" for column, row in np.argwhere(H.T))
FORMS = {
    "qc": lambda file: file.write(f"6 3 5\r\n\r\n{ROWS}".encode()),
    "octave": lambda file: file.write(f"# Created by Octave 8.4.0\n{OCTAVE}\n\n".encode()),
    "npy": lambda file: np.save(file, H.astype(bool)),
    "npz": lambda file: np.savez_compressed(file, G=H[:9], H=H, n=30),
    "sparse npz": lambda file: sparse.save_npz(file, sparse.csr_matrix(H)),
    "mat": lambda file: io.savemat(file, {"checks": H, "z": 5, "note": "mine"}),
    "sparse mat": lambda file: io.savemat(file, {"H": sparse.csc_matrix(H)}, do_compression=True),
    "mat 4": lambda file: io.savemat(file, {"H": H}, format="4"),
    "mtx": lambda file: io.mmwrite(file, sparse.coo_matrix(H), field="pattern"),
    "dense mtx": lambda file: io.mmwrite(file, H),
    "csv": lambda file: np.savetxt(file, H, delimiter=","),
}
LINK = 'info_bits = 15\ncode = { kind = "ldpc", matrix = "h" }\nmapping = { name = "4ask" }\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("link.toml").write_text(LINK)


def saved(write):
    with open("h", "wb") as file:
        write(file)
    return Path("h").read_bytes()


@pytest.mark.parametrize("form", FORMS)
def test_each_form_plain_and_gzipped(form):
    data = saved(FORMS[form])
    for contents in data, gzip.compress(data):
        Path("h").write_bytes(contents)
        assert np.array_equal(turbo.load("link.toml").link.code.parity_checks.toarray(), H)


@pytest.mark.parametrize("form", sorted(set(FORMS) - {"csv"}))
def test_a_file_cut_short_is_refused_or_still_right(form):
    data, refused = saved(FORMS[form]), 0
    for length in random.Random(1).sample(range(len(data) - 3), 20):
        Path("h").write_bytes(data[:length])
        try:
            assert np.array_equal(turbo.read_alist("h").toarray(), H)
        except turbo.InputError:
            refused += 1
    assert refused


def spreadsheet(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/workbook.xml", "")


@pytest.mark.parametrize(
    ("write", "message"),
    [
        (lambda file: file.write(ROWS.encode()), "circulants.*shifts"),
        (lambda file: file.write(f"6 4 5\n{ROWS}".encode()), "qc file.*4 rows of 6"),
        (lambda file: np.savetxt(file, 3 * H, "%d"), "larger field"),
        (lambda file: np.save(file, 3 * H), "larger field"),
        (lambda file: file.write(b"2 1 4\n1 2\n1 1\n2\n1 3\n1 2\n1 3 2 2\n"), r"GF\(4\)"),
        (lambda file: file.write(b"2 1\n1 2\n1 1\n2\n1 3\n1 2\n1 3 2 2\n"), "larger field"),
        (lambda file: io.savemat(file, {"G": H}), "generator matrix"),
        (lambda file: np.savez(file, A=H, B=H), "one that is called H"),
        (lambda file: np.save(file, np.array([[{}]])), "npy, but cannot be read"),
        (lambda file: file.write(b"MATLAB 7.3 MAT-file".ljust(600, b"\0")), "-v7"),
        (lambda file: file.write(b"\x89HDF\r\n\x1a\n\0\0"), "binary"),
        (lambda file: file.write(b"{1 2}"), "no alist file"),
        (spreadsheet, "spreadsheet"),
    ],
)
def test_any_other_form_is_named(write, message):
    saved(write)
    with pytest.raises(turbo.InputError, match=f"line 2.*{message}"):
        turbo.load("link.toml")


def test_the_puncturing_of_a_qc_file():
    Path("h").write_text(f"6 3 5\n\n{ROWS}\n1 1 1 0 1 1\n")
    bits = np.arange(15) % 4 // 3
    whole = turbo.LdpcCode(matrix=H).encode(bits)
    assert np.array_equal(
        turbo.load("link.toml").link.code.encode(bits), np.delete(whole, range(15, 20))
    )
    with pytest.warns(UserWarning, match="punctures 5 columns"):
        turbo.read_alist("h")


def test_a_generator_matrix_is_known_by_its_rank_or_its_name():
    turbo.write_alist(H[:10], "h")
    turbo.write_alist(H, "n_30_k_15_gen_matrix.alist")
    for change in "info_bits=10", "code.matrix=n_30_k_15_gen_matrix.alist":
        with pytest.raises(turbo.InputError, match="generator matrix"):
            turbo.load("link.toml", [change])


def test_copies_of_a_link_file_in_other_folders_find_its_files(monkeypatch):
    turbo.write_alist(H, "h")
    turbo.write_interleaver(turbo.Interleaver.random(30, 1), "order")
    Path("link.toml").write_text(LINK + 'interleaver = { kind = "table", file = "order" }\n')
    chips = (link := turbo.load("link.toml").link).transmit(link.payload())
    Path("out").mkdir()
    sweep("link.toml", ebn0_db=3, frames=1, jobs=1, out="out/r.jsonl")
    assert main(["design", "labels", "link.toml", "--esn0", "5", "--out", "out/d.toml"]) == 0
    monkeypatch.chdir("out")
    assert turbo.load("d.toml").link.code.code_bits == 30
    carried = json.loads(Path("r.jsonl").read_text().splitlines()[0])["link"]
    assert np.array_equal(turbo.LinkFile.from_text(carried).link.transmit(link.payload()), chips)
