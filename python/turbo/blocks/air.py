"""The blocks at the two ends of an air format."""

import itertools
import time
from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pmt

from .. import _blocks  # type: ignore[attr-defined]
from .._support.checks import flag, number
from .._support.errors import InputError
from ..detectors import Detector
from ..estimation import Estimator
from ..radio import AirFrame, AirReceiver, AirTransmitter, Message
from ..radio.formats.contract import above_dial_hz
from ..radio.io.outputs import Decoded, Output, kind_and_target
from ..radio.report import Reporter, line_of
from .air_chart import FrameCharts
from .frame_block import WORK_DONE, FrameBlock, Frames, Port
from .pdus import bytes_of, pdu_of
from .setters import with_setters

PDUS, FRAMES = pmt.intern("pdus"), pmt.intern("frames")
_BACKLOG = 1000  # PDUs that may wait to be sent


def _port(name: str, audio: bool) -> Port:
    return Port(name, np.float32 if audio else np.complex64, 1)


@with_setters(
    "format",
    "sample_rate",
    "centres_hz",
    "detector",
    "iterations",
    "estimator",
    "report",
    "front_end",
)
class air_decoder(FrameBlock):
    """Audio or I/Q in; out, a PDU for each message, and on ``frames`` what a monitor draws.

    A PDU's metadata are the message's measurements and contents, and the ``line`` that shows them.

    report: print that line.
    outputs: each a ``KIND[:TARGET]`` as in ``decode --output``. Times are by the computer's clock.
    frequency, station: for their records, the source's centre on the air and the listener's name.
    The others are those of ``radio.AirReceiver``. ``messages`` counts the PDUs.
    """

    _is_frame_for_frame = False
    _definitions = ("_new_receiver", "_format", "_report", "_charts")

    def __init__(
        self,
        format: Any,
        sample_rate: float,
        centres_hz: Any = None,
        audio: bool = False,
        detector: Detector | None = None,
        iterations: int | None = None,
        estimator: Estimator | None = None,
        report: bool = False,
        front_end: bool = True,
        threads: int = 1,
        outputs: Sequence[str] | str = (),
        frequency: float | None = None,
        station: str | None = None,
    ) -> None:
        settings = format, sample_rate, centres_hz, audio, detector, iterations, estimator
        self._new_receiver = partial(
            AirReceiver, *settings, front_end=front_end, threads=threads, ordered=False
        )
        receiver = self._new_receiver(self._show)
        self._source = format, sample_rate, receiver.centres_hz, receiver.searches_band, front_end
        super().__init__("air_decoder", [_port("in", flag("audio", audio))], [])
        self._receiver: AirReceiver | None = receiver
        self._format, self._report, self.messages = receiver.format, flag("report", report), 0
        self._is_outdated, self._outputs_open = False, list[Output]()
        self._wanted = [outputs] if isinstance(outputs, str) else list(outputs)
        for name in self._wanted:
            kind_and_target(name, self._format)
        self._frequency = frequency and number("frequency", frequency, 0, 1e12)
        self._station = station
        self._reporter = Reporter(self._format)
        self._charts = FrameCharts(
            self._format.waveform, self._format.waveform.baud(float(sample_rate))
        )
        self.message_port_register_out(PDUS)
        self.message_port_register_out(FRAMES)

    def take_over(self, twin: Any) -> None:
        """Another detector or schedule goes on with the stream. Anything else starts a new one."""
        super().take_over(twin)
        if twin._source != self._source:
            self._source, self._is_outdated = twin._source, True
        elif self._receiver:
            self._receiver.plan = twin._receiver.plan

    def stop(self) -> bool:
        for output in self._outputs_open:
            output.outlet.close()
            if missed := output.outlet.missed:
                self.logger.warn(f"{output.name} missed {missed} records: {output.outlet.trouble}")
        self._outputs_open = []
        return super().stop()

    def start(self) -> bool:
        self._outputs_open = [Output(name, self._format, self._station) for name in self._wanted]
        if not self._receiver:
            self._receiver = self._new_receiver(self._show)
        elif lost := self.gateway.frames_just_lost():  # here a frame is one sample
            # Silence in their place keeps the timing, so the code may fill the hole.
            self._publish(self._receiver.feed(np.zeros(lost, np.float32)))
        return super().start()

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        # A sink is ended unasked once its input is empty, so one sample is left for a last call.
        return [1 if self.gateway.is_drained(1) else 2]

    def _work(self, input_items: list[Frames], output_items: list[Frames]) -> int:
        (samples,), receiver = input_items, self._receiver
        assert receiver is not None
        if self._is_outdated:
            self._publish(receiver.flush())
            self._is_outdated, self._reporter = False, Reporter(self._format)
            self._receiver = receiver = self._new_receiver(self._show)
        if len(samples) == 1:
            self._publish(receiver.feed(samples) + receiver.flush())
            self._receiver = None
            self.gateway.consume(0, 1)
            return WORK_DONE
        self._publish(receiver.feed(samples[:-1]))
        self.gateway.consume(0, len(samples) - 1)
        return len(samples) - 1

    def _publish(self, messages: list[Message]) -> None:
        for message in messages:
            fields = self._passed_on(message)
            line = line_of(fields)
            contents = fields.pop("contents")
            plain = {
                key: one for key, one in contents.items() if isinstance(one, int | float | str)
            }
            del fields["hex"]
            self.message_port_pub(PDUS, pdu_of({**plain, **fields, "line": line}, message.data))
            self.messages += 1
            if self._report:
                print(line, flush=True)

    def _passed_on(self, message: Message) -> dict[str, Any]:
        """Its fields, once the outputs have had it."""
        channel = None
        if self._frequency:
            channel = round(self._frequency + message.centre_hz - above_dial_hz(self._format))
        fields = self._reporter(message, channel)
        assert self._receiver is not None
        utc = time.time() - (self._receiver.seconds - message.time_s)
        for output in self._outputs_open:
            output.write(Decoded(message, fields, utc, message.offset_hz), live=True)
        return fields

    def _show(self, frame: AirFrame) -> None:
        if not pmt.is_null(self.message_subscribers(FRAMES)):
            self.message_port_pub(FRAMES, _blocks.with_fields(pmt.make_dict(), self._charts(frame)))


@with_setters("format", "sample_rate", "mode", "centre_hz", "snr_db", "fading", "seed")
class air_encoder(FrameBlock):
    """PDUs of bytes in; out, endless audio or I/Q with their messages, and silence between them.

    The parameters are those of ``radio.AirTransmitter``. ``dropped`` counts the PDUs that the
    format cannot send, or that found 1000 others waiting.
    """

    _items_per_call = 1 << 12  # a message waits behind all the silence in the buffer
    _is_frame_for_frame = False
    _definitions = ("_transmitter",)

    def __init__(
        self,
        format: Any,
        sample_rate: float,
        mode: str | None = None,
        centre_hz: float | None = None,
        audio: bool = False,
        snr_db: float | None = None,
        fading: Any = None,
        seed: int = 0,
    ) -> None:
        settings = sample_rate, mode or None, centre_hz, audio, snr_db, fading or None, seed
        transmitter = AirTransmitter(format, *settings)
        transmitter.messages(b"")  # refuses a bad mode now
        super().__init__("air_encoder", [], [_port("out", transmitter.audio)])
        self._transmitter, self.dropped = transmitter, 0
        self._signals: deque[Iterator[np.ndarray]] = deque()
        self._pieces, self._left = itertools.chain.from_iterable(self._endless()), np.zeros(0)
        self.message_port_register_in(PDUS)
        self.set_msg_handler(PDUS, self.take)

    def take(self, pdu: Any) -> None:
        """Queue one PDU."""
        try:
            if len(self._signals) >= _BACKLOG:
                raise InputError(f"at most {_BACKLOG} PDUs may wait to be sent")
            self._signals.append(self._transmitter.samples(bytes_of(pdu)))
        except ValueError as error:
            self.dropped += 1
            self.warn_once(f"{error}; others are dropped")

    def _endless(self) -> Iterator[Iterator[np.ndarray]]:
        while True:
            yield self._signals.popleft() if self._signals else self._transmitter.silence()

    def _work(self, input_items: list[Frames], output_items: list[Frames]) -> int:
        if not len(self._left):
            self._left = next(self._pieces)
        count = min(len(self._left), len(output_items[0]))
        output_items[0][:count], self._left = self._left[:count], self._left[count:]
        return count
