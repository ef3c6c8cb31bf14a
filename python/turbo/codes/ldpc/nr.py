"""The LDPC codes of 5G NR, with their rate matching: 3GPP TS 38.212, 5.2.2, 5.3.2 and 5.4.2.1."""

from functools import lru_cache

import numpy as np

from ..._support.checks import refusal, whole_number
from ...limits import MAX_LDPC_BITS
from .matrix import lifted
from .standards import entries
from .word import Word, span

_WIDEST = 384
_SET_OF_SIZE = {
    factor << power: index
    for index, factor in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for power in range(8)
    if factor << power <= _WIDEST
}
_BLOCKS = {1: (22, 46), 2: (10, 42)}  # each base graph's columns of information, and its rows
_CORE_ROWS = 4
_UNSENT_COLUMNS = 2


def usual_base_graph(info_bits: int, code_bits: int) -> int:
    """That of 7.2.2; or graph 1, if graph 2 would need several code blocks."""
    rate = info_bits / code_bits
    small = info_bits <= 292 or (info_bits <= 3824 and rate <= 0.67) or rate <= 0.25
    return 2 if small and info_bits <= _BLOCKS[2][0] * _WIDEST else 1


def usual_lifting_size(info_bits: int, base_graph: int) -> int:
    """The smallest that holds the bits. Short blocks use fewer of graph 2's columns."""
    few = 10 if info_bits > 640 else 9 if info_bits > 560 else 8 if info_bits > 192 else 6
    columns = 22 if base_graph == 1 else few
    return min(size for size in _SET_OF_SIZE if columns * size >= info_bits)


@lru_cache(maxsize=8)
def nr_word(
    info_bits: int, code_bits: int, base_graph: int | None = None, lifting_size: int | None = None
) -> Word:
    """One code block, from redundancy version 0. Rows whose parity is not sent are left out."""
    base_graph = base_graph or usual_base_graph(info_bits, code_bits)
    columns, all_rows = _BLOCKS[base_graph]
    if info_bits > columns * _WIDEST:
        rule = f"be at most {columns * _WIDEST}, one code block of NR's base graph {base_graph}"
        raise refusal("info_bits", rule, info_bits)
    size = lifting_size or usual_lifting_size(info_bits, base_graph)
    if size not in _SET_OF_SIZE or columns * size < info_bits:
        advice = f"{usual_lifting_size(info_bits, base_graph)} works"
        raise refusal("lifting_size", f"be one of NR's that holds {info_bits} bits", size, advice)
    whole_number("code_bits", code_bits, info_bits, MAX_LDPC_BITS)

    fillers = span(info_bits, columns * size)
    buffer = np.setdiff1d(span(_UNSENT_COLUMNS * size, (columns + all_rows) * size), fillers)
    sent = np.resize(buffer, code_bits)
    rows = max(int(sent.max()) // size + 1 - columns, _CORE_ROWS)
    circulants = entries("nr", base_graph, _SET_OF_SIZE[size])
    matrix = lifted((rows, columns + rows), circulants[circulants[:, 0] < rows], size)
    return Word(matrix, span(info_bits), fillers, sent).checked()
