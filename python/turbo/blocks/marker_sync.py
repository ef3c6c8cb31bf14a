"""The Marker Sync block, between stock synchronisers and our decoders."""

from collections import deque
from typing import Any

import numpy as np

from .._support.checks import choice
from .._support.errors import InputError
from ..codes import Code
from ..core.soft import limited
from ..link import Link
from ..modem import Mapping
from ..modem.known import known_symbols
from ..radio.sync.marker import Marked, MarkerSearch
from .definitions import AnyLink, link_around
from .frame_block import WORK_CALLED_PRODUCE, FrameBlock, Frames, Port
from .frame_tag import FrameTag
from .setters import with_setters

_INPUT_BUFFER = 1 << 16  # symbols


@with_setters("link", "marker")
class marker_sync(FrameBlock):
    """A stream of symbols in, in which each frame follows a marker; whole frames out.

    It finds the frames, their sign or rotation and their noise variance, and finds them again after
    a slip. A frame's tag has its ``noise_var``, its marker's ``position`` in the input, and an
    ``index`` that counts the missed frames too, from the stream's start.

    link: with a code, floats come in and soft values leave, for a Decoder. With a link, complex
        symbols come in and leave, for an Iterative Receiver.
    marker: its bits, such as "0x1ACFFC1D", which the link's mapping sends; or its symbols.
    type: "float" or "complex", in place of what ``link`` implies.

    It counts its ``frames``, and as ``slips`` those that did not come where they were due. Each
    slip is a message on ``failures``: ``index``, ``position`` and both counts.
    """

    _is_frame_for_frame = False
    _definitions = ("_search_for",)

    def __init__(self, link: AnyLink | Code, marker: Any, type: str | None = None) -> None:
        implied = "complex" if isinstance(link, AnyLink) else "float"
        is_real, link = (
            choice("type", type or implied, ("float", "complex")) == "float",
            link_around(link),
        )
        if is_real:
            known = known_symbols("marker", marker, Mapping(np.array([-1, 1])), link.seed)
            output, points = Port("llr", np.float32, link.code_bits), None
        else:
            _check_plain(link)
            known = known_symbols("marker", marker, link.mapping, link.seed)
            output, points = Port("samples", np.complex64, link.chips), link.mapping.constellation
        self._search_for: tuple[Any, ...] = known, len(known) + output.length, points
        self._search = MarkerSearch(*self._search_for)
        super().__init__("marker_sync", [Port("in", output.dtype, 1)], [output])
        self.set_relative_rate(output.length, _INPUT_BUFFER // 2)
        self._add_message_output("failures")
        self._found: deque[Marked] = deque()
        self._last: tuple[int, int] | None = None  # frame's index and position
        self._fed, self._origin, self._has_ended = 0, 0, False
        self._searching_for: tuple[Any, ...] = self._search_for
        self.frames = self.slips = 0

    def start(self) -> bool:
        if self._has_ended:
            self._fed, self._last, self._has_ended = 0, None, False
            self._start_search()
        return super().start()

    def _start_search(self) -> None:
        self._searching_for, self._origin = self._search_for, self._fed
        self._search = MarkerSearch(*self._search_for)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        has_work = self._found or (not self._has_ended and self.gateway.is_drained())
        return [0 if has_work else 1]

    def _work(self, input_items: list[Frames], output_items: list[Frames]) -> int:
        (symbols,), (output,), length = input_items, output_items, self._outputs[0].length
        if not self._found:
            settings = zip(self._searching_for, self._search_for, strict=True)
            if not all(np.array_equal(old, new) for old, new in settings):
                self._start_search()
            self._has_ended = not len(symbols)
            self._found += self._search.feed(symbols, last=self._has_ended)
            self._fed += len(symbols)
            self.gateway.consume(0, len(symbols))
        for at in range(min(len(self._found), len(output) // length)):
            frame = self._found.popleft()
            data = frame.symbols[-length:]
            if output.dtype.kind == "f":
                data = limited(data * np.float32(2 / frame.noise_var))
            output[at * length : (at + 1) * length] = data
            self.gateway.tag_next_frame(0, self._tag_of(frame).value)
            self.gateway.produce(0, length)
        return WORK_CALLED_PRODUCE

    def _tag_of(self, frame: Marked) -> FrameTag:
        position, period = self._origin + frame.position, len(frame.symbols)
        index = (
            position + len(self._searching_for[0])
        ) // period  # synchronisers eat a few symbols
        self.frames += 1
        if self._last:
            index = self._last[0] + max(round((position - self._last[1]) / period), 1)
            if not frame.locked:
                self.slips += 1
                counts = {"frames": self.frames, "slips": self.slips}
                self._publish_fields("failures", index=index, position=position, **counts)
        self._last = index, position
        share = 1 if np.iscomplexobj(frame.symbols) else 0.5  # of E|n|^2 that a real part has
        return FrameTag.of(index, noise_var=float(frame.noise_var) / share, position=position)


def _check_plain(link: Link) -> None:
    link.check_one_antenna()
    if link.ofdm or link.spreading or link.form.delays > 1:
        raise InputError(
            "link must send its mapping's points one by one, without echoes, for Marker Sync; "
            "Burst Sync and the Air Decoder take OFDM, spreading and echoes"
        )
