"""Solves a matrix of circulants for its parity bits, a whole column of them at a time."""

from collections import Counter
from functools import reduce
from operator import xor

import numpy as np

from .layers import Layers

Circulant = tuple[int, int]  # its column and its shift
Row = frozenset[Circulant]

_MOST_ROWS = 256  # the search takes up to the square of their number


def substitutions(layers: Layers, free_bits: int) -> list[list[Circulant]] | None:
    """Sums that are 0, each of which gives its first column from those before it.

    The first ``free_bits`` are given. None, unless the parity is as in NR and 802.11n: triangular
    but for a core, whose rows add up to a single circulant.
    """
    edges, degrees, places = layers
    given, rest = divmod(free_bits, layers.width)
    is_square = len(places) - free_bits == len(degrees) * layers.width
    is_plain = edges.min() >= 0 and (np.diff(places) == 1).all()
    if rest or not is_square or not is_plain or len(degrees) > _MOST_ROWS:
        return None
    rows = [
        frozenset(divmod(variable, layers.width) for variable in layer.tolist())
        for layer in np.split(edges[:, 0], np.cumsum(degrees)[:-1])
    ]
    unknown, sums = set(range(given, given + len(rows))), []
    while unknown:
        before = len(unknown)
        for row in [*rows, reduce(xor, _core(rows, unknown), frozenset())]:
            sought = [one for one in row if one[0] in unknown]
            if len(sought) == 1:
                sums.append([*sought, *sorted(row - {*sought})])
                unknown.remove(sought[0][0])
        if len(unknown) == before:
            return None
    return sums


def _core(rows: list[Row], unknown: set[int]) -> list[Row]:
    """Without the rows that alone have some unknown column."""
    weights = Counter(column for row in rows for column, _ in row if column in unknown)
    return [row for row in rows if all(weights[column] != 1 for column, _ in row)]
