"""What the search knows of a signal."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.checks import complex_numbers, flag, number, refusal, set_fields, whole_number
from ..limits import MAX_BURST_FFT, MAX_PREAMBLE, MIN_PREAMBLE


@dataclass(frozen=True, eq=False)
class Waveform:
    """A single carrier with root-raised-cosine pulses, whose bursts open with a preamble.

    preamble: the symbols that are searched for.
    symbol_rate: in symbols a second. None leaves it to ``samples_per_symbol`` and the source.
    header: the symbols, from the preamble's first, that the format reads its heading from.
    reach: how many symbols before and after the strongest path an echo may lie.
    max_offset: the largest frequency offset to search, as a share of the symbol rate.
    carrier_hz: where the carrier lies in audio, if the format has a usual place.
    noise_bandwidth_hz: in which its SNR is stated; by default the symbol rate, which gives Es/N0.
    band: the share of the preamble's band that the rest fills, which is less than 1 under OFDM.
    screened: the preamble is so long that the search may try its first half alone, for speed.
    """

    preamble: Any
    roll_off: float
    symbol_rate: float | None = None
    samples_per_symbol: float = 2
    header: int = 0
    reach: int = 16
    max_offset: float = 0.02
    carrier_hz: float | None = None
    noise_bandwidth_hz: float | None = None
    band: float = 1
    screened: bool = False

    def __post_init__(self) -> None:
        preamble = complex_numbers("preamble", self.preamble, MAX_PREAMBLE).astype(np.complex64)
        if len(preamble) < MIN_PREAMBLE:
            raise refusal("preamble", f"have at least {MIN_PREAMBLE} symbols", len(preamble))
        set_fields(
            self,
            preamble=preamble,
            roll_off=number("roll_off", self.roll_off, 0.05, 1),
            samples_per_symbol=number("samples_per_symbol", self.samples_per_symbol, 1, 1e6),
            header=max(whole_number("header", self.header, 0, MAX_PREAMBLE), len(preamble)),
            reach=whole_number("reach", self.reach, 1, MAX_BURST_FFT),
            max_offset=number("max_offset", self.max_offset, 0, 0.4),
            band=number("band", self.band, 1e-6, 1),
            screened=flag("screened", self.screened),
        )
        for name in "symbol_rate", "carrier_hz", "noise_bandwidth_hz":
            if (given := getattr(self, name)) is not None:
                set_fields(self, **{name: number(name, given, 1e-3, 1e12)})

    def baud(self, sample_rate: float) -> float:
        """The symbol rate in a source of this sample rate."""
        return self.symbol_rate or sample_rate / self.samples_per_symbol

    def check_band(self, sample_rate: float, centre_hz: float, audio: bool) -> None:
        """Refuse a source, or a target, that cannot hold the signal at this centre."""
        half, nyquist = self.baud(sample_rate) / 2, sample_rate / 2
        if audio and centre_hz < half:
            raise refusal("centre", f"be at least {half:g} Hz in audio", centre_hz)
        if (needed := abs(centre_hz) + half) > nyquist * (1 + 1e-9):
            rule = f"be at least {2 * needed:g} Hz to hold a signal at {centre_hz:g} Hz"
            raise refusal("the sample rate", rule, sample_rate)
