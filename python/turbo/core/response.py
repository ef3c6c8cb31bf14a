"""One description of what a channel did to a frame."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from .. import _kernels
from .._support.checks import refusal
from .._support.errors import InputError
from .soft import Samples


class Form(NamedTuple):
    """The shape of a channel's responses, which is known before any frame is sent.

    delays: the taps, a chip apart.
    outputs: the samples that are received at each instant, as by several antennas.
    varies: "never"; with each "frame"; or with each "chip".
    inputs: the chips that are sent at each instant.
    """

    delays: int = 1
    outputs: int = 1
    varies: str = "never"
    inputs: int = 1

    def samples(self, chips: int) -> int:
        """How many are received of a frame."""
        return (chips // self.inputs + self.delays - 1) * self.outputs

    @property
    def has_gains(self) -> bool:
        """Whether a gain for each chip says it all."""
        return self == Form(varies="chip")

    @property
    def is_simple(self) -> bool:
        """Whether gains, or one list of taps for a frame, say it all."""
        return self.has_gains or (self.outputs == self.inputs == 1 and self.varies != "chip")


@dataclass(frozen=True, eq=False)
class Response:
    """A channel's impulse response, which may move and may have several inputs and outputs.

    Output p at instant n is the sum of ``h[..., n, p, q, l]`` times input q at n - l.

    h: (..., time, outputs, inputs, delays). A time or a batch axis of size 1 serves for all.
        An instant's inputs follow each other in a frame's chips, and its outputs in the samples.

    >>> Response([[[[1, 2]], [[0, 1]]]]).apply([1, -1]).real.tolist()
    [1.0, 0.0, 1.0, 1.0, -2.0, -1.0]
    """

    h: Samples

    def __init__(self, h: ArrayLike) -> None:
        values = np.asarray(h, np.complex64)
        if values.ndim < 4 or not values.size:
            raise InputError(
                f"h must have the shape (..., time, outputs, inputs, delays), not {values.shape}"
            )
        object.__setattr__(self, "h", values)

    @property
    def form(self) -> Form:
        """The form of a channel that gives such responses."""
        *batch, time, outputs, inputs, delays = self.h.shape
        return Form(delays, outputs, "chip" if time > 1 else "frame" if batch else "never", inputs)

    def rows(self, batch: tuple[int, ...]) -> Samples:
        """(frames or 1, time, outputs, delays), as the kernels take one input."""
        h = self.h[..., 0, :]
        if h.ndim > 3:
            h = np.broadcast_to(h, (*batch, *h.shape[-3:]))
        return h.reshape(-1, *h.shape[-3:])

    def apply(self, chips: ArrayLike) -> Samples:
        """(..., chips) to (..., samples), without noise."""
        chips = np.asarray(chips, np.complex64)
        batch, form = chips.shape[:-1], self.form
        if form.inputs == 1:
            return _kernels.respond(self.rows(batch), chips)
        if chips.shape[-1] % form.inputs:
            raise refusal("chips", f"be as many for each of {form.inputs} inputs", chips.shape[-1])
        uses, echoes = chips.reshape(*batch, -1, form.inputs), form.delays - 1
        delayed = uses[..., None]
        if echoes:
            padded = np.pad(uses, [(0, 0)] * len(batch) + [(echoes, echoes), (0, 0)])
            delayed = sliding_window_view(padded, form.delays, axis=-2)[..., ::-1]
        samples: Samples = np.einsum("...pql,...ql->...p", self.h, delayed)
        return samples.reshape(*batch, -1)
