"""A SoapySDR device as two Python iterators, through GNU Radio's own Soapy sink and source."""

import itertools
import queue
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._support.errors import InputError
from ..core.soft import Samples
from ..radio.io.airtime import SETTLE_S, Airtime
from ..radio.io.device import device_settings, is_live, sends_in_real_time
from ..radio.sync.resampler import converted
from .soapy_device import DeviceEnd, is_full_duplex

_POLL_S = 0.05  # every wait ends this soon, so that a stop is noticed
_STALL_S = 3  # after which a device that moves no samples is given up
_BUFFER = 1 << 16  # samples between the feeder and the sink
_TRANSFER = 1 << 17  # samples that a device may move at once
_GATHER_S = 0.008  # for so long live samples pile up, since each piece costs a turn of Python
_HELD_S = 0.2  # of samples that may wait behind the source
_QUEUED = 64  # pieces between the source and whoever listens


class SoapyRadio:
    """Opens a device by its driver's name, and stops it when the ``with`` block ends.

    report: is told the settings in force, as each side is opened.
    device_rate: at which the device runs; by default the nearest that it does well at. The
        streams are converted.
    """

    def __init__(
        self,
        arguments: str,
        sample_rate: float,
        frequency: float | None = None,
        report: Callable[[str], object] | None = None,
        device_rate: float | None = None,
    ) -> None:
        self._stream_rate, self._device_rate = sample_rate, device_rate
        self._rate = device_rate or sample_rate  # the device's, once a side is open
        self._report, self._is_live = report, is_live(arguments)
        self._stall_s = _STALL_S + _TRANSFER / self._rate
        self._driver = device_settings(arguments)["driver"]
        self._arguments, self._frequency = arguments, frequency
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
        if self._collector and not is_full_duplex(self._arguments):
            raise InputError(
                f"driver={self._driver} is half duplex or only receives, so it cannot hear itself; "
                "run receive on another radio, and then send"
            )
        sink = self._open("transmit", gain, antenna)
        self._feeder = _Feeder(self._played_out(converted(pieces, self._stream_rate, self._rate)))
        self._start(self._feeder, sink.block)

    def _played_out(self, pieces: Iterable[Samples]) -> Iterator[Samples]:
        """The pieces, and then silence until they have left the device's queue.

        Closing discards that queue, and no driver tells its size. So the clock is asked, and any
        receiver.
        """
        settling = min(int(SETTLE_S * self._rate), 1 << 20)
        count, airtime = 0, Airtime(self._rate)
        for piece in itertools.chain([np.zeros(settling, np.complex64)], pieces):
            count += len(piece)
            airtime.add(len(piece))
            yield piece
        in_real_time = sends_in_real_time(self._arguments)
        ends_at = time.monotonic() + airtime.lead_s + SETTLE_S if in_real_time else 0
        yield np.zeros(max(settling, _BUFFER + _TRANSFER), np.complex64)
        while time.monotonic() < ends_at or (self._collector and self.samples < count + settling):
            yield np.zeros(1 << 14, np.complex64)

    def listen(
        self, gain: float | None = None, antenna: str | None = None, steady: bool = True
    ) -> Iterator[Samples]:
        """Start receiving. The endless pieces are empty while the radio gives nothing.

        steady: as for ``DeviceEnd``.
        """
        source = self._open("receive", gain, antenna, steady)
        source.block.set_min_output_buffer(
            0, max(2 * _TRANSFER, min(int(_HELD_S * self._rate), 1 << 22))
        )
        self._collector = _Collector(_GATHER_S if self._is_live else 0)
        self._start(source.block, self._collector)
        heard = self._collector.pieces(self._stall_s if self._is_live else np.inf)
        return converted(heard, self._rate, self._stream_rate, source.shift_hz)

    def wait(self) -> None:
        """Until all that is transmitted is on the air."""
        while not self.sent:
            time.sleep(_POLL_S)

    @property
    def sent(self) -> bool:
        """Whether the pieces are on the air. If they ended in an error, this raises it."""
        if not (feeder := self._feeder):
            return False
        if feeder.error:
            raise feeder.error
        # In lockstep, the transmitter rightly waits for a receiver that is busy.
        heard = self._collector
        waits_for_us = heard and not self._is_live and heard.waited_s < self._stall_s
        if not (feeder.done or waits_for_us) and feeder.stalled_s > self._stall_s:
            raise OSError(f"driver={self._driver} has taken no samples for {self._stall_s:.0f} s")
        return feeder.done

    @property
    def samples(self) -> int:
        """How many have been received."""
        return self._collector.samples if self._collector else 0

    @property
    def overflows(self) -> int:
        """How often the radio lost samples because they were not read in time."""
        return max(self._collector.starts - 1, 0) if self._collector else 0

    def _open(
        self, side: str, gain: float | None, antenna: str | None, steady: bool = True
    ) -> DeviceEnd:
        settings = self._stream_rate, self._frequency, gain, antenna, self._device_rate
        end = DeviceEnd(side, self._arguments, *settings, steady)
        self._rate = end.rate
        if self._report:
            self._report(str(end))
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
        self.set_min_output_buffer(0, _BUFFER)
        self._pieces, self._left = pieces, np.zeros(0, np.complex64)
        self.done, self.error = False, None  # type: bool, BaseException | None
        self._fed_at: float | None = None  # None while it waits for a piece

    @property
    def stalled_s(self) -> float:
        """For how long it has been waiting for room."""
        fed_at = self._fed_at
        return 0 if fed_at is None else time.monotonic() - fed_at

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        self._fed_at = None
        try:
            if not len(self._left):
                self._left = next(self._pieces)
        except BaseException as error:  # nothing may escape into the scheduler
            self.done, self.error = True, None if isinstance(error, StopIteration) else error
            return int(gr.WORK_DONE)
        count = min(len(self._left), len(output_items[0]))
        output_items[0][:count], self._left = self._left[:count], self._left[count:]
        self._fed_at = time.monotonic()
        return count


class _Collector(gr.sync_block):
    """A sink into a short queue. Soapy's source tags its rate at the start and each overflow."""

    def __init__(self, gather_s: float) -> None:
        super().__init__("collector", [np.complex64], None)
        self._gather_s = gather_s
        self._queue: queue.Queue[Samples] = queue.Queue(_QUEUED)
        self.closed = threading.Event()
        self.samples = self.starts = 0
        self.waited_s = 0.0  # since the last samples came

    def work(self, input_items: list[Samples], output_items: list[Samples]) -> int:
        if self.closed.is_set():
            return int(gr.WORK_DONE)
        count = min(len(input_items[0]), _TRANSFER)
        try:
            self._queue.put(input_items[0][:count].copy(), timeout=_POLL_S)
        except queue.Full:
            return 0
        self.starts += len(self.get_tags_in_window(0, 0, count, pmt.intern("rx_rate")))
        if count < _TRANSFER:
            time.sleep(self._gather_s)
        return count

    def pieces(self, stall_s: float) -> Iterator[Samples]:
        """What has come, for ever, unless nothing comes for so long."""
        while self.waited_s < stall_s:
            try:
                piece, self.waited_s = self._queue.get(timeout=_POLL_S), 0
            except queue.Empty:
                piece, self.waited_s = np.zeros(0, np.complex64), self.waited_s + _POLL_S
            self.samples += len(piece)
            yield piece
        raise OSError(f"the radio has given no samples for {stall_s:.0f} s")
