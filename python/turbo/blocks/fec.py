"""Any code as a coder definition for gr-fec's Extended, Tagged and Async blocks."""

import math
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from .. import _blocks  # type: ignore[attr-defined]
from .._support.errors import InputError
from ..codes import Code
from ..codes.code import decisions
from ..codes.resized import resized
from .definitions import AnyLink, link_around
from .faults import kept
from .observer import as_noise_var

_BYTES, _FLOATS = np.dtype(np.uint8), np.dtype(np.float32)


def fec_encoder(code: Code | AnyLink) -> Any:
    """The encoder definition of a code, or of a link's. Each block needs one of its own.

    A shorter packet gets the same code at that size, and a longer one several frames. One for which
    there is neither is dropped, and that is a fault.
    """
    return _blocks.fec_encoder("fec_encoder", _Encoder(link_around(code).code))


def fec_decoder(code: Code | AnyLink, noise_var: float | None = None) -> Any:
    """The decoder definition. It takes floats that are positive for 1.

    noise_var: E|n|^2 of the BPSK symbols of +-1 whose real parts these are, so that r has the soft
        value 4 r / noise_var. By default their scale is found in each frame.
    """
    return _blocks.fec_decoder("fec_decoder", _Decoder(link_around(code).code, noise_var))


class _Packet(NamedTuple):
    """So many frames of a code."""

    code: Code
    frames: int = 1

    @property
    def sizes(self) -> tuple[int, int]:
        return self.frames * self.code.info_bits, self.frames * self.code.code_bits


class _Coder:
    """What the C++ side calls. A stock block calls ``resize`` before each packet's ``work``."""

    describe = staticmethod(kept)

    def __init__(self, code: Code) -> None:
        self._code, self._packet = code, _Packet(code)
        self._packet_of = lru_cache(256)(self._new_packet)
        self._refusal = ""

    def _new_packet(self, info_bits: int) -> _Packet | str:
        """The packet with so many information bits, or why there is none."""
        frames, rest = divmod(info_bits, self._code.info_bits)
        if frames:
            why = (
                f"it is longer than a frame of {self._code.info_bits}, but no whole number of them"
            )
            return why if rest else _Packet(self._code, frames)
        try:
            return _Packet(resized(self._code, info_bits))
        except InputError as error:
            return str(error)

    def drop(self) -> None:
        raise InputError(self._refusal)


class _Encoder(_Coder):
    def __init__(self, code: Code) -> None:
        super().__init__(code)
        self.input_size, self.output_size = self._packet.sizes
        self.rate = _rate_of_long_packets(code)[1]

    def resize(self, size: int, _: bool) -> bool:
        packet = self._packet_of(size)
        if isinstance(packet, str):
            self._refusal = f"a packet of {size} bits was dropped: {packet}"
            self.input_size, self.output_size = size, 0
        else:
            self._packet, (self.input_size, self.output_size) = packet, packet.sizes
        return True

    def work(self, source: Any, target: Any) -> None:
        code, frames = self._packet
        bits = _blocks.buffer_view(source, _BYTES, self.input_size).reshape(frames, -1)
        _blocks.buffer_view(target, _BYTES, self.output_size)[:] = code.encode(bits).ravel()


class _Decoder(_Coder):
    def __init__(self, code: Code, noise_var: float | None) -> None:
        super().__init__(code)
        self.output_size, self.input_size = self._packet.sizes
        self.rate, self._noise_var = _rate_of_long_packets(code)[0], as_noise_var(noise_var)
        self._tail = code.code_bits * self.rate - code.info_bits  # in information bits
        self._size, self._unworked, self._is_packed = 0, 0, False

    def resize(self, size: int, has_subtracted: bool) -> bool:
        """``size`` is the packet's length times ``rate``, rounded one way or another.

        Some blocks have subtracted the last packet's tail, which they worked out from its sizes.
        True tells the Async Decoder that ``size`` is right; otherwise it asks for the sizes.
        """
        tail = self.input_size * self.rate - self.output_size if has_subtracted else 0
        # Only the packed Async Decoder neither subtracts nor sets a size when it is made.
        self._size, self._is_packed = size, not (has_subtracted or self._unworked)
        self._unworked += 1
        packet = self._packet_near(size, tail)
        if packet is None:
            self._refusal = (
                f"a packet of about {size / self.rate:.0f} values fits no size of the code"
            )
            self.input_size, self.output_size = 0, 0
            return True
        self._packet, self.output_size = packet, packet.sizes[0]
        self.input_size = self._sent(packet)
        return self.output_size == size

    def _sent(self, packet: _Packet) -> int:
        """Its code bits that arrive. The packed Async Encoder drops an incomplete last byte."""
        return packet.sizes[1] // 8 * 8 if self._is_packed else packet.sizes[1]

    def _packet_near(self, size: int, tail: float) -> _Packet | None:
        """The packet for which a stock block comes to ``size``; one of whole bytes, if in doubt."""
        frames = round((size + tail) / (self._code.code_bits * self.rate))
        guess = round(size + tail - self._tail)
        near = sorted(
            range(max(guess - 8, 1), guess + 8), key=lambda k: (k % 8 > 0, abs(k - guess))
        )
        for packet in map(self._packet_of, [frames * self._code.info_bits] * (frames > 0) + near):
            if not isinstance(packet, str):
                exact = self._sent(packet) * self.rate
                if size in {one(exact) - other(tail) for one in _ROUNDINGS for other in _ROUNDINGS}:
                    return packet
        return None

    def drop(self) -> None:
        self._unworked -= 1
        super().drop()

    def work(self, source: Any, target: Any) -> None:
        self._unworked -= 1
        if self._is_packed and self._size // 8 != self.output_size // 8:
            raise InputError(
                f"the Async Decoder makes {self._size // 8} bytes of a packet that has "
                f"{self.output_size // 8}, since it knows only the rate; turn its Packed off"
            )
        code, frames = self._packet
        values = _blocks.buffer_view(source, _FLOATS, self.input_size)
        if missing := frames * code.code_bits - len(values):
            values = np.pad(values, (0, missing))
        values = values.reshape(frames, -1)
        if self._noise_var is None:
            llr = _blocks.soft_from_any_scale(values)
        else:
            llr = values * np.float32(4 / max(self._noise_var, 1e-9))
        _blocks.buffer_view(target, _BYTES, self.output_size)[:] = decisions(code, llr).ravel()


_ROUNDINGS = math.trunc, lambda value: math.floor(value + 0.5)


def _rate_of_long_packets(code: Code) -> tuple[float, float]:
    """The rate without tail and CRC, as gr-fec counts it, and its inverse."""
    rate = Fraction(code.info_bits, code.code_bits)
    try:
        more = resized(code, 4096).code_bits - resized(code, 1024).code_bits
        slope = Fraction(4096 - 1024, more).limit_denominator(64)
        rate = slope if code.code_bits * slope >= code.info_bits + 1 else rate
    except InputError:
        pass
    is_short = code.code_bits * float(rate) < code.info_bits  # by rounding, which would cost a bit
    return math.nextafter(float(rate), 1) if is_short else float(rate), float(1 / rate)
