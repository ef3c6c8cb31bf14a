"""The base of the Python blocks that work on whole frames."""

import traceback
from collections.abc import Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from gnuradio import gr
from numpy.typing import NDArray

from .. import _blocks  # type: ignore[attr-defined]
from .frame_tag import FrameTag

Frames = NDArray[Any]  # (frames, items of a frame)

MOST_FRAMES = 256  # in one call, however short they are

# GNU Radio keeps no reference to a connected Python block, and crashes once it is collected.
_connected: set["FrameBlock"] = set()


class Port(NamedTuple):
    """One stream of a block. Optional ports come last."""

    name: str
    dtype: type
    length: int  # items in a frame
    optional: bool = False


def per_user(name: str, dtype: type, length: int, users: int) -> list[Port]:
    """A port for each user."""
    return [Port(name if users == 1 else f"{name}{user}", dtype, length) for user in range(users)]


def _signature(ports: Sequence[Port]) -> Any:
    needed = sum(not port.optional for port in ports)
    return gr.py_io_signature(needed, len(ports), [port.dtype for port in ports])


def _native(ports: Sequence[Port]) -> list[Any]:
    return [_blocks.port(name, np.dtype(kind).itemsize, *rest) for name, kind, *rest in ports]


class FrameBlock(gr.basic_block):
    """A source, a sink or a stage whose streams carry frames of fixed lengths.

    A subclass has ``process``. The base sizes the buffers, reads, checks and writes the tags, and
    turns an exception into a logged ``fault`` that ends the flowgraph.

    frames: the buffers let ``process`` see at least so many frames at once.

    After a run, ``fault`` is empty or says why the block ended early, and ``partial_items``
    counts the items of an incomplete last frame, which was dropped.
    """

    _items_per_call: int = _blocks.ITEMS_PER_CALL  # the buffers hold twice as many

    def __init__(
        self, name: str, inputs: Sequence[Port], outputs: Sequence[Port], frames: int = 1
    ) -> None:
        super().__init__(name, _signature(inputs), _signature(outputs))
        self.fault, self.partial_items = "", 0
        self._inputs, self._outputs = tuple(inputs), tuple(outputs)
        self._input_types: list[Any] = [np.dtype(port.dtype) for port in inputs]
        self._output_types: list[Any] = [np.dtype(port.dtype) for port in outputs]
        self._streams = _blocks.streams(self.gateway, _native(inputs), _native(outputs))
        fitting = self._streams.schedule(frames, self._items_per_call)
        self._most_frames = min(fitting, max(frames, MOST_FRAMES))
        self._longest_output = max((port.length for port in outputs), default=0)
        self._own_references = _blocks.owners(self.gateway)
        self._waiting: list[list[FrameTag]] = [[] for _ in inputs]
        self._shifts = [0] * len(inputs)  # a frame's index minus its place in the stream
        self._warned: set[str] = set()
        _connected.difference_update([one for one in list(_connected) if one._is_in_no_graph()])

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames] | None:
        """The frames of every output, given those of the connected inputs; ``()`` in a sink.

        ``tags`` has one entry a frame, from the first input; what it holds afterwards is written
        to the outputs. The inputs are views of the buffers, not to be changed. A block may return
        fewer frames, or none, and is then offered the rest again. None ends the stream.
        """
        raise NotImplementedError

    def tags_of(self, port: int) -> list[FrameTag]:
        """The tags of another input, starting with the same frame as those of ``process``."""
        return self._waiting[port]

    def warn_once(self, message: str) -> None:
        """Log a warning, unless this block has already logged it."""
        if message not in self._warned:
            self._warned.add(message)
            self.logger.warn(message)

    def fail(self, message: str) -> None:
        """Log a fault and keep it."""
        self.fault = message
        self.logger.error(message)

    def to_basic_block(self) -> Any:
        _connected.add(self)
        return super().to_basic_block()

    def _is_in_no_graph(self) -> bool:
        return bool(_blocks.owners(self.gateway) <= self._own_references)

    def start(self) -> bool:
        self._waiting = [[] for _ in self._inputs]
        if self._inputs and not self.nitems_read(0):
            self._shifts = [0] * len(self._inputs)
        return True

    def stop(self) -> bool:
        left = self._streams.leftover()
        if left.message and not self.fault:
            self.partial_items = left.partial_items
            (self.fail if left.is_fault else self.logger.warn)(left.message)
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [port.length for port in self._inputs[:ninputs]]

    def handle_general_work(self, room: int, counts: list[int], inputs: Any, outputs: Any) -> int:
        """Replaces the gateway's own, which defines a new class for every port in every call."""
        return self.general_work(
            [*map(_blocks.buffer_view, inputs, self._input_types, counts)],
            [*map(_blocks.buffer_view, outputs, self._output_types, repeat(room))],
        )

    def general_work(self, input_items: list[Frames], output_items: list[Frames]) -> int:
        try:
            return int(self._work(input_items, output_items))
        except ValueError as error:
            self.fail(str(error))
        except BaseException as error:  # it would end this thread and hang the others
            place = traceback.extract_tb(error.__traceback__)[-1]
            self.fail(f"{type(error).__name__}: {error} ({place.filename}, line {place.lineno})")
        return int(gr.WORK_DONE)

    def _work(self, input_items: list[Frames], output_items: list[Frames]) -> Any:
        inputs = list(zip(self._inputs, input_items, strict=False))
        count = min([self._most_frames, *(len(items) // port.length for port, items in inputs)])
        if output_items:
            count = min(count, len(output_items[0]) // self._longest_output)
        tags = self._tags(count, len(inputs))
        frames = [items[: count * port.length].reshape(count, -1) for port, items in inputs]
        results = self.process(tags, *frames)
        if results is None:
            return gr.WORK_DONE
        if output_items:
            count = len(results[0]) if len(results) else 0
        if count:
            self._write(tags[:count], results, output_items)
        for at, (port, _) in enumerate(inputs):
            del self._waiting[at][:count]
            self.gateway.consume(at, count * port.length)
        return gr.WORK_CALLED_PRODUCE if output_items else count

    def _tags(self, count: int, inputs: int) -> list[FrameTag]:
        if not inputs:
            first = self.gateway.nitems_written(0) // self._outputs[0].length
            return [FrameTag.of(first + at) for at in range(count)]
        known = len(self._waiting[0])
        if count > known:
            first, *others = (self._read_tags(at, known, count) for at in range(inputs))
            for at, tagged in enumerate(others, 1):
                self._check_same_frames(at, sorted(first & tagged))
        return self._waiting[0][:count]

    def _read_tags(self, at: int, known: int, count: int) -> set[int]:
        """Append the tags of frames ``known`` to ``count``; return the frames that had one."""
        first, tagged = self.gateway.nitems_read(at) // self._inputs[at].length, set()
        for frame, value in enumerate(self._streams.read_tags(at, known, count), known):
            following = first + frame + self._shifts[at]
            if value is None:
                tag = FrameTag.of(following)
            else:
                tag = FrameTag.read(value, following)
                tagged.add(frame)
            self._shifts[at] += tag.index - following
            self._waiting[at].append(tag)
        return tagged

    def _check_same_frames(self, at: int, frames: list[int]) -> None:
        for frame in frames:
            ours, theirs = self._waiting[0][frame].index, self._waiting[at][frame].index
            if ours != theirs:
                raise ValueError(
                    f"the stream {self._inputs[at].name!r} must match {self._inputs[0].name!r}, "
                    f"but brings frame {theirs} beside frame {ours}"
                )

    def _write(self, tags: list[FrameTag], results: Sequence[Frames], items: list[Frames]) -> None:
        for at, (port, buffer) in enumerate(zip(self._outputs, items, strict=False)):
            buffer[: len(tags) * port.length].reshape(len(tags), -1)[:] = results[at]
        self._streams.produce([tag.value for tag in tags])
