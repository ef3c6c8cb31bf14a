"""Bits and soft values. A soft value is L = ln P(1)/P(0), as float32."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _kernels
from .._support.checks import choice, refusal
from .._support.errors import InputError
from .._support.lists import digits, items
from .._support.warnings import warn

Bits = NDArray[np.uint8]
Soft = NDArray[np.float32]
Samples = NDArray[np.complex64]
Variances = NDArray[np.float32]
Indexes = NDArray[np.int32]
Frame = int | NDArray[np.integer]  # a frame's index, or one index per frame of a batch
Step = Callable[[Soft], Soft]  # from priors to extrinsics

LIMIT = 20.0  # no soft value counts for more than this

_TOO_MANY_FOR_CHANCE = 32
_CONVERT = "convert them with turbo.soft_from_integers, or the Integers to Soft Values block"
_UNSIGNED = f"these soft values are unsigned integers, but a 0 bit must be negative: {_CONVERT}"
_LIKE_BITS = (
    "these soft values are all 0 or 1, like hard bits, but a soft 0 means 'unknown': "
    "convert bits with turbo.soft_from_bits"
)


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
    given = re.sub(r"[][,_]", " ", text) if isinstance(text, str) else text
    each = items(name, given)
    if re.fullmatch("0x[0-9a-f]+( (0x)?[0-9a-f]+)*", words := " ".join(map(str, each)).lower()):
        if len({len(word) for word in re.findall("0x[0-9a-f]+", words)}) > 1:
            raise refusal(name, "have hexadecimal numbers of one length, such as 0x0A 0xCF", text)
        bits = "".join(f"{int(digit, 16):04b}" for digit in re.sub(r"\b0x| ", "", words))
    elif all(isinstance(one, str) or one in (0, 1) for one in each):
        bits = "".join(digits(one).removeprefix("0b") for one in each)
    else:
        bits = ""  # a larger number has lost any leading zeros
    if not re.fullmatch("[01]+", bits):
        raise refusal(name, 'be bits in quotes, such as "0110" or "0x1ACF"', text)
    return np.frombuffer(bits.encode(), np.uint8) - np.uint8(ord("0"))


def as_soft(llr: ArrayLike) -> Soft:
    """Soft values as float32. Integers that are bits, or another tool's bytes, are refused.

    Floats that look like those may be meant, and draw a warning.
    """
    given = np.asarray(llr)
    values = given.astype(np.float32, copy=False)
    if given.dtype.kind in "bu" and given.any():
        raise InputError(_LIKE_BITS if given.max() == 1 else _UNSIGNED)
    if values.size >= 8 and values.item(0).is_integer() and values.item(7).is_integer():
        some = values.flat[:: values.size // 1024 | 1]
        # All large floats are whole numbers, which says nothing of where they came from.
        is_typed = given.dtype.kind == "i"
        are_integers = is_typed or np.all((some == np.rint(some)) & (abs(some) <= 2**16))
        if are_integers and (fault := _fault_of_integers(some)):
            if is_typed and values.size >= _TOO_MANY_FOR_CHANCE:
                raise InputError(fault)
            warn(fault)
    return values


def _fault_of_integers(values: Soft) -> str:
    """Why these whole numbers will not decode as they should, if there is a reason."""
    low, high, sizes = values.min(), values.max(), np.abs(values)
    if low >= 0 and high == 1:
        return _LIKE_BITS
    if -LIMIT <= low < 0 < high <= LIMIT:
        return ""
    levels = len(np.unique(sizes))
    # Priors of 0 and one large value may be meant, unless that is a full scale such as 7 or 255.
    is_full_scale = high < 2**32 and (int(high) + 1).bit_count() == 1
    if low >= 0 and (levels > 2 or (levels == 2 and (is_full_scale or low > 0))):
        return _UNSIGNED
    if levels > 3 and np.mean(sizes > LIMIT) > 0.1:
        return f"these soft values are integers, and many are clipped at +-{LIMIT:g}: {_CONVERT}"
    return ""


def soft_from_bits(bits: ArrayLike, error_rate: float = 0.0) -> Soft:
    """The soft values of hard decisions that are wrong with probability ``error_rate``.

    >>> soft_from_bits([0, 1]).tolist()
    [-20.0, 20.0]
    """
    if not 0 <= error_rate <= 0.5:
        raise refusal("error_rate", "be from 0 to 0.5", error_rate)
    size = min(LIMIT, np.log((1 - error_rate) / error_rate)) if error_rate else LIMIT
    values: Soft = as_bits(bits).astype(np.float32)
    values *= np.float32(2 * size)
    values -= np.float32(size)
    return values


def limited(llr: ArrayLike) -> Soft:
    """Soft values as every kernel reads them: within the limit, and 0 for NaN."""
    return _kernels.limited(np.asarray(llr, np.float32))
