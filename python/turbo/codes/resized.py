"""The same code for another number of information bits."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._support.errors import InputError
from .ccsds import ccsds_interleaver
from .code import Code
from .concatenated import ConcatenatedCode
from .convolutional import ConvolutionalCode
from .ldpc import LdpcCode
from .lte import lte_interleaver
from .repetition_parity import RepetitionParityCode
from .turbo import TurboCode
from .umts import umts_interleaver
from .uncoded import Uncoded
from .wrapper import Wrapper


def resized(code: Any, info_bits: int) -> Code:
    """The code of this kind, rate and settings for so many bits. It raises if there is none.

    A code of your own can have a method ``resized(info_bits)``.

    >>> resized(TurboCode.lte(1024), 40).code_bits
    132
    """
    made: Any
    if info_bits == code.info_bits:
        made = code
    elif hasattr(code, "resized"):
        made = code.resized(info_bits)
    elif isinstance(code, ConvolutionalCode | Uncoded | RepetitionParityCode):
        made = replace(code, info_bits=info_bits)
    elif isinstance(code, TurboCode):
        made = replace(code, info_bits=info_bits, interleaver=_interleaver(code, info_bits))
    elif isinstance(code, LdpcCode) and code.standard:
        code_bits = round(info_bits * code.code_bits / code.info_bits)
        made = replace(code, info_bits=info_bits, code_bits=code_bits, lifting_size=None)
    elif isinstance(code, Wrapper) and not isinstance(code, ConcatenatedCode):
        wrapper: Any = code
        appended = code.code.info_bits - code.info_bits
        made = replace(wrapper, code=resized(code.code, info_bits + appended))
    else:
        raise InputError(f"this {type(code).__name__} exists for {code.info_bits} bits only")
    return made  # type: ignore[no-any-return]


def _interleaver(code: TurboCode, info_bits: int) -> Any:
    """That of the code's standard, or None for a random one."""
    if code.interleaver is None:
        return None
    for of_standard in lte_interleaver, umts_interleaver, ccsds_interleaver:
        try:
            own: Any = of_standard(code.info_bits)
        except InputError:
            continue
        if np.array_equal(getattr(own, "table", own), code.interleaver.table):
            return of_standard(info_bits)
    raise InputError(f"this turbo code's interleaver permutes {code.info_bits} bits only")
