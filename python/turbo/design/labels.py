"""The two ends of a demapper's EXIT curve, and labels chosen by them.

Dangl, Teich, Lindner and Egle, "Joint Iterative Equalization, Demapping, and Decoding with a Soft
Interference Canceler". I0 is the information per bit without priors, which starts the decoding;
I1 is that with perfect priors, which sets the error floor. Both hold for white Gaussian noise.
"""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise, permutations

import numpy as np

from .._support.checks import choice, number, refusal, whole_number
from ..analysis import j_function
from ..analysis.capacity import point_information
from ..core.soft import Indexes
from ..limits import MAX_DESIGN_LABEL_BITS, MAX_EXHAUSTIVE_LABEL_BITS, MAX_SNR_DB
from ..modem import AnyMapping, Mapping
from .program import InfeasibleError

GOALS = ("i1", "i0")
_DIGITS = 6  # beyond these, mirror images of a table differ only by rounding


class Alphabet:
    """A mapping's points at one SNR. A table is the index of each label's point.

    With more ``label_bits`` than the mapping has, each point carries so many more labels.
    """

    def __init__(self, mapping: Mapping, esn0_db: float, label_bits: int | None = None) -> None:
        if not isinstance(mapping, Mapping):
            raise refusal("mapping", "be a Mapping", mapping)
        own = mapping.bits_per_symbol
        if own > MAX_DESIGN_LABEL_BITS:
            raise refusal("mapping", f"have labels of at most {MAX_DESIGN_LABEL_BITS} bits", own)
        wanted = own if label_bits is None else label_bits
        counts = np.bincount(mapping.point_of_label)
        fewest = own - int(np.gcd.reduce(counts)).bit_length() + 1
        self.bits = whole_number("label_bits", wanted, fewest, MAX_DESIGN_LABEL_BITS)
        self.given = mapping.point_of_label
        if self.bits != own:
            self.given = np.repeat(
                np.arange(len(counts), dtype=np.int32), counts << self.bits >> own
            )
        self.constellation = mapping.constellation
        snr = 10 ** (number("esn0_db", esn0_db, -MAX_SNR_DB, MAX_SNR_DB) / 10)
        self._points = mapping.constellation.astype(complex) * math.sqrt(snr)
        # The mutual information of a binary choice between each two points.
        self.between = j_function(math.sqrt(2) * np.abs(self._points[:, None] - self._points))
        labels, masks = np.arange(1 << self.bits), 1 << np.arange(self.bits)[:, None]
        self._flipped = labels ^ masks
        self._halves = np.vstack([labels & masks == 0, labels & masks != 0])
        self._known: dict[bytes, float] = {}

    def i0(self, table: Indexes) -> float:
        """By the chain rule: what a sample says of its point, less what it says given one bit."""
        given_a_bit = sum(self._information(table[half]) for half in self._halves)
        return max(self._information(table) - given_a_bit / len(self._halves), 0.0)

    def i1(self, table: Indexes) -> float:
        """With all other bits known, a bit chooses between two points."""
        return float(self.between[table, table[self._flipped]].mean())

    def _information(self, indexes: Indexes) -> float:
        counts = np.bincount(indexes)
        if (key := counts.tobytes()) not in self._known:
            used = np.flatnonzero(counts)
            self._known[key] = point_information(self._points[used], counts[used] / len(indexes))
        return self._known[key]

    def reaching(self, min_i0: float, tables: Iterable[Indexes]) -> list[tuple[float, Indexes]]:
        """The tables that have an I0 of at least ``min_i0``, each behind its I0."""
        rated = [(round(self.i0(table), _DIGITS), table) for table in tables]
        if (highest := max(i0 for i0, _ in rated)) < min_i0:
            raise InfeasibleError(
                f"no labels found reach an I0 of {min_i0:g}: the highest is {highest:.4f}; "
                "lower min_i0 to that, or raise the SNR"
            )
        return [one for one in rated if one[0] >= min_i0]

    def best(self, min_i0: float, maximize: str, tables: Iterable[Indexes]) -> Mapping:
        """The first table with the highest I1 or I0 above the floor; the other breaks ties."""
        order = 1 if maximize == "i0" else -1
        rated = self.reaching(min_i0, tables)
        _, table = max(rated, key=lambda one: (one[0], round(self.i1(one[1]), _DIGITS))[::order])
        return Mapping(self.constellation[table])


def exchanged(table: Indexes, one: int, other: int) -> Indexes:
    """A copy in which two labels have each other's point."""
    copy = table.copy()
    copy[[one, other]] = table[[other, one]]
    return copy


def criterion(min_i0: float, maximize: str) -> tuple[float, str]:
    """The checked floor and goal."""
    return number("min_i0", min_i0, 0, 1), choice("maximize", maximize, GOALS)


def label_information(mapping: AnyMapping, esn0_db: float) -> tuple[float, float]:
    """I0 and I1. A hybrid's are the averages of its parts, weighted by their bits.

    >>> [round(one, 2) for one in label_information(Mapping.named("4qam-antigray"), esn0_db=0.9)]
    [0.44, 0.67]
    """
    uses = Counter(mapping.pattern)
    alphabets = [Alphabet(table, esn0_db) for table in uses]
    ends = [(one.i0(one.given), one.i1(one.given)) for one in alphabets]
    i0, i1 = np.average(ends, 0, [table.bits_per_symbol * count for table, count in uses.items()])
    return float(i0), float(i1)


def exhaustive_labels(
    mapping: Mapping,
    esn0_db: float,
    min_i0: float = 0.0,
    maximize: str = "i1",
    label_bits: int | None = None,
) -> Mapping:
    """The best of all labellings of the mapping's points, for up to 8 labels."""
    goal = criterion(min_i0, maximize)
    alphabet = Alphabet(mapping, esn0_db, label_bits)
    if alphabet.bits > MAX_EXHAUSTIVE_LABEL_BITS:
        rule = f"be at most {MAX_EXHAUSTIVE_LABEL_BITS} for an exhaustive search"
        raise refusal("label_bits", rule, alphabet.bits, "binary switching takes more")
    first, *others = alphabet.given.tolist()  # inverting a bit of all labels changes nothing
    orders = dict.fromkeys(permutations(others))
    return alphabet.best(*goal, (np.array([first, *order]) for order in orders))


def swap_labels(
    mapping: Mapping, esn0_db: float, min_i0: float, order: Sequence[int] | None = None
) -> Mapping:
    """Dangl's construction, which trades the I0 of a Gray-like mapping for I1.

    Neighbours in a list of the labels exchange their points, pair after pair, and no exchange is
    undone. The result is the table on the way that has the lowest I0 of at least ``min_i0``.

    order: that list. The paper gives none; ours starts at the lowest point and goes on to the
        nearest one, clockwise where there is a choice.

    >>> found = swap_labels(Mapping.named("8qam-m1"), esn0_db=4.75, min_i0=0.4)
    >>> [round(one, 2) for one in label_information(found, 4.75)]
    [0.5, 0.73]
    """
    min_i0 = number("min_i0", min_i0, 0, 1)
    alphabet = Alphabet(mapping, esn0_db)
    labels = _tour(mapping) if order is None else list(order)
    if sorted(labels) != list(range(len(mapping.points))):
        raise refusal("order", f"list each label from 0 to {len(mapping.points) - 1} once", order)
    tables = [alphabet.given]
    for pair in pairwise(labels):
        tables.append(exchanged(tables[-1], *pair))
    _, table = min(alphabet.reaching(min_i0, tables), key=lambda one: one[0])
    return Mapping(alphabet.constellation[table])


def _tour(mapping: Mapping) -> list[int]:
    points = mapping.points.astype(complex)
    left = np.lexsort([points.real.round(4), points.imag.round(4)]).tolist()
    tour = [left.pop(0)]
    while left:
        here, there = points[tour[-1]], points[left]
        clockwise = np.angle(here * there.conj()).round(4) % (2 * np.pi)
        tour.append(left.pop(np.lexsort([clockwise, np.abs(there - here).round(4)])[0]))
    return tour
