"""Argument checks. Every message names the parameter, the rule and the value."""

import difflib
import math
import numbers
import re
import reprlib
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import InputError
from .lists import items, table
from .text import LOOKALIKES


def refusal(
    name: str, rule: str, value: object, advice: str = "", fitting: Iterable[int] = ()
) -> InputError:
    """The error for a parameter that breaks its rule. ``fitting`` has values that would work."""
    shown = value.tolist() if isinstance(value, np.ndarray | np.generic) else value
    message = f"{name} must {rule}, not {reprlib.repr(shown)}" + (advice and f"; {advice}")
    return InputError(message, name, fitting)


def nearest(word: object, known: Iterable[str]) -> str:
    """Advice for a misspelt word, or nothing if no known word is close."""
    close = difflib.get_close_matches(str(word)[:100].lower(), list(known), n=1)
    return f"did you mean {close[0]!r}?" if close else ""


def _as_float(value: object) -> float:
    """The value of a number or of its text; NaN for anything else."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | str):
        return math.nan
    try:
        return float(value.translate(LOOKALIKES) if isinstance(value, str) else value)
    except (ValueError, OverflowError):
        return math.nan


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """An integer in a closed range. ``1e5`` counts as one."""
    exact = isinstance(value, (int, numbers.Integral)) and not isinstance(value, bool)
    digits = isinstance(value, str) and value.isdecimal() and len(value) < 30
    found: Any = int(value) if exact or digits else _as_float(value)  # type: ignore[call-overload]
    if not low <= found <= high or found != int(found):
        raise refusal(name, f"be a whole number from {low} to {high}", value, "", (low, high))
    return int(found)


def whole_numbers(name: str, values: Any, low: int, high: int) -> list[int]:
    """Integers in a closed range."""
    return [whole_number(name, one, low, high) for one in items(name, values)]


def whole_array(name: str, values: Any, low: int, high: int) -> NDArray[np.int64]:
    """As ``whole_numbers``, for lists that may hold millions."""
    each = values if _is_plain_array(values) else items(name, values)
    if _is_plain_array(each) or set(map(type, each)) <= {int, float}:
        found = np.asarray(each)
        if found.dtype.kind in "iuf" and np.all(
            (found >= low) & (found <= high) & (found == np.rint(found))
        ):
            return found.astype(np.int64)
    return np.array(whole_numbers(name, values, low, high), np.int64)


def _is_plain_array(values: Any) -> bool:
    return isinstance(values, np.ndarray) and values.ndim == 1 and values.dtype.kind in "iufc"


def real_numbers(name: str, values: Any, low: float, high: float) -> list[float]:
    """Real numbers in a closed range."""
    return [number(name, one, low, high) for one in items(name, values)]


def number(name: str, value: object, low: float, high: float) -> float:
    """A real number in a closed range."""
    found = _as_float(value)
    if not low <= found <= high:
        raise refusal(name, f"be a number from {low:g} to {high:g}", value)
    return found


def flag(name: str, value: object) -> bool:
    """True or false, also as text."""
    text = str(value).strip().lower()
    if text not in ("true", "false", "1", "0"):
        raise refusal(name, "be true or false", value)
    return text in ("true", "1")


def bare_name(name: object) -> str:
    """A name without its letter case, spaces, hyphens and underscores."""
    return re.sub(r"[-_\s]", "", str(name).translate(LOOKALIKES).lower())


def choice(name: str, value: object, options: Iterable[str]) -> str:
    """One of the options, in any letter case, and with or without its hyphens."""
    known = list(options)
    if isinstance(value, str) and value in known:
        return value
    for option in known:
        if bare_name(option) == bare_name(value):
            return option
    raise refusal(name, f"be one of {', '.join(known)}", value, nearest(value, known))


def power_of_two(name: str, value: object, low: int, high: int) -> int:
    """A power of two in a closed range."""
    found = whole_number(name, value, low, high)
    if found & (found - 1):
        raise refusal(name, "be a power of two", value, f"{1 << found.bit_length() - 1} works")
    return found


def _as_complex(name: str, value: Any) -> complex:
    try:
        if isinstance(value, str):  # engineers put the j first
            return complex(re.sub(r"j([\d.]+)$", r"\1j", value.lower().replace("i", "j")))
        return complex(value)
    except (TypeError, ValueError, OverflowError):
        raise refusal(name, 'hold numbers such as 0.5 or "0.35+0.4j"', value) from None


def complex_array(name: str, values: Any) -> NDArray[np.complex128]:
    """A row or a column of numbers, or of their text with ``i`` or ``j``."""
    if _is_plain_array(values):
        return np.array(values, np.complex128)
    rows = table(name, values)
    if len(rows) > 1 and all(len(row) == 2 for row in rows):
        advice = "a complex number is written 0.3+0.4j, and a decimal comma must be a point"
        raise refusal(name, "be one row or one column", values, advice)
    each = rows[0] if len(rows) == 1 else items(name, values)
    return np.array([_as_complex(name, value) for value in each], np.complex128)


def complex_numbers(
    name: str, values: Any, most: int, largest: float = 1e300
) -> NDArray[np.complex128]:
    """A few finite complex numbers that are not all zero."""
    found = complex_array(name, values)
    if not 1 <= len(found) <= most:
        raise refusal(name, f"be a list of 1 to {most} numbers", values)
    if not np.isfinite(found).all() or not found.any():
        raise refusal(name, "be finite and not all zero", values)
    if not 1 / largest <= np.abs(found.view(float)).max() <= largest:
        raise refusal(name, f"reach a size from {1 / largest:g} to {largest:g}", values)
    return found


def last_axis(name: str, values: NDArray[Any], length: int) -> None:
    """Check that frames have the right length."""
    if values.shape[-1:] != (length,):
        raise InputError(f"{name} must have {length} values a frame, not shape {values.shape}")


def set_fields(definition: object, **fields: object) -> None:
    """Store the checked form of a frozen dataclass's fields."""
    for name, value in fields.items():
        if isinstance(value, np.ndarray):
            value.flags.writeable = False
        object.__setattr__(definition, name, value)
