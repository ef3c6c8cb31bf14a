"""The decoder's graphs of one code, and which of them suits a batch."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ... import _kernels
from ...core.soft import Indexes
from .layers import Layers, by_weight, circulants_of, separated
from .matrix import ParityCheckMatrix

_MOST_EDGES_IN_CACHE = 16_000  # with a frame in each lane, an edge takes up to 64 bytes
_MOST_EDGES_IN_MEMORY = 400_000
_MOST_GATHERED = 2  # frames that take less time one by one, if there are no circulants
_NARROWEST_ALONE = 32  # of circulants that cannot be taken check by check to the same result


@dataclass(frozen=True, eq=False)
class Graphs:
    """The arguments are as in ``Word``."""

    matrix: ParityCheckMatrix
    info: Indexes
    known: Indexes
    sent: Indexes

    @cached_property
    def circulants(self) -> Layers | None:
        """The matrix's layers, if it is made of circulants."""
        return circulants_of(self.matrix)

    @property
    def needs_batches(self) -> bool:
        """Whether there are no circulants, and a vector of frames takes little memory."""
        return self.circulants is None and len(self.matrix.checks) <= _MOST_EDGES_IN_MEMORY

    @cached_property
    def plain(self) -> _kernels.LdpcGraph:
        """For floats and 16 bits: one frame at a time, with the layers in the matrix's order."""
        return self._graph(self.circulants or by_weight(self.matrix))

    def in_bytes(self, frames: int, lanes: int, early_stop: bool) -> _kernels.LdpcGraph:
        """For 8 bits: the lanes run along a layer, or each takes a frame.

        The size of the batch decides only where both give the same result.
        """
        if self.circulants is None:
            few = frames <= _MOST_GATHERED * (1 + early_stop)
            return self._along if few or not self.needs_batches else self._across
        edges, width = self.circulants.edges.size, self.circulants.width
        if not self._has_separate_checks:
            return self._across if width < _NARROWEST_ALONE else self._along
        # In vectors for each circulant. Frames side by side all run as long as the slowest.
        along = frames * (-(-width // lanes) + 1)
        across = -(-frames // lanes) * width * (1 + early_stop)
        return self._across if across < along and edges <= _MOST_EDGES_IN_CACHE else self._along

    @cached_property
    def _along(self) -> _kernels.LdpcGraph:
        return self._graph(self._scheduled)

    @cached_property
    def _across(self) -> _kernels.LdpcGraph:
        return self._graph(self._scheduled.check_by_check())

    @cached_property
    def _has_separate_checks(self) -> bool:
        """Whether every layer is whole circulants, of which no two are in one column."""
        assert self.circulants
        edges, degrees, places = self.circulants
        layer = np.repeat(np.arange(len(degrees)), degrees)
        blocks = layer * len(places) + edges[:, 0] // edges.shape[1]
        return bool(edges.min() >= 0) and len(np.unique(blocks)) == len(blocks)

    @cached_property
    def _scheduled(self) -> Layers:
        """Without the edges of known bits. If some bits are not sent, the lightest layers go
        first: they find those bits soonest, which saves NR about an iteration."""
        edges, degrees, places = self.circulants or separated(self.matrix)
        needed = ~np.isin(edges, places[self.known]).all(axis=1)
        layer = np.repeat(np.arange(len(degrees)), degrees)[needed]
        degrees = np.bincount(layer, minlength=len(degrees)).astype(np.int32)
        punctured = not np.isin(self.info, self.sent).all()
        order = np.argsort(degrees * punctured, kind="stable")
        rows = np.argsort(np.argsort(order)[layer], kind="stable")
        return Layers(edges[needed][rows], degrees[order][degrees[order] > 0], places)

    def _graph(self, layers: Layers) -> _kernels.LdpcGraph:
        edges, degrees, places = layers
        roles = places[self.sent], places[self.info], places[self.known]
        return _kernels.LdpcGraph(len(places), degrees, edges, *roles)
