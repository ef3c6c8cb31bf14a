"""The builder of ``[code]`` of kind ldpc."""

import os
import re
from pathlib import Path
from typing import Any

from .._support.errors import InputError
from ..codes import LdpcCode, ParityCheckMatrix
from ..interop.matrix_files import read_alist
from .builders import given

# A matrix as text, which no file's name looks like: 0s and 1s alone, a row in brackets, or lines.
_WRITTEN_OUT = re.compile(r"\A[][01\s,;]+\Z|\[\s*[01][.0]*[\s,]+[01]|\d.?\n")


def ldpc_code(
    info_bits: int | None = None,
    standard: str | None = None,
    code_bits: int | None = None,
    matrix: Any = None,
    shifts: Any = None,
    lifting_size: Any = None,
    base_graph: int | None = None,
    redundancy_version: Any = None,
    iterations: int | None = None,
    metric: str | None = None,
    early_stop: bool | None = None,
    offset: float | None = None,
    folder: str = ".",
) -> LdpcCode:
    """A standard's code; or a matrix, from an alist file beside the link file or from shifts."""
    if sum(source is not None for source in (standard, matrix, shifts)) != 1:
        raise InputError("standard, matrix or shifts must be given, and only one of them")
    if isinstance(matrix, str | os.PathLike) and not _WRITTEN_OUT.search(str(matrix)):
        matrix = read_alist(Path(folder, Path(matrix).expanduser()))
    if shifts is not None:
        matrix, lifting_size = ParityCheckMatrix.from_shifts(shifts, lifting_size), None
    sizes: Any = info_bits, code_bits
    options = given(
        base_graph=base_graph,
        lifting_size=lifting_size,
        redundancy_version=redundancy_version,
        iterations=iterations,
        metric=metric,
        early_stop=early_stop,
        offset=offset,
    )
    return LdpcCode(standard, sizes[0], sizes[1], matrix, **options)
