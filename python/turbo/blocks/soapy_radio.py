"""A SoapySDR device as two Python iterators, through GNU Radio's own Soapy sink and source."""

import itertools
import queue
import threading
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..radio.io.device import VIRTUAL, device_settings
from ..soft import Samples

_PATIENCE_S = 0.05  # every wait ends this soon, so that a stop is noticed
_SETTLE_S = 0.1  # of silence before and after a transmission, for a radio's filters and buffers
_QUEUED = 64  # pieces between the source and whoever listens


class SoapyRadio:
    """Opens a device by its driver's name, and stops it when the ``with`` block ends."""

    def __init__(self, arguments: str, sample_rate: float, frequency: float | None = None) -> None:
        self._driver = device_settings(arguments)["driver"]
        self._arguments, self._rate, self._frequency = arguments, sample_rate, frequency
        self._graphs: list[Any] = []
        self._feeder: _Feeder | None = None
        self._collector: _Collector | None = None

    def __enter__(self) -> "SoapyRadio":
        return self

    def __exit__(self, *_: object) -> None:
        for graph in self._graphs:
            graph.stop()
        if self._collector:
            self._collector.closed.set()
        for graph in self._graphs:
            graph.wait()
        self._graphs.clear()

    def transmit(
        self, pieces: Iterable[Samples], gain: float | None = None, antenna: str | None = None
    ) -> None:
        """Start sending ``pieces`` as one continuous stream."""
        sink = self._open("sink", gain, antenna)
        silence = [np.zeros(min(int(_SETTLE_S * self._rate), 1 << 20), np.complex64)]
        self._feeder = _Feeder(itertools.chain(silence, pieces, silence))
        self._start(self._feeder, sink)

    def listen(self, gain: float | None = None, antenna: str | None = None) -> Iterator[Samples]:
        """Start receiving. The endless pieces are empty while the radio gives nothing."""
        source = self._open("source", gain, antenna)
        self._collector = _Collector()
        self._start(source, self._collector)
        return self._collector.pieces()

    def wait(self) -> None:
        """Until the radio has taken all that is transmitted."""
        self._graphs[-1].wait()
        if not self.sent:
            raise KeyboardInterrupt  # GNU Radio's wait swallows it

    @property
    def sent(self) -> bool:
        """Whether the pieces have run out. If they ended in an error, this raises it."""
        if self._feeder and self._feeder.error:
            raise self._feeder.error
        return bool(self._feeder and self._feeder.done)

    @property
    def samples(self) -> int:
        """How many have been received."""
        return self._collector.samples if self._collector else 0

    @property
    def overflows(self) -> int:
        """How often the radio lost samples because they were not read in time."""
        return max(self._collector.starts - 1, 0) if self._collector else 0

    def _open(self, kind: str, gain: float | None, antenna: str | None) -> Any:
        try:
            from gnuradio import soapy

            end = getattr(soapy, kind)(self._arguments, "fc32", 1, "", "", [""], [""])
            end.set_sample_rate(0, self._rate)
            if self._frequency is not None:
                end.set_frequency(0, self._frequency)
            elif self._driver != VIRTUAL:
                raise ValueError("hardware needs a frequency")
            if gain is not None:
                end.set_gain(0, gain)
            if antenna is not None:
                end.set_antenna(0, antenna)
        except (ImportError, RuntimeError, ValueError) as error:
            reason = str(error)
            if "no match" in reason:
                reason = "its SoapySDR module is not installed, or no such device is plugged in"
            raise ValueError(f"cannot open driver={self._driver}: {reason}") from None
        return end

    def _start(self, source: Any, sink: Any) -> None:
        graph = gr.top_block()
        graph.connect(source, sink)
        self._graphs.append(graph)
        graph.start()


class _Feeder(gr.sync_block):
    """A source of whatever an iterator yields."""

    def __init__(self, pieces: Iterator[Samples]) -> None:
        super().__init__("feeder", None, [np.complex64])
        self.set_min_output_buffer(0, 1 << 16)
        self._pieces, self._left = pieces, np.zeros(0, np.complex64)
        self.done, self.error = False, None  # type: bool, BaseException | None

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        try:
            while not len(self._left):
                self._left = next(self._pieces)
        except BaseException as error:  # nothing may escape into the scheduler
            self.done, self.error = True, None if isinstance(error, StopIteration) else error
            return int(gr.WORK_DONE)
        count = min(len(self._left), len(output_items[0]))
        output_items[0][:count], self._left = self._left[:count], self._left[count:]
        return count


class _Collector(gr.sync_block):
    """A sink into a short queue. Soapy's source tags its rate at the start and each overflow."""

    def __init__(self) -> None:
        super().__init__("collector", [np.complex64], None)
        self._queue: queue.Queue[Samples] = queue.Queue(_QUEUED)
        self.closed = threading.Event()
        self.samples = self.starts = 0

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        if self.closed.is_set():
            return int(gr.WORK_DONE)
        count = len(input_items[0])
        try:
            self._queue.put(input_items[0].copy(), timeout=_PATIENCE_S)
        except queue.Full:
            return 0
        self.starts += len(self.get_tags_in_window(0, 0, count, pmt.intern("rx_rate")))
        return count

    def pieces(self) -> Iterator[Samples]:
        """What has come, for ever."""
        while True:
            try:
                piece = self._queue.get(timeout=_PATIENCE_S)
            except queue.Empty:
                piece = np.zeros(0, np.complex64)
            self.samples += len(piece)
            yield piece
