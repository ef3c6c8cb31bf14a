"""The contract between a code and the receiver."""

from typing import Protocol, runtime_checkable

from numpy.typing import ArrayLike

from ..soft import Bits, Soft


@runtime_checkable
class Code(Protocol):
    """A block code with a soft-in, soft-out decoder. Leading axes are a batch of frames."""

    @property
    def info_bits(self) -> int:
        """Information bits in a frame."""

    @property
    def code_bits(self) -> int:
        """Code bits in a frame, any tail included."""

    def encode(self, bits: ArrayLike) -> Bits:
        """(..., info_bits) to (..., code_bits)."""

    def decode(self, llr: ArrayLike, prior: ArrayLike | None = None) -> tuple[Soft, Soft]:
        """The extrinsics of the code bits and of the information bits.

        llr: (..., code_bits). prior: (..., info_bits).
        """
