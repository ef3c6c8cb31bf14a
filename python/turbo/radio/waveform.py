"""What the search knows of a signal."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.checks import (
    choice,
    complex_numbers,
    flag,
    number,
    refusal,
    set_fields,
    whole_number,
)
from ..limits import MAX_BURST_FFT, MAX_BURST_SYMBOLS, MAX_PREAMBLE, MIN_PREAMBLE


@dataclass(frozen=True)
class BlindSignal:
    """A signal whose carrier and clock are found without training, before its marker is.

    modulation: "bpsk", "qpsk", "fsk" for the real pulses in an FM receiver's audio, or "dbpsk",
        whose marker stands in the turns from one symbol to the next.
    period: the symbols from one marker to the next, if frames follow without a gap.
    max_offset_hz, drift: how far the carrier may lie from its centre, and move in a second.
    """

    modulation: str
    period: int
    max_offset_hz: float = 1600
    drift: float = 100

    def __post_init__(self) -> None:
        set_fields(
            self,
            modulation=choice("modulation", self.modulation, ("bpsk", "dbpsk", "qpsk", "fsk")),
            period=whole_number("period", self.period, MIN_PREAMBLE, MAX_BURST_SYMBOLS),
            max_offset_hz=number("max_offset_hz", self.max_offset_hz, 0, 1e6),
            drift=number("drift", self.drift, 0, 1e6),
        )

    @property
    def is_baseband(self) -> bool:
        """Whether it has no carrier."""
        return self.modulation == "fsk"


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
    blind: the preamble is a frame's marker, with 0 for any unknown symbols in it, and too short
        to synchronise on.
    join: the symbols in which the format's ``join`` looks for a message that is under way.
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
    blind: BlindSignal | None = None
    join: int = 0

    def __post_init__(self) -> None:
        preamble = complex_numbers("preamble", self.preamble, MAX_PREAMBLE).astype(np.complex64)
        if len(preamble) < MIN_PREAMBLE and not self.blind:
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
            join=whole_number("join", self.join, 0, MAX_PREAMBLE),
            screened=flag("screened", self.screened),
        )
        for name in "symbol_rate", "carrier_hz", "noise_bandwidth_hz":
            if (given := getattr(self, name)) is not None:
                least = 0 if name == "carrier_hz" else 1e-3
                set_fields(self, **{name: number(name, given, least, 1e12)})
        if self.blind and self.symbol_rate:  # which sets the number of matched filters
            number("max_offset_hz", self.blind.max_offset_hz, 0, 16 * self.symbol_rate)

    @property
    def is_baseband(self) -> bool:
        """Whether it is real pulses without a carrier."""
        return bool(self.blind and self.blind.is_baseband)

    def baud(self, sample_rate: float) -> float:
        """The symbol rate in a source of this sample rate."""
        return self.symbol_rate or sample_rate / self.samples_per_symbol

    def check_band(self, sample_rate: float, centre_hz: float, audio: bool) -> None:
        """Refuse a source, or a target, that cannot hold the signal at this centre."""
        half, nyquist = self.baud(sample_rate) / 2, sample_rate / 2
        if self.is_baseband and centre_hz:
            raise refusal("centre", "be left out, since FM audio has no carrier", centre_hz)
        if audio and centre_hz < half and not self.is_baseband:
            raise refusal("centre", f"be at least {half:g} Hz in audio", centre_hz)
        if (needed := abs(centre_hz) + half) > nyquist * (1 + 1e-9):
            rule = f"be at least {2 * needed:g} Hz to hold a signal at {centre_hz:g} Hz"
            raise refusal("the sample rate", rule, sample_rate)
