"""Two recursive convolutional codes in parallel."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._checks import flag, last_axis, number, refusal, settle, whole_number
from ..interleaver import Interleaver, inverse_of
from ..limits import MAX_ITERATIONS, MAX_SEED
from ..seeded import Purpose, Stream
from ..soft import LIMIT, Bits, Indexes, Soft, as_bits, as_soft, limited
from .convolutional import ConvolutionalCode
from .generators import Generators
from .lte import LTE_GENERATORS, lte_interleaver

# A constituent's output holds the systematic value too; it must still be whole without it.
_HEADROOM = 2 * LIMIT


@dataclass(frozen=True, eq=False)
class TurboCode:
    """The turbo code of Berrou, Glavieux and Thitimajshima, on two BCJR decoders.

    Each step sends the systematic bit, the first encoder's parity and the second's. The first
    encoder's tail follows, then the second's, each step by step with its systematic bits.

    generators: of both encoders, the feedback first.
    interleaver: in front of the second encoder; by default a random one from ``seed``.
    iterations: runs of both decoders in one call of ``decode``.
    extrinsic_scale: weighs what the decoders tell each other; 0.75 suits "max-log".
    early_stop: leave a frame once both decoders agree on every bit.

    >>> TurboCode.lte(40).code_bits
    132
    """

    generators: Generators
    info_bits: int
    interleaver: Interleaver | None = None
    iterations: int = 8
    metric: str = "exact"
    extrinsic_scale: float = 1.0
    early_stop: bool = False
    seed: int = 1
    constituent: ConvolutionalCode = field(init=False, repr=False)

    def __post_init__(self) -> None:
        code = ConvolutionalCode(self.generators, self.info_bits, True, "zero", self.metric)
        if code.outputs < 2:
            raise refusal("generators", "be the feedback and at least one more", self.generators)
        if self.interleaver is not None and not isinstance(self.interleaver, Interleaver):
            settle(self, interleaver=Interleaver(self.interleaver))
        if self.interleaver and len(self.interleaver.table) != code.info_bits:
            rule = f"permute {code.info_bits} bits"
            raise refusal("interleaver", rule, len(self.interleaver.table))
        settle(
            self,
            constituent=code,
            generators=code.generators,
            info_bits=code.info_bits,
            metric=code.metric,
            iterations=whole_number("iterations", self.iterations, 1, MAX_ITERATIONS),
            extrinsic_scale=number("extrinsic_scale", self.extrinsic_scale, 0.01, 1),
            early_stop=flag("early_stop", self.early_stop),
            seed=whole_number("seed", self.seed, 0, MAX_SEED),
        )

    @classmethod
    def lte(
        cls,
        info_bits: int,
        iterations: int = 8,
        metric: str = "exact",
        extrinsic_scale: float = 1.0,
        early_stop: bool = False,
    ) -> "TurboCode":
        """The code of 3GPP TS 36.212, 5.1.3.2, in any of its 188 sizes."""
        order = lte_interleaver(info_bits)
        return cls(
            LTE_GENERATORS, info_bits, order, iterations, metric, extrinsic_scale, early_stop
        )

    @property
    def outputs(self) -> int:
        """Code bits a step."""
        return 2 * self.constituent.outputs - 1

    @property
    def code_bits(self) -> int:
        """Code bits in a frame, both tails included."""
        return 2 * self.constituent.code_bits - self.info_bits

    @cached_property
    def _order(self) -> Interleaver:
        stream = Stream(self.seed, Purpose.TURBO_INTERLEAVER)
        return self.interleaver or Interleaver(stream.permutation(self.info_bits))

    @cached_property
    def _places(self) -> tuple[Indexes, Indexes]:
        """Where each bit of the two constituents' code words stands in the whole."""
        steps = np.arange(self.info_bits * self.outputs).reshape(self.info_bits, self.outputs)
        tails = np.arange(steps.size, self.code_bits).reshape(2, -1)
        width = self.constituent.outputs
        second = np.hstack([steps[self._order.table, :1], steps[:, width:]])
        return (
            np.append(steps[:, :width], tails[0]).astype(np.int32),
            np.append(second, tails[1]).astype(np.int32),
        )

    @cached_property
    def _sources(self) -> Indexes:
        """Where each code bit stands in the two constituents' code words, side by side."""
        first, second = (inverse_of(places, self.code_bits) for places in self._places)
        return np.where(first >= 0, first, second + np.int32(self.constituent.code_bits))

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        bits = as_bits(bits)
        words = self.constituent.encode(bits), self.constituent.encode(self._order.interleave(bits))
        return _kernels.gather(np.concatenate(words, axis=-1), self._sources)

    def decode(self, llr: ArrayLike, prior: ArrayLike | None = None) -> tuple[Soft, Soft]:
        """The extrinsics of the code bits and of the information bits."""
        llr = as_soft(llr)
        last_axis("llr", llr, self.code_bits)
        if self.early_stop and llr.ndim > 1:  # so that each frame stops by itself
            priors = [None] * len(llr) if prior is None else np.asarray(prior)
            results = [self.decode(*frame) for frame in zip(llr, priors, strict=True)]
            return np.stack([code for code, _ in results]), np.stack([info for _, info in results])
        known = np.float32(0) if prior is None else limited(prior)
        if prior is not None:
            last_axis("prior", np.asarray(known), self.info_bits)
        order, scale = self._order, np.float32(self.extrinsic_scale)
        first_llr, second_llr = (_kernels.gather(llr, places) for places in self._places)
        steps = slice(0, self.info_bits * self.outputs, self.outputs)
        systematic = limited(llr[..., steps])
        permuted = order.interleave(systematic)
        second = np.zeros_like(systematic)
        for _ in range(self.iterations):
            on_first, first = self.constituent._decode(first_llr, scale * second + known, _HEADROOM)
            previous, first = second, first - systematic
            told = order.interleave(scale * first + known)
            on_second, second = self.constituent._decode(second_llr, told, _HEADROOM)
            second = order.deinterleave(second - permuted)
            if self.early_stop and _agree(systematic + known + first, previous, second):
                break
        on_code = _kernels.gather(np.concatenate([on_first, on_second], axis=-1), self._sources)
        both = scale * first + second
        on_code[..., steps] = both + known
        return on_code.clip(-LIMIT, LIMIT), (both + systematic).clip(-LIMIT, LIMIT)


def _agree(shared: Soft, previous: Soft, latest: Soft) -> bool:
    """Whether the decisions before and after the second decoder are the same, and firm."""
    after = shared + latest
    return bool(((shared + previous) * after).min() > 0 and np.abs(after).min() > LIMIT / 4)
