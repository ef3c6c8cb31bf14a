"""Convolutional codes of rate 1/n and k/n."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from numpy.typing import ArrayLike

from .. import _kernels
from .._support.checks import choice, flag, last_axis, refusal, set_fields, whole_number
from .._support.errors import InputError
from ..core.soft import Bits, Soft, as_bits, as_metric, as_soft
from ..limits import MAX_INFO_BITS
from ..stages.scrambler import Scrambler, ScramblerStage
from .code import signs
from .generator_matrix import MatrixTrellis, minors
from .generators import (
    TERMINATIONS,
    Generators,
    constraint_length,
    is_matrix,
    octal_numbers,
    octal_rows,
    octal_text,
    parse,
    parse_rows,
    share_a_cycle,
    split_signs,
)


@dataclass(frozen=True)
class ConvolutionalCode:
    """A code of rate 1/n with up to 256 states, or of rate k/n, decoded by the BCJR algorithm.

    Bahl, Cocke, Jelinek and Raviv, "Optimal Decoding of Linear Codes for Minimizing Symbol Error
    Rate". Code bits go step by step, in generator order, with the tail last.

    generators: octal, the leftmost bit on the current input; shorter ones are right-aligned.
        A minus sign inverts that output, as in "171,-133". A matrix such as
        "23 35 0; 0 5 13" has a row for each input, and the inputs take the bits in turn.
    recursive: systematic, with the first generator as the feedback.
    termination: "zero" appends a tail, "open" just stops, "tail-biting" ends where it began.
        "unknown" is a piece of a stream: it is encoded as "open", but decoded from any state.
    metric: "exact" or "max-log".
    feedback: a polynomial for each row, as MATLAB's ``poly2trellis`` takes them.

    >>> code = ConvolutionalCode("7,5", info_bits=3)
    >>> code.encode([1, 0, 1]).tolist()
    [1, 1, 1, 0, 0, 0, 1, 0, 1, 1]
    """

    generators: Generators
    info_bits: int
    recursive: bool = False
    termination: str = "zero"
    metric: str = "exact"
    feedback: Generators | None = None
    polynomials: tuple[int, ...] = field(init=False, repr=False, compare=False)
    inverted: tuple[bool, ...] = field(init=False, repr=False, compare=False)
    _trellis: _kernels.ConvolutionalCode | MatrixTrellis = field(
        init=False, repr=False, compare=False
    )

    def __post_init__(self) -> None:
        set_fields(
            self,
            info_bits=whole_number("info_bits", self.info_bits, 1, MAX_INFO_BITS),
            recursive=flag("recursive", self.recursive),
            termination=choice("termination", self.termination, TERMINATIONS),
            metric=as_metric(self.metric),
        )
        if self.feedback is not None or is_matrix(self.generators):
            self._take_matrix()
        else:
            self._take_row()

    def _take_row(self) -> None:
        plain, inverted = split_signs(self.generators)
        polynomials = parse(plain)
        set_fields(
            self,
            generators=octal_text(polynomials, inverted),
            inverted=inverted,
            polynomials=polynomials,
        )
        if self.recursive and polynomials[0].bit_length() < self.constraint_length:
            rule = "start with the widest, the feedback, in a recursive code"
            raise refusal("generators", rule, self.generators)
        self._check_tail_biting(polynomials[:1] if self.recursive else polynomials)
        ending = TERMINATIONS.index(self.termination)
        trellis = _kernels.ConvolutionalCode(polynomials, self.recursive, ending, self.info_bits)
        set_fields(self, _trellis=trellis)

    def _take_matrix(self) -> None:
        if self.recursive:
            raise InputError(
                "recursive serves a single row of generators, whose first is the feedback; "
                "a matrix, with a row for each input, takes feedback instead"
            )
        rows = parse_rows(self.generators)
        feedback = () if self.feedback is None else octal_numbers("feedback", self.feedback)
        set_fields(
            self,
            generators=octal_rows(rows),
            feedback=octal_text(feedback) or None,
            polynomials=sum(rows, ()),
            inverted=(False,) * len(rows[0]),
            _trellis=MatrixTrellis(rows, feedback, self.termination, self.info_bits),
        )
        self._check_tail_biting(minors(rows), *([one] for one in feedback))

    def _check_tail_biting(self, *deciding: Sequence[int]) -> None:
        """Refuse a length at which code words are missing, or shared by two messages."""

        def fails(info_bits: int) -> bool:
            return any(share_a_cycle(one, info_bits // self.inputs) for one in deciding)

        if self.termination == "tail-biting" and fails(self.info_bits):
            lengths = (self.info_bits + more * self.inputs for more in range(1, 7))
            advice = f"{next((one for one in lengths if not fails(one)), 'no length')} is"
            rule = f"be a length at which the code {self.generators} can be tail-biting"
            raise refusal("info_bits", rule, self.info_bits, advice)

    @property
    def constraint_length(self) -> int:
        """One more than the encoder's memory; of several inputs, the longest."""
        return constraint_length(self.polynomials)

    @property
    def inputs(self) -> int:
        """Information bits a step: the k of rate k/n."""
        return str(self.generators).count(";") + 1

    @property
    def outputs(self) -> int:
        """Code bits a step: the n of rate k/n."""
        return len(self.polynomials) // self.inputs

    @property
    def code_bits(self) -> int:
        """Code bits in a frame, the tail included."""
        return self._trellis.code_bits

    @cached_property
    def _inversion(self) -> ScramblerStage | None:
        if not any(self.inverted):
            return None
        return ScramblerStage(Scrambler(self.inverted), self.code_bits)

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        coded = self._trellis.encode(as_bits(bits))
        return self._inversion.encode(coded) if self._inversion else coded

    def decode(self, llr: ArrayLike, prior: ArrayLike | None = None) -> tuple[Soft, Soft]:
        """Posterior minus ``llr`` (..., code_bits), posterior minus ``prior`` (..., info_bits)."""
        llr, exact = as_soft(llr), self.metric == "exact"
        if not self._inversion:
            return self._trellis.decode(llr, prior, exact)
        last_axis("llr", llr, self.code_bits)
        on_code, on_info = self._trellis.decode(self._inversion.flipped(llr), prior, exact)
        return self._inversion.flipped(on_code), on_info

    def decide(self, llr: ArrayLike) -> Bits:
        """Only the decided information bits."""
        if isinstance(self._trellis, MatrixTrellis):
            return signs(self.decode(llr)[1])
        llr = as_soft(llr)
        if self._inversion:
            last_axis("llr", llr, self.code_bits)
            llr = self._inversion.flipped(llr)
        return signs(self._trellis.leanings(llr, self.metric == "exact"))
