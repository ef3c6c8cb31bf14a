"""The builder of ``[code]`` of kind ldpc."""

import os
import re
from pathlib import Path
from typing import Any

from .._support.checks import refusal
from .._support.errors import InputError
from ..codes import Code, LdpcCode, ParityCheckMatrix, PuncturedCode
from ..interop.matrix_files import read_matrix
from .builders import given

# A matrix as text, which no file's name looks like: 0s and 1s alone, a row in brackets, or lines.
_WRITTEN_OUT = re.compile(r"\A[][01\s,;]+\Z|\[\s*[01][.0]*[\s,]+[01]|\d.?\n")
# At rate 1/2, nothing but its name tells a generator matrix from the checks of the dual code.
_OF_A_GENERATOR = re.compile(r"(?i:gen(erator)?[-_]?matrix)|(\A|_)G\.alist")


def ldpc_code(
    info_bits: int | None = None,
    standard: str | None = None,
    code_bits: int | None = None,
    matrix: Any = None,
    shifts: Any = None,
    lifting_size: Any = None,
    base_graph: int | None = None,
    redundancy_version: Any = None,
    info_columns: Any = None,
    iterations: int | None = None,
    metric: str | None = None,
    early_stop: bool | None = None,
    offset: float | None = None,
    folder: str = ".",
) -> Code:
    """A standard's code; or a matrix, from a file beside the link file or from shifts."""
    if sum(source is not None for source in (standard, matrix, shifts)) != 1:
        raise InputError("standard, matrix or shifts must be given, and only one of them")
    sent: Any = None
    if isinstance(matrix, str | os.PathLike) and not _WRITTEN_OUT.search(str(matrix)):
        if _OF_A_GENERATOR.search(Path(matrix).name):
            advice = "the code needs its parity checks. If these are they, rename the file"
            raise refusal("matrix", "not be a generator matrix by its name", matrix, advice)
        matrix, sent = read_matrix(Path(folder, Path(matrix).expanduser()))
    if shifts is not None:
        matrix, lifting_size = ParityCheckMatrix.from_shifts(shifts, lifting_size), None
    sizes: Any = info_bits, code_bits
    options = given(
        base_graph=base_graph,
        lifting_size=lifting_size,
        redundancy_version=redundancy_version,
        info_columns=info_columns,
        iterations=iterations,
        metric=metric,
        early_stop=early_stop,
        offset=offset,
    )
    if sent is None:
        return LdpcCode(standard, sizes[0], sizes[1], matrix, **options)
    if code_bits not in (None, sent.sum()):
        raise refusal("code_bits", f"be the {sent.sum()} that the matrix's file sends", code_bits)
    return PuncturedCode(LdpcCode(None, sizes[0], matrix=matrix, **options), sent)
