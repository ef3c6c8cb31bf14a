"""Binary switching: two labels exchange their points for as long as that helps.

Zeger and Gersho, "Pseudo-Gray Coding". It finds a local optimum, so it is started many times.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from .._support.checks import whole_number
from ..analysis.information import Floats
from ..core.seeded import Purpose, Stream
from ..core.soft import Indexes
from ..limits import MAX_SEED
from ..modem import Mapping
from .labels import Alphabet, criterion, exchanged

_MOST_STARTS = 100_000
_EFFORT = 6400  # starts times labels, by default
_STRIDE = 1.3  # the factor by which the weight of I0 changes from one start to the next
_TRIES = 64  # the best exchanges, of which one must keep I0 above its floor


def switch_labels(
    mapping: Mapping,
    esn0_db: float,
    min_i0: float = 0.0,
    maximize: str = "i1",
    label_bits: int | None = None,
    starts: int | None = None,
    seed: int = 0,
) -> Mapping:
    """The labels of the mapping's points with the highest I1, or I0, and an I0 of ``min_i0``.

    label_bits: more than the mapping has give an extended mapping.
    starts: the number of random tables to start from; by default 6400 over the number of labels.

    >>> from gnuradio.turbo.design import label_information
    >>> found = switch_labels(Mapping.named("4qam-gray"), esn0_db=0.9, label_bits=4, starts=20)
    >>> round(label_information(found, 0.9)[1], 2)
    0.73
    """
    min_i0, maximize = criterion(min_i0, maximize)
    alphabet = Alphabet(mapping, esn0_db, label_bits)
    labels = len(alphabet.given)
    count = whole_number("starts", _EFFORT // labels if starts is None else starts, 1, _MOST_STARTS)
    seed = whole_number("seed", seed, 0, MAX_SEED)
    orders = (
        Stream(seed, Purpose.INTERLEAVER, start).permutation(labels) for start in range(count)
    )
    tables = [alphabet.given, *_optima(alphabet, orders, min_i0 if maximize == "i1" else 1.0)]
    if min_i0 and maximize == "i1":
        distinct = dict(alphabet.reaching(min_i0, tables)).values()
        leaders = sorted(distinct, key=alphabet.i1)[-(1 + count // 40) :]
        tables = [_switched(alphabet, table, 0, min_i0) for table in leaders]
    return alphabet.best(min_i0, maximize, tables)


def _optima(alphabet: Alphabet, orders: Iterator[Indexes], min_i0: float) -> Iterator[Indexes]:
    """The weight of I0 rises after each optimum below the floor, and falls after each above it."""
    weight = 2 * alphabet.bits / len(alphabet.given) if min_i0 else 0.0
    for order in orders:
        table = _switched(alphabet, alphabet.given[order], weight)
        yield table
        if min_i0:
            weight = min(weight * _STRIDE, 100) if alphabet.i0(table) < min_i0 else weight / _STRIDE


def _switched(alphabet: Alphabet, table: Indexes, weight: float, min_i0: float = 0.0) -> Indexes:
    """Make the best exchange that keeps the floor, until none is left.

    I1 wants labels that differ in one bit far apart. I0 costs too much to find for each exchange,
    but grows as labels that differ in many bits lie far apart, which counts with ``weight``.
    """
    differing = _differing_bits(len(table))
    preference = (differing == 1) + weight * differing
    while True:
        apart = alphabet.between[table]
        moved = (preference @ apart)[:, table]  # how well label u would do on label v's point
        gains = moved - moved.diagonal()[:, None] + preference * apart[:, table]
        gains = np.triu(gains + gains.T).ravel()
        ranked = np.argsort(-gains)[:_TRIES] if min_i0 else np.array([gains.argmax()])
        options = (exchanged(table, *divmod(at, len(table))) for at in ranked if gains[at] > 1e-9)
        better = next((one for one in options if not min_i0 or alphabet.i0(one) >= min_i0), None)
        if better is None:
            return table
        table = better


@cache
def _differing_bits(labels: int) -> Floats:
    each = range(labels)
    return np.array([[(one ^ other).bit_count() for other in each] for one in each], float)
