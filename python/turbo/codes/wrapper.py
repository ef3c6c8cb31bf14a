"""What the codes that are built around another code share."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._support.checks import last_axis
from ..core.narrowing import Around
from ..core.soft import Bits, Soft, as_soft
from .code import Code, Decoded, Decoder, as_code, decisions, start_decoder


class Wrapper:
    """Decodes by ``code``. A subclass says what happens to soft values and bits on their way."""

    code: Code

    def __post_init__(self) -> None:
        as_code("code", self.code)

    @property
    def info_bits(self) -> int:
        """Information bits in a frame."""
        return self.code.info_bits

    @property
    def code_bits(self) -> int:
        """Code bits in a frame."""
        return self.code.code_bits

    @property
    def batch_frames(self) -> int:
        """How many frames the decoder should be given at once to run at its full speed."""
        return getattr(self.code, "batch_frames", 1)

    @property
    def has_memory(self) -> bool:
        """Whether a pass depends on the passes before it."""
        return getattr(self.code, "has_memory", False)

    @property
    def is_continued(self) -> bool:
        """Whether some of its bits were sent in an earlier frame."""
        return getattr(self.code, "is_continued", False)

    def decode(self, llr: ArrayLike, prior: ArrayLike | None = None) -> tuple[Soft, Soft]:
        """The extrinsics of the code bits and of the information bits."""
        llr = as_soft(llr)
        last_axis("llr", llr, self.code_bits)
        if prior is not None:
            prior = as_soft(prior)
            last_axis("prior", prior, self.info_bits)
            prior = self._inner_prior(prior)
        return self._outward(llr, Decoded(*self.code.decode(self._inward(llr), prior)))[:2]

    def decide(self, llr: ArrayLike) -> Bits:
        """Only the decided information bits."""
        llr = as_soft(llr)
        last_axis("llr", llr, self.code_bits)
        return self._outward_bits(decisions(self.code, self._inward(llr)))

    def start(self, shape: tuple[int, ...]) -> Decoder:
        """The decoder for all passes over a batch of this shape."""
        inner = start_decoder(self.code, shape)
        return Around(inner, lambda decoder, llr: self._outward(llr, decoder(self._inward(llr))))

    def _inward(self, llr: Soft) -> Soft:
        return llr

    def _inner_prior(self, prior: Soft) -> Soft:
        """Nothing is known of the check bits that this code appends."""
        appended = self.code.info_bits - self.info_bits
        return np.pad(prior, [*[(0, 0)] * (prior.ndim - 1), (0, appended)]) if appended else prior

    def _outward(self, llr: Soft, decoded: Decoded) -> Decoded:
        return decoded

    def _outward_bits(self, bits: Bits) -> Bits:
        return bits


def unwrapped(code: Code) -> tuple[Code, Callable[[Soft], Soft]]:
    """The code inside all wrappers, and the way from the channel's soft values to its own."""
    if not isinstance(code, Wrapper):
        return code, as_soft
    (core, inward), own = unwrapped(code.code), code._inward
    return core, lambda llr: inward(own(llr))
