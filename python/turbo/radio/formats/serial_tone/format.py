"""The serial-tone waveform of MIL-STD-188-110A, on a fixed frequency."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

from ...._support.checks import refusal
from ...._support.errors import InputError
from ....codes.continued import handed_on
from ....core.soft import LIMIT, Bits, Samples, Soft, bits_from_text
from ....limits import MAX_MESSAGE_BYTES
from ....link import Link
from ....loop.receiver import Iteration
from ....modem import Layout, Mapping
from ....stages import Interleaver
from ...waveform import Waveform
from ..contract import Heading, mode_named
from . import entry
from .code import OVERLAP, block_code
from .tables import BAUD, MODES, OPENING, SEGMENT, VOICE, WALSH, WORD, WORDS, Mode, psk, scrambler
from .text import described

_CONTEXT = 2 * SEGMENT  # symbols before a block that help to estimate its channel
_END = bits_from_text("the end word", "0x4B65A5B2")
_PIECE = 256  # octets of a long message that are given together
_FLUSH = 144  # zeros after the end word
_POINTS = {1: (0, 4), 2: (0, 2, 6, 4), 3: (0, 1, 3, 2, 7, 6, 4, 5)}  # by label, in eighths

_NAMED = {str(mode.bit_rate): mode for mode in MODES if not mode.long}
_NAMED |= {mode.name: mode for mode in MODES}
_ANNOUNCEMENTS = [(mode, left) for mode in (*MODES, VOICE) for left in range(mode.segments)]


@cache
def _block(mode: Mode) -> tuple[Mapping, Interleaver, Layout]:
    """The mapping, the interleaver and the layout of one block."""
    rotations = np.resize(scrambler(), mode.symbols)
    if mode.bit_rate == 75:
        # Every fourth chip is the same in all four words, so it serves as a probe.
        bits, probes = 1, np.resize([1, 0, 0, 0], mode.symbols)
        rotations[-WORD:] *= WALSH[4]
    else:
        bits = {4800: 3, 2400: 3, 1200: 2}.get(mode.bit_rate, 1)
        data, probe = mode.run
        probes = np.resize([0] * data + [1] * probe, mode.symbols).reshape(-1, data + probe)
        probes[-2:, data : data + 16] = WALSH[list(mode.words), :16]
    layout = Layout.around(probes.ravel() * rotations, rotations[probes.ravel() == 0])
    table = np.arange(bits * len(layout.places))
    if mode.bit_rate not in (75, 4800):
        table = _interleaving(len(table), 40, 17, 9)
    return Mapping(psk(_POINTS[bits])), Interleaver(table), layout


def _interleaving(size: int, rows: int, fetch: int, load: int) -> np.ndarray:
    sent = np.arange(size)
    return rows * ((sent // rows - fetch * (sent % rows)) % (size // rows)) + load * sent % rows


def _link(mode: Mode, context: Samples, earlier: Soft) -> Link:
    """A block behind the known symbols of ``context``, and the code bits' values before it."""
    mapping, interleaver, block = _block(mode)
    pairs = None
    if mode.bit_rate == 75:
        pairs = Interleaver(_interleaving(2 * mode.info_bits, 20 if mode.long else 10, 7, 3))
    layout = Layout(block.places + len(context), np.append(context, block.known), block.rotations)
    code = block_code(mode.bit_rate, mode.info_bits, earlier, pairs)
    return Link(code, mapping, interleaving=interleaver, layout=layout)


class _Past(NamedTuple):
    """What a block must know of those before it.

    bits: decided, but no whole octet yet, or perhaps the start of the end word.
    lead: the bits that are still to be settled before the message's first.
    is_idle: the message was joined late, and has brought only zeros, as after its end.
    """

    mode: Mode
    bits: Bits = np.zeros(0, np.uint8)
    lead: int = OVERLAP // 2
    is_idle: bool = False


def _heading(past: _Past, start: int, context: Samples, earlier: Soft) -> Heading:
    mode, half = past.mode, OVERLAP // 2
    final = slice(half + past.lead, half + mode.info_bits)
    link = _link(mode, context, earlier)
    return Heading(
        link, start, mode.name, mode.bit_rate, False, final, past, endless=True, piece=_PIECE
    )


def _read_on(heading: Heading, bits: Bits) -> tuple[bytes, _Past | None]:
    """The octets that a block adds to its message, and what it leaves; None behind the end word."""
    past, final = heading.memory, heading.final
    recent = np.append(past.bits, bits[final.start :])
    decided = len(past.bits) + len(bits[final])
    end = _end_in(recent, decided)
    has_ended = end is not None and end + 2 * len(_END) <= len(recent)
    whole = end if has_ended else (decided if end is None else end) // 8 * 8
    octets = _packed(recent[:whole]).lstrip(b"\0" * past.is_idle)
    lead, is_idle = max(past.lead - past.mode.info_bits, 0), past.is_idle and not octets
    return octets, None if has_ended else _Past(past.mode, recent[whole:decided], lead, is_idle)


_SILENCE = np.full(2 * OVERLAP, -LIMIT, np.float32)  # the code bits of the zeros before a message


@dataclass(frozen=True)
class SerialTone:
    """Messages of any length at 2400 baud and 75 to 4800 bit/s.

    A mode is the rate with "S" or "L" for the short or the long interleaver. A message is the
    octets before the end-of-message word. It has no checksum, so it may hold errors. A long one
    comes in pieces.
    """

    waveform: ClassVar[Waveform] = Waveform(
        WORDS[list(OPENING)].ravel(),
        roll_off=0.25,
        symbol_rate=BAUD,
        header=3 * SEGMENT,
        reach=18,
        max_offset=80 / BAUD,
        carrier_hz=1800,
        noise_bandwidth_hz=3000,
        join=entry.SYMBOLS,
    )

    def read(self, symbols: Samples) -> Heading | None:
        """The first block, by the mode and the count that up to three segments agree on."""
        power = np.abs(symbols.reshape(-1, WORD) @ WORDS.conj().T) ** 2
        share = power / (power.sum(axis=1, keepdims=True) + 1e-30)
        words, is_heard = _announced()
        scores = (share[np.arange(len(share)), words] - 0.25) * is_heard
        best = int(scores.sum(axis=1).argmax())
        agreed = ((power.argmax(axis=1) == words[best]) & is_heard[best]).reshape(3, -1)
        if agreed.sum(axis=1).max() < 11:
            return None
        mode, left = _ANNOUNCEMENTS[best]
        context = WORDS[mode.segment(1) + mode.segment(0)].ravel()
        return _heading(_Past(mode), (left + 1) * SEGMENT - _CONTEXT, context, _SILENCE)

    def join(self, symbols: Samples) -> tuple[Heading, float] | None:
        """The next block of a message that is under way, by its probes."""
        if not (found := entry.entry(symbols, self.waveform.max_offset)):
            return None
        past, context = _Past(found.mode, is_idle=True), _block(found.mode)[2].known[-_CONTEXT:]
        return _heading(past, found.start - _CONTEXT, context, 0 * _SILENCE), found.frequency

    def unpack(self, heading: Heading, bits: Bits) -> bytes:
        """The octets that this block adds to the message."""
        return _read_on(heading, bits)[0]

    def follow(self, heading: Heading, state: Iteration) -> Heading | None:
        """The next block, which is told how this one ended; None behind the end word."""
        if not (past := _read_on(heading, state.bits)[1]):
            return None
        link = heading.link
        mean, variance = link.soft_chips(link.interleave(state.detected + state.feedback))
        context = np.where(variance < 0.02, mean, 0)[-_CONTEXT:]
        earlier = handed_on(link.code, state.detected, 2 * OVERLAP)
        return _heading(past, heading.start + past.mode.symbols, context, earlier)

    def describe(self, data: bytes, before: bytes = b"") -> dict[str, Any]:
        """The message as text, without any start and stop bits."""
        return described(data, before)

    def split(self, data: bytes, mode: str | None) -> list[bytes]:
        """All of it is one message, unless a receiver would find its end too early."""
        mode_named(mode or 2400, _NAMED)
        if len(data) > MAX_MESSAGE_BYTES:
            raise refusal("a message", f"have at most {MAX_MESSAGE_BYTES} bytes", len(data))
        if (end := _end_in(_message_bits(data), 0)) != 8 * len(data):
            raise InputError(
                f"a message must not hold its own end word, as at byte {(end or 0) // 8}"
            )
        return [data]

    def transmit(self, data: bytes, mode: str | None) -> Iterator[Samples]:
        """The preamble, and then the message block by block."""
        chosen, bits = mode_named(mode or 2400, _NAMED), _message_bits(data)
        for left in reversed(range(chosen.segments)):
            yield WORDS[chosen.segment(left)].ravel()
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
    is_heard = (lefts[:, None] >= np.arange(3)).repeat(SEGMENT // WORD, axis=1)
    return np.reshape(words, (len(words), -1)), is_heard


def _message_bits(data: bytes) -> Bits:
    bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")
    return np.concatenate([bits, _END, np.zeros(_FLUSH, np.uint8)])


def _packed(bits: Bits) -> bytes:
    return np.packbits(bits, bitorder="little").tobytes()


def _end_in(bits: Bits, decided: int) -> int | None:
    """Where the end word starts. With the zeros after it, it may have three bits wrong.

    If it starts among the first ``decided`` bits, the part of it that is there will do.
    """
    pattern = np.pad(_END, (0, len(_END)))
    wrong = np.zeros(max(len(bits) - len(pattern) + 1, decided), np.uint8)
    for at, bit in enumerate(pattern):
        seen = bits[at : at + len(wrong)]
        wrong[: len(seen)] += seen ^ bit
    return int(np.argmax(wrong <= 3)) if (wrong <= 3).any() else None
