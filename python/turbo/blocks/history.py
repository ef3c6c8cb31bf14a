"""What the receiver did in each pass over a frame, carried to the sinks in the frame's tag.

The sinks know the sent bits, so they do the measuring. A tag waits in the stream's buffer with
its frame, which keeps memory flat where messages would pile up.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from .. import _kernels
from .._support.errors import InputError
from ..core.seeded import spread_out
from ..core.soft import Bits, Indexes, Soft
from ..link import Link
from ..loop.receiver import Iteration, Receiver
from .frame_tag import FrameTag

_TRACED_BITS = 32_768  # of all users
_receivers: WeakValueDictionary[int, Receiver] = WeakValueDictionary()


@lru_cache(maxsize=8)
def traced_places(code_bits: int, users: int) -> Indexes:
    """The code bits of each user whose soft values are kept."""
    return spread_out(code_bits, _TRACED_BITS / (code_bits * users))


class Recorder:
    """Collects the passes over a batch. Soft values are kept of the frames marked in ``traced``."""

    def __init__(self, receiver: Receiver, traced: list[bool]) -> None:
        self._receiver, self._traced = receiver, traced
        self._places = traced_places(receiver.link.code_bits, receiver.link.users)
        self._decisions: list[list[Bits]] = [[] for _ in traced]
        self._soft: list[list[Soft]] = [[] for _ in traced]
        self._iterations: Any = None
        self.valid: list[bool] | None = None  # of each frame, if the code or a CRC can tell

    def add(self, state: Iteration) -> None:
        """Keep one more pass of the frames that have not stopped."""
        self._iterations = state.iterations
        self.valid = None if state.valid is None else np.ravel(state.valid).tolist()
        packed = np.packbits(state.bits.reshape(len(self._traced), -1), axis=-1, bitorder="little")
        for frame, passes in enumerate(state.passes.tolist()):
            if passes == 1:  # a burst may get another attempt
                self._decisions[frame], self._soft[frame] = [], []
            if passes > len(self._decisions[frame]):
                self._decisions[frame].append(packed[frame])
                if self._traced[frame]:
                    both = state.detected[frame], state.feedback[frame]
                    self._soft[frame] += [_kernels.gather(one, self._places) for one in both]

    @property
    def passes(self) -> int:
        """Of all frames."""
        return sum(map(len, self._decisions))

    def tagged(self, tags: list[FrameTag]) -> list[FrameTag]:
        """The batch's tags, each with its frame's history."""
        is_second = tags[0].get("passes") is not None  # so an earlier receiver's fields must go
        stale = dict.fromkeys(
            ("decisions", "soft", "receiver", "valid", "iterations") if is_second else ()
        )
        return [tag.updated(**stale | self._fields(at)) for at, tag in enumerate(tags)]

    def _fields(self, frame: int) -> dict[str, Any]:
        decisions, soft = self._decisions[frame], self._soft[frame]
        fields: dict[str, Any] = {"passes": len(decisions)}
        if len(decisions) > 1:
            fields["decisions"] = np.concatenate(decisions)
        if self.valid:
            fields["valid"] = self.valid[frame]
        if self._iterations is not None:
            fields["iterations"] = int(self._iterations[frame].sum())
        if soft:
            _receivers[id(self._receiver)] = self._receiver
            fields |= {"soft": np.array(soft), "receiver": id(self._receiver)}
        return fields


def earlier_errors(tag: FrameTag, decided: Bits, sent: Bits) -> list[int]:
    """The wrong bits after each pass before the one that gave ``decided``.

    Bits from another block, or changed on their way, have no earlier passes.
    """
    history, size = tag.get("decisions"), -(-decided.size // 8)
    if history is None or history.size % size:
        return []
    history = history.reshape(-1, size)
    if _kernels.count_packed_differences(history[-1], decided):
        return []
    return list(_kernels.count_packed_differences(history[:-1], sent).tolist())


@dataclass(frozen=True, eq=False)
class Trace:
    """The soft values of a frame.

    soft: (passes, 2, users, places), out of the detector and out of the decoder.
    receiver: that made them, if it lives in this process.
    """

    soft: Soft
    receiver: Receiver | None


def trace_of(tag: FrameTag, link: Link) -> Trace | None:
    """The frame's trace, if the receiver kept one."""
    soft = tag.get("soft")
    if soft is None:
        return None
    shape = (tag.get("passes"), 2, link.users, len(traced_places(link.code_bits, link.users)))
    if soft.size != np.prod(shape):
        raise InputError("link must be that of the Iterative Receiver, whose frames differ")
    return Trace(soft.reshape(shape), _receivers.get(tag.get("receiver")))
