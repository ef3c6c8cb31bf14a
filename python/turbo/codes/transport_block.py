"""The transport blocks of 5G NR's shared channels: 3GPP TS 38.212, 7.2.1 to 7.2.6."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._support.checks import last_axis, number, refusal, set_fields, whole_number
from .._support.errors import InputError
from ..core.narrowing import Around
from ..core.soft import Bits, Indexes, Soft, as_soft
from ..limits import MAX_FRAME_ITEMS, MAX_INFO_BITS, MAX_LABEL_BITS
from ..stages.interleaver import inverse_of
from .checked import CheckedCode
from .code import Code, Decoded, Decoder
from .ldpc import LdpcCode, nr
from .segmented import Blocks, SegmentedCode

_BLOCK_CRC_BITS = 24
_MOST_LAYERS = 8


@dataclass(frozen=True, eq=False)
class NrTransportBlock:
    """A payload with its CRC, cut into LDPC code blocks, rate-matched and bit-interleaved.

    info_bits: the payload, without any CRC.
    code_bits: those that are sent; a multiple of ``bits_per_symbol`` times ``layers``.
    target_rate: chooses the base graph; by default ``info_bits / code_bits``.
    bits_per_symbol: for the bit interleaver. A ``Link`` fills in its mapping's; alone it is 1.
    layers: each code block fills whole symbols on so many.
    redundancy_version: 0 to 3. The words of several follow each other, and share ``code_bits``.
    iterations, metric, early_stop, offset: as in ``LdpcCode``.

    >>> code = NrTransportBlock(9992, 20004, bits_per_symbol=4)
    >>> code.base_graph, code.code_blocks
    (1, 2)
    >>> bits = np.arange(9992) % 2
    >>> bool((code.decide(5.0 * code.encode(bits) - 2.5) == bits).all())
    True
    """

    info_bits: int
    code_bits: int
    target_rate: float | None = None
    bits_per_symbol: int | None = None
    layers: int = 1
    redundancy_version: nr.Versions = 0
    iterations: int = LdpcCode.iterations
    metric: str = LdpcCode.metric
    early_stop: bool = LdpcCode.early_stop
    offset: float = LdpcCode.offset

    has_memory: ClassVar[bool] = True
    is_interleaved: ClassVar[bool] = True

    def __post_init__(self) -> None:
        set_fields(
            self,
            info_bits=whole_number("info_bits", self.info_bits, 1, MAX_INFO_BITS),
            code_bits=whole_number("code_bits", self.code_bits, 1, MAX_FRAME_ITEMS),
            layers=whole_number("layers", self.layers, 1, _MOST_LAYERS),
            redundancy_version=nr.as_versions(self.redundancy_version),
        )
        if self.target_rate is not None:
            set_fields(self, target_rate=number("target_rate", self.target_rate, 0.001, 1))
        if self.bits_per_symbol is not None:
            bits = whole_number("bits_per_symbol", self.bits_per_symbol, 1, MAX_LABEL_BITS)
            set_fields(self, bits_per_symbol=bits)
        if rest := self._sent_bits % self._unit:
            fitting = [self._sent_bits - rest, self._sent_bits - rest + self._unit]
            rule = f"be a multiple of {self._unit}, the bits of a symbol on all layers"
            raise refusal("code_bits", rule, self._sent_bits, f"{fitting[1]} works", fitting)
        ldpc, *_ = map(self._ldpc, self._sizes)
        decoding = ("iterations", "metric", "early_stop", "offset")
        set_fields(self, **{name: getattr(ldpc, name) for name in decoding})

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    @property
    def base_graph(self) -> int:
        """1 or 2."""
        rate = self.target_rate or self.info_bits / self._sent_bits
        return nr.base_graph_of(self.info_bits, rate)

    @property
    def check_bits(self) -> int:
        """The width of the payload's CRC."""
        return 16 if self.info_bits <= nr.SHORT_PAYLOAD else 24

    @property
    def code_blocks(self) -> int:
        """How many there are. Each of several has a CRC of its own."""
        bits, most = self.info_bits + self.check_bits, nr.largest_block(self.base_graph)
        return 1 if bits <= most else -(-bits // (most - _BLOCK_CRC_BITS))

    @property
    def batch_frames(self) -> int:
        """How many frames the decoder should be given at once to run at its full speed."""
        block = self._ldpc(next(iter(self._sizes)))
        return -(-getattr(block, "batch_frames", 1) // self.code_blocks)

    @property
    def _sent_bits(self) -> int:
        """In one transmission."""
        return nr.bits_of_each(self.code_bits, self.redundancy_version)

    @property
    def _unit(self) -> int:
        return (self.bits_per_symbol or 1) * self.layers

    @property
    def _sizes(self) -> dict[int, int]:
        """The number of code blocks for each size that one has in a transmission (5.4.2.1)."""
        units, longer = divmod(self._sent_bits // self._unit, self.code_blocks)
        sizes = {units * self._unit: self.code_blocks - longer, (units + 1) * self._unit: longer}
        return {size: count for size, count in sizes.items() if count}

    @property
    def _segment_bits(self) -> int:
        """A block's share of the payload and its CRC. The standard's sizes divide evenly."""
        return -(-(self.info_bits + self.check_bits) // self.code_blocks)

    def _ldpc(self, size: int) -> LdpcCode:
        try:
            return LdpcCode(
                "nr",
                self._segment_bits + _BLOCK_CRC_BITS * (self.code_blocks > 1),
                size * np.size(self.redundancy_version),
                iterations=self.iterations,
                metric=self.metric,
                early_stop=self.early_stop,
                offset=self.offset,
                base_graph=self.base_graph,
                redundancy_version=self.redundancy_version,
            )
        except InputError as error:
            if error.key != "code_bits":
                raise
            rule = f"suit a payload of {self.info_bits} bits and its CRCs"
            advice = f"in each of its {self.code_blocks} code blocks, {error}"
            raise refusal("code_bits", rule, self._sent_bits, advice) from None

    @cached_property
    def _code(self) -> CheckedCode:
        """All but the bit interleaver."""
        blocks: Code = self._ldpc(next(iter(self._sizes)))
        if self.code_blocks > 1:
            runs = tuple(
                Blocks(CheckedCode(self._ldpc(size), "crc-24b"), count)
                for size, count in self._sizes.items()
            )
            padding = self._segment_bits * self.code_blocks - self.info_bits - self.check_bits
            blocks = SegmentedCode(runs, padding)
        return CheckedCode(blocks, "crc-24a" if self.check_bits == 24 else "crc-16-xmodem")

    @cached_property
    def _sent(self) -> Indexes:
        """Each code bit's place in the word of ``_code``, which has all versions of a block in a
        row. A block is written into ``bits_per_symbol`` rows, and read by columns (5.4.2.2)."""
        versions, rows = np.size(self.redundancy_version), self.bits_per_symbol or 1
        first, runs = 0, []
        for size, count in self._sizes.items():
            places = first + np.arange(count * versions * size, dtype=np.int32)
            by_version = places.reshape(count, versions, rows, -1).transpose(1, 0, 3, 2)
            runs.append(by_version.reshape(versions, -1))
            first += len(places)
        return np.hstack(runs).ravel()

    @cached_property
    def _received(self) -> Indexes:
        return inverse_of(self._sent, self.code_bits)

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        return _kernels.gather(self._code.encode(bits), self._sent)

    def decode(self, llr: ArrayLike, prior: ArrayLike | None = None) -> tuple[Soft, Soft]:
        """The extrinsics of the code bits and of the information bits."""
        feedback, info = self._code.decode(self._deinterleaved(llr), prior)
        return _kernels.gather(feedback, self._sent), info

    def decide(self, llr: ArrayLike) -> Bits:
        """Only the decided payload."""
        return self._code.decide(self._deinterleaved(llr))

    def start(self, shape: tuple[int, ...]) -> Decoder:
        """The decoder for all passes over a batch of this shape. Each goes on from the last."""

        def one_pass(decoder: Decoder, llr: Soft) -> Decoded:
            decoded = decoder(self._deinterleaved(llr))
            return decoded._replace(feedback=_kernels.gather(decoded.feedback, self._sent))

        return Around(self._code.start(shape), one_pass)

    def _deinterleaved(self, llr: ArrayLike) -> Soft:
        llr = as_soft(llr)
        last_axis("llr", llr, self.code_bits)
        return _kernels.gather(llr, self._received)
