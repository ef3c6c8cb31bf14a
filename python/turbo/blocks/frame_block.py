"""The base of the Python blocks. Their frames are scheduled in C++, like the C++ blocks'."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import repeat, starmap
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr
from numpy.typing import NDArray

from .. import _blocks  # type: ignore[attr-defined]
from .._support.warnings import collected_warnings
from .faults import kept
from .frame_tag import FrameTag

Frames = NDArray[Any]  # (frames, items of a frame)

WORK_DONE: int = _blocks.WORK_DONE
WORK_CALLED_PRODUCE: int = _blocks.WORK_CALLED_PRODUCE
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


class FrameBlock:
    """A source, a sink or a stage whose streams carry frames of fixed lengths.

    A subclass has ``process``. Its ``gateway`` is the GNU Radio block, which sizes the buffers and
    reads, checks and writes the tags; all its methods are this block's too. An exception becomes
    a logged ``fault`` that ends the flowgraph, and the process with status 1 unless it is read.

    frames: the buffers let ``process`` see at least so many frames at once.

    After a run, ``fault`` is empty or says why the block ended early, ``partial_items`` counts the
    items of an incomplete last frame, which was dropped, and ``frames_lost`` the frames that
    restarts of the flowgraph lost on their way here.
    """

    _items_per_call: int = _blocks.ITEMS_PER_CALL  # the buffers hold twice as many
    _is_frame_for_frame = True  # otherwise the block has a ``forecast`` and ``_work`` of its own
    _definitions: tuple[str, ...] = ("_link",)  # the attributes that a setter replaces

    def __init__(
        self, name: str, inputs: Sequence[Port], outputs: Sequence[Port], frames: int = 1
    ) -> None:
        ports, batch = (_native(inputs), _native(outputs)), (frames, self._items_per_call)
        block = _blocks.python_block(self, name, *ports, *batch, self._is_frame_for_frame)
        self.gateway, self._own_references = block, block.owners()
        self.logger = SimpleNamespace(
            info=block.log_info, warn=block.log_warning, error=block.log_error
        )
        self._inputs, self._outputs = tuple(inputs), tuple(outputs)
        self._input_types: list[Any] = [np.dtype(port.dtype) for port in inputs]
        self._output_types: list[Any] = [np.dtype(port.dtype) for port in outputs]
        self._most_frames = max(frames, MOST_FRAMES)
        self._waiting: list[list[FrameTag]] = []
        self._handlers: dict[str, Callable[[Any], object]] = {}
        self._warned: set[str] = set()
        self._changes = 0  # that setters have made
        self._message_ports: dict[str, Any] = {}
        _connected.difference_update([one for one in list(_connected) if one._is_in_no_graph()])

    def __getattr__(self, name: str) -> Any:
        if "gateway" not in vars(self):
            raise AttributeError(f"{type(self).__name__} has no {name!r} before its __init__")
        return getattr(self.gateway, name)

    def process(self, tags: list[FrameTag], *inputs: Frames) -> Sequence[Frames] | None:
        """The frames of every output, given those of the connected inputs; ``()`` in a sink.

        ``tags`` has one entry a frame, from the first input; what it holds afterwards is written
        to the outputs. The inputs are views of the buffers, not to be changed. A block may return
        fewer frames, or none, and is then offered the rest again. None ends the stream.
        """
        raise NotImplementedError

    def take_over(self, twin: "FrameBlock") -> None:
        """Work as ``twin`` does, from the next frame on. Its streams must be the same.

        The tags' ``changes`` then grow, so that the displays start anew.
        """
        self.gateway.check_same_ports(twin.gateway)
        vars(self).update({name: getattr(twin, name) for name in self._definitions})
        self._changes += 1

    def _add_message_output(self, name: str) -> None:
        self._message_ports[name] = pmt.intern(name)
        self.gateway.message_port_register_out(self._message_ports[name])

    def _publish_fields(self, port: str, **fields: Any) -> None:
        """Send a dictionary of numbers and arrays."""
        message = _blocks.with_fields(pmt.make_dict(), fields)
        self.gateway.message_port_pub(self._message_ports[port], message)

    def tags_of(self, port: int) -> list[FrameTag]:
        """The tags of another input, starting with the same frame as those of ``process``."""
        return self._waiting[port]

    def warn_once(self, message: str) -> None:
        """Log a warning, unless this block has already logged it."""
        if message not in self._warned:
            self._warned.add(message)
            self.logger.warn(message)

    @contextmanager
    def _warnings_logged(self) -> Iterator[None]:
        """What the library warns of meanwhile, in this thread, goes to the block's log."""
        with collected_warnings() as messages:
            yield
        for message in messages:
            self.warn_once(message)

    def fail(self, message: str) -> None:
        """Log a fault and keep it."""
        self.gateway.fail(message)

    def set_msg_handler(self, port: Any, handler: Callable[[Any], object]) -> None:
        """Have each message on that port given to ``handler``."""
        self._handlers[str(port)] = handler
        self.gateway.forward_messages(port)

    def _handle_message(self, port: str, message: Any) -> None:
        try:
            self._handlers[port](message)
        except BaseException as error:
            self.fail(kept(error))

    def in_sig(self) -> Any:
        """The inputs' signature, as in any Python block."""
        return _signature(self._inputs)

    def out_sig(self) -> Any:
        """The outputs' signature."""
        return _signature(self._outputs)

    def to_basic_block(self) -> Any:
        """What a flowgraph connects."""
        _connected.add(self)
        return self.gateway.to_basic_block()

    def _is_in_no_graph(self) -> bool:
        return bool(self.gateway.owners() <= self._own_references)

    def start(self) -> bool:
        """Called when the flowgraph starts, and again after each ``unlock``."""
        self._waiting = [[] for _ in range(max(len(self._inputs), 1))]
        return True

    def stop(self) -> bool:
        """Called when the flowgraph ends, is stopped or is locked."""
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        """The items that each input must have before work is called."""
        return [port.length for port in self._inputs[:ninputs]]

    def handle_general_work(self, room: int, counts: list[int], inputs: Any, outputs: Any) -> int:
        """``general_work`` on the buffers at these addresses."""
        return self.general_work(
            [*map(_blocks.buffer_view, inputs, self._input_types, counts)],
            [*map(_blocks.buffer_view, outputs, self._output_types, repeat(room))],
        )

    def general_work(self, input_items: list[Frames], output_items: list[Frames]) -> int:
        """As in any GNU Radio block."""
        try:
            with self._warnings_logged():
                return self._work(input_items, output_items)
        except BaseException as error:
            self.fail(kept(error))
        return WORK_DONE

    def _frames_ready(self, most: int) -> int:
        """How many of so many frames to work on now. An idle source says 0, and then rests."""
        return most

    def _work(self, input_items: list[Frames], output_items: list[Frames]) -> int:
        room, available = len(output_items[0]) if output_items else 0, [*map(len, input_items)]
        count = self._frames_ready(self.gateway.waiting_frames(room, available, self._most_frames))
        if not count:
            return 0
        for at, waiting in enumerate(self._waiting[: max(len(input_items), 1)]):
            new = self.gateway.read_tags(at, len(waiting), count)
            waiting += starmap(FrameTag, new)
        tags = self._waiting[0][:count]
        results = self.process(tags, *_as_frames(count, self._inputs, input_items))
        if results is None:
            return WORK_DONE
        if output_items:
            count = len(results[0]) if len(results) else 0
        for buffer, frames in zip(
            _as_frames(count, self._outputs, output_items), results, strict=False
        ):
            buffer[:] = frames
        if self._changes:
            tags = [_changed(tag, self._changes) for tag in tags[:count]]
        self.gateway.advance(count, [tag.value for tag in tags[:count]] if output_items else [])
        for waiting in self._waiting:
            del waiting[:count]
        return WORK_CALLED_PRODUCE if output_items else count


def _changed(tag: FrameTag, changes: int) -> FrameTag:
    return tag.updated(changes=(tag.get("changes") or 0) + changes)


def _as_frames(count: int, ports: Sequence[Port], buffers: list[Frames]) -> list[Frames]:
    """Views of the first frames in the buffers of the connected ports."""
    each = zip(ports, buffers, strict=False)
    return [items[: count * port.length].reshape(count, port.length) for port, items in each]
