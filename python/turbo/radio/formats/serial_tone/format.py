"""The serial-tone waveform of MIL-STD-188-110A, on a fixed frequency."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...._support.checks import refusal
from ...._support.errors import InputError
from ....core.soft import LIMIT, Bits, Samples, Soft, bits_from_text
from ....limits import MAX_MESSAGE_BYTES
from ....link import Link
from ....loop.receiver import Iteration
from ....modem import Layout, Mapping
from ....stages import Interleaver
from ...waveform import Waveform
from ..contract import Heading, mode_named
from .code import OVERLAP, block_code, handed_on

_BAUD, _WORD, _SEGMENT = 2400, 32, 480
_OPENING = (0, 1, 3, 0, 1, 3, 1, 2, 0)  # the words that every segment of the preamble starts with
_CONTEXT = 2 * _SEGMENT  # symbols before a block that help to estimate its channel
_END = bits_from_text("the end word", "0x4B65A5B2")
_LEAD = OVERLAP // 16  # octets of zeros that the first block settles before the message
_FLUSH = 144  # zeros after the end word
_POINTS = {
    1: (0, 4),
    2: (0, 2, 6, 4),
    3: (0, 1, 3, 2, 7, 6, 4, 5),
}  # by label, in eighths of a turn


def _psk(eighths: Any) -> Samples:
    return np.exp(0.25j * np.pi * np.asarray(eighths)).round(15).astype(np.complex64)


_WALSH = np.array(
    [[(-1) ** (word & at % 8).bit_count() for at in range(_WORD)] for word in range(8)]
)
_WORDS = (_WALSH * _psk([*map(int, "74305150221157435026216200505266")])).astype(np.complex64)


@cache
def _scrambler() -> Samples:
    register, eighths = 0xBAD, []
    for _ in range(160):
        for _ in range(8):
            register = register << 1 ^ 0x1053 * (register >> 11)
        eighths.append(register & 7)
    return _psk(eighths)


class _Mode(NamedTuple):
    bit_rate: int
    long: bool
    words: tuple[int, int]  # D1 and D2, by which the preamble names it

    @property
    def name(self) -> str:
        return f"{self.bit_rate}{'SL'[self.long]}"

    @property
    def segments(self) -> int:
        return 24 if self.long else 3

    @property
    def symbols(self) -> int:
        """Of an interleaver block, which lasts as long as the preamble."""
        return self.segments * _SEGMENT

    @property
    def info_bits(self) -> int:
        return self.symbols * self.bit_rate // _BAUD

    def segment(self, count: int) -> list[int]:
        """The words of the segment that has ``count`` more behind it."""
        return [*_OPENING, *self.words, *(4 | count >> shift & 3 for shift in (4, 2, 0)), 0]


_MODES = [
    _Mode(4800, False, (7, 6)),
    *(_Mode(rate, False, (6, 4 + at)) for at, rate in enumerate((2400, 1200, 600, 300))),
    *(_Mode(rate, True, (4, 4 + at)) for at, rate in enumerate((2400, 1200, 600, 300))),
    *(_Mode(rate, False, (7, 4 + at)) for at, rate in enumerate((150, 75))),
    *(_Mode(rate, True, (5, 4 + at)) for at, rate in enumerate((150, 75))),
]
_NAMED = {str(mode.bit_rate): mode for mode in _MODES if not mode.long}
_NAMED |= {mode.name: mode for mode in _MODES}
_VOICE = _Mode(2400, False, (7, 7))
_ANNOUNCEMENTS = [(mode, left) for mode in (*_MODES, _VOICE) for left in range(mode.segments)]


@cache
def _block(mode: _Mode) -> tuple[Mapping, Interleaver, Layout]:
    """The mapping, the interleaver and the layout of one block."""
    rotations = np.resize(_scrambler(), mode.symbols)
    if mode.bit_rate == 75:
        # Every fourth chip is the same in all four words, so it serves as a probe.
        bits, probes = 1, np.resize([1, 0, 0, 0], mode.symbols)
        rotations[-_WORD:] *= _WALSH[4]
    else:
        bits = {4800: 3, 2400: 3, 1200: 2}.get(mode.bit_rate, 1)
        data, probe = (32, 16) if bits == 3 else (20, 20)
        probes = np.resize([0] * data + [1] * probe, mode.symbols).reshape(-1, data + probe)
        probes[-2:, data : data + 16] = _WALSH[list(mode.words), :16]
    layout = Layout.around(probes.ravel() * rotations, rotations[probes.ravel() == 0])
    table = np.arange(bits * len(layout.places))
    if mode.bit_rate not in (75, 4800):
        table = _interleaving(len(table), 40, 17, 9)
    return Mapping(_psk(_POINTS[bits])), Interleaver(table), layout


def _interleaving(size: int, rows: int, fetch: int, load: int) -> np.ndarray:
    sent = np.arange(size)
    return rows * ((sent // rows - fetch * (sent % rows)) % (size // rows)) + load * sent % rows


def _link(mode: _Mode, context: Samples, earlier: Soft) -> Link:
    """A block behind the known symbols of ``context``, and the code bits' values before it."""
    mapping, interleaver, block = _block(mode)
    pairs = None
    if mode.bit_rate == 75:
        pairs = Interleaver(_interleaving(2 * mode.info_bits, 20 if mode.long else 10, 7, 3))
    layout = Layout(block.places + len(context), np.append(context, block.known), block.rotations)
    code = block_code(mode.bit_rate, mode.info_bits, earlier, pairs)
    return Link(code, mapping, interleaving=interleaver, layout=layout)


class _Past(NamedTuple):
    """A message so far: whole octets, and then the bits in which its end may still begin."""

    mode: _Mode
    octets: bytes
    bits: Bits


def _heading(past: _Past, start: int, context: Samples, earlier: Soft) -> Heading:
    mode, half = past.mode, OVERLAP // 2
    final = slice(half, half + mode.info_bits)
    link = _link(mode, context, earlier)
    return Heading(link, start, mode.name, mode.bit_rate, False, final, past)


_SILENCE = np.full(2 * OVERLAP, -LIMIT, np.float32)  # the code bits of the zeros before a message


@dataclass(frozen=True)
class SerialTone:
    """Messages of any length at 2400 baud and 75 to 4800 bit/s.

    A mode is the rate with "S" or "L" for the short or the long interleaver. A message is the
    octets before the end-of-message word. It has no checksum, so it may hold errors.
    """

    waveform: ClassVar[Waveform] = Waveform(
        _WORDS[list(_OPENING)].ravel(),
        roll_off=0.25,
        symbol_rate=_BAUD,
        header=3 * _SEGMENT,
        reach=18,
        max_offset=80 / _BAUD,
        carrier_hz=1800,
        noise_bandwidth_hz=3000,
    )

    def read(self, symbols: Samples) -> Heading | None:
        """The first block, by the mode and the count that up to three segments agree on."""
        power = np.abs(symbols.reshape(-1, _WORD) @ _WORDS.conj().T) ** 2
        share = power / (power.sum(axis=1, keepdims=True) + 1e-30)
        words, is_heard = _announced()
        scores = (share[np.arange(len(share)), words] - 0.25) * is_heard
        best = int(scores.sum(axis=1).argmax())
        agreed = ((power.argmax(axis=1) == words[best]) & is_heard[best]).reshape(3, -1)
        if agreed.sum(axis=1).max() < 11:
            return None
        mode, left = _ANNOUNCEMENTS[best]
        context = _WORDS[mode.segment(1) + mode.segment(0)].ravel()
        past = _Past(mode, b"", np.zeros(0, np.uint8))
        return _heading(past, (left + 1) * _SEGMENT - _CONTEXT, context, _SILENCE)

    def unpack(self, heading: Heading, bits: Bits) -> bytes | None:
        """The message, if its end word is in this block."""
        past = heading.memory
        recent = np.append(past.bits, bits[heading.final.start :])
        end = _end_in(recent)
        return None if end is None else (past.octets + _packed(recent[:end]))[_LEAD:]

    def follow(self, heading: Heading, state: Iteration) -> Heading | None:
        """The next block, which is told how this one ended."""
        past, link = heading.memory, heading.link
        if len(past.octets) > MAX_MESSAGE_BYTES:
            return None
        bits = np.append(past.bits, state.bits[heading.final])
        whole = max(len(bits) - 2 * len(_END), 0) // 8 * 8
        past = _Past(past.mode, past.octets + _packed(bits[:whole]), bits[whole:])
        mean, variance = link.soft_chips(link.interleave(state.detected + state.feedback))
        context = np.where(variance < 0.02, mean, 0)[-_CONTEXT:]
        earlier = handed_on(link.code, state.detected)
        return _heading(past, heading.start + past.mode.symbols, context, earlier)

    def describe(self, data: bytes) -> dict[str, Any]:
        """The message as text."""
        return {"text": data.decode("utf-8", "replace")}

    def split(self, data: bytes, mode: str | None) -> list[bytes]:
        """All of it is one message, unless a receiver would find its end too early."""
        mode_named(mode or 2400, _NAMED)
        if len(data) > MAX_MESSAGE_BYTES:
            raise refusal("a message", f"have at most {MAX_MESSAGE_BYTES} bytes", len(data))
        if (end := _end_in(_message_bits(data))) != 8 * len(data):
            raise InputError(
                f"a message must not hold its own end word, as at byte {(end or 0) // 8}"
            )
        return [data]

    def transmit(self, data: bytes, mode: str | None) -> Iterator[Samples]:
        """The preamble, and then the message block by block."""
        chosen, bits = mode_named(mode or 2400, _NAMED), _message_bits(data)
        for left in reversed(range(chosen.segments)):
            yield _WORDS[chosen.segment(left)].ravel()
        link = _link(chosen, np.zeros(0, np.complex64), _SILENCE)
        bits = np.pad(bits, (OVERLAP, -len(bits) % chosen.info_bits))
        for first in range(0, len(bits) - OVERLAP, chosen.info_bits):
            yield link.transmit(bits[first : first + link.info_bits])


@cache
def _announced() -> tuple[np.ndarray, np.ndarray]:
    """For each mode and count, the words of three segments, and which of them are preamble."""
    words = [
        [mode.segment(max(left - later, 0)) for later in range(3)] for mode, left in _ANNOUNCEMENTS
    ]
    lefts = np.array([left for _, left in _ANNOUNCEMENTS])
    is_heard = (lefts[:, None] >= np.arange(3)).repeat(_SEGMENT // _WORD, axis=1)
    return np.reshape(words, (len(words), -1)), is_heard


def _message_bits(data: bytes) -> Bits:
    bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")
    return np.concatenate([bits, _END, np.zeros(_FLUSH, np.uint8)])


def _packed(bits: Bits) -> bytes:
    return np.packbits(bits, bitorder="little").tobytes()


def _end_in(bits: Bits) -> int | None:
    """Where the end word starts. With the zeros after it, it may have three bits wrong."""
    pattern = np.pad(_END, (0, len(_END)))
    wrong = np.zeros(max(len(bits) - len(pattern) + 1, 0), np.uint8)
    for at, bit in enumerate(pattern):
        wrong += bits[at : at + len(wrong)] ^ bit
    return int(np.argmax(wrong <= 3)) if (wrong <= 3).any() else None
