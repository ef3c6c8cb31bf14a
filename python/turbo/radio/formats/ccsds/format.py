"""The concatenated coding of CCSDS 131.0-B, TM Synchronization and Channel Coding."""

from collections.abc import Iterable, Iterator

import numpy as np

from ...._support.checks import choice, flag, number, refusal, whole_number
from ....codes import ConvolutionalCode, ReedSolomonCode
from ....codes.generators import Generators
from ....core.seeded import Purpose, Stream
from ....core.soft import Bits, Samples, bits_from_text
from ....detectors import MapDetector, PhaseDetector
from ....link import Link
from ....loop.receiver import Receiver
from ....modem import Layout, Mapping
from ....stages import BlockInterleaving, Scrambler
from ...waveform import BlindSignal, Waveform
from ..contract import Heading
from .block import RANDOMIZER, bits_of, frames_of

_MARKER = bits_from_text("marker", "0x1ACFFC1D")
_WORD_OCTETS, _MOST_DEPTH = 223, 8
_IDLE_BITS = 512  # before a stream and after it, for a receiver to settle on
_STEP_DEG = {"bpsk": 1.5, "qpsk": 0.7}  # of the phase that is left once the frequency is followed


class Ccsds:
    """Frames with Reed-Solomon parity and the marker 1ACFFC1D, under one convolutional code.

    They may follow each other at once, with gaps, or alone in a burst. Each is decoded by itself.

    symbol_rate: of the PSK symbols, or of the code bits in "fsk".
    frame_bytes: the data of all interleaved words, which are shortened to fit; by default full.
    modulation: "bpsk", "qpsk", or "fsk" for the real pulses in an FM receiver's audio.
    generators: some satellites send "-133,171".
    differential: NRZ-M before the convolutional code, the marker included.
    max_offset_hz: how far from its centre the carrier is looked for.

    >>> from gnuradio.turbo.radio import AirReceiver, AirTransmitter
    >>> sound = AirTransmitter(Ccsds(frame_bytes=5), 48_000, snr_db=3).samples(b"hello")
    >>> [one.data for one in AirReceiver(Ccsds(frame_bytes=5), 48_000, audio=True).receive(sound)]
    [b'hello']
    """

    above_dial_hz = 0

    def __init__(
        self,
        symbol_rate: float = 9600,
        frame_bytes: int | None = None,
        modulation: str = "bpsk",
        generators: Generators = "171,-133",
        differential: bool = False,
        rs_basis: str = "dual",
        rs_interleaving: int = 1,
        randomizer: bool = True,
        max_offset_hz: float = 1600,
    ) -> None:
        baud = number("symbol_rate", symbol_rate, 100, 1e8)
        modulation = choice("modulation", modulation, ("bpsk", "qpsk", "fsk"))
        self._outer = outer = _outer_code(frame_bytes, rs_interleaving, rs_basis)
        self._octets = outer.info_bits // 8
        self._sequence = RANDOMIZER.bits(outer.code_bits) * np.uint8(flag("randomizer", randomizer))
        self._differential = flag("differential", differential)
        self._marker = np.bitwise_xor.accumulate(_MARKER) if self._differential else _MARKER
        self._mapping = Mapping.named("qpsk" if modulation == "qpsk" else "bpsk")
        # The decoder goes on through the next marker, so that the frame's last bits are protected.
        code = ConvolutionalCode(generators, outer.code_bits + len(_MARKER), termination="open")
        if code.inputs != 1 or code.outputs != 2:
            raise refusal("generators", "be two, such as 171,-133", generators)
        if self._differential and not all(one.bit_count() % 2 for one in code.polynomials):
            raise refusal(
                "generators", "each have an odd number of taps if differential", generators
            )
        self._generators, self._memory = code.generators, code.constraint_length - 1

        # Once the encoder holds nothing but the marker, its output is known. The state in which
        # the marker leaves it then flips some of the frame's first code bits, as a scrambler would.
        known = self._mapping.map(self._coded(self._marker))
        zeros = np.zeros(code.info_bits, np.uint8)
        flips = self._coded(np.append(self._marker[-self._memory :], zeros)) ^ code.encode(zeros)
        link = Link(
            code,
            self._mapping,
            interleaving=BlockInterleaving(rows=1),
            scrambler=Scrambler(flips),
            layout=Layout.around(np.pad(known, (0, self._mapping.symbol_count(code.code_bits)))),
        )
        period = link.symbols
        rate = outer.info_bits / period * baud
        self._heading = Heading(link, mode=f"{baud:g} baud {modulation.upper()}", bit_rate=rate)
        is_baseband = modulation == "fsk"
        self.receiver = Receiver(
            link, MapDetector() if is_baseband else PhaseDetector(_STEP_DEG[modulation])
        )
        self.waveform = Waveform(
            known,
            roll_off=0.35,
            symbol_rate=baud,
            samples_per_symbol=5,
            reach=2 * len(known),  # by which frames in a row overlap, with a fast clock
            carrier_hz=0 if is_baseband else 1500 if baud <= 2400 else max(12_000, 0.75 * baud),
            blind=BlindSignal(modulation, period, max_offset_hz),
        )

    def __repr__(self) -> str:
        return f"Ccsds({self._heading.mode}, {self._octets} bytes)"

    def read(self, symbols: Samples) -> Heading:
        """Every frame is the same."""
        return self._heading

    def unpack(self, heading: Heading, bits: Bits) -> bytes | None:
        """The frame's data, if Reed-Solomon holds."""
        if self._differential:
            bits = bits ^ np.append(self._marker[-1], bits[:-1])
        data, wrong = self._outer.correct(bits[: len(self._sequence)] ^ self._sequence)
        return None if wrong < 0 or self._is_impostor(bits, data) else np.packbits(data).tobytes()

    def _is_impostor(self, heard: Bits, data: Bits) -> bool:
        """In a word of full length, any repeated octet is a code word, as the randomizer is.

        So Reed-Solomon holds for an idle signal, and for a frame's inverse, which is heard if the
        phase slips by half a turn just behind the marker. A marker that follows shows the sign.
        Without one, the frame's first bits must tie it to its own marker, and so be nearly right.
        """
        if self._octets < _WORD_OCTETS * self._outer.depth:
            return False
        sent = data ^ self._sequence[: len(data)]
        if self._sequence.any() and np.array_equal(sent[8:], sent[:-8]):
            return True
        unlike = np.count_nonzero(heard[len(self._sequence) :][:24] != _MARKER[:24])
        if self._differential or self.waveform.is_baseband or unlike <= 2:
            return False
        return bool(unlike >= 22 or np.count_nonzero(sent[:16] != heard[:16]) > 2)

    def split(self, data: bytes, mode: str | None) -> list[bytes]:
        """A frame's worth each; zeros will fill the last."""
        return frames_of(data, self._octets, mode)

    def transmit_all(self, messages: Iterable[bytes], mode: str | None) -> Iterator[Samples]:
        """One stream of frames without a gap, between some random bits."""
        held = np.zeros(self._memory, np.uint8)
        for bits in self._framed(messages):
            if self._differential:
                bits = np.bitwise_xor.accumulate(bits) ^ held[-1]
            yield self._mapping.map(self._coded(np.append(held, bits)))
            held = bits[-self._memory :]

    def _framed(self, messages: Iterable[bytes]) -> Iterator[Bits]:
        before, after = Stream(0, Purpose.PREAMBLE, np.arange(2)).bits(_IDLE_BITS)
        yield before
        for message in messages:
            word = self._outer.encode(bits_of(message, self._octets))
            yield np.append(_MARKER, word ^ self._sequence)
        yield after

    def _coded(self, bits: Bits) -> Bits:
        """The code bits of all but the first few, which only fill the encoder."""
        code = ConvolutionalCode(self._generators, len(bits), termination="open")
        return code.encode(bits)[2 * self._memory :]


def _outer_code(frame_bytes: int | None, depth: int, basis: str) -> ReedSolomonCode:
    depth = whole_number("rs_interleaving", depth, 1, _MOST_DEPTH)
    octets = depth * _WORD_OCTETS if frame_bytes is None else frame_bytes
    octets = whole_number("frame_bytes", octets, 1, _MOST_DEPTH * _WORD_OCTETS)
    if octets % depth or octets > depth * _WORD_OCTETS:
        rule = f"fill {depth} Reed-Solomon words of up to {_WORD_OCTETS} octets alike"
        rule = rule if depth > 1 else f"be at most {_WORD_OCTETS}, without the parity"
        raise refusal("frame_bytes", rule, octets, "rs_interleaving is the number of words")
    basis = choice("rs_basis", basis, ("dual", "conventional"))
    return ReedSolomonCode(8 * octets, depth=depth, basis=basis)
