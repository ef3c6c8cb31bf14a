"""The contract between a code and the receiver."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support.checks import refusal
from ..core.narrowing import Around, Stateless
from ..core.seeded import Purpose, Stream
from ..core.soft import Bits, Soft, Step
from ..stages.interleaver import Interleaver


class Decoded(NamedTuple):
    """What a decoder gives in one pass.

    feedback: (..., code_bits), the extrinsics of the code bits.
    posterior: (..., info_bits).
    valid: (...), whether a check such as a CRC holds; None if the code has none.
    iterations: (...), how many an iterative decoder used in this pass; None for any other.
    """

    feedback: Soft
    posterior: Soft
    valid: NDArray[np.bool_] | None = None
    iterations: NDArray[np.int32] | None = None


Decoder = Callable[[Soft], Decoded]


class Constituents(NamedTuple):
    """The two decoders of a concatenated code, on one batch of the channel's soft values.

    first: from priors to extrinsics, of the bits that the two exchange.
    second: the same, and beside those the posteriors of the information bits.
    exchanged: those bits, for given information bits.
    """

    first: Step
    second: Callable[[Soft], tuple[Soft, Soft]]
    exchanged: Callable[[Bits], Bits]


@runtime_checkable
class Code(Protocol):
    """A block code with a soft-in, soft-out decoder. Leading axes are a batch of frames.

    The receiver also uses these, where it finds them:

    ``code.start(shape)`` gives a function from soft values (*shape, code_bits) to ``Decoded``. It
    is called in place of ``decode`` in each pass over one batch, and may keep state.
    ``decoder.narrowed(keep)``, on that function, gives its successor for the frames that are not
    done. ``keep`` is a mask on the first axes of ``shape``, so the successor holds ``state[keep]``.
    Without it, such a decoder goes on with the whole batch.
    ``code.has_memory = True``: a pass depends on the passes before it.
    ``code.batch_frames``: how many frames the decoder needs at once to run at its full speed.
    ``code.constituents(llr)`` gives the ``Constituents`` of a code with two, for their EXIT chart.

    Every built-in code also has ``decide(llr)``: only the decided bits, by its fastest way.
    """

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


def start_decoder(code: Code, shape: tuple[int, ...]) -> Decoder:
    """The decoder for all passes over a batch of this shape."""
    start = getattr(code, "start", None)
    decoder = start(shape) if callable(start) else Stateless(code.decode)
    return Around(decoder, lambda decode, llr: Decoded(*decode(llr)))


def as_code(name: str, code: Any) -> Code:
    """The code, if it is one."""
    if isinstance(code, type) or not isinstance(code, Code):
        raise refusal(name, "be a code such as ConvolutionalCode", code)
    return code


def as_interleaver(given: Any, size: int) -> Interleaver | None:
    """The interleaver between a code's two constituents, from any table of that size; or None."""
    if given is None:
        return None
    interleaver = given if isinstance(given, Interleaver) else Interleaver(given)
    if len(interleaver.table) != size:
        raise refusal("interleaver", f"permute {size} bits", len(interleaver.table))
    return interleaver


def signs(posterior: Soft) -> Bits:
    """The decisions on soft values."""
    return (np.asarray(posterior) > 0).view(np.uint8)


def decisions(code: Code, llr: Soft) -> Bits:
    """The information bits that any code decides on, by ``decide`` if it has one."""
    decide = getattr(code, "decide", None)
    bits: Bits = decide(llr) if callable(decide) else signs(code.decode(llr)[1])
    return bits


def same_words(first: Code, second: Code) -> bool:
    """Whether two codes encode alike, as far as some random frames show."""
    if first is second:
        return True
    if (first.info_bits, first.code_bits) != (second.info_bits, second.code_bits):
        return False
    frames = np.arange(max(2, 4096 // first.info_bits))
    bits = Stream(0, Purpose.PAYLOAD, frames).bits(first.info_bits)
    return np.array_equal(first.encode(bits), second.encode(bits))
