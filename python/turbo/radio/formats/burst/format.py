"""The burst that carries one frame of a link. docs/burst-format.md specifies it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .... import _kernels
from ...._support.checks import last_axis, number, refusal
from ....codes import ConvolutionalCode
from ....core.seeded import Purpose
from ....core.soft import Bits, Samples
from ....limits import MAX_BURST_FFT, MAX_BURST_SYMBOLS, MIN_BURST_CARRIERS
from ....link import Link
from ....modem import Layout
from ....modem.known import qpsk, seeded_symbols
from ...body import Multicarrier, SingleCarrier
from ...sync.cleaner import Cleaner
from ...sync.pulse import ROLL_OFF, SAMPLES_PER_SYMBOL, SPAN, shape
from ...sync.steady import PilotEstimate
from ...waveform import Waveform
from ..contract import Envelope, Heading
from .packet import HEADER_BITS, Header, capacity, pack, unpack

LEVEL = 0.2  # the preamble's root mean square, where a converter's full scale is 1
PEAK = 0.95
MAX_OFFSET, WIDEST_SEARCH = 0.012, 0.2  # in cycles a sample: by default, and at most
_BINS = 7680  # a notch then takes about a thousandth of the signal; FFTW is slower at 8192
_HEADER_CODE = ConvolutionalCode("133,171", HEADER_BITS)


@dataclass(frozen=True, eq=False)
class BurstFormat:
    """A preamble, and then a header and one frame of ``link`` among pilots.

    max_offset: the largest frequency offset that a receiver searches, in cycles a sample.

    >>> from gnuradio.turbo import load
    >>> bursts = BurstFormat(load("turbo-equalizer").link)
    >>> bursts.capacity, bursts.samples
    (1246, 23344)
    >>> bursts.transmit(Header(0, length=5), b"hello").shape
    (23344,)
    """

    link: Link
    max_offset: float = field(default=MAX_OFFSET, repr=False)

    def __post_init__(self) -> None:
        link = self.link
        if not isinstance(link, Link):
            raise refusal("link", "be a Link", link)
        link.check_one_antenna()
        capacity(link)
        number("max_offset", self.max_offset, 0, WIDEST_SEARCH)
        periods = link.chips + self._header_chips
        if link.ofdm:
            if link.ofdm.carriers < MIN_BURST_CARRIERS:
                rule = f"be at least {MIN_BURST_CARRIERS} on a radio, to make room for pilots"
                raise refusal("carriers", rule, link.ofdm.carriers)
            if link.ofdm.fft_size > MAX_BURST_FFT or link.ofdm.carriers > MAX_BURST_FFT * 0.8:
                rule = f"be at most {MAX_BURST_FFT} on a radio, with a fifth of it unused"
                raise refusal("fft_size", rule, link.ofdm.fft_size)
            periods = periods * link.ofdm.symbol_samples // link.ofdm.carriers
        if periods > MAX_BURST_SYMBOLS:
            rule = f"give a burst of at most {MAX_BURST_SYMBOLS} symbols"
            raise refusal("info_bits", rule, link.info_bits, f"this one has {periods}")

    @property
    def capacity(self) -> int:
        """The most bytes that a burst carries."""
        return capacity(self.link)

    @property
    def samples(self) -> int:
        """Samples in a burst."""
        return SAMPLES_PER_SYMBOL * (len(self.preamble) + self.body.length + 2 * SPAN)

    @property
    def overhead(self) -> float:
        """The share of a burst that is neither the frame nor its OFDM guards."""
        periods: float = self.link.chips
        if isinstance(self.body, Multicarrier):
            periods *= self.body.modem.symbol_samples / self.body.modem.carriers
        return 1 - SAMPLES_PER_SYMBOL * periods / self.samples

    def noise_var(self, *, ebn0_db: float | None = None, esn0_db: float | None = None) -> float:
        """E|n|^2 of a sample at which the frame has this SNR, overhead aside, at a gain of 1."""
        per_chip = self.link.noise_var(ebn0_db=ebn0_db, esn0_db=esn0_db) / self.chip_size**2
        return SAMPLES_PER_SYMBOL * LEVEL**2 * per_chip

    def transmit(self, header: Header, data: bytes) -> Samples:
        """The burst that carries ``data``."""
        return self.frame(header, self._chips(header, data))

    def frame(self, header: Header, chips: Samples) -> Samples:
        """The burst around the chips that the link made for frame ``header.number``."""
        last_axis("chips", chips, self.link.chips)
        samples = shape(self._symbols(header, chips))
        samples *= _gain(samples)
        return samples

    def split(self, data: bytes, mode: str | None) -> list[bytes]:
        """A burst's worth each."""
        if mode is not None:
            raise refusal("mode", "be left out, since a link has only one", mode)
        return [data[at : at + self.capacity] for at in range(0, max(len(data), 1), self.capacity)]

    def transmit_all(self, messages: Iterable[bytes], mode: str | None) -> Iterator[Samples]:
        """The symbols of a burst for each, numbered from 0."""
        for at, data in enumerate(messages):
            header = Header(at, len(data))
            symbols = self._symbols(header, self._chips(header, data))
            yield np.pad(symbols * (_gain(shape(symbols)) / LEVEL), SPAN)

    def _chips(self, header: Header, data: bytes) -> Samples:
        return self.link.transmit(pack(self.link, header, data), header.number)

    def _symbols(self, header: Header, chips: Samples) -> Samples:
        chips = np.concatenate([self.encode_header(header), chips / self.chip_size])
        return np.concatenate([self.preamble, self.body.modulate(chips)])

    @cached_property
    def chip_size(self) -> float:
        """The root mean square of the link's chips, which a burst scales to 1."""
        spreading = self.link.spreading
        if spreading is None:
            return 1.0
        symbols = (*spreading.user_axis, spreading.block // spreading.chips_per_symbol)
        return float(spreading.chip_variance(np.ones(symbols, np.float32)).mean()) ** 0.5

    @property
    def _expansion(self) -> int:
        """Chips per information bit. The lower a link's rate, the lower the SNR that it faces."""
        bits = self.link.users * self.link.info_bits
        coded = self.link.mapping.symbol_count(self.link.code_bits) * self.link.chips_per_symbol
        return max(1, (2 * coded + bits) // (2 * bits))

    @property
    def _header_chips(self) -> int:
        return 4 * self._expansion * _HEADER_CODE.code_bits // 2

    @cached_property
    def body(self) -> SingleCarrier | Multicarrier:
        """What follows the preamble."""
        sizes = (self._header_chips, self.link.chips, self.link.seed)
        return Multicarrier(*sizes, self.link.ofdm) if self.link.ofdm else SingleCarrier(*sizes)

    @cached_property
    def preamble(self) -> Samples:
        """The symbols that open every burst."""
        length = 256 * min(max(self._expansion, 2), 32)
        if isinstance(self.body, Multicarrier):
            length = max(2 * length, self.body.modem.carriers // 256 * 256)
        return seeded_symbols(self.link.seed, Purpose.PREAMBLE, length)

    @cached_property
    def waveform(self) -> Waveform:
        """What the search and the tracking know of a burst."""
        ofdm, delays = self.link.ofdm, self.link.form.delays
        reach = max(ofdm.prefix, 1) if ofdm else min(max(16, delays + 4), 96)
        offset, band = SAMPLES_PER_SYMBOL * self.max_offset, self.used_band
        return Waveform(
            self.preamble, ROLL_OFF, reach=reach, max_offset=offset, band=band, screened=True
        )

    def cleaner(self) -> Cleaner:
        """The front end for one stream of these bursts."""
        # Where few carriers are used, echoes may leave the preamble far above the body.
        shortest = self.samples // 2 if self.used_band > 0.5 else len(self.preamble)
        return Cleaner(ROLL_OFF, self.max_offset, shortest, _BINS, self._own_lines, spares_dc=True)

    @property
    def used_band(self) -> float:
        """The share of the preamble's band that the body fills."""
        ofdm = self.link.ofdm
        return ofdm.carriers / ofdm.fft_size if ofdm else 1.0

    @cached_property
    def _own_lines(self) -> float:
        """The most of their power that bursts in a row may have in what looks like a tone."""
        link, shares = self.link, [6 / self.samples]  # the known symbols repeat in every burst
        if self.used_band < 1 / 8:
            shares.append(1)
        if not link.ofdm:
            shares.append(abs(link.mapping.constellation.mean()) ** 2)
        if link.frame_layout:
            known = link.frame_layout.known[:_BINS]
            shares.append((np.abs(np.fft.fft(known, 4 * _BINS)).max() / len(known)) ** 2)
        return float(max(shares))

    @cached_property
    def layout(self) -> Layout:
        """Preamble and body on a single carrier. Its data are the header and the frame."""
        return Layout.around(
            np.append(self.preamble, self.body.modulate(np.zeros(1, np.complex64)))
        )

    @cached_property
    def _header_scrambler(self) -> Samples:
        symbols = seeded_symbols(self.link.seed, Purpose.SCRAMBLER, self._header_chips, part=1)
        return symbols.reshape(4 * self._expansion, -1)

    def encode_header(self, header: Header) -> Samples:
        """The header's chips."""
        bits = np.unpackbits(np.frombuffer(bytes(header), np.uint8))
        return (qpsk(_HEADER_CODE.encode(bits)) * self._header_scrambler).reshape(-1)

    def decode_header(self, matched: Samples) -> Header | None:
        """The header, from its chips times their conjugate gains over the noise variance."""
        symbols = (
            matched.reshape(self._header_scrambler.shape) * self._header_scrambler.conj()
        ).sum(0)
        llr = symbols.astype(np.complex64).view(np.float32) * np.float32(8**0.5)
        decided = _HEADER_CODE.decode(llr)[1] > 0
        header = Header.parse(np.packbits(decided).tobytes())
        return header if header and header.length <= self.capacity else None

    @cached_property
    def heading(self) -> Heading:
        """What is known of a burst before its header has been read."""
        pilots = self.body if isinstance(self.body, Multicarrier) else self.layout
        symbols, header = len(self.preamble) + self.body.length, np.zeros(self.body.header, "c8")
        return Heading(self.link, envelope=Envelope(pilots, symbols, header, self.chip_size))

    def read(self, symbols: Samples) -> Heading:
        """Every burst is as long as the others."""
        return self.heading

    def read_header(self, heading: Heading, estimate: PilotEstimate) -> Heading | None:
        """The heading with the burst's ``Header`` as its ``memory``; None if that is damaged."""
        chips, gains, noise_var = estimate.channel.flat(self.body.header)
        if not (header := self.decode_header(_kernels.match(chips, noise_var, gains)[0])):
            return None
        envelope = estimate.envelope._replace(header=self.encode_header(header))
        copy_of = header if header.is_of_file else None
        return replace(
            heading, memory=header, index=header.number, copy_of=copy_of, envelope=envelope
        )

    def unpack(self, heading: Heading, bits: Bits) -> bytes | None:
        """The data, if their CRC holds."""
        return unpack(self.link, heading.memory, bits)


def _gain(samples: Samples) -> float:
    return min(LEVEL, PEAK / float(np.abs(samples).max()))
