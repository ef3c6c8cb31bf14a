"""Differential coding of PSK symbols."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from .. import _kernels
from .._support.errors import InputError
from ..core.narrowing import Keep, narrowed
from ..core.soft import Bits, Soft, Step, as_bits

if TYPE_CHECKING:
    from ..modem import AnyMapping


@dataclass(frozen=True)
class DifferentialCode:
    """An inner code for PSK: each symbol turns the carrier's phase by its own angle.

    Angles count from the point at 1, or the first after it, and so does a frame's phase. In BPSK a
    1 keeps the phase and a 0 reverses it. ``PhaseDetector`` and ``DifferentialDetector`` decode it
    at any carrier phase; behind any other detector it has a BCJR of its own.

    >>> from gnuradio.turbo import Link, Uncoded
    >>> link = Link(Uncoded(4), inner_code=DifferentialCode(), interleaving=np.arange)
    >>> link.transmit([1, 0, 1, 0]).real.tolist()
    [1.0, -1.0, -1.0, 1.0]
    """

    # As an InnerCode would say it.
    priors: ClassVar[str] = "extrinsic"
    interleave: ClassVar[bool] = False


class DifferentialStage:
    """The encoder and the decoder of differential coding for one mapping.

    turns: by how many points of the ring each point of the constellation turns the phase.
    """

    def __init__(self, mapping: AnyMapping) -> None:
        table, points = mapping.pattern[0], mapping.constellation
        self.order = len(points)
        places = (np.angle(points) / (2 * np.pi) * self.order + 1e-3) % self.order
        self.turns = np.rint(places - places.min()).astype(np.int32)
        self._by_turn = np.argsort(self.turns)
        ring = points[self._by_turn[0]] * np.exp(2j * np.pi / self.order * self.turns)
        is_plain = len(mapping.pattern) == 1 and len(table.points) == self.order
        if not is_plain or not np.allclose(points, ring, atol=1e-3):
            raise InputError("inner_code differential needs PSK, such as bpsk, qpsk or 8psk")
        self._mapping = table
        self._of_label = self.turns[table.point_of_label]
        self._weights = 1 << np.arange(table.bits_per_symbol)[::-1]
        self._labels = (np.argsort(self._of_label)[:, None] & self._weights > 0).astype(np.uint8)

    def encode(self, bits: Bits) -> Bits:
        """(..., mapped_bits) to as many."""
        bits = as_bits(bits)
        labels = bits.reshape(*bits.shape[:-1], -1, len(self._weights)) @ self._weights
        sums = np.cumsum(self._of_label[labels], axis=-1) % self.order
        return self._labels.take(sums, axis=0).reshape(bits.shape)

    def around(self, step: Step) -> Step:
        """A coherent detector's step with the differential decoder behind it."""
        return _Decoding(self, step)

    def extrinsics(self, prior: Soft, llr: Soft, on_sent: bool) -> Soft:
        """Those of the sent bits, which have ``llr``, or else those of the bits before coding."""
        logs = (self._mapping.point_priors(one).take(self._by_turn, -1) for one in (prior, llr))
        found = _kernels.decode_running_sum(*logs)[on_sent]
        return self._mapping.demap_points(found.take(self.turns, -1), llr if on_sent else prior)


@dataclass
class _Decoding:
    """A step with the differential decoder behind it, and what that step last gave."""

    stage: DifferentialStage
    step: Step
    llr: Soft | None = None

    def __call__(self, prior: Soft) -> Soft:
        known = np.zeros_like(prior) if self.llr is None else self.llr
        self.llr = self.step(self.stage.extrinsics(prior, known, on_sent=True))
        return self.stage.extrinsics(prior, self.llr, on_sent=False)

    def narrowed(self, keep: Keep) -> _Decoding:
        llr = None if self.llr is None else self.llr[keep]
        return _Decoding(self.stage, narrowed(self.step, keep), llr)
