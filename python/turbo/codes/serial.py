"""Any two codes in series, decoded in turn."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import flag, last_axis, refusal, set_fields, whole_number
from ..core.narrowing import Keep
from ..core.seeded import Purpose, Stream
from ..core.soft import Bits, Soft, as_soft
from ..limits import MAX_ITERATIONS, MAX_SEED
from ..stages.interleaver import Interleaver
from .code import Code, Constituents, Decoded, Decoder, as_code, as_interleaver, signs


@dataclass(frozen=True, eq=False)
class SerialCode:
    """Encodes by ``outer``, interleaves, and encodes by ``inner``.

    Benedetto, Divsalar, Montorsi and Pollara, "Serial Concatenation of Interleaved Codes:
    Performance Analysis, Design, and Iterative Decoding". The inner code should be recursive.

    interleaver: between the two; by default a random one from ``seed``.
    iterations: runs of both decoders in one call of ``decode``, or in one pass of a receiver.
    keep_state: each pass of a receiver goes on from what the outer decoder last said.

    >>> from gnuradio.turbo import ConvolutionalCode
    >>> outer = ConvolutionalCode("7,5", 100)
    >>> SerialCode(outer, ConvolutionalCode("7,5", outer.code_bits, recursive=True)).code_bits
    412
    """

    outer: Code
    inner: Code
    interleaver: Interleaver | None = None
    iterations: int = 8
    keep_state: bool = False
    seed: int = 1

    def __post_init__(self) -> None:
        size = as_code("outer", self.outer).code_bits
        if as_code("inner", self.inner).info_bits != size:
            rule = f"be the {size} bits of the outer code's word"
            raise refusal("the inner code's info_bits", rule, self.inner.info_bits)
        set_fields(
            self,
            interleaver=as_interleaver(self.interleaver, size),
            iterations=whole_number("iterations", self.iterations, 1, MAX_ITERATIONS),
            keep_state=flag("keep_state", self.keep_state),
            seed=whole_number("seed", self.seed, 0, MAX_SEED),
        )

    @property
    def info_bits(self) -> int:
        """Information bits in a frame."""
        return self.outer.info_bits

    @property
    def code_bits(self) -> int:
        """Code bits in a frame."""
        return self.inner.code_bits

    @property
    def batch_frames(self) -> int:
        """How many frames the decoders should be given at once to run at their full speed."""
        return max(getattr(code, "batch_frames", 1) for code in (self.outer, self.inner))

    @property
    def has_memory(self) -> bool:
        """Whether a pass depends on the passes before it."""
        return self.keep_state

    @cached_property
    def _order(self) -> Interleaver:
        stream = Stream(self.seed, Purpose.TURBO_INTERLEAVER, part=1)
        return self.interleaver or Interleaver(stream.permutation(self.outer.code_bits))

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        return self.inner.encode(self._order.interleave(self.outer.encode(bits)))

    def decode(self, llr: ArrayLike, prior: ArrayLike | None = None) -> tuple[Soft, Soft]:
        """The extrinsics of the code bits and of the information bits."""
        llr = as_soft(llr)
        extrinsic, on_info = self._iterate(llr, prior)
        return self._on_code(llr, extrinsic), on_info

    def decide(self, llr: ArrayLike) -> Bits:
        """Only the decided information bits."""
        return signs(self._iterate(as_soft(llr))[1])

    def start(self, shape: tuple[int, ...] = ()) -> Decoder:
        """The decoder for all passes over a batch. It also gives the iterations that it used."""
        return _Started(self, None)

    def constituents(self, llr: Soft, prior: ArrayLike | None = None) -> Constituents:
        """The inner decoder and the outer, which exchange the outer code's word."""
        last_axis("llr", llr, self.code_bits)

        def inner(extrinsic: Soft) -> Soft:
            return self._order.deinterleave(
                self.inner.decode(llr, self._order.interleave(extrinsic))[1]
            )

        return Constituents(
            inner, lambda extrinsic: self.outer.decode(extrinsic, prior), self.outer.encode
        )

    def _iterate(
        self, llr: Soft, prior: ArrayLike | None = None, extrinsic: Soft | None = None
    ) -> tuple[Soft, Soft]:
        """The outer decoder's last extrinsics, of its code bits and of its information bits."""
        inner, outer, _ = self.constituents(llr, prior)
        if extrinsic is None:
            extrinsic = np.zeros((*llr.shape[:-1], self.outer.code_bits), np.float32)
        for _count in range(self.iterations):
            extrinsic, on_info = outer(inner(extrinsic))
        return extrinsic, on_info

    def _on_code(self, llr: Soft, extrinsic: Soft) -> Soft:
        return self.inner.decode(llr, self._order.interleave(extrinsic))[0]


@dataclass
class _Started:
    """The decoder of one batch. Its state, if it keeps one, is the outer decoder's extrinsics."""

    code: SerialCode
    state: Soft | None

    def __call__(self, llr: Soft) -> Decoded:
        extrinsic, posterior = self.code._iterate(llr, extrinsic=self.state)
        self.state = extrinsic if self.code.keep_state else None
        used = np.full(llr.shape[:-1], self.code.iterations, np.int32)
        return Decoded(self.code._on_code(llr, extrinsic), posterior, iterations=used)

    def narrowed(self, keep: Keep) -> "_Started":
        return _Started(self.code, None if self.state is None else self.state[keep])
