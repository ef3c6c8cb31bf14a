"""HFDL, the short-wave data link of airliners (ARINC 635; ICAO Annex 10, volume III)."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import ClassVar, NamedTuple

import numpy as np

from ...._support.checks import refusal
from ....codes import Code, ConvolutionalCode, RepeatedCode
from ....core.soft import Samples, bits_from_text
from ....link import Link
from ....modem import Layout, Mapping
from ....stages import Interleaver, Scrambler
from ...waveform import Waveform
from ..contract import Heading, mode_named
from . import packets as hfdl_packets
from .contents import Packets


def _signs(text: str, count: int) -> Samples:
    return (1 - 2 * bits_from_text("a sequence", text)[:count].astype(int)).astype(np.complex64)


_A = _signs("0x5BBC745703D98939F208D536942C32FE", 127)
_M = _signs("0x76F4597C40CD8E75C260AB494F2350FE", 127)  # its cyclic shift names the mode
_T = _signs("0x135E", 15)
_SCRAMBLER = Scrambler("000100110001101", delays=(1, 15))
_BAUD, _PREKEY, _RUN, _ROWS = 1800, 448, 30, 40
_TAIL = 6  # bits
_SLOT = _BAUD * 32 // 13  # symbols
_MODE_BAR = 6.0  # times the power of a wrong shift's correlation


class _Mode(NamedTuple):
    bit_rate: int
    slots: int
    shift: int

    @property
    def name(self) -> str:
        return f"{self.bit_rate}{'SL'[self.slots - 1]}"

    @property
    def runs(self) -> int:
        return (72, 168)[self.slots - 1]

    @property
    def info_bits(self) -> int:
        return self.runs * _RUN * self.bit_rate // 1200

    @property
    def mark(self) -> Samples:
        return np.resize(np.roll(_M, -self.shift), len(_M) + 15)


_MODES = [
    _Mode(bit_rate, slots, shift)
    for slots, shifts in ((1, (72, 82, 113, 123)), (2, (61, 103, 93, 9)))
    for bit_rate, shift in zip((300, 600, 1200, 1800), shifts, strict=True)
]
# A bare rate takes one slot if that will do.
_CHOICES = {str(one.bit_rate): [one, _MODES[at + 4]] for at, one in enumerate(_MODES[:4])} | {
    one.name: [one] for one in _MODES
}


@cache
def _link(mode: _Mode) -> Link:
    """The burst from its first A on."""
    code: Code = ConvolutionalCode("133,171", mode.info_bits, termination="open")
    if mode.bit_rate == 300:
        code = RepeatedCode(code, 2)
    sent = np.arange(code.code_bits)
    columns = (sent // _ROWS - (17, 23)[mode.slots - 1] * sent) % (len(sent) // _ROWS)
    points = 2 ** max(mode.bit_rate // 600, 1)
    body = np.tile(np.append(np.zeros(_RUN), _T), mode.runs)
    rotations = 1 - 2.0 * np.resize(_SCRAMBLER.bits(120), mode.runs * _RUN)
    return Link(
        code,
        Mapping([1, -1]) if points == 2 else Mapping.named(f"{points}psk-gray"),
        interleaving=Interleaver(_ROWS * columns + 9 * sent % _ROWS),
        layout=Layout.around(np.concatenate([_A, _A, mode.mark, np.tile(_T, 9), body]), rotations),
    )


@dataclass(frozen=True)
class Hfdl(Packets):
    """Bursts of 1800 baud on an upper sideband, at 300, 600, 1200 or 1800 bit/s.

    A mode is the rate with "S" for one slot or "L" for two. A message is a burst's octets up to
    their last checksum, with zeros in place of any packet that stays bad.
    """

    waveform: ClassVar[Waveform] = Waveform(
        np.tile(_A, 2),
        roll_off=0.31,
        symbol_rate=_BAUD,
        header=3 * len(_A) + 15,
        reach=14,
        max_offset=75 / _BAUD,
        carrier_hz=1440,
        noise_bandwidth_hz=3000,
    )

    def read(self, symbols: Samples) -> Heading | None:
        """The mode whose shift of M follows the two As."""
        heard = symbols[2 * len(_A) :]
        power = [abs(np.vdot(mode.mark, heard)) ** 2 for mode in _MODES]
        if not max(power) > _MODE_BAR * np.vdot(heard, heard).real:
            return None
        mode = _MODES[int(np.argmax(power))]
        return Heading(_link(mode), 0, mode.name, mode.bit_rate)

    def split(self, data: bytes, mode: str | None) -> list[bytes]:
        """The bursts in ``data``, if their checksums hold; or else bursts that carry it."""
        # The code has no tail of its own, so some zeros are left to protect the last octet.
        room = (mode_named(mode or 300, _CHOICES)[0].info_bits - _TAIL) // 8
        bursts = hfdl_packets.bursts_in(data) or hfdl_packets.wrapped(data, room)
        for burst in bursts:
            _fitting(burst, mode)
        return bursts

    def transmit(self, data: bytes, mode: str | None) -> Iterator[Samples]:
        """A burst with these octets, and silence to the end of its slot."""
        chosen = _fitting(data, mode)
        bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")
        burst = _link(chosen).transmit(np.pad(bits, (0, chosen.info_bits - len(bits))))
        yield np.ones(_PREKEY, np.complex64)
        yield np.pad(burst, (0, chosen.slots * _SLOT - _PREKEY - len(burst)))


def _fitting(data: bytes, name: str | None) -> _Mode:
    choices = mode_named(name or 300, _CHOICES)
    for mode in choices:
        if 8 * len(data) <= mode.info_bits:
            return mode
    rule = f"have room for a burst's {len(data)} octets"
    raise refusal("mode", rule, name or "300", f"it has {choices[-1].info_bits // 8}")
