"""A short list of the next likeliest frames, for a checksum to choose from."""

import numpy as np

from ..codes import Code
from ..core.soft import LIMIT, Bits
from ..loop.receiver import Iteration

_GUESSES = 6  # each is one more chance for a wrong frame to pass its checksum
_APART = 8  # bits; doubtful ones that lie closer mostly belong to one error event


def second_guesses(code: Code, state: Iteration) -> Bits:
    """(guesses, info_bits): the decisions if one of the most doubtful bits were the other way."""
    sureness = np.abs(state.posterior)
    prior = np.zeros((_GUESSES, code.info_bits), np.float32)
    for row in prior:
        at = int(sureness.argmin())
        row[at] = -LIMIT if state.bits[at] else LIMIT
        sureness[max(at - _APART, 0) : at + _APART + 1] = np.inf
    extrinsic = code.decode(np.tile(state.detected, (_GUESSES, 1)), prior)[1]
    return (extrinsic + prior > 0).view(np.uint8)
