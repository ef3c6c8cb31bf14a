"""The forms besides alist in which programs save a parity-check matrix."""

import gzip
import io
import re
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._support.checks import refusal
from .._support.errors import InputError
from ..codes import ParityCheckMatrix
from ..limits import MAX_ALIST_BYTES

_OCTAVE_SPARSE = re.compile(
    r"# name: (\w+)\s+# type: sparse (?:bool )?matrix\s+# nnz: (\d{1,9})\s+"
    r"# rows: (\d{1,9})\s+# columns: (\d{1,9})\s([^#]*)"
)


@contextmanager
def _reading(form: str) -> Iterator[None]:
    """The libraries meet a damaged file with errors of every kind."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it looks like {form}, but cannot be read: {error!s:.200}") from None


def _check_size(size: int) -> None:
    if size > MAX_ALIST_BYTES:
        raise InputError(f"unpacked, it may have at most {MAX_ALIST_BYTES} bytes")


def unzipped(data: bytes) -> bytes:
    """A file's contents, out of any gzip."""
    if data.startswith(b"\x1f\x8b"):
        with _reading("gzip"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_ALIST_BYTES + 1)
        _check_size(len(data))
    return data


def checks_of(matrix: Any) -> ParityCheckMatrix:
    """The matrix of an array, dense or sparse, with advice if it holds other numbers than bits."""
    if hasattr(matrix, "check_format"):
        matrix.check_format()
    values = matrix.data if hasattr(matrix, "tocoo") else matrix
    if values.dtype.kind not in "biuf" or matrix.ndim != 2:
        raise refusal("its array", "have rows and columns of 0 and 1", (matrix.shape, values.dtype))
    if values.min(initial=0) == -1:
        raise InputError(
            "it holds -1, as a table of circulants does; give that as shifts, with its lifting_size"
        )
    if values.max(initial=0) > 1:
        raise InputError(
            f"it holds {values.max():g}, not only 0 and 1. A code over a larger field than GF(2) "
            "cannot be decoded; a table of circulants is given as shifts"
        )
    return ParityCheckMatrix.of(matrix)


def _chosen(variables: Mapping[str, Any]) -> Any:
    """Of a file's variables, the one that is called H, or else the only matrix."""
    names = [name for name, one in variables.items() if min(np.shape(one) or [0]) > 1]
    names = [name for name in variables if name.upper() == "H"][:1] or names
    if len(names) != 1:
        raise refusal("it", "hold one matrix, or one that is called H", names)
    if names[0].upper() == "G":
        raise InputError("it holds only G, a generator matrix; the code needs its parity checks, H")
    return variables[names[0]]


def _numpy_archive(file: io.BytesIO) -> Any:
    from scipy import sparse

    with zipfile.ZipFile(file) as archive:
        _check_size(sum(one.file_size for one in archive.infolist()))
        names = archive.namelist()
    if not all(name.endswith(".npy") for name in names):
        raise InputError(
            "it is a spreadsheet or a zip archive; save the matrix as CSV, or unpack it"
        )
    file.seek(0)
    return sparse.load_npz(file) if "format.npy" in names else _chosen(dict(np.load(file)))


def _matlab(file: io.BytesIO) -> Any:
    from scipy.io import loadmat, whosmat

    if file.getvalue().startswith(b"MATLAB 7.3"):
        raise InputError("it is a MAT-file of version 7.3, which is HDF5; save it with -v7")
    _check_size(sum(int(np.prod(shape)) for _, shape, kind in whosmat(file) if kind != "sparse"))
    return _chosen({name: one for name, one in loadmat(file).items() if name[:2] != "__"})


def _matrix_market(file: io.BytesIO) -> Any:
    from scipy.io import mminfo, mmread

    if not re.search(rb"^[ \t]*\d", file.getvalue(), re.M):  # SciPy would wait for ever
        raise InputError("it opens as Matrix Market, but ends before its sizes")
    _check_size(mminfo(io.BytesIO(file.getvalue()))[2])
    return mmread(file)


_BINARY: dict[bytes, tuple[str, Callable[[io.BytesIO], Any]]] = {  # by the opening of the file
    rb"\x93NUMPY": ("NumPy's .npy", np.load),
    rb"PK\x03\x04": ("NumPy's .npz", _numpy_archive),
    rb"MATLAB \d\.\d MAT-file|[\0-\x34]\0\0\0.{8}\0\0\0\0[\2-\x40]\0\0\0\w": (
        "a MAT-file",
        _matlab,
    ),
}


def binary_matrix(data: bytes) -> ParityCheckMatrix | None:
    """The matrix in a file of NumPy, SciPy or MATLAB; None for any other file."""
    for opening, (form, read) in _BINARY.items():
        if re.match(opening, data, re.S):
            with _reading(form):
                return checks_of(read(io.BytesIO(data)))
    return None


def sparse_text_matrix(text: str) -> ParityCheckMatrix | None:
    """The matrix in a Matrix Market file, or one that Octave saved as sparse; None for others."""
    if text.lstrip()[:14].lower() == "%%matrixmarket":
        with _reading("Matrix Market"):
            return checks_of(_matrix_market(io.BytesIO(text.lstrip().encode())))
    if not (found := _OCTAVE_SPARSE.findall(text)):
        return None
    from scipy import sparse

    with _reading("Octave's sparse matrix"):
        variables = {}
        for name, count, height, width, entries in found:
            rows, columns, values = np.array(entries.split(), float).reshape(int(count), 3).T
            places = rows.astype(int) - 1, columns.astype(int) - 1
            variables[name] = sparse.coo_matrix((values, places), (int(height), int(width)))
        return checks_of(_chosen(variables))
