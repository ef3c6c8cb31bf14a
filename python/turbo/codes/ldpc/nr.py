"""The LDPC codes of 5G NR, with their rate matching: 3GPP TS 38.212, 5.2.2, 5.3.2 and 5.4.2.1."""

from functools import lru_cache
from typing import Any

import numpy as np

from ..._support.checks import refusal, whole_number, whole_numbers
from ...limits import MAX_LDPC_BITS
from .matrix import lifted
from .standards import entries
from .word import Word, span

Versions = int | tuple[int, ...]

MOST_TRANSMISSIONS = 17
SHORT_PAYLOAD = 3824  # up to here a transport block's CRC has 16 bits
_WIDEST = 384
_SET_OF_SIZE = {
    factor << power: index
    for index, factor in enumerate((2, 3, 5, 7, 9, 11, 13, 15))
    for power in range(8)
    if factor << power <= _WIDEST
}
_BLOCKS = {1: (22, 46), 2: (10, 42)}  # each base graph's columns of information, and its rows
_STARTS = {1: (0, 17, 33, 56), 2: (0, 13, 25, 43)}  # each version's first column in the buffer
_CORE_ROWS = 4
_UNSENT_COLUMNS = 2


def as_versions(given: Any) -> Versions:
    """A redundancy version, or a tuple of several."""
    versions = whole_numbers("redundancy_version", given, 0, 3)
    if not 1 <= len(versions) <= MOST_TRANSMISSIONS:
        raise refusal("redundancy_version", f"be 1 to {MOST_TRANSMISSIONS} numbers", given)
    return versions[0] if len(versions) == 1 else tuple(versions)


def base_graph_of(payload_bits: int, rate: float) -> int:
    """That of 7.2.2, for a payload without its CRC."""
    is_small = payload_bits <= 292 or (payload_bits <= SHORT_PAYLOAD and rate <= 0.67)
    return 2 if is_small or rate <= 0.25 else 1


def largest_block(base_graph: int) -> int:
    """The most bits in one code block, with its CRC."""
    return _BLOCKS[base_graph][0] * _WIDEST


def usual_base_graph(info_bits: int, code_bits: int) -> int:
    """For a bare code block, which is a payload and its CRC.

    Graph 2 holds only payloads with a CRC of 16 bits; for longer ones it needs several blocks.
    """
    if info_bits > largest_block(2):
        return 1
    return base_graph_of(info_bits - 16, (info_bits - 16) / code_bits)


def usual_lifting_size(info_bits: int, base_graph: int) -> int:
    """The smallest that holds the bits. Short blocks use fewer of graph 2's columns."""
    few = 10 if info_bits > 640 else 9 if info_bits > 560 else 8 if info_bits > 192 else 6
    columns = 22 if base_graph == 1 else few
    return min(size for size in _SET_OF_SIZE if columns * size >= info_bits)


@lru_cache(maxsize=32)
def nr_word(
    info_bits: int,
    code_bits: int,
    base_graph: int | None = None,
    lifting_size: int | None = None,
    redundancy_version: Versions = 0,
) -> Word:
    """One code block. Rows whose parity is not sent are left out.

    The words of several versions follow each other, and share ``code_bits`` equally.
    """
    versions = np.atleast_1d(redundancy_version)
    each = bits_of_each(code_bits, redundancy_version)
    base_graph = base_graph or usual_base_graph(info_bits, each)
    columns, all_rows = _BLOCKS[base_graph]
    if info_bits > (most := largest_block(base_graph)):
        rule = f"be at most {most}, one code block of NR's base graph {base_graph}"
        advice = 'kind = "nr-transport-block" takes more'
        raise refusal("info_bits", rule, info_bits, advice, [most])
    size = lifting_size or usual_lifting_size(info_bits, base_graph)
    if size not in _SET_OF_SIZE or columns * size < info_bits:
        advice = f"{usual_lifting_size(info_bits, base_graph)} works"
        raise refusal("lifting_size", f"be one of NR's that holds {info_bits} bits", size, advice)
    whole_number("code_bits", code_bits, info_bits, MAX_LDPC_BITS)

    fillers = span(info_bits, columns * size)
    buffer = np.setdiff1d(span(_UNSENT_COLUMNS * size, (columns + all_rows) * size), fillers)
    starts = (_UNSENT_COLUMNS + np.take(_STARTS[base_graph], versions)) * size
    places = np.searchsorted(buffer, starts)[:, None] + np.arange(each)
    sent = buffer[places.ravel() % len(buffer)]
    rows = max(int(sent.max()) // size + 1 - columns, _CORE_ROWS)
    circulants = entries("nr", base_graph, _SET_OF_SIZE[size])
    matrix = lifted((rows, columns + rows), circulants[circulants[:, 0] < rows], size)
    word = Word(matrix, span(info_bits), fillers, sent)
    return word.checked() if redundancy_version == 0 else word  # the others need not do alone


def bits_of_each(code_bits: int, redundancy_version: Versions) -> int:
    """The code bits of one transmission."""
    each, rest = divmod(code_bits, count := np.size(redundancy_version))
    if rest:
        raise refusal("code_bits", f"be a multiple of the {count} redundancy versions", code_bits)
    return each
