"""The Burst Framer block."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import gr

from .._checks import flag
from ..radio import BurstFormat
from .burst_tag import header_of
from .definitions import AnyLink, link_of
from .frame_block import FrameBlock, Frames, Port
from .frame_tag import FrameTag


class burst_framer(FrameBlock):
    """Frames of chips in; a radio's samples out, as one burst for each.

    continuous: send silence while no frame waits, as a radio needs. The stream then never ends.
    """

    _items_per_call = 1 << 17  # a packet waits behind all the silence in the buffer

    def __init__(self, link: AnyLink, continuous: bool = False) -> None:
        bursts = BurstFormat(link_of(link))
        chips = Port("chips", np.complex64, bursts.link.chips)
        super().__init__("burst_framer", [chips], [Port("samples", np.complex64, bursts.samples)])
        self.format, self._continuous = bursts, flag("continuous", continuous)

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        frames = zip(map(header_of, tags), inputs[0], strict=True)
        return [np.array([self.format.frame(header, chips) for header, chips in frames])]

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0] if self._continuous else super().forecast(noutput_items, ninputs)

    def _work(self, input_items: list[Frames], output_items: list[Frames]) -> Any:
        if len(input_items[0]) >= self.format.link.chips:
            return super()._work(input_items, output_items)
        count = min(len(output_items[0]), 1 << 14)
        output_items[0][:count] = 0
        self.gateway.produce(0, count)
        return gr.WORK_CALLED_PRODUCE
