"""GNU Radio's Viterbi decoder as the unit of speed, since every machine has it.

A speed in yardsticks is a decoder's information bits a second, over those of ``cc_decoder`` on
the (171,133) code in the same run. It carries from one processor to another far better than Mbit/s.
"""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import fec, turbo

from .table import Row
from .timing import avoid_page_faults, best_times

_BITS = 10_000
_SLACK = 64  # items that the decoder may touch beyond a frame


def _pointer(array: Any) -> Any:
    """The form in which GNU Radio's bindings take a buffer."""
    arguments = ctypes.c_void_p, ctypes.c_char_p, ctypes.c_void_p
    wrap = ctypes.PYFUNCTYPE(ctypes.py_object, *arguments)(("PyCapsule_New", ctypes.pythonapi))
    return wrap(array.ctypes.data, None, None)


def noisy_frames(code: Any, frames: int, ebn0_db: float) -> tuple[Any, Any]:
    """Random bits (frames, info_bits), and their code words' soft values after BPSK in noise."""
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, (frames, code.info_bits), np.uint8)
    mean = 4 * 10 ** (ebn0_db / 10) * code.info_bits / code.code_bits
    llr = random.normal(mean * (2.0 * code.encode(bits) - 1), (2 * mean) ** 0.5)
    return bits, llr.astype(np.float32)


class _Viterbi:
    """One frame at 4 dB, decoded without a scheduler."""

    def __init__(self) -> None:
        code = turbo.ConvolutionalCode("133,171", _BITS, termination="open")
        (bits,), (llr,) = noisy_frames(code, 1, 4)
        self._decoder = fec.cc_decoder.make(_BITS, 7, 2, [109, 79], 0, -1, fec.CC_TRUNCATED)
        self._soft = np.pad(np.clip(128 + 12 * llr, 0, 255).astype(np.uint8), (0, _SLACK))
        self._decided = np.zeros(_BITS + _SLACK, np.uint8)
        self._buffers = _pointer(self._soft), _pointer(self._decided)
        self()
        assert np.mean(self._decided[:_BITS] != bits) < 0.01

    def __call__(self) -> None:
        self._decoder.generic_work(*self._buffers)


def _row(case: str, bits: int, seconds: float, unit: float, target: float | None) -> Row:
    ratio = bits / seconds * unit / _BITS
    measured = f"{ratio:.3g} yardsticks ({bits / seconds / 1e6:.1f} Mbit/s)"
    return Row(case, measured, f"{target:g}", ratio >= target) if target else Row(case, measured)


def call(case: str, job: Callable[[], object], bits: int, target: float | None = None) -> Row:
    """The row of a call that works through so many bits on this thread."""
    avoid_page_faults()
    return _row(case, bits, *best_times(job, _Viterbi(), rounds=9), target)


def clocked(case: str, job: Callable[[], float], bits: int, target: float | None = None) -> Row:
    """The same for a job that returns its own processor time, as of several threads."""
    return _row(case, bits, min(job() for _ in range(3)), *best_times(_Viterbi()), target)


def decider(case: str, code: Any, frames: int, ebn0_db: float, target: float | None = None) -> Row:
    """The row of ``code.decide`` on a batch, which it must decode with few errors."""
    bits, llr = noisy_frames(code, frames, ebn0_db)
    assert np.mean(code.decide(llr) != bits) < 2e-3, f"{case} does not decode at {ebn0_db} dB"
    return call(case, lambda: code.decide(llr), bits.size, target)
