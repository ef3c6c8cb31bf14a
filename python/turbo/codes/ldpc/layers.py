"""Cuts a matrix into the decoder's layers, along its circulants if it has any."""

import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...core.seeded import Purpose, Stream
from ...core.soft import Indexes
from .matrix import ParityCheckMatrix

_NARROWEST_CIRCULANT = 8
_FEWEST_LAYERS = 16  # of a matrix without circulants: nearly as good as one check after another
_WIDEST_LAYER = 64
_SEPARATE_CHECKS = 32  # in a layer that is gathered for 8 bits
_SAMPLES = 256
_MOST_GAPS = 0.1  # the share of the circulants' ones that may be missing


class Layers(NamedTuple):
    """edges: (edges, width), a variable of each check of a layer, or -1.
    degrees: how many of those rows each layer has.
    places: where each of the matrix's variables stands in the order that ``edges`` counts in.
    """

    edges: Indexes
    degrees: Indexes
    places: Indexes

    @property
    def width(self) -> int:
        """The checks of a layer."""
        return self.edges.shape[1]

    def check_by_check(self) -> "Layers":
        """The same checks in the same order, each as a layer of its own."""
        layer = np.repeat(np.arange(len(self.degrees)), self.degrees)
        checks = (layer[:, None] * self.width + np.arange(self.width))[self.edges >= 0]
        edges = self.edges[self.edges >= 0][np.argsort(checks, kind="stable")]
        degrees = np.bincount(checks).astype(np.int32)
        return Layers(edges[:, None], degrees[degrees > 0], self.places)


def circulants_of(matrix: ParityCheckMatrix) -> Layers | None:
    """Layers as wide as the largest circulants that the matrix is made of, if there are any."""
    for size, check_places, places in _orders(*matrix.shape):
        if _looks_cyclic(matrix, size, check_places, places):
            layer, lane = np.divmod(check_places[matrix.checks], size)
            variables = places[matrix.variables]
            diagonal = layer * len(places) + variables // size * size + (variables - lane) % size
            diagonals, edge = np.unique(diagonal, return_inverse=True)
            if (1 - _MOST_GAPS) * len(diagonals) * size <= len(variables):
                degrees = np.bincount(diagonals // len(places))
                return _filled(degrees, size, edge, lane, variables, places)
    return None


def _orders(rows: int, columns: int) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Block sizes with places for the checks and the variables: as they stand, and as in DVB,
    whose neighbouring checks and parity bits belong to different blocks."""
    common = np.arange(min(math.gcd(rows, columns), rows // 2), _NARROWEST_CIRCULANT - 1, -1)
    checks, variables = np.arange(rows), np.arange(columns)
    for size in common[(rows % common == 0) & (columns % common == 0)].tolist():
        yield size, checks, variables
        if rows < columns:
            dealt = checks.reshape(-1, size).T.ravel()
            yield size, dealt, np.append(variables[:-rows], columns - rows + dealt)


def _looks_cyclic(
    matrix: ParityCheckMatrix, size: int, check_places: np.ndarray, places: np.ndarray
) -> bool:
    """Whether most of a few ones, moved along their diagonals, meet other ones."""
    picks, steps = Stream(0, Purpose.PRIORS).words(2 * _SAMPLES).astype(np.int64).reshape(2, -1)
    picks %= len(matrix.checks)

    def moved(order: np.ndarray, indexes: Indexes) -> np.ndarray:
        at, back = order[indexes[picks]], np.empty_like(order)
        back[order] = np.arange(len(order))
        return back[at // size * size + (at + steps) % size]

    checks, variables = moved(check_places, matrix.checks), moved(places, matrix.variables)
    starts, ends = np.searchsorted(matrix.checks, np.array([checks, checks + 1], np.int32))
    met = [one in matrix.variables[a:b] for one, a, b in zip(variables, starts, ends, strict=True)]
    return bool(np.mean(met) >= 1 - 2 * _MOST_GAPS)


def by_weight(matrix: ParityCheckMatrix) -> Layers:
    """Checks of like weight share a layer. Neighbours, which often share a bit, do not."""
    rows, weights = matrix.shape[0], matrix.row_weights
    width = min(1 << max((rows // _FEWEST_LAYERS).bit_length() - 1, 0), _WIDEST_LAYER)
    count = -(-rows // width)
    order = np.lexsort((np.arange(rows) % count, -weights))
    return _gathered(matrix, weights[order[::width]], width, np.argsort(order))


def separated(matrix: ParityCheckMatrix) -> Layers:
    """Layers of equally heavy checks that share no bit, and so give the same result together as in
    turn. If those would be more than half empty, each check is a layer."""
    weights = matrix.row_weights
    starts, variables = (np.cumsum(weights) - weights).tolist(), matrix.variables.tolist()
    layers: list[list[int]] = []
    for weight in np.unique(weights[weights > 0])[::-1].tolist():
        waiting = deque(np.flatnonzero(weights == weight).tolist())
        while waiting:
            taken, passed, used = list[int](), list[int](), set[int]()
            while waiting and len(taken) < _SEPARATE_CHECKS and len(passed) < 4 * _SEPARATE_CHECKS:
                check = waiting.popleft()
                if used.isdisjoint(own := variables[starts[check] : starts[check] + weight]):
                    taken.append(check)
                    used.update(own)
                else:
                    passed.append(check)
            waiting.extendleft(reversed(passed))
            layers.append(taken)
    width = _SEPARATE_CHECKS
    if len(layers) * width > 2 * len(weights):
        layers, width = [[check] for layer in layers for check in layer], 1
    places = np.zeros(len(weights), int)
    places[np.concatenate(layers)] = [
        index * width + lane for index, layer in enumerate(layers) for lane in range(len(layer))
    ]
    return _gathered(matrix, weights[[layer[0] for layer in layers]], width, places)


def _gathered(
    matrix: ParityCheckMatrix, degrees: np.ndarray, width: int, places: np.ndarray
) -> Layers:
    """places: each check's layer times the width, plus its lane."""
    weights = matrix.row_weights
    layer, lane = np.divmod(places[matrix.checks], width)
    within = np.arange(len(layer)) - (np.cumsum(weights) - weights)[matrix.checks]
    edge = (np.cumsum(degrees) - degrees)[layer] + within
    return _filled(degrees, width, edge, lane, matrix.variables, np.arange(matrix.shape[1]))


def _filled(
    degrees: np.ndarray,
    width: int,
    edge: np.ndarray,
    lane: np.ndarray,
    variables: np.ndarray,
    places: np.ndarray,
) -> Layers:
    edges = np.full((degrees.sum(), width), -1, np.int32)
    edges[edge, lane] = variables
    return Layers(edges, degrees[degrees > 0].astype(np.int32), places.astype(np.int32))
