"""The receiver that bounds an iterative one: its detector knows all bits but the one in hand.

Behind an ISI channel that is the matched-filter bound, and in CDMA the single-user bound.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

from ..core.narrowing import Keep, narrowed
from ..core.observation import Observation
from ..core.soft import Bits, Soft, soft_from_bits
from ..loop.receiver import Receiver


@dataclass(frozen=True, eq=False)
class WithErrorFreeFeedback(Receiver):
    """A receiver for one batch, whose ``sent`` information bits it is told."""

    sent: Any = field(default=None, repr=False)

    @classmethod
    def of(cls, receiver: Receiver, sent: Bits) -> "WithErrorFreeFeedback":
        """With the parts of that receiver."""
        return cls(**{one.name: getattr(receiver, one.name) for one in fields(Receiver)}, sent=sent)

    def front_end(self, *observations: Observation) -> Any:
        """A step that does not listen to the decoder."""
        truth = soft_from_bits(self.code.encode(self.sent))
        return _Told(super().front_end(*observations), truth)


@dataclass(frozen=True)
class _Told:
    detect: Callable[..., Soft]
    truth: Soft

    @property
    def shape(self) -> tuple[int, ...]:
        return self.truth.shape

    def __call__(self, prior: Soft, user: int | None = None) -> Soft:
        return self.detect(self.truth, user)

    def narrowed(self, keep: Keep) -> "_Told":
        return _Told(narrowed(self.detect, keep), self.truth[keep])
