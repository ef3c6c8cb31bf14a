"""What both formats do to a frame's octets before Reed-Solomon, and to its bits after it."""

import numpy as np

from ...._support.checks import refusal
from ....core.soft import Bits
from ....stages import Scrambler

RANDOMIZER = Scrambler("11111111", delays=(1, 3, 5, 8))


def frames_of(data: bytes, octets: int, mode: str | None) -> list[bytes]:
    """So many octets each, but for the last."""
    if mode is not None:
        raise refusal("mode", "be left out, since this format has only one", mode)
    return [data[at : at + octets] for at in range(0, max(len(data), 1), octets)]


def bits_of(frame: bytes, octets: int) -> Bits:
    """The bits of a frame that zeros fill to so many octets."""
    if len(frame) > octets:
        raise refusal("a frame", f"have at most {octets} octets", len(frame))
    return np.unpackbits(np.frombuffer(frame.ljust(octets, b"\0"), np.uint8))
