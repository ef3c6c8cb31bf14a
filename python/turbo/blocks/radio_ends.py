"""The Radio Sink and Radio Source blocks: a device, and a change of rate if it needs one."""

import warnings
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from gnuradio import gr

from .._support.checks import number
from ..radio.sync.resampler import Tuner, converter
from .frame_block import FrameBlock, Frames, Port
from .soapy_device import DeviceEnd, is_full_duplex

_MOST_MADE = 1 << 16  # samples in one call
_open: WeakValueDictionary[tuple[str, bool], DeviceEnd] = WeakValueDictionary()


class _Resampler(FrameBlock):
    """Samples in; out, the same at another rate."""

    _is_frame_for_frame = False

    def __init__(self, tuner: Tuner, ratio: float) -> None:
        port = Port("samples", np.complex64, 1)
        super().__init__("resampler", [port], [port])
        self._tuner, self._ratio, self._made = tuner, ratio, np.zeros(0, np.complex64)
        self.set_relative_rate(ratio)

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if len(self._made) else 1]

    def _work(self, input_items: list[Frames], output_items: list[Frames]) -> int:
        if not len(self._made):
            taken = input_items[0][: max(int(_MOST_MADE / self._ratio), 1)]
            self._made = self._tuner(taken)
            self.gateway.consume(0, len(taken))
        count = min(len(self._made), len(output_items[0]))
        output_items[0][:count], self._made = self._made[:count], self._made[count:]
        return count


class _RadioEnd(gr.hier_block2):
    """``device`` is GNU Radio's Soapy block, which runs at ``device_rate``."""

    def __init__(self, side: str, arguments: str, *settings: Any) -> None:
        stream, none = gr.io_signature(1, 1, gr.sizeof_gr_complex), gr.io_signature(0, 0, 0)
        sends, self._end = side == "transmit", DeviceEnd(side, arguments, *settings)
        super().__init__(type(self).__name__, *((stream, none) if sends else (none, stream)))
        _open[arguments, sends] = end = self._end
        if (arguments, not sends) in _open and not is_full_duplex(arguments):
            warnings.warn("the radio is half duplex, so it cannot hear itself", stacklevel=3)
        self.device, self.device_rate, self._gain = end.block, end.rate, end.gain
        rates = (end.stream_rate, end.rate) if sends else (end.rate, end.stream_rate)
        tuner = converter(*rates, end.shift_hz)
        self._between = [_Resampler(tuner, rates[1] / rates[0])] if tuner else []
        self.connect(*[self.device, *self._between, self][:: -1 if sends else 1])

    def set_frequency(self, frequency: float) -> None:
        """Where the signal is, in hertz."""
        self._end.tune(frequency)

    def set_gain(self, gain: float | None, trim: float = 0) -> None:
        """In dB; None keeps it. ``trim`` is added, as far as the device's range allows."""
        span = self.device.get_gain_range(0)
        if gain is not None and self.device.has_gain_mode(0):
            self.device.set_gain_mode(0, False)
        self._gain = self._gain if gain is None else self._end.checked_gain(gain)
        trimmed = self._gain + number("trim", trim, -200, 200)
        self._end.set_gain(min(max(trimmed, span.minimum()), span.maximum()))


class radio_sink(_RadioEnd):
    """Transmits through the device with these arguments. None leaves a setting to the driver.

    device_rate: by default the nearest to ``sample_rate`` that the device does well at.
    trim: is added to the gain.
    """

    def __init__(
        self,
        arguments: str,
        sample_rate: float,
        frequency: float | None = None,
        gain: float | None = None,
        antenna: str | None = None,
        device_rate: float | None = None,
        trim: float = 0,
    ) -> None:
        super().__init__("transmit", arguments, sample_rate, frequency, gain, antenna, device_rate)
        if trim:
            self.set_gain(gain, trim)


class radio_source(_RadioEnd):
    """Receives likewise, and beside the DC spike if it can.

    Automatic gain control is switched off, unless it is on short wave and no gain is given.
    """

    def __init__(
        self,
        arguments: str,
        sample_rate: float,
        frequency: float | None = None,
        gain: float | None = None,
        antenna: str | None = None,
        device_rate: float | None = None,
    ) -> None:
        super().__init__("receive", arguments, sample_rate, frequency, gain, antenna, device_rate)
