"""A parity-check matrix with the role of each of its variables."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ... import _kernels
from ..._support.checks import refusal, whole_number
from ..._support.errors import InputError
from ...core.soft import Bits, Indexes
from ...limits import MAX_LDPC_GAP
from .graphs import Graphs
from .matrix import ParityCheckMatrix
from .substitution import substitutions

_MOST_GAP_BITS = 2**32  # the gap times the columns, which the encoder holds while it is built


def encoder_of(matrix: ParityCheckMatrix) -> _kernels.LdpcEncoder:
    """An encoder whose information bits are the first columns, if the matrix allows that."""
    rows, columns = matrix.shape
    widest = min(MAX_LDPC_GAP, _MOST_GAP_BITS // columns)

    def solved(first_parity: int) -> _kernels.LdpcEncoder | None:
        ones = matrix.checks, matrix.variables
        try:
            return _kernels.LdpcEncoder(*ones, rows, columns, first_parity, widest)
        except ValueError:
            return None

    encoder = solved(max(columns - rows, 0)) or solved(0)
    if encoder is None:
        raise InputError(
            f"matrix is too far from triangular: its encoder would solve more than {widest} checks "
            "as a dense system; use a shorter code, or one whose parity columns form a staircase"
        )
    free = encoder.information
    if len(free) > columns - rows and free and free[-1] >= len(free):  # some rows depend on others
        again = solved(len(free))
        if again and again.information[-1] < len(free):
            return again
    return encoder


@dataclass(frozen=True, eq=False)
class Word:
    """info: the variable of each information bit. known: those that are always 0.
    sent: the variable of each code bit; one may be sent several times, or never.
    solved: the matrix's encoder, if it has been built already.
    """

    matrix: ParityCheckMatrix
    info: Indexes
    known: Indexes
    sent: Indexes
    solved: _kernels.LdpcEncoder | None = None

    @cached_property
    def encoder(self) -> _kernels.LdpcEncoder:
        """The kernel that encodes any matrix."""
        return self.solved or encoder_of(self.matrix)

    @cached_property
    def graphs(self) -> Graphs:
        """The kernels that decode."""
        return Graphs(self.matrix, self.info, self.known, self.sent)

    def encode(self, bits: Bits) -> Bits:
        """(..., information bits) to (..., bits that are sent)."""
        if self._by_columns:
            return self._by_columns.encode(bits)
        return self.encoder.encode(bits, self.sent)

    @cached_property
    def _by_columns(self) -> _kernels.CirculantEncoder | None:
        layers, free = self.graphs.circulants, np.append(self.info, self.known)
        if layers is None or not np.array_equal(free, span(len(free))):
            return None
        sums = substitutions(layers, len(free))
        sizes = layers.width, self.matrix.shape[1] // layers.width
        return _kernels.CirculantEncoder(*sizes, sums, len(self.info), self.sent) if sums else None

    @cached_property
    def heaviest(self) -> int:
        """The most checks and copies that one variable has."""
        copies = np.bincount(self.sent, minlength=self.matrix.shape[1])
        return int((copies + self.matrix.column_weights).max())

    @cached_property
    def is_decodable(self) -> bool:
        """Whether the decoder can find the variables that are not sent, given no noise."""
        checks, variables = self.matrix.checks, self.matrix.variables
        erased = np.ones(self.matrix.shape[1], bool)
        erased[self.sent] = erased[self.known] = False
        while True:
            checks, variables = checks[erased[variables]], variables[erased[variables]]
            found = variables[np.bincount(checks)[checks] == 1]
            if not found.size:
                return not erased[self.info].any()
            erased[found] = False

    def checked(self) -> "Word":
        """This word, unless too little of it is sent."""
        if not self.is_decodable:
            rule = "be enough for the decoder to find the bits that are not sent"
            raise refusal("code_bits", rule, len(self.sent), "no SNR would do; send more")
        return self


def span(*ends: int) -> Indexes:
    """The variables of a range."""
    return np.arange(*ends).astype(np.int32)


def systematic(matrix: ParityCheckMatrix, info_bits: int, code_bits: int) -> Word:
    """The first variables are the information bits, and the last ones may be left unsent."""
    return Word(matrix, span(info_bits), span(0), span(code_bits))


def word_of(
    matrix: ParityCheckMatrix,
    info_bits: int | None,
    code_bits: int | None,
    encoder: _kernels.LdpcEncoder,
) -> Word:
    """Any matrix's word. With ``code_bits`` it may be shortened and punctured, from the end."""
    rows, columns = matrix.shape
    free = np.array(encoder.information, np.int32)
    sizes = f"it has {rows} rows, {columns} columns and rank {columns - len(free)}"
    if not free.size:
        raise InputError(f"matrix leaves no information bits: {sizes}; is it transposed?")
    info_bits = len(free) if info_bits is None else info_bits
    if info_bits > len(free) or (info_bits < len(free) and code_bits is None):
        advice = sizes + "; to shorten the code, give code_bits too" * (info_bits < len(free))
        if info_bits == columns - len(free):
            advice += "; is it a generator matrix? The code needs its parity checks"
            raise refusal("info_bits", f"be the matrix's {len(free)}", info_bits, advice)
        raise refusal("info_bits", f"be the matrix's {len(free)}", info_bits, advice, [len(free)])
    sent = np.delete(span(columns), free[info_bits:])
    if code_bits is not None:
        sent = sent[: whole_number("code_bits", code_bits, info_bits, len(sent))]
    return Word(matrix, free[:info_bits], free[info_bits:], sent, encoder).checked()
