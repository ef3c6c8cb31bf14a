"""All that the two ends of a link agree on."""

import copy
import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import NoneType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _kernels
from ._support.checks import last_axis, number, refusal, set_fields, whole_number
from ._support.errors import InputError
from .channels import AwgnChannel, Channel
from .channels.channel import frame_indexes
from .channels.probe import fitted_channel, form_of, inputs_of, probed
from .codes import Code, InnerCode
from .codes.redundancy import for_symbols, is_interleaved, with_version
from .core.observation import Observation
from .core.response import Form
from .core.seeded import Purpose, Stream, subseed
from .core.soft import Bits, Frame, Indexes, Samples, Soft, Variances, as_bits
from .footprint import check_memory, data_bytes
from .limits import MAX_FRAME_ITEMS, MAX_GROUP_ENTRIES, MAX_SEED, MAX_SNR_DB
from .modem import AnyMapping, HybridMapping, Layout, Mapping, Ofdm, Spreading
from .modem.apart import Apart
from .modem.layout import LayoutRule
from .stages import Interleaver, Interleaving, Scrambler, Stage
from .stages.differential import DifferentialCode, DifferentialStage
from .stages.inner import InnerStage
from .stages.interleaver import Item, padded_interleaver
from .stages.scrambler import ScramblerStage

_KINDS: dict[str, tuple[Any, str]] = {
    "code": (Code, "a code such as ConvolutionalCode"),
    "mapping": ((Mapping, HybridMapping), "a Mapping or a HybridMapping"),
    "inner_code": ((InnerCode, DifferentialCode, NoneType), "an inner code or None"),
    "spreading": ((Spreading, NoneType), "a spreading or None"),
    "ofdm": ((Ofdm, NoneType), "an Ofdm or None"),
    "channel": (Channel, "a channel such as AwgnChannel"),
    "interleaving": ((Interleaver, Callable, NoneType), "an Interleaver, a rule for one, or None"),
    "scrambler": ((Scrambler, NoneType), "a Scrambler or None"),
    "layout": ((Layout, Callable, NoneType), "a Layout, a rule for one, or None"),
}


@dataclass(frozen=True, eq=False)
class Link:
    """The chain code > interleaver > scrambler > inner code > mapping > spreading > layout or OFDM.

    A frame that does not fill its last symbol, spreading block or OFDM symbol is padded with zeros
    before the interleaver, and the receiver knows them. With random spreading, every array before
    the spreader has an axis of users in front of its last one. ``channel`` is the model for
    simulation. If it has several inputs, the chips are dealt to them in turn; with several users,
    each sends on their own.

    interleaving: an ``Interleaver`` of the code bits, or a rule that gives one for their number.
        Padding follows those bits. By default each user has a random one, from ``seed``;
        a single user whose code interleaves its bits itself has none.
    layout: training and a symbol scrambler; or a rule that gives them for a number of chips.

    >>> from gnuradio.turbo import ConvolutionalCode
    >>> link = Link(ConvolutionalCode("7,5", 1000), Mapping.named("4ask-natural"))
    >>> link.transmit(link.payload()).shape
    (1002,)
    """

    code: Code
    mapping: AnyMapping = field(default_factory=lambda: Mapping.named("bpsk"))
    inner_code: InnerCode | DifferentialCode | None = None
    spreading: Spreading | None = None
    ofdm: Ofdm | None = None
    channel: Channel = field(default_factory=AwgnChannel)
    seed: int = 1
    interleaving: Interleaving | None = None
    scrambler: Scrambler | None = None
    layout: Layout | LayoutRule | None = None

    def __post_init__(self) -> None:
        for name, (kind, description) in _KINDS.items():
            if not isinstance(getattr(self, name), kind):
                raise refusal(name, f"be {description}", getattr(self, name))
        set_fields(self, seed=whole_number("seed", self.seed, 0, MAX_SEED))
        set_fields(self, code=for_symbols(self.code, self.mapping.bits_per_symbol))
        if reseeded := getattr(self.spreading, "reseeded", None):
            set_fields(self, spreading=reseeded(self.seed))
        if self.ofdm is not None:
            set_fields(self, ofdm=replace(self.ofdm, seed=self.seed))
        set_fields(self, channel=fitted_channel(self.channel, self.spreading, self.ofdm))
        if self.ofdm and self.ofdm.pilots and self.layout is not None:
            raise InputError("layout must be left out, since [ofdm] has pilots", "layout")
        if (items := max(self.users * self.mapped_bits, self.data_chips)) > MAX_FRAME_ITEMS:
            rule = f"give a frame of at most {MAX_FRAME_ITEMS} code bits and chips"
            raise refusal("info_bits", rule, self.info_bits, f"this one has {items}")
        if self.interleaving or self.layout or self.ofdm:  # their tables are built below
            check_memory(data_bytes([self]), self.info_bits, "at least")
        # Parts that do not fit say so now.
        _ = self.frame_layout, self.interleaving and self.interleavers
        _ = isinstance(self.inner_code, DifferentialCode) and self.inner_stage
        whole = self._inputs * (self.ofdm.carriers if self.ofdm else 1)
        if self.chips % whole:
            unit = "OFDM symbols" if self.ofdm else "channel uses"
            rule = f"give a frame of whole {unit}, of {whole} chips each"
            raise refusal("training", rule, self.chips)
        if self.antennas != (1, 1) and self.items > MAX_GROUP_ENTRIES:
            rule = f"give at most {MAX_GROUP_ENTRIES} gains a frame"
            raise refusal("info_bits", rule, self.info_bits, f"this one has {self.items}")

    @cached_property
    def _inputs(self) -> int:
        return inputs_of(self.channel, self.ofdm)

    @property
    def _apart(self) -> Apart | None:
        """The spreading, if its users reach the channel one by one."""
        return Apart(self.spreading) if self.user_axis and self._inputs > 1 else None

    @property
    def antennas(self) -> tuple[int, int]:
        """Those that transmit and those that receive. Users with their own gains have one each."""
        return self._inputs, getattr(self.channel, "receive", 1)

    def check_one_antenna(self) -> None:
        """Refuse a link that one radio at each end cannot carry."""
        if self.antennas != (1, 1):
            raise InputError(
                "channel must have one antenna at each end on a radio, and one gain for all users, "
                "not {} by {}; ber, exit and flowgraphs simulate it".format(*self.antennas),
                "channel",
            )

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
        return math.prod(self.user_axis)

    @property
    def user_axis(self) -> tuple[int, ...]:
        """The shape between the batch and a frame's bits: ``(users,)`` in CDMA, else ``()``."""
        return self.spreading.user_axis if self.spreading else ()

    @property
    def chips_per_symbol(self) -> int:
        """By how much spreading widens the signal."""
        return self.spreading.chips_per_symbol if self.spreading else 1

    @property
    def is_spread(self) -> bool:
        """Whether symbols share their chips."""
        return bool(self.spreading and (self.user_axis or self.spreading.block > 1))

    def _symbols_filling(self, uses: int) -> int:
        """The fewest symbols that fill whole spreading blocks, and a multiple of these uses."""
        block = self.spreading.block if self.spreading else 1
        return math.lcm(block, uses * (1 if self._apart else self._inputs)) // self.chips_per_symbol

    @property
    def run(self) -> int:
        """The successive symbols of one user that interfere on a flat channel."""
        return self._symbols_filling(1)

    @cached_property
    def symbols(self) -> int:
        """Mapped symbols per frame and user."""
        needed, ofdm = self.mapping.symbol_count(self.code_bits), self.ofdm
        if ofdm and ofdm.pilots:
            cells = self.run * self.chips_per_symbol // (1 if self._apart else self._inputs)
            return ofdm.room(-(-needed // self.run) * cells) // cells * self.run
        whole = self._symbols_filling(ofdm.carriers if ofdm else 1)
        return -(-needed // whole) * whole

    @cached_property
    def mapped_bits(self) -> int:
        """Bits that enter the mapper per frame and user, padding included."""
        return self.mapping.bit_count(self.symbols)

    @property
    def data_chips(self) -> int:
        """Chips in a frame, on all antennas, without its training."""
        return self.symbols * self.chips_per_symbol * (self._inputs if self._apart else 1)

    @property
    def chips(self) -> int:
        """Chips in a frame, with any training."""
        return len(self.frame_layout.known) if self.frame_layout else self.data_chips

    @property
    def items(self) -> int:
        """The numbers in a simulated frame's observation, by which batches are sized."""
        return self.chips * self.form.outputs * (1 if self.form.is_simple else self.form.delays)

    @cached_property
    def frame_layout(self) -> Layout | None:
        """The layout of this link's frames, if it has one."""
        if self.ofdm and self.ofdm.pilots:
            return self.ofdm.pilot_layout(self.data_chips, self._inputs)
        layout = self.layout(self.data_chips) if callable(self.layout) else self.layout
        if layout is not None and len(layout.places) != self.data_chips:
            rule = f"have places for the frame's {self.data_chips} chips"
            raise refusal("layout", rule, len(layout.places))
        return layout

    @cached_property
    def without_layout(self) -> "Link":
        """The link as a detector sees it, once the training or the pilots are taken out."""
        if self.frame_layout is None:
            return self
        data_alone = copy.copy(self)
        set_fields(data_alone, layout=None, frame_layout=None)
        return data_alone

    @cached_property
    def form(self) -> Form:
        """The shape of the responses that the channel model gives."""
        return form_of(self.channel, self.ofdm, self.chips)

    @cached_property
    def taps(self) -> Samples | None:
        """The channel model's taps, if it has the same in every frame; otherwise None."""
        if self.form.varies != "never":
            return None
        return probed(self.channel, self.ofdm, self.chips, 0, 0).taps

    @property
    def bits_per_symbol(self) -> float:
        """The true rate: information bits per mapped symbol of one user."""
        return self.info_bits / self.symbols

    def noise_var(self, *, ebn0_db: float | None = None, esn0_db: float | None = None) -> float:
        """E|n|^2 at an SNR, given either per information bit or per symbol."""
        if (ebn0_db is None) == (esn0_db is None):
            raise InputError("give exactly one of ebn0_db and esn0_db")
        if esn0_db is not None:
            return 10 ** (-number("esn0_db", esn0_db, -MAX_SNR_DB, MAX_SNR_DB) / 10)
        ebn0_db = number("ebn0_db", ebn0_db, -MAX_SNR_DB, MAX_SNR_DB)
        return 10 ** (-ebn0_db / 10) / self.bits_per_symbol

    @cached_property
    def interleavers(self) -> tuple[Interleaver, ...]:
        """Each user's interleaver, which also pads the frame."""
        size, padding = self.mapped_bits, self.mapped_bits - self.code_bits
        if self.interleaving is not None:
            return (padded_interleaver(self.interleaving, self.code_bits, size),) * self.users
        if is_interleaved(self.code) and not self.user_axis:
            return (Interleaver(np.arange(size), padding),)
        streams = (Stream(self.seed, Purpose.INTERLEAVER, part=user) for user in range(self.users))
        return tuple(Interleaver(stream.permutation(size), padding) for stream in streams)

    @property
    def interleaver(self) -> Interleaver:
        """The first, or only, user's interleaver."""
        return self.interleavers[0]

    @cached_property
    def inner_stage(self) -> InnerStage | DifferentialStage | None:
        """The inner code's encoder and decoder for this link's frames."""
        if isinstance(self.inner_code, DifferentialCode):
            return DifferentialStage(self.mapping)
        return InnerStage(self.inner_code, self.mapped_bits, self.seed) if self.inner_code else None

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        """What the bits pass between the interleaver and the mapper, in order."""
        scrambling = self.scrambler and ScramblerStage(self.scrambler, self.mapped_bits)
        return tuple(stage for stage in (scrambling, self.inner_stage) if stage)

    @cached_property
    def _tables(self) -> tuple[Indexes, Indexes]:
        """The users' permutations and their inverses, a row each."""
        shape = (*self.user_axis, -1)
        tables = np.reshape([one.table for one in self.interleavers], shape)
        return tables, np.reshape([one.inverse for one in self.interleavers], shape)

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
        for stage in self.stages:
            bits = stage.encode(bits)
        return bits

    def spread(self, symbols: Samples, frame: Frame = 0) -> Samples:
        """(..., symbols) to (..., data_chips)."""
        if self.spreading is None:
            return symbols
        one_user = symbols[..., 0, :] if self.user_axis else symbols
        return (self._apart or self.spreading).spread(symbols, frame_indexes(one_user, frame))

    def soft_chips(self, beliefs: Soft, frame: Frame = 0) -> tuple[Samples, Variances]:
        """The mean and the variance (..., chips), given soft values (..., mapped_bits)."""
        mean, variance = self.mapping.soft_symbols(beliefs)
        if self.spreading:
            mean = self.spread(mean, frame)
            variance = (self._apart or self.spreading).chip_variance(variance)
        layout = self.frame_layout
        return (layout.place(mean), layout.variance(variance)) if layout else (mean, variance)

    def transmit(self, bits: ArrayLike, frame: Frame = 0) -> Samples:
        """(..., info_bits) to (..., chips). For OFDM, ``ofdm.modulate`` makes samples of those."""
        bits = as_bits(bits)
        if self.user_axis and bits.shape[-2:-1] != self.user_axis:
            rule = f"have a row for each of the {self.users} users"
            raise InputError(f"bits must {rule}, not shape {bits.shape}", "bits")
        chips = self.spread(self.mapping.map(self.labels(self.code.encode(bits))), frame)
        return self.frame_layout.place(chips) if self.frame_layout else chips

    def simulate(
        self, bits: ArrayLike, noise_var: float, frame: Frame = 0, seed: int = 0
    ) -> Observation:
        """Send ``bits`` through the channel model. A batch given one index counts up from it."""
        chips = self.transmit(bits, frame)
        return self.channel.apply(chips, noise_var, frame, subseed(self.seed, seed), self.ofdm)

    def resent(
        self, mapping: AnyMapping | None = None, number: int = 1, version: int | None = None
    ) -> "Link":
        """The ``number``-th retransmission of a frame, from a new seed. It may have another
        mapping, and an NR code another redundancy ``version``."""
        code = self.code if version is None else with_version(self.code, version)
        seed = subseed(self.seed, MAX_SEED - number)
        return replace(self, code=code, mapping=mapping or self.mapping, seed=seed)
