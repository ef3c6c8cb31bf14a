"""The LDPC codes that a standard lists by their sizes: DVB-S2, 802.11n and CCSDS."""

from collections.abc import Callable, Iterable
from functools import cache, lru_cache, partial
from pathlib import Path

import numpy as np

from ..._support.checks import refusal
from .matrix import ParityCheckMatrix, lifted
from .word import Word, systematic

_DVB_GROUP = 360
_AR4JA_SIZES = [(k + 2 * k // parts, k) for k in (1024, 4096, 16384) for parts in (2, 4, 8)]

Key = tuple[int, ...]


@cache
def tables(name: str) -> dict[Key, list[str]]:
    """The lines under each heading of a file in ``tables``, which says what they mean."""
    sections = (Path(__file__).parent / "tables" / f"{name}.txt").read_text().split("\n[")[1:]
    parts = (section.split("]\n") for section in sections)
    return {tuple(map(int, heading.split())): body.splitlines() for heading, body in parts}


def entries(name: str, *heading: int) -> np.ndarray:
    """A row for each entry of a table: the number of its line, and its own numbers."""
    lines = enumerate(tables(name)[heading])
    return np.array([[at, *map(int, one.split(":"))] for at, line in lines for one in line.split()])


def _quasi_cyclic(name: str, columns: int, code_bits: int, info_bits: int) -> ParityCheckMatrix:
    size = code_bits // columns
    blocks = (code_bits - info_bits) // size, columns
    return lifted(blocks, entries(name, code_bits, info_bits), size)


def _dvbs2(code_bits: int, info_bits: int) -> ParityCheckMatrix:
    """ETSI EN 302 307-1, 5.3.2: addresses for the information bits, then an accumulator."""
    rows, within = code_bits - info_bits, np.arange(_DVB_GROUP)
    groups, addresses = entries("dvbs2", code_bits, info_bits).T[..., None]
    parity = np.arange(rows)
    checks = ((addresses + within * (rows // _DVB_GROUP)) % rows).ravel(), parity, parity[1:]
    variables = (groups * _DVB_GROUP + within).ravel(), info_bits + parity, info_bits + parity[:-1]
    return ParityCheckMatrix((rows, code_bits), np.concatenate(checks), np.concatenate(variables))


def _ar4ja(code_bits: int, info_bits: int) -> ParityCheckMatrix:
    """CCSDS 131.0-B. Each of its permutations is a circulant in every quarter of a block."""
    size = (code_bits - info_bits) // 2
    permutations = entries("ccsds-permutations", size)[:, 1:].reshape(-1, 4, 2).tolist()
    identity = [(0, 0)] * 4
    circulants = [
        (4 * row + quarter, 4 * column + (theta + quarter) % 4, phi)
        for row, column, number in entries("ccsds-ar4ja", info_bits // size)
        for quarter, (theta, phi) in enumerate([identity, *permutations][number])
    ]
    return lifted((12, 4 * (code_bits // size + 1)), circulants, size // 4)


_MATRICES: dict[str, Callable[[int, int], ParityCheckMatrix]] = {
    "dvbs2": _dvbs2,
    "wifi": partial(_quasi_cyclic, "wifi", 24),
    "ccsds-tc": partial(_quasi_cyclic, "ccsds-tc", 8),
    "ccsds-ar4ja": _ar4ja,
}
LISTED = tuple(_MATRICES)


def sizes(standard: str) -> list[Key]:
    """The code bits and the information bits of each of a standard's codes."""
    return [*_AR4JA_SIZES] if standard == "ccsds-ar4ja" else list(tables(standard))


def _listing(numbers: Iterable[int]) -> str:
    return ", ".join(map(str, sorted(set(numbers))))


def code_bits_of(standard: str, info_bits: int, code_bits: int | None) -> int:
    """The length of the standard's code. It need not be given if only one fits."""
    known = sizes(standard)
    lengths = [n for n, k in known if k == info_bits]
    if not lengths:
        fitting = [k for n, k in known if n == code_bits]
        owner = standard + f" with {code_bits} code bits" * bool(fitting)
        fitting = fitting or [k for _, k in known]
        rule = f"be one of {_listing(fitting)} for {owner}"
        raise refusal("info_bits", rule, info_bits, "any CRC and outer code count in it", fitting)
    if code_bits not in lengths and (code_bits is not None or len(lengths) > 1):
        rule = f"be one of {_listing(lengths)} for {standard} with {info_bits} information bits"
        raise refusal("code_bits", rule, code_bits)
    return code_bits or lengths[0]


@lru_cache(maxsize=8)
def listed_word(standard: str, info_bits: int, code_bits: int) -> Word:
    """One of the codes that ``sizes`` lists."""
    return systematic(_MATRICES[standard](code_bits, info_bits), info_bits, code_bits)
