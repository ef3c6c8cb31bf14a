"""A frame that is cut into several code blocks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.checks import last_axis
from ..core.narrowing import Keep, narrowed
from ..core.soft import Bits, Soft, as_bits, as_soft, soft_from_bits
from .code import Code, Decoded, Decoder, decisions, signs, start_decoder


class Blocks(NamedTuple):
    """Successive blocks of one code, which are decoded as a batch."""

    code: Code
    number: int


@dataclass(frozen=True, eq=False)
class SegmentedCode:
    """Blocks in a row, each with a check that can be trusted, such as a CRC of 24 bits.

    In a receiver, a block whose check holds rests while the others go on, and feeds its code word
    back as certain.

    padding: zeros behind the information bits, which fill the last block.
    """

    runs: tuple[Blocks, ...]
    padding: int = 0

    has_memory: ClassVar[bool] = True

    @property
    def info_bits(self) -> int:
        """Information bits in a frame."""
        return sum(code.info_bits * number for code, number in self.runs) - self.padding

    @property
    def code_bits(self) -> int:
        """Code bits in a frame."""
        return sum(code.code_bits * number for code, number in self.runs)

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""
        blocks = zip(self.runs, self._info_blocks("bits", as_bits(bits)), strict=True)
        return _joined([run.code.encode(own) for run, own in blocks])

    def decode(self, llr: ArrayLike, prior: ArrayLike | None = None) -> tuple[Soft, Soft]:
        """The extrinsics of the code bits and of the information bits."""
        priors: Any = [None] * len(self.runs)
        if prior is not None:
            priors = self._info_blocks("prior", as_soft(prior))
        blocks = zip(self.runs, self._code_blocks(as_soft(llr)), priors, strict=True)
        feedback, info = zip(*(run.code.decode(*own) for run, *own in blocks), strict=True)
        return _joined(feedback), _joined(info)[..., : self.info_bits]

    def decide(self, llr: ArrayLike) -> Bits:
        """Only the decided information bits."""
        blocks = zip(self.runs, self._code_blocks(as_soft(llr)), strict=True)
        return _joined([decisions(run.code, own) for run, own in blocks])[..., : self.info_bits]

    def start(self, shape: tuple[int, ...]) -> Decoder:
        """The decoder for all passes over a batch of this shape."""
        return _Started(self, [_Resting.start(code, (*shape, count)) for code, count in self.runs])

    def _info_blocks(self, name: str, values: NDArray[Any]) -> Iterator[NDArray[Any]]:
        last_axis(name, values, self.info_bits)
        zeros = np.zeros((*values.shape[:-1], self.padding), values.dtype)
        return self._cut(np.concatenate([values, zeros], axis=-1), "info_bits")

    def _code_blocks(self, llr: Soft) -> Iterator[Soft]:
        last_axis("llr", llr, self.code_bits)
        return self._cut(llr, "code_bits")

    def _cut(self, values: NDArray[Any], size_name: str) -> Iterator[NDArray[Any]]:
        """For each run, its values as (..., blocks, size)."""
        first = 0
        for code, number in self.runs:
            size = getattr(code, size_name)
            run = values[..., first : first + number * size]
            yield run.reshape(*values.shape[:-1], number, size)
            first += number * size


def _joined(runs: Any) -> NDArray[Any]:
    """Arrays (..., blocks, size) as one (..., all)."""
    rows = [one.reshape(*one.shape[:-2], math.prod(one.shape[-2:])) for one in runs]
    return np.concatenate(rows, axis=-1)


@dataclass
class _Resting:
    """The decoder of a run's blocks. It works only on those that are ``pending``.

    pending: (..., blocks). The ``decoder`` has those blocks as its one axis.
    feedback, posterior: (..., blocks, bits), the latest of all blocks.
    """

    code: Code
    decoder: Decoder
    pending: Keep
    feedback: Soft
    posterior: Soft

    @classmethod
    def start(cls, code: Code, shape: tuple[int, ...]) -> "_Resting":
        decoder = start_decoder(code, (math.prod(shape),))
        feedback = np.empty((*shape, code.code_bits), np.float32)
        posterior = np.empty((*shape, code.info_bits), np.float32)
        return cls(code, decoder, np.ones(shape, bool), feedback, posterior)

    def run(self, llr: Soft) -> NDArray[np.int32]:
        """Make a pass, and give the iterations (..., blocks) that it took."""
        used = np.zeros(self.pending.shape, np.int32)
        if not self.pending.any():
            return used
        feedback, posterior, valid, iterations = self.decoder(llr[self.pending])
        used[self.pending] = 1 if iterations is None else iterations
        if valid is not None and valid.any():
            bits = signs(posterior[valid])
            feedback[valid] = soft_from_bits(self.code.encode(bits))
            posterior[valid] = soft_from_bits(bits)
        self.feedback[self.pending], self.posterior[self.pending] = feedback, posterior
        if valid is not None and valid.any():
            self.pending[self.pending] = ~valid
            self.decoder = narrowed(self.decoder, ~valid)
        return used

    def narrowed(self, keep: Keep) -> "_Resting":
        stays = np.zeros_like(self.pending)
        stays[keep] = True
        decoder = narrowed(self.decoder, stays[self.pending])
        arrays = self.pending[keep], self.feedback[keep], self.posterior[keep]
        return _Resting(self.code, decoder, *arrays)


@dataclass(frozen=True)
class _Started:
    code: SegmentedCode
    runs: list[_Resting]

    def __call__(self, llr: Soft) -> Decoded:
        blocks = zip(self.runs, self.code._code_blocks(as_soft(llr)), strict=True)
        used = np.concatenate([run.run(own) for run, own in blocks], axis=-1)
        pending = np.concatenate([run.pending for run in self.runs], axis=-1)
        posterior = _joined([run.posterior for run in self.runs])[..., : self.code.info_bits]
        feedback = _joined([run.feedback for run in self.runs])
        return Decoded(feedback, posterior, ~pending.any(axis=-1), used.max(axis=-1))

    def narrowed(self, keep: Keep) -> "_Started":
        return _Started(self.code, [run.narrowed(keep) for run in self.runs])
