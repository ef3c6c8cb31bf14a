"""GNU Radio's Soapy sink and source, set up with nothing that the device does not offer."""

import ctypes
from typing import Any

from .._support.checks import number, refusal
from .._support.errors import InputError
from ..limits import MAX_SAMPLE_RATE
from ..radio.io.device import VIRTUAL, device_settings
from ..radio.io.tuning import NARROWEST, chosen_rate, shift_off_dc


class DeviceEnd:
    """One side of a device, once its stream has been tried. None leaves a setting to the driver.

    side: "transmit" or "receive".
    stream_rate: of the signal. ``rate`` is the device's, and ``block`` its Soapy block.

    A receiver is tuned ``shift_hz`` below the signal, so that its DC spike is beside that.
    """

    def __init__(
        self,
        side: str,
        arguments: str,
        stream_rate: float,
        frequency: float | None,
        gain: float | None,
        antenna: str | None,
        rate: float | None = None,
    ) -> None:
        self._side, driver = side, device_settings(arguments)["driver"]
        try:
            self.block = block = _block(side, arguments)
            self.stream_rate = number("the sample rate", stream_rate, 1, MAX_SAMPLE_RATE)
            self._set_rate(rate or _rate_for(block, arguments, self.stream_rate))
            self.shift_hz = 0.0
            if frequency is not None:
                if frequency > self.rate and side == "receive":
                    self.shift_hz = shift_off_dc(self.stream_rate, self.rate)
                self.tune(frequency)
            elif driver != VIRTUAL:
                raise InputError("hardware needs a frequency")
            if block.has_gain_mode(0):
                block.set_gain_mode(0, False)  # the level must hold for a burst
            if gain is not None:
                block.set_gain(0, self.checked_gain(gain))
            if antenna:
                block.set_antenna(0, antenna)
            block.start()  # inside a flowgraph's start, a failure of this would hang it
            block.stop()
        except (ImportError, RuntimeError, ValueError) as error:
            raise InputError(f"cannot {side} with driver={driver}: {_reason(error)}") from None

    def _set_rate(self, rate: float) -> None:
        if not rate >= NARROWEST * self.stream_rate:
            raise refusal(
                "the device's rate", f"be at least {NARROWEST * self.stream_rate:g}", rate
            )
        self.block.set_sample_rate(0, rate)
        self.rate: float = self.block.get_sample_rate(0)
        # Some drivers keep the analogue filter that the last program left.
        spans = _spans(self.block.get_bandwidth_range(0))
        if wide_enough := [max(low, self.rate) for low, high in spans if high >= self.rate]:
            self.block.set_bandwidth(0, min(wide_enough))

    def tune(self, frequency: float) -> None:
        """To a signal at so many hertz."""
        centre, spans = frequency - self.shift_hz, self.block.get_frequency_range(0)
        if spans and not any(low <= centre <= high for low, high in _spans(spans)):
            raise refusal("the frequency", f"be {' or '.join(map(_span, spans))} Hz", frequency)
        self.block.set_frequency(0, centre)

    def checked_gain(self, gain: float) -> float:
        """The gain, if the device has it. Otherwise GNU Radio would keep the old one."""
        span = self.block.get_gain_range(0)
        if not span.minimum() <= gain <= span.maximum():
            raise refusal(f"the {self._side} gain", f"be from {_span(span)} dB", gain)
        return gain

    def __str__(self) -> str:
        """Its rate, frequency, gain and antenna, as the device reports them."""
        block, antenna = self.block, self.block.get_antenna(0)
        return (
            f"{self._side} at {self.rate:.10g} sample/s on {block.get_frequency(0):.12g} Hz"
            + f" ({self.shift_hz:g} below the signal)" * bool(self.shift_hz)
            + f", gain {block.get_gain(0):g} dB"
            + f", antenna {antenna}" * bool(antenna)
        )


def _rate_for(block: Any, arguments: str, wanted: float) -> float:
    hardware = (_ask(arguments, "getHardwareKey", ctypes.c_char_p) or b"").decode(errors="replace")
    return chosen_rate(wanted, _spans(block.get_sample_rate_range(0)), hardware)


def offers(arguments: str, stream_rate: float) -> dict[str, str]:
    """What a device can do, and what a signal at this rate would get, in words, by topic.

    Nothing is set, and no stream is started.
    """
    driver, found, ends, faults = device_settings(arguments)["driver"], {}, [], []
    for side in "receive", "transmit":
        try:
            ends.append(end := _block(side, arguments))
        except (ImportError, RuntimeError, ValueError) as error:
            found[side] = "not at all"
            faults.append(_reason(error))
            continue
        rates = [_span(one) for one in end.get_sample_rate_range(0)]
        rates = rates if len(rates) <= 6 else [*rates[:3], "...", *rates[-2:]]
        found[f"{side} rate"] = f"{', '.join(rates)} sample/s"
        rate = _rate_for(end, arguments, stream_rate)
        shift = shift_off_dc(stream_rate, rate) * (side == "receive")
        found[f"{side} at"] = (
            f"{rate:.10g} sample/s, for bursts at {stream_rate:.10g}"
            + f", tuned {shift:g} Hz below them" * bool(shift)
        )
        found[f"{side} gain"] = f"{_span(end.get_gain_range(0))} dB; {end.get_gain(0):g} by default"
        if end.has_gain_mode(0):
            found[f"{side} gain"] += "; its automatic control will be switched off"
        if antennas := end.list_antennas(0):
            found[f"{side} port"] = f"{', '.join(antennas)}; {end.get_antenna(0)} by default"
    if not ends:
        raise InputError(f"cannot open driver={driver}: {faults[0]}")
    if len(ends) == 2:
        found["duplex"] = "full" if is_full_duplex(arguments) else "half, so there is no loopback"
    return found


def is_full_duplex(arguments: str) -> bool:
    """Whether a device that is open hears while it sends."""
    return _ask(arguments, "getFullDuplex", ctypes.c_bool, 0, ctypes.c_size_t(0)) is not False


def _ask(arguments: str, question: str, answer: Any, *details: Any) -> Any:
    """What GNU Radio's blocks do not tell, from the SoapySDR library that they have loaded.

    None if the device, which is open, cannot be shared.
    """
    from gnuradio.soapy import soapy_python

    library = ctypes.CDLL(soapy_python.__file__)
    function = library[f"SoapySDRDevice_{question}"]
    library.SoapySDRDevice_makeStrArgs.restype, function.restype = ctypes.c_void_p, answer
    if not (device := ctypes.c_void_p(library.SoapySDRDevice_makeStrArgs(arguments.encode()))):
        return None
    try:
        return function(device, *details)
    finally:
        library.SoapySDRDevice_unmake(device)


def _block(side: str, arguments: str) -> Any:
    from gnuradio import soapy

    kind = soapy.sink if side == "transmit" else soapy.source
    return kind(arguments, "fc32", 1, "", "", [""], [""])


def _spans(ranges: Any) -> list[tuple[float, float]]:
    return [(one.minimum(), one.maximum()) for one in ranges]


def _span(span: Any) -> str:
    return " to ".join(dict.fromkeys(f"{one:.10g}" for one in (span.minimum(), span.maximum())))


def _reason(error: Exception) -> str:
    if "no match" in str(error):
        return "its SoapySDR module is not installed, or no such device is plugged in"
    return str(error)
