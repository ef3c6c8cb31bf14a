"""The named mappings: the points of label 0, 1, 2, ..., before scaling."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._support.checks import bare_name, nearest, refusal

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


def _nr_qam(bits: int) -> Points:
    """3GPP TS 38.211, 5.1: the bits go to I and Q in turn. Each halves what the earlier left."""
    signs = 1 - 2 * (np.arange(1 << bits)[:, None] >> np.arange(bits)[::-1] & 1)
    pairs = signs.reshape(-1, bits // 2, 2)
    rails = np.zeros((1 << bits, 2))
    for depth in range(bits // 2):
        rails = pairs[:, -1 - depth] * (2**depth - rails)
    return rails[:, 0] + 1j * rails[:, 1]


def _gray_psk(count: int) -> Points:
    return _labelled(np.exp(2j * np.pi * np.arange(count) / count), _gray(count))


def _partitioned_qam(side: int) -> Points:
    """Each bit, from the last, halves the set and doubles its least squared distance."""
    column, row = np.divmod(np.arange(side * side), side)
    labels = sum(
        ((column ^ row) >> level & 1 | (row >> level & 1) << 1) << 2 * level
        for level in range(side.bit_length() - 1)
    )
    return _labelled(_levels(side)[column] + 1j * _levels(side)[row], np.array(labels).tolist())


def _ring(radius: float, first_degrees: float, labels: Sequence[int]) -> dict[int, complex]:
    """Points at equal angles, with their labels counterclockwise from the first."""
    angles = np.radians(first_degrees) + 2 * np.pi * np.arange(len(labels)) / len(labels)
    return dict(zip(labels, radius * np.exp(1j * angles), strict=True))


def _rings(points: dict[int, complex]) -> Points:
    return _labelled(list(points.values()), list(points))


def _16apsk(outer: float) -> Points:
    return _rings(
        _ring(1, 45, [12, 14, 15, 13]) | _ring(outer, 15, [4, 0, 8, 10, 2, 6, 7, 3, 11, 9, 1, 5])
    )


def _32apsk(middle: float, outer: float) -> Points:
    return _rings(
        _ring(1, 45, [17, 21, 23, 19])
        | _ring(middle, 15, [16, 0, 1, 5, 4, 20, 22, 6, 7, 3, 2, 18])
        | _ring(outer, 0, [24, 8, 25, 9, 13, 29, 12, 28, 30, 14, 31, 15, 11, 27, 10, 26])
    )


# ETSI EN 302 307-1, 5.4: the rings' radii over the innermost one's, for each code rate.
_16APSK = {"2/3": 3.15, "3/4": 2.85, "4/5": 2.75, "5/6": 2.70, "8/9": 2.60, "9/10": 2.57}
_32APSK = {
    "3/4": (2.84, 5.27),
    "4/5": (2.72, 4.87),
    "5/6": (2.64, 4.64),
    "8/9": (2.54, 4.33),
    "9/10": (2.53, 4.30),
}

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
    # Ungerboeck, "Channel Coding with Multilevel/Phase Signals"
    **{f"{side * side}qam-sp": _partitioned_qam(side) for side in (2, 4, 8, 16)},
    **{f"{1 << bits}psk-sp": _rings(_ring(1, 0, range(1 << bits))) for bits in range(2, 9)},
    # Li and Ritcey's semi set partitioning
    "8psk-ssp": _rings(_ring(1, 0, [0, 5, 2, 7, 4, 1, 6, 3])),
    **{f"{1 << bits}qam-nr": _nr_qam(bits) for bits in (2, 4, 6, 8, 10)},
    # DVB-S2, whose QPSK is 4qam-gray
    "8psk-dvbs2": _rings(_ring(1, 0, [1, 0, 4, 6, 2, 3, 7, 5])),
    **{f"16apsk-{rate}": _16apsk(ratio) for rate, ratio in _16APSK.items()},
    **{f"32apsk-{rate}": _32apsk(*ratios) for rate, ratios in _32APSK.items()},
}
_ALIASES = {
    **{name.removesuffix("-gray"): name for name in TABLES if name.endswith("-gray")},
    **dict.fromkeys(("2psk", "2ask", "2qam", "bpsk-gray"), "bpsk"),
    "4qam-dvbs2": "4qam-gray",
    "16apsk": "16apsk-2/3",
    "32apsk": "32apsk-3/4",
}
_NAMES = {bare_name(name): _ALIASES.get(name, name) for name in (*TABLES, *_ALIASES)}


def named_points(name: str) -> Points:
    """The table of that name. Alone, ``16qam`` means Gray, and ``16apsk`` the lowest rate.

    ``16-QAM`` and ``QAM16`` are ``16qam``, and PAM is ASK.
    """
    text = bare_name(name).replace("qpsk", "4qam").replace("pam", "ask")
    text = re.sub(r"^(qam|psk|ask)(\d+)|^(apsk)(\d\d)", r"\2\1\4\3", text)
    if text in _NAMES:
        return TABLES[_NAMES[text]]
    alphabet = "".join(re.findall(r"^\d+(?:qam|a?psk|ask)", text))
    if not (kin := [one for one in TABLES if one.startswith(alphabet)]):
        advice = f"there is no table of {alphabet}, but a mapping can be given by its points"
        raise refusal("name", f"be one of {', '.join(TABLES)}", name, advice)
    raise refusal("name", f"be one of {', '.join(kin)}", name, nearest(text, kin))
