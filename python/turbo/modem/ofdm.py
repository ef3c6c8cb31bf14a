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


@dataclass(frozen=True)
class Ofdm:
    """Puts ``carriers`` chips in each OFDM symbol, around an unused DC carrier if there is room.

    interleave: permute the chips inside each OFDM symbol.
    fft_size: by default a quarter more than the carriers; the spare bins are the guard.
    prefix: the cyclic prefix in samples; by default a fifth of ``fft_size``.
    seed: of the frequency interleaver. A link replaces it with its own.

    The transforms keep the energy, so a carrier sees the noise variance of a sample.

    >>> Ofdm(1024).symbol_samples
    1536
    """

    carriers: int
    interleave: bool = True
    fft_size: Any = None
    prefix: Any = None
    seed: int = 1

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
        set_fields(
            self,
            carriers=carriers,
            interleave=flag("interleave", self.interleave),
            fft_size=size,
            prefix=prefix,
            seed=whole_number("seed", self.seed, 0, MAX_SEED),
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

    def delay_phases(self, taps: int) -> Samples:
        """(carriers, taps): the gain that each delay gives the chips of an OFDM symbol."""
        frequencies = self.frequencies[self.interleaver.inverse]
        cycles = np.outer(frequencies, np.arange(taps)) / self.fft_size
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
