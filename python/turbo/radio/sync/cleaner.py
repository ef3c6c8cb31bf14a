"""The front end's defence against interference, for a stream at two samples a symbol."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ... import _radio
from ...core.soft import Samples
from .pulse import SAMPLES_PER_SYMBOL

_PIECES = 15  # in the stretch whose level an impulse stands out of
_LONGEST_PIECE = 256  # samples


class Interference(NamedTuple):
    """The shares of a stream that were blanked, that had a tone, and that had a neighbour."""

    blanked: float = 0.0
    notched: float = 0.0
    filtered: float = 0.0


class Cleaner:
    """An impulse blanker, notches for tones, and a channel filter against strong neighbours.

    Each acts only on what it finds. Samples keep their places, and blanked ones become NaN.

    roll_off: of the signal's pulses.
    max_offset: how far off centre the signal may lie, in cycles a sample.
    shortest_burst: in samples. An impulse lasts less than half as long, and less than 1800.
    bins: of the spectra in which tones are found. More make narrower notches and a longer delay.
    own_lines: the share of its power that the signal itself may have in one spectral line.
    spares_dc: leave a steady DC offset in, since a mean over a burst costs less than a notch.
    """

    def __init__(
        self,
        roll_off: float,
        max_offset: float,
        shortest_burst: int,
        bins: int,
        own_lines: float,
        spares_dc: bool,
    ) -> None:
        piece = min(max(shortest_burst // _PIECES, 2), _LONGEST_PIECE)
        edge = (1 + roll_off) / 2 / SAMPLES_PER_SYMBOL
        self._stages = _radio.Cleaner(piece, bins, edge, max_offset, 4 * own_lines, spares_dc)
        self._samples = 0

    def __call__(self, samples: ArrayLike, last: bool = False) -> Samples:
        """The samples that these complete; after the ``last``, all the rest."""
        clean = self._stages(np.asarray(samples, np.complex64), last)
        self._samples += len(clean)
        return clean

    @property
    def interference(self) -> Interference:
        """What it has found so far."""
        blanked, spectra, notched, filtered = self._stages.counts()
        spectra = max(spectra, 1)
        return Interference(blanked / max(self._samples, 1), notched / spectra, filtered / spectra)
