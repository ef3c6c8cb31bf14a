"""Codes that a link adapts: to its mapping, and to another redundancy version.

Such a code is a dataclass with the field ``bits_per_symbol`` or ``redundancy_version``. It may lie
inside wrappers that leave its code bits alone, such as a CRC.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from .._support.errors import InputError
from .code import Code
from .wrapper import Wrapper


def _core(code: Any) -> Any:
    return _core(code.code) if _is_wrapped(code) else code


def _is_wrapped(code: Any) -> bool:
    return isinstance(code, Wrapper) and code.code_bits == code.code.code_bits


def _changed(code: Any, **fields: Any) -> Any:
    if _is_wrapped(code):
        return replace(code, code=_changed(code.code, **fields))
    return replace(code, **fields)


def is_interleaved(code: Code) -> bool:
    """Whether a code has a bit interleaver of its own, so that its link needs none."""
    return getattr(_core(code), "is_interleaved", False)


def for_symbols(code: Code, bits_per_symbol: float) -> Any:
    """The code, told the size of the link's symbols if it asks for that."""
    if is_interleaved(code) and getattr(_core(code), "bits_per_symbol", 0) is None:
        return _changed(code, bits_per_symbol=1 if bits_per_symbol % 1 else bits_per_symbol)
    return code


def version_of(code: Code) -> Any:
    """A code's redundancy version; None if it has no such thing."""
    core = _core(code)
    is_nr = getattr(core, "standard", "nr") == "nr"
    return getattr(core, "redundancy_version", None) if is_nr else None


def with_version(code: Code, version: int) -> Any:
    """The code that sends another part of the same mother code's word."""
    if not isinstance(version_of(code), int):
        raise InputError(
            "redundancy_versions need an NR code with one version, and no puncture or repeat: "
            'kind = "nr-transport-block", or "ldpc" with standard = "nr"',
            "redundancy_versions",
        )
    return _changed(code, redundancy_version=version)


def joined(codes: Sequence[Code]) -> Any:
    """The code that decodes several transmissions together.

    If their versions differ, its word is theirs in a row. Otherwise it is the first.
    """
    versions = tuple(map(version_of, codes))
    if len(set(versions)) == 1 or None in versions:
        return codes[0]
    code_bits = len(codes) * codes[0].code_bits
    return _changed(codes[0], redundancy_version=versions, code_bits=code_bits)
