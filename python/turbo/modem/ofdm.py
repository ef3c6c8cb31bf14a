"""The OFDM modem: frequency interleaver, carrier allocation, IFFT and cyclic prefix."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.checks import flag, refusal, set_fields, whole_number
from ..core.seeded import Purpose, Stream
from ..core.soft import Samples
from ..limits import MAX_CARRIERS, MAX_SEED
from ..stages.interleaver import Interleaver, Item
from .known import seeded_symbols
from .layout import Layout
from .pilots import Pilots


@dataclass(frozen=True)
class Ofdm:
    """Puts ``carriers`` chips in each OFDM symbol, around an unused DC carrier if there is room.

    interleave: permute the chips inside each OFDM symbol.
    fft_size: by default a quarter more than the carriers; the spare bins are the guard.
    prefix: the cyclic prefix in samples; by default a fifth of ``fft_size``.
    seed: of the frequency interleaver and the pilots. A link replaces it with its own.
    pilots: their lattice, as ``Pilots`` or a dictionary of its fields; None for no pilots.

    The transforms keep the energy, so a carrier sees the noise variance of a sample.

    >>> Ofdm(1024).symbol_samples
    1536
    """

    carriers: int
    interleave: bool = True
    fft_size: Any = None
    prefix: Any = None
    seed: int = 1
    pilots: Any = None

    def __post_init__(self) -> None:
        carriers = whole_number("carriers", self.carriers, 1, MAX_CARRIERS)
        size = carriers + -(-carriers // 4) if self.fft_size is None else self.fft_size
        size = whole_number("fft_size", size, 1, 2 * MAX_CARRIERS)
        if carriers > size:
            raise refusal("carriers", f"be at most the {size} bins of the FFT", carriers)
        prefix = size // 5 if self.prefix is None else self.prefix
        prefix = whole_number("prefix", prefix, 0, 2**31)
        if prefix > size:
            raise refusal("prefix", f"be no longer than the symbol of {size} samples", prefix)
        pilots = None if self.pilots is None else Pilots.of(self.pilots)
        if pilots and not pilots.data_cells(pilots.every_symbol, carriers):
            raise refusal("pilots", "leave some cells for data", self.pilots)
        set_fields(
            self,
            carriers=carriers,
            interleave=flag("interleave", self.interleave),
            fft_size=size,
            prefix=prefix,
            seed=whole_number("seed", self.seed, 0, MAX_SEED),
            pilots=pilots,
        )

    @property
    def symbol_samples(self) -> int:
        """Samples in an OFDM symbol, its prefix included."""
        return int(self.fft_size + self.prefix)

    @cached_property
    def frequencies(self) -> NDArray[np.int64]:
        """The frequency of each carrier, ascending, in carrier spacings from the centre."""
        offsets = np.arange(self.carriers) - self.carriers // 2
        return offsets + (offsets >= 0) * (self.carriers < self.fft_size)

    @cached_property
    def interleaver(self) -> Interleaver:
        """From the chips of one OFDM symbol to its carriers."""
        if not self.interleave:
            return Interleaver(np.arange(self.carriers))
        return Interleaver(
            Stream(self.seed, Purpose.FREQUENCY_INTERLEAVER).permutation(self.carriers)
        )

    def room(self, cells: int) -> int:
        """The cells for data in the fewest OFDM symbols that have at least so many."""
        symbols = self.pilots.symbols_holding(cells, self.carriers)
        return int(self.pilots.data_cells(symbols, self.carriers))

    def pilot_layout(self, chips: int, antennas: int) -> Layout:
        """The fewest OFDM symbols that hold so many chips. Cells that are left over are pilots.

        All antennas send the same QPSK pilots, each with a cyclic delay of its own. That makes
        them orthogonal over ``antennas`` neighbouring pilots.
        """
        cells, carriers = chips // antennas, self.carriers
        symbols = self.pilots.symbols_holding(cells, carriers)
        on_lattice = self.pilots.lattice(symbols, carriers)[:, self.interleaver.inverse]
        data = np.flatnonzero(~on_lattice)[:cells]
        delays = np.arange(antennas) / (antennas * self.pilots.every_carrier)
        turns = np.exp(-2j * np.pi * np.outer(self.frequencies[self.interleaver.inverse], delays))
        shared = seeded_symbols(self.seed, Purpose.PILOTS, on_lattice.size, part=2)
        shared[data] = 0
        return Layout.around((shared.reshape(symbols, carriers, 1) * turns).ravel())

    def delay_phases(self, taps: Any) -> Samples:
        """(carriers, taps): the gain that each delay gives the chips of an OFDM symbol.

        taps: their number, or their delays in samples.
        """
        frequencies = self.frequencies[self.interleaver.inverse]
        cycles = np.outer(frequencies, taps if np.ndim(taps) else np.arange(taps)) / self.fft_size
        phases: Samples = np.exp(-2j * np.pi * cycles).astype(np.complex64)
        return phases

    def to_carriers(self, chips: NDArray[Item]) -> NDArray[Item]:
        """(..., chips) to (..., OFDM symbols, carriers)."""
        return self.interleaver.interleave(_rows("chips", chips, self.carriers))

    def to_chips(self, grid: NDArray[Item]) -> NDArray[Item]:
        """(..., OFDM symbols, carriers) to (..., chips)."""
        return self.interleaver.deinterleave(grid).reshape(*grid.shape[:-2], -1)

    def modulate(self, chips: ArrayLike) -> Samples:
        """(..., chips) to (..., samples)."""
        from scipy import fft  # slow to import, and simulation per carrier never needs it

        grid = self.to_carriers(np.asarray(chips, np.complex64))
        bins = np.zeros((*grid.shape[:-1], self.fft_size), np.complex64)
        bins[..., self.frequencies] = grid
        body = fft.ifft(bins, norm="ortho", overwrite_x=True)
        symbols = np.concatenate([body[..., self.fft_size - self.prefix :], body], axis=-1)
        return symbols.reshape(*grid.shape[:-2], -1)

    def demodulate(self, samples: ArrayLike) -> Samples:
        """(..., samples) to (..., chips)."""
        from scipy import fft

        symbols = _rows("samples", np.asarray(samples, np.complex64), self.symbol_samples)
        bins = fft.fft(symbols[..., self.prefix :], norm="ortho")
        return self.to_chips(bins.take(self.frequencies, axis=-1))


def _rows(name: str, values: NDArray[Item], width: int) -> NDArray[Item]:
    if values.shape[-1] % width:
        raise refusal(name, f"fill whole OFDM symbols of {width}", values.shape[-1])
    return values.reshape(*values.shape[:-1], -1, width)
