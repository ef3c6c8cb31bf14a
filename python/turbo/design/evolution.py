"""Density evolution of XOR labels, modulation doping, the doped accumulator and the code."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..analysis.information import Floats, j_inverse
from .densities import CERTAIN, UNKNOWN, Density
from .xor_labels import XorLabels


@dataclass(frozen=True)
class Structure:
    """All that the search chooses of a link, except its repetition degrees."""

    labels: XorLabels
    gray_fraction: float
    parity_period: int
    check_degree: int

    @property
    def label_bits(self) -> float:
        """The mean number of bits in a label."""
        return 2 * self.gray_fraction + (1 - self.gray_fraction) * self.labels.bits


class Evolution:
    """The receiver's messages, held at every stage of decoding at once.

    A stage is the information in the decoder's feedback, one for each point of ``grid``. The shape
    of that feedback's density depends on the degrees, so ``transfer`` and ``feed_back`` are called
    in turn until it settles. It starts as ``feedback``, or else as a Gaussian.
    """

    def __init__(
        self,
        structure: Structure,
        esn0_db: float,
        grid: Floats,
        degrees: Sequence[int],
        feedback: Density | None = None,
    ) -> None:
        self._structure, self._grid, self._degrees = structure, grid, degrees
        self._rail = Density.gaussian(2 * math.sqrt(10 ** (esn0_db / 10)))
        self._prior = self._on_sent = feedback or Density.gaussian(j_inverse(grid))
        self._state = UNKNOWN  # the accumulator's forward message, and its backward one alike
        self._outputs = UNKNOWN

    def transfer(self) -> Floats:
        """The information (degrees, grid) that words of each degree give back after one pass."""
        self._detect()
        sums = self._detect().sums(n for degree in self._degrees for n in (degree - 1, degree))
        others, whole = (self._side_by_side(sums[start::2]) for start in (0, 1))
        self._outputs = others + whole.parity(self._structure.check_degree - 1)
        return self._outputs.information.reshape(len(self._degrees), -1)

    def feed_back(self, shares: Floats) -> Density:
        """The next priors, shaped by the last pass with these shares of the code bits."""
        each = map(Density, np.split(self._outputs.mass, len(self._degrees), axis=1))
        self._prior = Density.mixture(zip(shares, each, strict=True)).at(self._grid)
        return self._prior

    def _side_by_side(self, parts: Sequence[Density]) -> Density:
        return Density(np.hstack([part.mass * np.ones(len(self._grid)) for part in parts]))

    def _demap(self) -> Density:
        labels, gray = self._structure.labels, self._structure.gray_fraction
        extended = labels.demap(self._rail, self._on_sent)
        return Density.mixture([((1 - gray) * labels.bits, extended), (2 * gray, self._rail)])

    def _detect(self) -> Density:
        """The decoder's input. Each period of the accumulator is one parity check on two sent
        states, one bit that is not sent, and the others that are."""
        plain = self._structure.parity_period - 1
        prior, demapped = self._prior, self._demap()
        known = prior + demapped
        all_but_one = known.parity(plain - 1) if plain else CERTAIN
        all_plain = all_but_one ^ known if plain else CERTAIN
        across = all_plain ^ prior
        for _ in range(3):
            self._state = (demapped + self._state) ^ across
        ends = (demapped + self._state).parity(2)
        on_plain = ends ^ prior ^ all_but_one
        self._on_sent = Density.mixture([(plain, prior + on_plain), (1, self._state + self._state)])
        return Density.mixture([(plain, demapped + on_plain), (1, ends ^ all_plain)])
