"""Cyclic redundancy checks on arrays of bits."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from .. import _kernels
from .._support.checks import choice, flag, refusal, set_fields, whole_number
from ..core.soft import Bits, as_bit_order

_NAMED: dict[str, tuple[Any, ...]] = {
    "crc-32": (32, 0x04C11DB7, 0xFFFFFFFF, 0xFFFFFFFF, True),
    "crc-32c": (32, 0x1EDC6F41, 0xFFFFFFFF, 0xFFFFFFFF, True),
    "crc-24a": (24, 0x864CFB),
    "crc-24b": (24, 0x800063),
    "crc-16-ccitt": (16, 0x1021, 0xFFFF),
    "crc-16-x25": (16, 0x1021, 0xFFFF, 0xFFFF, True),
    "crc-16-xmodem": (16, 0x1021),
    "crc-8": (8, 0x07),
}


@dataclass(frozen=True)
class Crc:
    """A CRC of up to 32 bits, by the parameters that catalogues give.

    polynomial: without its highest term.
    reflected: the CRC takes each byte's lowest bit first, and its own lowest byte goes first.
    bit_order: which bit of a byte is sent first, "msb" or "lsb".

    >>> Crc.named("crc-16-x25").of_bytes(b"123456789").hex()
    '6e90'
    """

    width: int
    polynomial: int
    initial: int = 0
    final_xor: int = 0
    reflected: bool = False
    bit_order: str = "msb"

    def __post_init__(self) -> None:
        width = whole_number("width", self.width, 1, 32)
        set_fields(
            self,
            width=width,
            polynomial=whole_number("polynomial", self.polynomial, 1, 2**width - 1),
            initial=whole_number("initial", self.initial, 0, 2**width - 1),
            final_xor=whole_number("final_xor", self.final_xor, 0, 2**width - 1),
            reflected=flag("reflected", self.reflected),
            bit_order=as_bit_order(self.bit_order),
        )

    @classmethod
    def named(cls, name: str, bit_order: str = "msb") -> "Crc":
        """One such as "crc-32", which is that of zlib and of GNU Radio's CRC32 blocks."""
        text = str(name).replace("/", "-")
        return cls(*_NAMED[choice("name", text, _NAMED)], bit_order=bit_order)  # type: ignore[misc]

    def check_length(self, bits: int) -> None:
        """Refuse a length at which the bytes' bits cannot be put in the CRC's order."""
        if self._reorders and (bits % 8 or self.width % 8):
            other = "lsb" if self.reflected else "msb"
            rule = "be whole bytes for this CRC"
            raise refusal("info_bits", rule, bits, f'bit_order = "{other}" takes any number')

    def of(self, bits: Bits) -> Bits:
        """The check bits (..., width) that follow ``bits`` (..., any)."""
        return self._register.of(bits)

    def of_bytes(self, data: bytes) -> bytes:
        """The check bytes that follow ``data``."""
        order: Any = "big" if self.bit_order == "msb" else "little"
        bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder=order)
        return np.packbits(self.of(bits), bitorder=order).tobytes()

    @property
    def _reorders(self) -> bool:
        return self.reflected != (self.bit_order == "lsb")

    @cached_property
    def _register(self) -> _kernels.Crc:
        # Catalogues give the final XOR of the number, whose highest bit a plain CRC sends first.
        mirrored = int(f"{self.final_xor:0{self.width}b}"[::-1], 2)
        inverted = self.final_xor if self.reflected else mirrored
        return _kernels.Crc(self.width, self.polynomial, self.initial, inverted, self._reorders)
