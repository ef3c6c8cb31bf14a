"""An LDPC code and its layered decoder."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _kernels
from ..._support.checks import bare_name, choice, flag, last_axis, number, set_fields, whole_number
from ..._support.errors import InputError
from ...core.soft import Bits, Indexes, Soft, as_bits, as_soft
from ...limits import MAX_ITERATIONS, MAX_LDPC_16_BIT_WEIGHT, MAX_LDPC_BITS
from ..code import Decoded, Decoder
from .columns import Columns, as_columns, encoder_with, takes_info_columns
from .matrix import ParityCheckMatrix
from .nr import Versions, as_versions, nr_word
from .standards import LISTED, code_bits_of, listed_word
from .word import Word, word_of

_IN_BYTES = ("sum-product-8", "min-sum-8")
METRICS = ("exact", "min-sum", "min-sum-16", *_IN_BYTES)  # in the kernel's order
_LONGEST_IN_LANES = 2048  # code bits; longer codes of the standards have wide circulants
_OTHER_NAMES = {"5g": "nr", "5gnr": "nr", "802.11n": "wifi", "ieee802.11n": "wifi"}
OFFSET = 0.5


def _optional(name: str, value: object, high: int) -> int | None:
    return None if value is None else whole_number(name, value, 1, high)


@takes_info_columns
@dataclass(frozen=True, eq=False)
class LdpcCode:
    """A low-density parity-check code, decoded layer by layer.

    standard: "nr", "dvbs2", "wifi", "ccsds-tc" or "ccsds-ar4ja". ``info_bits`` and ``code_bits``,
        the bits that are sent, select one of its codes.
    matrix: instead, any ``ParityCheckMatrix``, array or sparse matrix; its rows may depend on each
        other. Given ``code_bits``, fewer ``info_bits`` than it has shorten the code, and the last
        columns that do not fit are punctured.
    iterations: in one call of ``decode``, or one pass of a receiver, which keeps the messages.
    metric: "sum-product-8" counts in 8 bits, and "exact" is the same in floats. "min-sum" takes
        ``offset`` off each message; "min-sum-16" and "min-sum-8" do so in 16 and 8 bits.
    early_stop: leave a frame once every check holds.
    base_graph, lifting_size: for "nr", in place of those that TS 38.212 chooses.
    info_columns: for a matrix, each information bit's column, or "gr-fec" for those of gr-fec's
        encoders. It is kept as ``given_columns``.

    >>> code = LdpcCode("nr", info_bits=1000, code_bits=2000)
    >>> bits = np.arange(1000) % 2
    >>> bool((code.decide(4.0 * code.encode(bits) - 2) == bits).all())
    True
    >>> LdpcCode(matrix=[[1, 1, 1, 0], [0, 1, 0, 1]]).encode([0, 1]).tolist()
    [0, 1, 1, 1]
    """

    standard: str | None = None
    info_bits: int = None  # type: ignore[assignment]
    code_bits: int = None  # type: ignore[assignment]
    matrix: Any = None
    iterations: int = 20
    metric: str = field(default="sum-product-8", metadata={"was": "exact"})
    early_stop: bool = True
    offset: float = OFFSET
    base_graph: int | None = None
    lifting_size: int | None = None
    redundancy_version: Versions = 0
    given_columns: Columns = None

    has_memory: ClassVar[bool] = True

    def __post_init__(self) -> None:
        if (self.standard is None) == (self.matrix is None):
            raise InputError("standard or matrix must be given, and not both")
        set_fields(
            self,
            info_bits=_optional("info_bits", self.info_bits, MAX_LDPC_BITS),
            code_bits=_optional("code_bits", self.code_bits, MAX_LDPC_BITS),
            iterations=whole_number("iterations", self.iterations, 1, MAX_ITERATIONS),
            metric=choice("metric", self.metric, METRICS),
            early_stop=flag("early_stop", self.early_stop),
            offset=number("offset", self.offset, 0, 5),
            base_graph=_optional("base_graph", self.base_graph, 2),
            lifting_size=_optional("lifting_size", self.lifting_size, MAX_LDPC_BITS),
            redundancy_version=as_versions(self.redundancy_version),
        )
        if self.matrix is not None:
            set_fields(self, matrix=ParityCheckMatrix.of(self.matrix))
        else:
            self._check_standard()
        for name in ("base_graph", "lifting_size", "redundancy_version"):
            if self.standard != "nr" and getattr(self, name):
                raise InputError(f"{name} goes only with the standard nr")
        set_fields(self, given_columns=as_columns(self.given_columns, self.matrix))
        if self.standard not in LISTED:  # those are sound, and are built when first used
            self._check_word()

    def _check_standard(self) -> None:
        named = _OTHER_NAMES.get(bare_name(self.standard), self.standard)
        standard = choice("standard", named, ("nr", *LISTED))
        set_fields(self, standard=standard)
        for name in ("info_bits", "code_bits")[: 1 + (standard == "nr")]:
            if getattr(self, name) is None:
                raise InputError(f"{name} is missing; the standard {standard} needs it")
        if standard in LISTED:
            set_fields(self, code_bits=code_bits_of(standard, self.info_bits, self.code_bits))

    def _check_word(self) -> None:
        word = self._word
        set_fields(self, info_bits=len(word.info), code_bits=len(word.sent))
        if self.metric == "min-sum-16" and word.heaviest > MAX_LDPC_16_BIT_WEIGHT:
            raise InputError(
                f"metric min-sum-16 takes at most {MAX_LDPC_16_BIT_WEIGHT} checks and copies of "
                f"one bit, not {word.heaviest}; use min-sum"
            )

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    @cached_property
    def _word(self) -> Word:
        if self.standard is None:
            encoder = encoder_with(self.matrix, self.given_columns)
            return word_of(self.matrix, self.info_bits, self.code_bits, encoder)
        if self.standard == "nr":
            return nr_word(
                self.info_bits,
                self.code_bits,
                self.base_graph,
                self.lifting_size,
                self.redundancy_version,
            )
        return listed_word(self.standard, self.info_bits, self.code_bits)

    @cached_property
    def _schedule(self) -> _kernels.LdpcSchedule:
        rule = METRICS.index(self.metric)
        return _kernels.LdpcSchedule(rule, self.iterations, self.offset, self.early_stop)

    def _graph(self, batch: tuple[int, ...]) -> _kernels.LdpcGraph:
        graphs = self._word.graphs
        if self.metric not in _IN_BYTES:
            return graphs.plain
        return graphs.in_bytes(math.prod(batch), self._schedule.lanes, self.early_stop)

    @property
    def batch_frames(self) -> int:
        """How many frames the decoder should be given at once to run at its full speed."""
        if self.metric not in _IN_BYTES:
            return 1
        is_unstructured = self.standard is None and self._word.graphs.needs_batches
        return 64 if is_unstructured or self.code_bits <= _LONGEST_IN_LANES else 1

    @property
    def parity_checks(self) -> ParityCheckMatrix:
        """The matrix that is decoded, with the columns that are not sent."""
        return self._word.matrix

    @property
    def info_columns(self) -> Indexes:
        """Each information bit's column: the first ones, unless the rest are not independent."""
        return self._word.info.copy()

    @property
    def sent_columns(self) -> Indexes:
        """Each code bit's column."""
        return self._word.sent.copy()

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        bits = as_bits(bits)
        last_axis("bits", bits, self.info_bits)
        return self._word.encode(bits)

    def decode(self, llr: ArrayLike, prior: ArrayLike | None = None) -> tuple[Soft, Soft]:
        """The extrinsics of the code bits and of the information bits."""
        llr = as_soft(llr)
        return self._graph(llr.shape[:-1]).decode(self._schedule, llr, prior, None)[:2]

    def decide(self, llr: ArrayLike) -> Bits:
        """(..., code_bits) to the decided (..., info_bits)."""
        llr = as_soft(llr)
        return self._graph(llr.shape[:-1]).decide(self._schedule, llr)

    def start(self, shape: tuple[int, ...]) -> Decoder:
        """The decoder for all passes over a batch of this shape. Each goes on from the last."""
        graph, frames = self._graph(shape), math.prod(shape)
        memory = np.zeros((frames, graph.memory_bytes(self._schedule)), np.uint8)
        return _Started(graph, self._schedule, memory, np.arange(frames).reshape(shape))


@dataclass(frozen=True, eq=False)
class _Started:
    """rows: where in ``memory`` each frame of the batch keeps its messages."""

    graph: _kernels.LdpcGraph
    schedule: _kernels.LdpcSchedule
    memory: Bits
    rows: np.ndarray

    def __call__(self, llr: Soft) -> Decoded:
        own = [self.memory[row] for row in self.rows.flat]
        return Decoded(*self.graph.decode(self.schedule, as_soft(llr), None, own))

    def narrowed(self, keep: NDArray[np.bool_]) -> "_Started":
        return _Started(self.graph, self.schedule, self.memory, self.rows[keep])
