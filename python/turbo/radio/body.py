"""Where chips and pilots stand in the body of a burst, on one carrier or on many."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..core.seeded import Purpose
from ..core.soft import Samples
from ..estimation.scattering import PILOT_STEP
from ..modem import Ofdm
from ..modem.known import seeded_symbols
from ..modem.layout import Places

PILOT_BLOCK = 32  # symbols
PILOT_PERIOD = 512


@dataclass(frozen=True)
class SingleCarrier:
    """The header's chips and then the payload's, with a block of pilots after every 480."""

    header: int
    payload: int
    seed: int

    @cached_property
    def places(self) -> Places:
        """The symbol that each chip is."""
        chips = np.arange(self.header + self.payload)
        return chips + chips // (PILOT_PERIOD - PILOT_BLOCK) * PILOT_BLOCK

    @property
    def length(self) -> int:
        """Symbols in the body. Pilots fill up to a whole block, and one more block ends it."""
        return (int(self.places[-1]) // PILOT_BLOCK + 2) * PILOT_BLOCK

    @cached_property
    def pilots(self) -> Samples:
        """The body, with 0 for each chip."""
        symbols = seeded_symbols(self.seed, Purpose.PILOTS, self.length)
        symbols[self.places] = 0
        return symbols

    def modulate(self, chips: Samples) -> Samples:
        """The body's symbols."""
        symbols = self.pilots.copy()
        symbols[self.places] = chips
        return symbols


@dataclass(frozen=True)
class Multicarrier:
    """OFDM symbols in which every ninth cell is a pilot, and the chips flow around those.

    Every cell is turned by a known phase, so that a frame that is mostly padding has no high peak.
    """

    header: int
    payload: int
    seed: int
    link_ofdm: Ofdm

    @cached_property
    def modem(self) -> Ofdm:
        """The link's modem, given guard carriers and a prefix if it has too little of them."""
        carriers, given = self.link_ofdm.carriers, self.link_ofdm
        size = max(given.fft_size, Ofdm(carriers).fft_size)
        return Ofdm(carriers, interleave=False, fft_size=size, prefix=max(given.prefix, 8))

    @cached_property
    def on_lattice(self) -> NDArray[np.bool_]:
        """Which cells (OFDM symbols, carriers) are the scattered pilots."""
        shifts = 1 + PILOT_STEP * np.arange(PILOT_STEP)[:, None]  # so the DC gap leaves no hole
        pattern = self.modem.frequencies % PILOT_STEP**2 == shifts
        chips = self.header + self.payload
        repeats = chips // np.count_nonzero(~pattern) + 1
        room = np.cumsum(np.tile(np.count_nonzero(~pattern, axis=1), repeats))
        rows = max(int(np.searchsorted(room, chips)) + 1, 2 * PILOT_STEP)
        return pattern[np.arange(rows) % PILOT_STEP]

    @cached_property
    def places(self) -> Places:
        """The cell of each chip. The header's are spread over the whole burst."""
        chips = self.header + self.payload
        cells = np.flatnonzero(~self.on_lattice)[:chips]
        header = np.arange(self.header) * chips // self.header
        payload = np.delete(cells, header).reshape(-1, self.modem.carriers)
        return np.concatenate([cells[header], self.link_ofdm.to_chips(payload.astype(np.int32))])

    @property
    def length(self) -> int:
        """Symbol periods in the body."""
        return len(self.on_lattice) * self.modem.symbol_samples

    @cached_property
    def _rotations(self) -> Samples:
        return seeded_symbols(self.seed, Purpose.PILOTS, self.on_lattice.size)

    def modulate(self, chips: Samples) -> Samples:
        """The body's symbols."""
        cells = self._rotations.copy()
        cells[self.places] *= chips
        return self.modem.modulate(cells)

    def demodulate(self, symbols: Samples) -> Samples:
        """The cells (OFDM symbols, carriers) of the body or its start, where a pilot is 1."""
        cells = self.modem.demodulate(symbols)
        cells *= self._rotations[: len(cells)].conj()
        return cells.reshape(-1, self.modem.carriers)
