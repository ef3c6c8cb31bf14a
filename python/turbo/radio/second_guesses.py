"""What is left to try for a frame whose checksum fails."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..codes import Code
from ..core.soft import LIMIT, Bits, Soft
from ..loop.receiver import Iteration

_GUESSES = 6  # each is one more chance for a wrong frame to pass its checksum
_APART = 8  # bits; doubtful ones that lie closer mostly belong to one error event


class KnownBits:
    """A code whose decoder is told those of ``bits`` that are ``known``."""

    is_continued = True  # like a trellis that runs on, it cannot be tried on a frame of other bits

    def __init__(self, code: Code, bits: Bits, known: NDArray[np.bool_]) -> None:
        self.info_bits, self.code_bits, self._code = code.info_bits, code.code_bits, code
        self._prior = (np.where(bits, LIMIT, -LIMIT) * known).astype(np.float32)

    def encode(self, bits: ArrayLike) -> Bits:
        """As the code does."""
        return self._code.encode(bits)

    def decode(self, llr: ArrayLike, prior: ArrayLike | None = None) -> tuple[Soft, Soft]:
        """The extrinsics of the code bits, and those of the information bits with what is known."""
        told = self._prior + (0 if prior is None else np.asarray(prior, np.float32))
        feedback, extrinsic = self._code.decode(llr, told)
        return feedback, np.where(self._prior, self._prior, extrinsic)


def second_guesses(code: Code, state: Iteration) -> Bits:
    """(guesses, info_bits), for a checksum to choose from: the decisions if
    one of the most doubtful bits were the other way."""
    sureness = np.abs(state.posterior)
    prior = np.zeros((_GUESSES, code.info_bits), np.float32)
    for row in prior:
        at = int(sureness.argmin())
        row[at] = -LIMIT if state.bits[at] else LIMIT
        sureness[max(at - _APART, 0) : at + _APART + 1] = np.inf
    extrinsic = code.decode(np.tile(state.detected, (_GUESSES, 1)), prior)[1]
    return (extrinsic + prior > 0).view(np.uint8)
