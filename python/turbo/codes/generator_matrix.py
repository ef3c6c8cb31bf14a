"""The trellis of a convolutional code with k inputs, on the kernels of a code with one.

The inputs take turns in one shift register, whose taps are the matrix's rows, interleaved. Its
outputs are sent after every k-th shift, and are erasures after the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._support.checks import last_axis, refusal
from .._support.errors import InputError
from ..core.soft import Bits, Indexes, Soft, limited
from ..limits import MAX_GENERATORS
from ..stages.interleaver import inverse_of
from .generators import TERMINATIONS, Rows, constraint_length, octal_rows, product

MAX_REGISTER_BITS = 12


def minors(rows: Rows) -> list[int]:
    """The k by k determinants that are not zero. Without one, the rows depend on each other."""

    @cache
    def minor(columns: int) -> int:
        total = 0 if columns else 1
        for column in (at for at in range(len(rows[0])) if columns >> at & 1):
            total ^= product(rows[columns.bit_count() - 1][column], minor(columns ^ 1 << column))
        return total

    chosen = (one for one in range(1 << len(rows[0])) if one.bit_count() == len(rows))
    return [one for one in map(minor, chosen) if one]


@dataclass(frozen=True)
class MatrixTrellis:
    """Encodes and decodes as the kernels' own code does.

    feedback: a polynomial for each row, or none. An input is then the register's output through
        that polynomial, and so is decoded as one more code bit.
    """

    rows: Rows
    feedback: tuple[int, ...]
    termination: str
    info_bits: int

    def __post_init__(self) -> None:
        text = octal_rows(self.rows)
        if not minors(self.rows):
            rule = "have independent rows, one for each input"
            raise refusal("generators", rule, text, "these give several messages one code word")
        if self.info_bits % len(self.rows):
            raise refusal(
                "info_bits", f"be a multiple of the {len(self.rows)} inputs", self.info_bits
            )
        if self.feedback and (
            len(self.feedback) != len(self.rows)
            or [one.bit_length() - 1 for one in self.feedback] != self._memories
        ):
            rule = "be a polynomial for each row of generators, and no narrower than that row"
            raise refusal("feedback", rule, octal_rows((self.feedback,)))
        if len(self._taps) > MAX_GENERATORS:
            rule = f"have at most {MAX_GENERATORS} columns and feedback polynomials together"
            raise refusal("generators", rule, text)
        if not 2 <= (width := constraint_length(self._taps)) <= MAX_REGISTER_BITS:
            rule = (
                f"have rows that fill a register of 2 to {MAX_REGISTER_BITS} bits when interleaved"
            )
            raise refusal("generators", rule, text, f"these need {width}")

    @cached_property
    def _memories(self) -> list[int]:
        widest = self.feedback if len(self.feedback) == len(self.rows) else [0] * len(self.rows)
        return [
            constraint_length([*row, own]) - 1 for row, own in zip(self.rows, widest, strict=True)
        ]

    @cached_property
    def _input_steps(self) -> list[int]:
        """The inputs as they enter. With the longest memory last, the register is shortest."""
        return sorted(range(len(self.rows)), key=self._memories.__getitem__)

    @cached_property
    def _taps(self) -> list[int]:
        """The register's polynomials: the outputs, and with feedback the inputs."""
        inputs, extra = len(self.rows), len(self.feedback)
        delays: list[list[int]] = [[] for _ in range(len(self.rows[0]) + extra)]
        for lag, at in enumerate(reversed(self._input_steps)):
            row = [*self.rows[at], *(one * (at == own) for own, one in enumerate(self.feedback))]
            for taps, polynomial in zip(delays, row, strict=True):
                digits = f"{polynomial:0{self._memories[at] + 1}b}"
                taps += [inputs * age + lag for age, digit in enumerate(digits) if digit == "1"]
        if not all(delays):
            raise refusal("generators", "have a tap in each column", octal_rows(self.rows))
        longest = max(inputs * max(self._memories), *map(max, delays))  # with room for the tail
        return [sum(1 << longest - delay for delay in taps) for taps in delays]

    @cached_property
    def _register(self) -> _kernels.ConvolutionalCode:
        ending = TERMINATIONS.index(self.termination)
        return _kernels.ConvolutionalCode(self._taps, False, ending, self.info_bits)

    @property
    def code_bits(self) -> int:
        """Code bits in a frame. A tail has as many steps as the longest memory."""
        tail = max(self._memories) * (self.termination == "zero")
        return (self.info_bits // len(self.rows) + tail) * len(self.rows[0])

    def _places(self, count: int, columns: Sequence[int]) -> Indexes:
        """Where the first ``count`` bits of these outputs stand in the register's word."""
        shifts = len(self.rows) * np.arange(1, count // len(columns) + 1) - 1
        return np.add.outer(shifts * len(self._taps), columns).ravel().astype(np.int32)

    @cached_property
    def _seen(self) -> Indexes:
        """The places of the code bits, and then with feedback those of the information bits."""
        outputs = len(self.rows[0])
        sent = self._places(self.code_bits, range(outputs))
        if not self.feedback:
            return sent
        return np.append(sent, self._places(self.info_bits, range(outputs, len(self._taps))))

    @cached_property
    def _restored(self) -> Indexes:
        return inverse_of(self._seen, self._register.code_bits)

    @cached_property
    def _entering(self) -> Indexes:
        steps = np.arange(0, self.info_bits, len(self.rows))
        return np.add.outer(steps, self._input_steps).ravel().astype(np.int32)

    @cached_property
    def _entered(self) -> Indexes:
        return inverse_of(self._entering, self.info_bits)

    def encode(self, bits: Bits) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        last_axis("bits", bits, self.info_bits)
        word = self._register.encode(_kernels.gather(self._fed_back(bits), self._entering))
        return _kernels.gather(word, self._seen[: self.code_bits])

    def _fed_back(self, bits: Bits) -> Bits:
        """Each input divided by its feedback polynomial."""
        inputs, divided = len(self.rows), bits.copy()
        ending = TERMINATIONS.index("tail-biting" if self.termination == "tail-biting" else "open")
        for at, polynomial in enumerate(self.feedback):
            if polynomial > 1:
                taps = [polynomial, 1 << self._memories[at]]
                divider = _kernels.ConvolutionalCode(taps, True, ending, self.info_bits // inputs)
                divided[..., at::inputs] = divider.encode(bits[..., at::inputs])[..., 1::2]
        return divided

    def decode(self, llr: Soft, prior: ArrayLike | None, exact: bool) -> tuple[Soft, Soft]:
        """The extrinsics of the code bits and of the information bits."""
        last_axis("llr", llr, self.code_bits)
        shape = (*llr.shape[:-1], self.info_bits)
        known = np.zeros(shape, np.float32) if prior is None else limited(prior)
        if known.shape != shape:
            raise InputError(f"prior must have shape {shape}, not {known.shape}")
        if self.feedback:
            both = _kernels.gather(np.concatenate([llr, known], axis=-1), self._restored)
            found = _kernels.gather(self._register.decode(both, None, exact)[0], self._seen)
            return found[..., : self.code_bits], found[..., self.code_bits :]
        on_word, on_info = self._register.decode(
            _kernels.gather(llr, self._restored), _kernels.gather(known, self._entering), exact
        )
        return _kernels.gather(on_word, self._seen), _kernels.gather(on_info, self._entered)
