"""All that the two ends of a link agree on."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _kernels
from ._checks import last_axis, number, refusal, settle, whole_number
from .channels import AwgnChannel, Channel, IsiChannel, WssusChannel
from .channels.channel import frame_indexes
from .codes import Code, InnerCode
from .inner_stage import InnerStage
from .interleaver import Interleaver, Item
from .limits import MAX_FRAME_ITEMS, MAX_SEED, MAX_SNR_DB
from .modem import AnyMapping, HybridMapping, Mapping, Ofdm, RandomSpreading, WalshSpreading
from .observation import Observation
from .seeded import Purpose, Stream, subseed
from .soft import Bits, Frame, Indexes, Samples, as_bits

_KINDS: dict[str, tuple[Any, str]] = {
    "code": (Code, "a code such as ConvolutionalCode"),
    "mapping": (Mapping | HybridMapping, "a Mapping or a HybridMapping"),
    "inner_code": (InnerCode | None, "an InnerCode or None"),
    "spreading": (WalshSpreading | RandomSpreading | None, "a spreading or None"),
    "ofdm": (Ofdm | None, "an Ofdm or None"),
    "channel": (Channel, "a channel such as AwgnChannel"),
}


@dataclass(frozen=True, eq=False)
class Link:
    """The chain code > interleaver > inner code > mapping > spreading > OFDM.

    A frame that does not fill its last symbol, spreading block or OFDM symbol is padded with zeros
    before the interleaver, and the receiver knows them. With random spreading, every array before
    the spreader has an axis of users in front of its last one. ``channel`` is the model for
    simulation; a radio ignores it.

    >>> from gnuradio.turbo import ConvolutionalCode
    >>> link = Link(ConvolutionalCode("7,5", 1000), Mapping.named("4ask-natural"))
    >>> link.transmit(link.payload()).shape
    (1002,)
    """

    code: Code
    mapping: AnyMapping = field(default_factory=lambda: Mapping.named("bpsk"))
    inner_code: InnerCode | None = None
    spreading: WalshSpreading | RandomSpreading | None = None
    ofdm: Ofdm | None = None
    channel: Channel = field(default_factory=AwgnChannel)
    seed: int = 1

    def __post_init__(self) -> None:
        for name, (kind, description) in _KINDS.items():
            if not isinstance(getattr(self, name), kind):
                raise refusal(name, f"be {description}", getattr(self, name))
        settle(self, seed=whole_number("seed", self.seed, 0, MAX_SEED))
        if isinstance(self.spreading, RandomSpreading):
            settle(self, spreading=replace(self.spreading, seed=self.seed))
        if self.ofdm is not None:
            settle(self, ofdm=replace(self.ofdm, seed=self.seed))
        self._check_channel()
        if (items := max(self.users * self.mapped_bits, self.chips)) > MAX_FRAME_ITEMS:
            rule = f"give a frame of at most {MAX_FRAME_ITEMS} code bits and chips"
            raise refusal("info_bits", rule, self.info_bits, f"this one has {items}")

    def _check_channel(self) -> None:
        if isinstance(self.channel, WssusChannel) and self.ofdm is None:
            raise ValueError("channel wssus acts on OFDM carriers, so the link must have ofdm")
        if isinstance(self.channel, IsiChannel) and self.ofdm is not None:
            delay = len(self.channel.taps) - 1
            if delay > self.ofdm.prefix:
                raise refusal("prefix", f"cover the taps' {delay} samples", self.ofdm.prefix)

    @property
    def info_bits(self) -> int:
        """Information bits per frame and user."""
        return self.code.info_bits

    @property
    def code_bits(self) -> int:
        """Code bits per frame and user, without padding."""
        return self.code.code_bits

    @property
    def users(self) -> int:
        """The number of users."""
        return self.spreading.users if isinstance(self.spreading, RandomSpreading) else 1

    @property
    def user_axis(self) -> tuple[int, ...]:
        """The shape between the batch and a frame's bits: ``(users,)`` in CDMA, else ``()``."""
        return (self.users,) if isinstance(self.spreading, RandomSpreading) else ()

    @property
    def chips_per_symbol(self) -> int:
        """By how much spreading widens the signal."""
        return self.spreading.length if isinstance(self.spreading, RandomSpreading) else 1

    @cached_property
    def symbols(self) -> int:
        """Mapped symbols per frame and user."""
        block = self.spreading.length if self.spreading else 1
        whole = math.lcm(block, self.ofdm.carriers if self.ofdm else 1) // self.chips_per_symbol
        return -(-self.mapping.symbol_count(self.code_bits) // whole) * whole

    @cached_property
    def mapped_bits(self) -> int:
        """Bits that enter the mapper per frame and user, padding included."""
        return self.mapping.bit_count(self.symbols)

    @property
    def chips(self) -> int:
        """Chips in a frame."""
        return self.symbols * self.chips_per_symbol

    @property
    def taps(self) -> Samples | None:
        """The taps that a simulated receiver must equalize; None if its chips do not interfere."""
        return self.channel.taps if isinstance(self.channel, IsiChannel) and not self.ofdm else None

    @property
    def bits_per_symbol(self) -> float:
        """The true rate: information bits per mapped symbol of one user."""
        return self.info_bits / self.symbols

    def noise_var(self, *, ebn0_db: float | None = None, esn0_db: float | None = None) -> float:
        """E|n|^2 at an SNR, given either per information bit or per symbol."""
        if (ebn0_db is None) == (esn0_db is None):
            raise ValueError("give exactly one of ebn0_db and esn0_db")
        if esn0_db is not None:
            return 10 ** (-number("esn0_db", esn0_db, -MAX_SNR_DB, MAX_SNR_DB) / 10)
        ebn0_db = number("ebn0_db", ebn0_db, -MAX_SNR_DB, MAX_SNR_DB)
        return 10 ** (-ebn0_db / 10) / self.bits_per_symbol

    @cached_property
    def interleavers(self) -> tuple[Interleaver, ...]:
        """Each user's interleaver, which also pads the frame."""
        size, padding = self.mapped_bits, self.mapped_bits - self.code_bits
        streams = (Stream(self.seed, Purpose.INTERLEAVER, part=user) for user in range(self.users))
        return tuple(Interleaver(stream.permutation(size), padding) for stream in streams)

    @property
    def interleaver(self) -> Interleaver:
        """The first, or only, user's interleaver."""
        return self.interleavers[0]

    @cached_property
    def inner_stage(self) -> InnerStage | None:
        """The inner code's encoder and decoder for this link's frames."""
        return InnerStage(self.inner_code, self.mapped_bits, self.seed) if self.inner_code else None

    @cached_property
    def _tables(self) -> tuple[Indexes, Indexes]:
        """The users' permutations and their inverses, a row each."""
        shape = (*self.user_axis, -1)
        return (
            np.reshape([one.table for one in self.interleavers], shape),
            np.reshape([one.inverse for one in self.interleavers], shape),
        )

    def interleave(self, values: NDArray[Item], fill: Any = 0) -> NDArray[Item]:
        """(..., code_bits) to (..., mapped_bits), each user by their own interleaver."""
        last_axis("values", values, self.code_bits)
        return _kernels.gather(values, self._tables[0], fill)

    def deinterleave(self, values: NDArray[Item]) -> NDArray[Item]:
        """(..., mapped_bits) to (..., code_bits)."""
        last_axis("values", values, self.mapped_bits)
        return _kernels.gather(values, self._tables[1])

    def payload(self, frame: Frame = 0, seed: int = 0) -> Bits:
        """Test bits (..., info_bits) that both ends can derive, new for each frame and ``seed``."""
        stream = Stream(subseed(self.seed, seed), Purpose.PAYLOAD, frame)
        bits = stream.bits(self.users * self.info_bits)
        return bits.reshape(*np.shape(frame), *self.user_axis, self.info_bits)

    def labels(self, coded: Bits) -> Bits:
        """Code bits (..., code_bits) to the bits that enter the mapper, (..., mapped_bits)."""
        bits = self.interleave(coded)
        return self.inner_stage.encode(bits) if self.inner_stage else bits

    def spread(self, symbols: Samples, frame: Frame = 0) -> Samples:
        """(..., symbols) to (..., chips)."""
        if isinstance(self.spreading, RandomSpreading):
            return self.spreading.spread(symbols, frame_indexes(symbols[..., 0, :], frame))
        return self.spreading.spread(symbols) if self.spreading else symbols

    def transmit(self, bits: ArrayLike, frame: Frame = 0) -> Samples:
        """(..., info_bits) to (..., chips). For OFDM, ``ofdm.modulate`` makes samples of those."""
        bits = as_bits(bits)
        if self.user_axis and bits.shape[-2:-1] != self.user_axis:
            raise ValueError(
                f"bits must have a row for each of the {self.users} users, not shape {bits.shape}"
            )
        return self.spread(self.mapping.map(self.labels(self.code.encode(bits))), frame)

    def simulate(
        self, bits: ArrayLike, noise_var: float, frame: Frame = 0, seed: int = 0
    ) -> Observation:
        """Send ``bits`` through the channel model. A batch given one index counts up from it."""
        chips = self.transmit(bits, frame)
        return self.channel.apply(chips, noise_var, frame, subseed(self.seed, seed), self.ofdm)

    def resent(self, mapping: AnyMapping, number: int = 1) -> "Link":
        """The ``number``-th retransmission of the same code word, with new interleavers."""
        return replace(self, mapping=mapping, seed=subseed(self.seed, MAX_SEED - number))
