"""The Burst Framer block."""

import time
from collections.abc import Sequence

import numpy as np

from .. import _blocks  # type: ignore[attr-defined]
from .._support.checks import flag, number
from ..limits import MAX_SAMPLE_RATE
from ..radio import BurstFormat
from ..radio.io.airtime import Airtime
from .burst_tag import header_of
from .definitions import AnyLink, link_of
from .frame_block import WORK_CALLED_PRODUCE, FrameBlock, Frames, Port
from .frame_tag import FrameTag
from .setters import with_setters

_MOST_SILENCE = 1 << 14  # samples in the output buffer, behind which a packet would wait
_POLL_S = 0.001
_AHEAD_POLL_S = 0.004  # while the radio has enough; each call takes the GIL from the receiver


@with_setters("link")
class burst_framer(FrameBlock):
    """Frames of chips in; a radio's samples out, as one burst for each.

    continuous: send silence while no frame waits, as a radio needs. The stream then never ends.
    sample_rate: at which that silence comes, so that it does not pile up in the radio. By default
        a Soapy sink further on is asked.
    """

    _items_per_call = 1 << 17
    _is_frame_for_frame = False
    _definitions = ("format",)

    def __init__(
        self, link: AnyLink, continuous: bool = False, sample_rate: float | None = None
    ) -> None:
        bursts = BurstFormat(link_of(link))
        chips = Port("chips", np.complex64, bursts.link.chips)
        super().__init__("burst_framer", [chips], [Port("samples", np.complex64, bursts.samples)])
        self.format, self._continuous = bursts, flag("continuous", continuous)
        self._rate = sample_rate and number("sample_rate", sample_rate, 1, MAX_SAMPLE_RATE)
        self._airtime: Airtime | None = None

    def start(self) -> bool:
        rate = self._rate or (self._continuous and _blocks.radio_rate(self.gateway))
        self._airtime = Airtime(rate) if rate else None
        return super().start()

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames]:
        frames = zip(map(header_of, tags), inputs[0], strict=True)
        if self._airtime:
            self._airtime.add(len(tags) * self.format.samples)
        return [np.array([self.format.frame(header, chips) for header, chips in frames])]

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0] if self._continuous else super().forecast(noutput_items, ninputs)

    def _work(self, input_items: list[Frames], output_items: list[Frames]) -> int:
        if len(input_items[0]) >= self.format.link.chips:
            return super()._work(input_items, output_items)
        most = _MOST_SILENCE - self.gateway.items_unread()
        count = min(len(output_items[0]), self._airtime.silence_due() if self._airtime else most)
        if count <= 0 or most <= 0:
            time.sleep(_AHEAD_POLL_S if count <= 0 < most else _POLL_S)
            return 0
        if self._airtime:
            self._airtime.add(count)
        output_items[0][:count] = 0
        self.gateway.produce(0, count)
        return WORK_CALLED_PRODUCE
