"""The named mappings: the points of label 0, 1, 2, ..., before scaling."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._checks import choice

Points = NDArray[np.complex128]


def _labelled(points: Sequence[complex] | NDArray[np.generic], labels: Sequence[int]) -> Points:
    table = np.empty(len(labels), complex)
    table[list(labels)] = points
    return table


def _gray(count: int) -> list[int]:
    return [index ^ index >> 1 for index in range(count)]


def _levels(count: int) -> NDArray[np.float64]:
    return np.arange(1.0 - count, count, 2)


def _square(*rows: Sequence[int]) -> Points:
    """Square QAM from its labels as they lie in the plane: I to the right, Q up."""
    levels = _levels(len(rows))
    return _labelled((levels - 1j * levels[:, None]).ravel(), [one for row in rows for one in row])


def _gray_qam(side: int) -> Points:
    rail = _labelled(-_levels(side), _gray(side))
    return (rail[:, None] + 1j * rail).ravel()


def _gray_psk(count: int) -> Points:
    return _labelled(np.exp(2j * np.pi * np.arange(count) / count), _gray(count))


_FAR = 1 + 3**0.5
_STAR = [1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, _FAR, _FAR * 1j, -_FAR, -_FAR * 1j]

TABLES: dict[str, Points] = {
    "bpsk": _labelled([-1, 1], [0, 1]),
    # Dangl et al.
    "4ask-gray": _labelled(_levels(4), [0b00, 0b10, 0b11, 0b01]),
    "4ask-natural": _labelled(_levels(4), [0b00, 0b01, 0b10, 0b11]),
    "4ask-antigray": _labelled(_levels(4), [0b00, 0b11, 0b10, 0b01]),
    "8qam-m1": _labelled(_STAR, [0b100, 0b111, 0b001, 0b010, 0b000, 0b110, 0b101, 0b011]),
    "8qam-m2": _labelled(_STAR, [0b110, 0b101, 0b001, 0b111, 0b000, 0b011, 0b010, 0b100]),
    # Dammann et al.; MSP is the modified set partitioning of Chindapol and Ritcey.
    "4qam-gray": _square([2, 0], [3, 1]),
    "4qam-antigray": _square([3, 0], [2, 1]),
    "16qam-gray": _square([15, 11, 3, 7], [14, 10, 2, 6], [12, 8, 0, 4], [13, 9, 1, 5]),
    "16qam-msp": _square([8, 11, 12, 15], [1, 2, 5, 6], [4, 7, 0, 3], [13, 14, 9, 10]),
    **{f"{side * side}qam-gray": _gray_qam(side) for side in (8, 16)},
    **{f"{1 << bits}psk-gray": _gray_psk(1 << bits) for bits in range(2, 9)},
}


def named_points(name: str) -> Points:
    """The table of that name. A name without its labelling, such as ``16qam``, means Gray."""
    text = str(name).strip().lower().replace("qpsk", "4qam")
    return TABLES[choice("name", f"{text}-gray" if f"{text}-gray" in TABLES else text, TABLES)]
