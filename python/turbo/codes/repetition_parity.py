"""The single parity check and irregular repetition code of Fukawa et al."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _kernels
from .._support.checks import last_axis, number, refusal, set_fields, whole_number
from .._support.lists import table
from ..core.soft import Bits, Soft, as_bits, as_metric, as_soft
from ..limits import MAX_DEGREE, MAX_INFO_BITS
from .code import signs

_ROUNDING = 0.002  # by how much printed fractions may miss a sum of 1


def _pairs(degrees: Any) -> list[Any]:
    """Each degree with its fraction."""
    if isinstance(degrees, Mapping):
        return list(degrees.items())
    given = re.sub(r"[:=\"']", " ", degrees) if isinstance(degrees, str) else degrees
    rows = table("degrees", given)
    if any(len(row) != 2 for row in rows) or len({str(row[0]) for row in rows}) < len(rows):
        rule = "be a table with a row for each degree and its fraction, such as 5 0.9; 6 0.1"
        raise refusal("degrees", rule, degrees)
    return rows


@dataclass(frozen=True, eq=False)
class RepetitionParityCode:
    """Words of ``check_degree`` bits with even parity, each repeated by its degree.

    Fukawa, Zhao, Tölli and Matsumoto, "Irregular Repetition and Single Parity Check Coded BICM-ID
    Using Extended Mapping", eqs. 3 and 4. The check leaves out a bit's own input, unlike eq. 3.

    degrees: the fraction of the words that is sent with each number of copies, as a dictionary or
        as rows of a degree and its fraction.

    With W words, word w holds the information bits w, w + W, ..., filled up with known zeros, and
    then its parity bit. Code bits are ordered by degree, copy, bit and word, so that the decoder's
    vectors run across words.

    >>> RepetitionParityCode(3, {2: 1.0}, info_bits=2).encode([1, 0]).tolist()
    [1, 0, 1, 1, 0, 1]
    """

    check_degree: int
    degrees: Mapping[int, float]
    info_bits: int
    metric: str = "exact"

    def __post_init__(self) -> None:
        degrees = {
            whole_number("degrees", degree, 1, MAX_DEGREE): number("degrees' fractions", part, 0, 1)
            for degree, part in _pairs(self.degrees)
        }
        if abs((total := sum(degrees.values())) - 1) > _ROUNDING:
            raise refusal("degrees", "have fractions that sum to 1", round(total, 6))
        set_fields(
            self,
            check_degree=whole_number("check_degree", self.check_degree, 2, MAX_DEGREE),
            degrees={degree: part / total for degree, part in sorted(degrees.items()) if part},
            info_bits=whole_number("info_bits", self.info_bits, 1, MAX_INFO_BITS),
            metric=as_metric(self.metric),
        )

    @cached_property
    def word_counts(self) -> list[tuple[int, int]]:
        """Each degree with its number of words, rounded cumulatively."""
        words = -(-self.info_bits // (self.check_degree - 1))
        ends = np.rint(np.cumsum(list(self.degrees.values())) * words).astype(int)
        return list(zip(self.degrees, np.diff(ends, prepend=0).tolist(), strict=True))

    @cached_property
    def code_bits(self) -> int:
        """Code bits in a frame."""
        return self.check_degree * sum(degree * words for degree, words in self.word_counts)

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        bits = as_bits(bits)
        last_axis("bits", bits, self.info_bits)
        batch, counts = bits.shape[:-1], [words for _, words in self.word_counts]
        flat = np.zeros((*batch, self.check_degree * sum(counts)), np.uint8)
        flat[..., : self.info_bits] = bits
        words = flat.reshape(*batch, self.check_degree, sum(counts))
        words[..., -1, :] = np.bitwise_xor.reduce(words, axis=-2)
        copies = []
        for degree, part in zip(self.degrees, np.split(words, np.cumsum(counts), -1), strict=False):
            copies += [part.reshape(*batch, self.check_degree * part.shape[-1])] * degree
        return np.concatenate(copies, axis=-1)

    def decode(self, llr: ArrayLike, prior: ArrayLike | None = None) -> tuple[Soft, Soft]:
        """The extrinsics of the code bits and of the information bits."""
        exact = self.metric == "exact"
        return _kernels.decode_repetition_parity(
            as_soft(llr), prior, self.check_degree, self.word_counts, self.info_bits, exact
        )

    def decide(self, llr: ArrayLike) -> Bits:
        """Only the decided information bits."""
        return signs(self.decode(llr)[1])
