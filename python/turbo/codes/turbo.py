"""Two recursive convolutional codes in parallel."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._support.checks import choice, flag, number, refusal, set_fields, whole_number
from .._support.errors import InputError
from ..core.narrowing import Keep
from ..core.seeded import Purpose, Stream
from ..core.soft import Bits, Indexes, Soft, as_bits, as_soft, limited
from ..limits import MAX_ITERATIONS, MAX_SEED
from ..stages.interleaver import Interleaver
from .ccsds import CCSDS_RATES, ccsds_interleaver
from .code import Constituents, Decoded, Decoder, as_interleaver
from .convolutional import ConvolutionalCode
from .generators import Generators
from .lte import LTE_GENERATORS, lte_interleaver
from .punctured import PuncturedCode
from .umts import UMTS_GENERATORS, umts_interleaver

_IN_FLOATS = {"log-map-16": "exact", "max-log-16": "max-log", "max-log-8": "max-log"}
METRICS = ("exact", "max-log", *_IN_FLOATS)
_MOST_INTEGER_INFO_BITS = 100_000  # up to 32 frames are kept in memory
_MOST_INTEGER_GENERATORS = 4  # more could overflow the metrics


@dataclass(frozen=True, eq=False)
class TurboCode:
    """The turbo code of Berrou, Glavieux and Thitimajshima, on two BCJR decoders.

    Each step sends the systematic bit, the first encoder's parity and the second's.

    generators: of both encoders, the feedback first.
    interleaver: in front of the second encoder; by default a random one from ``seed``.
    iterations: runs of both decoders in one call of ``decode``, or in one pass of a receiver.
    metric: "log-map-16" counts in 16 bits, and "exact" is the same in floats. "max-log",
        "max-log-16" and "max-log-8" are faster, and lose about 0.1 dB.
    extrinsic_scale: weighs what the decoders tell each other; 0.75 suits max-log.
    early_stop: leave a frame once both decoders agree on every bit.
    keep_state: each pass of a receiver goes on from what the decoders last told each other.
        None does so too, but adds no passes where the detector cannot use feedback.
    tails: "in-turn" sends the first encoder's tail and then the second's, each step by step with
        its systematic bits. "together" sends them as further steps, with the first's alone.

    >>> code = TurboCode.lte(40, iterations=64)
    >>> decoded = code.start()(16.0 * code.encode([1, 0] * 20) - 8)
    >>> code.code_bits, int(decoded.iterations)
    (132, 1)
    """

    generators: Generators
    info_bits: int
    interleaver: Interleaver | None = None
    iterations: int = 8
    metric: str = field(default="log-map-16", metadata={"was": "exact"})
    extrinsic_scale: float = 1.0
    early_stop: bool = field(default=True, metadata={"was": False})
    seed: int = 1
    keep_state: bool | None = field(default=None, metadata={"was": False})
    tails: str = "in-turn"
    constituent: ConvolutionalCode = field(init=False, repr=False)

    def __post_init__(self) -> None:
        metric = choice("metric", self.metric, METRICS)
        code = ConvolutionalCode(self.generators, self.info_bits, recursive=True)
        if code.outputs < 2:
            raise refusal("generators", "be the feedback and at least one more", self.generators)
        if any(code.inverted):
            raise refusal("generators", "have no minus sign in a turbo code", self.generators)
        set_fields(
            self,
            constituent=code,
            generators=code.generators,
            info_bits=code.info_bits,
            interleaver=as_interleaver(self.interleaver, code.info_bits),
            metric=metric,
            iterations=whole_number("iterations", self.iterations, 1, MAX_ITERATIONS),
            extrinsic_scale=number("extrinsic_scale", self.extrinsic_scale, 0.01, 1),
            early_stop=flag("early_stop", self.early_stop),
            seed=whole_number("seed", self.seed, 0, MAX_SEED),
            keep_state=None if self.keep_state is None else flag("keep_state", self.keep_state),
            tails=choice("tails", self.tails, ("in-turn", "together")),
        )
        if code.outputs > _MOST_INTEGER_GENERATORS or code.info_bits > _MOST_INTEGER_INFO_BITS:
            if metric == "log-map-16":  # the default must take every code
                set_fields(self, metric="exact")
            elif metric in _IN_FLOATS:
                raise InputError(
                    f"metric {metric} takes at most {_MOST_INTEGER_GENERATORS} generators and "
                    f"{_MOST_INTEGER_INFO_BITS} bits; use max-log"
                )

    @classmethod
    def lte(
        cls,
        info_bits: int,
        iterations: int = 8,
        metric: str = "log-map-16",
        extrinsic_scale: float = 1.0,
        early_stop: bool = True,
        **options: Any,
    ) -> "TurboCode":
        """The code of 3GPP TS 36.212, 5.1.3.2, in any of its 188 sizes."""
        decoding = iterations, metric, extrinsic_scale, early_stop
        return cls(LTE_GENERATORS, info_bits, lte_interleaver(info_bits), *decoding, **options)

    @classmethod
    def umts(cls, info_bits: int, *decoding: Any, **options: Any) -> "TurboCode":
        """The code of 3GPP TS 25.212, 4.2.3.2, for 40 to 5114 bits. Arguments are as in ``lte``."""
        return cls(UMTS_GENERATORS, info_bits, umts_interleaver(info_bits), *decoding, **options)

    @classmethod
    def ccsds(
        cls, info_bits: int, *decoding: Any, rate: str = "1/3", **options: Any
    ) -> "TurboCode | PuncturedCode":
        """The code of CCSDS 131.0-B, for 1784, 3568, 7136 or 8920 bits.

        rate: "1/3"; or "1/2", "1/4" or "1/6", which give a ``PuncturedCode`` around a turbo code.
        The other arguments are as in ``lte``.
        """
        generators, sent = CCSDS_RATES[choice("rate", rate, CCSDS_RATES)]
        order, options = ccsds_interleaver(info_bits), {"tails": "together", **options}
        code = cls(generators, info_bits, order, *decoding, **options)
        return PuncturedCode(code, sent) if sent else code

    @property
    def outputs(self) -> int:
        """Code bits a step."""
        return 2 * self.constituent.outputs - 1

    @property
    def code_bits(self) -> int:
        """Code bits in a frame, both tails included."""
        return 2 * self.constituent.code_bits - self._shared_steps

    @property
    def batch_frames(self) -> int:
        """How many frames the decoder should be given at once to run at its full speed."""
        return 32 if self.metric in _IN_FLOATS else 1

    @property
    def has_memory(self) -> bool:
        """Whether a pass depends on the passes before it."""
        return self.keep_state is not False

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        bits = as_bits(bits)
        words = self.constituent.encode(bits), self.constituent.encode(self._order.interleave(bits))
        return _kernels.gather(np.concatenate(words, axis=-1), self._sources)

    def decode(self, llr: ArrayLike, prior: ArrayLike | None = None) -> tuple[Soft, Soft]:
        """The extrinsics of the code bits and of the information bits."""
        return self._iterate(llr, prior)[:2]

    def decide(self, llr: ArrayLike) -> Bits:
        """Only the decided information bits."""
        return self._kernel.decide(as_soft(llr), *self._schedule)

    def start(self, shape: tuple[int, ...] = ()) -> Decoder:
        """The decoder for all passes over a batch. It also gives the iterations that it used."""
        state = np.zeros((*shape, self.info_bits), np.float32) if self.has_memory else None
        return _Started(self, state)

    def constituents(self, llr: Soft) -> Constituents:
        """Its two decoders, whose extrinsics leave out the channel's systematic values."""
        metric = _IN_FLOATS.get(self.metric, self.metric)
        code, order = replace(self.constituent, metric=metric), self._order
        first, second = (_kernels.gather(limited(llr), one.ravel()) for one in self._places)
        systematic = first[..., : self.info_bits * code.outputs : code.outputs]

        def extrinsic(seen: Soft) -> Soft:
            scaled: Soft = np.float32(self.extrinsic_scale) * (seen - systematic)
            return scaled

        def after_interleaver(prior: Soft) -> tuple[Soft, Soft]:
            seen = order.deinterleave(code.decode(second, order.interleave(prior))[1])
            return extrinsic(seen), seen + limited(prior)

        return Constituents(
            lambda prior: extrinsic(code.decode(first, prior)[1]), after_interleaver, as_bits
        )

    def _iterate(
        self,
        llr: ArrayLike,
        prior: ArrayLike | None = None,
        state: Soft | None = None,
    ) -> tuple[Soft, Soft, Soft | None, Indexes]:
        return self._kernel.decode(as_soft(llr), prior, state, True, *self._schedule)

    @property
    def _schedule(self) -> tuple[int, float, bool, str]:
        return self.iterations, self.extrinsic_scale, self.early_stop, self.metric

    @property
    def _shared_steps(self) -> int:
        """The steps in which both encoders send, with one systematic bit."""
        tail = self.constituent.constraint_length - 1
        return self.info_bits + tail * (self.tails == "together")

    @cached_property
    def _order(self) -> Interleaver:
        stream = Stream(self.seed, Purpose.TURBO_INTERLEAVER)
        return self.interleaver or Interleaver(stream.permutation(self.info_bits))

    @cached_property
    def _sources(self) -> Indexes:
        """Where each code bit stands in the two constituents' code words, side by side."""
        first, second = np.arange(2 * self.constituent.code_bits).reshape(
            2, -1, self.constituent.outputs
        )
        size = self._shared_steps
        parts = np.hstack([first[:size], second[:size, 1:]]), first[size:], second[size:]
        return np.concatenate([part.ravel() for part in parts]).astype(np.int32)

    @cached_property
    def _places(self) -> Indexes:
        """(2, steps, outputs): which code bit each constituent reads; ``code_bits`` for none."""
        places = np.full(2 * self.constituent.code_bits, self.code_bits, np.int32)
        places[self._sources] = np.arange(self.code_bits)
        first, second = places.reshape(2, -1, self.constituent.outputs)
        second[: self.info_bits, 0] = first[self._order.table, 0]
        return places.reshape(2, *first.shape)

    @cached_property
    def _kernel(self) -> _kernels.TurboCode:
        order, places = self._order.table, self._places.ravel()
        trellis = cast(_kernels.ConvolutionalCode, self.constituent._trellis)  # of a single row
        return _kernels.TurboCode(trellis, order, places, self.code_bits)


@dataclass
class _Started:
    """The decoder of one batch. Its state, if it keeps one, is the second decoder's extrinsics."""

    code: TurboCode
    state: Soft | None

    def __call__(self, llr: Soft) -> Decoded:
        feedback, posterior, self.state, used = self.code._iterate(llr, state=self.state)
        return Decoded(feedback, posterior, iterations=used)

    def narrowed(self, keep: Keep) -> "_Started":
        return _Started(self.code, None if self.state is None else self.state[keep])
