"""Bits and soft values. A soft value is L = ln P(1)/P(0), as float32."""

import re
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._checks import choice, refusal

Bits = NDArray[np.uint8]
Soft = NDArray[np.float32]
Samples = NDArray[np.complex64]
Variances = NDArray[np.float32]
Indexes = NDArray[np.int32]
Frame = int | NDArray[np.integer[Any]]  # a frame's index, or one index per frame of a batch
Step = Callable[[Soft], Soft]  # from priors to extrinsics

LIMIT = 20.0  # no soft value counts for more than this


def as_metric(metric: str) -> str:
    """The checked name of a metric."""
    return choice("metric", metric, ("exact", "max-log"))


def as_bits(bits: ArrayLike) -> Bits:
    """Bits as uint8, refusing anything but 0 and 1."""
    given = np.asarray(bits)
    if given.dtype == np.uint8 and given.max(initial=0) <= 1:
        return given
    wrong = (given != 0) & (given != 1)
    if np.any(wrong):
        raise refusal("bits", "be 0 or 1, one per item", given[wrong].flat[0])
    return given.astype(np.uint8)


def as_bit_order(bit_order: str) -> str:
    """Which bit of a byte goes first: "msb" or "lsb"."""
    return choice("bit_order", bit_order, ("msb", "lsb"))


def bits_from_text(name: str, text: Any) -> Bits:
    """The bits in text such as "0110 1001" or "0x69", or in a list.

    >>> bits_from_text("preamble", "0x1A").tolist()
    [0, 0, 0, 1, 1, 0, 1, 0]
    """
    if isinstance(text, list | tuple | np.ndarray):
        text = "".join(str(int(one)) if one in (0, 1) else "?" for one in np.ravel(text).tolist())
    digits = re.sub(r"[\s,_\[\]]", "", text).lower() if isinstance(text, str) else ""
    if re.fullmatch("0x[0-9a-f]+", digits):
        digits = "".join(f"{int(digit, 16):04b}" for digit in digits[2:])
    if not re.fullmatch("(0b)?[01]+", digits):
        raise refusal(name, 'be bits in quotes, such as "0110" or "0x1ACF"', text)
    return np.frombuffer(digits.removeprefix("0b").encode(), np.uint8) - np.uint8(ord("0"))


def as_soft(llr: ArrayLike) -> Soft:
    """Soft values as float32, with a warning if they look like hard bits."""
    values = np.asarray(llr, np.float32)
    if values.size >= 8 and values.item(0) in (0, 1) and values.item(7) in (0, 1):
        head = values.reshape(-1)[:1024]
        if head.any() and np.all((head == 0) | (head == 1)):
            warnings.warn(
                "these soft values are all 0 or 1, like hard bits, but a soft 0 means 'unknown': "
                "convert bits with turbo.soft_from_bits",
                stacklevel=3,
            )
    return values


def soft_from_bits(bits: ArrayLike, error_rate: float = 0.0) -> Soft:
    """The soft values of hard decisions that are wrong with probability ``error_rate``.

    >>> soft_from_bits([0, 1]).tolist()
    [-20.0, 20.0]
    """
    if not 0 <= error_rate <= 0.5:
        raise refusal("error_rate", "be from 0 to 0.5", error_rate)
    size = min(LIMIT, np.log((1 - error_rate) / error_rate)) if error_rate else LIMIT
    return np.array([-size, size], np.float32)[as_bits(bits)]


def limited(llr: ArrayLike) -> Soft:
    """Soft values as every kernel reads them: within the limit, and 0 for NaN."""
    values = np.asarray(llr, np.float32)
    inside = np.minimum(np.maximum(values, -LIMIT), LIMIT)  # several times as fast as np.clip
    return np.where(np.isnan(values), np.float32(0), inside)
