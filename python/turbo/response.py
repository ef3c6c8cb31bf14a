"""One description of what a channel did to a frame."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _kernels
from .soft import Samples


class Form(NamedTuple):
    """The shape of a channel's responses, which is known before any frame is sent.

    delays: the taps, a chip apart.
    outputs: the samples that are received of each chip.
    varies: "never"; with each "frame"; or with each "chip".
    """

    delays: int = 1
    outputs: int = 1
    varies: str = "never"

    def samples(self, chips: int) -> int:
        """How many are received of a frame."""
        return (chips + self.delays - 1) * self.outputs

    @property
    def has_gains(self) -> bool:
        """Whether a gain for each chip says it all."""
        return self == (1, 1, "chip")

    @property
    def is_simple(self) -> bool:
        """Whether gains, or one list of taps for a frame, say it all."""
        return self.has_gains or (self.outputs == 1 and self.varies != "chip")


@dataclass(frozen=True, eq=False)
class Response:
    """Output p at instant n is the sum of ``h[..., n, p, 0, l]`` times chip n - l.

    h: (..., time, outputs, inputs, delays). A time or a batch axis of size 1 serves for all.
        There is one input. The outputs of an instant follow each other in a frame's samples.

    >>> Response([[[[1, 2]], [[0, 1]]]]).apply([1, -1]).real.tolist()
    [1.0, 0.0, 1.0, 1.0, -2.0, -1.0]
    """

    h: Samples

    def __init__(self, h: ArrayLike) -> None:
        values = np.asarray(h, np.complex64)
        if values.ndim < 4 or values.shape[-2] != 1 or not values.size:
            raise ValueError(
                f"h must have the shape (..., time, outputs, 1, delays), not {values.shape}"
            )
        object.__setattr__(self, "h", values)

    @property
    def form(self) -> Form:
        """The form of a channel that gives such responses."""
        *batch, time, outputs, _, delays = self.h.shape
        return Form(delays, outputs, "chip" if time > 1 else "frame" if batch else "never")

    def rows(self, batch: tuple[int, ...]) -> Samples:
        """(frames or 1, time, outputs, delays), as the kernels take it."""
        h = self.h[..., 0, :]
        if h.ndim > 3:
            h = np.broadcast_to(h, (*batch, *h.shape[-3:]))
        return h.reshape(-1, *h.shape[-3:])

    def apply(self, chips: ArrayLike) -> Samples:
        """(..., chips) to (..., samples), without noise."""
        chips = np.asarray(chips, np.complex64)
        return _kernels.respond(self.rows(chips.shape[:-1]), chips)
