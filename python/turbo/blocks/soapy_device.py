"""GNU Radio's Soapy sink and source, set up with nothing that the device does not offer."""

import ctypes
from contextlib import suppress
from typing import Any

from .._support.checks import number, refusal
from .._support.errors import InputError
from .._support.warnings import warn
from ..limits import MAX_SAMPLE_RATE
from ..radio.io.device import VIRTUAL, device_settings
from ..radio.io.tuning import NARROWEST, chosen_rate, shift_off_dc

_SHORT_WAVE = 30e6  # hertz, at most
_FITTING_FILTER = 0.6, 2  # times the sample rate


class DeviceEnd:
    """One side of a device, once its stream has been tried. None leaves a setting to the driver.

    side: "transmit" or "receive".
    stream_rate: of the signal. ``rate`` is the device's, and ``block`` its Soapy block.
    steady: switch automatic gain control off even if no gain is given, so that the level holds for
        a burst. On short wave it stays on, since those receivers are deaf without it or a gain.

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
        steady: bool = True,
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
            steady = steady and not (frequency and frequency <= _SHORT_WAVE)
            if (steady or gain is not None) and block.has_gain_mode(0):
                block.set_gain_mode(0, False)
            if gain is not None:
                self.set_gain(self.checked_gain(gain))
            if antenna:
                block.set_antenna(0, antenna)
            block.start()  # inside a flowgraph's start, a failure of this would hang it
            if frequency is not None:  # an RX888 tunes exactly only once it has run
                block.set_frequency(0, frequency - self.shift_hz)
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
        # Most drivers choose a fitting analogue filter, but some keep what the last program left.
        least, most = _FITTING_FILTER
        spans = _spans(self.block.get_bandwidth_range(0))
        wide_enough = [max(low, self.rate) for low, high in spans if high >= self.rate]
        if wide_enough and not least <= self.block.get_bandwidth(0) / self.rate <= most:
            self.block.set_bandwidth(0, min(wide_enough))

    def tune(self, frequency: float) -> None:
        """To a signal at so many hertz. A receiver is tried beyond the range that it states."""
        centre, spans = frequency - self.shift_hz, self.block.get_frequency_range(0)
        if not spans or any(low <= centre <= high for low, high in _spans(spans)):
            self.block.set_frequency(0, centre)
            return
        stated = f"{' or '.join(map(_span, spans))} Hz"
        if self._side == "receive":  # an RTL-SDR that samples directly still states its tuner's
            with suppress(RuntimeError, ValueError):
                self.block.set_frequency(0, centre)
                if abs(self.block.get_frequency(0) - centre) < self.rate / 10:
                    warn(f"the radio states a range of {stated}, but has tuned to {centre:.12g}")
                    return
        raise refusal("the frequency", f"be {stated}", frequency)

    @property
    def gain(self) -> float:
        """In dB; more is louder."""
        return _louder(self.block, self.block.get_gain(0))

    def set_gain(self, gain: float) -> None:
        """Likewise."""
        self.block.set_gain(0, _louder(self.block, gain))

    def checked_gain(self, gain: float) -> float:
        """The gain, if the device has it. Otherwise GNU Radio would keep the old one."""
        span = self.block.get_gain_range(0)
        if not span.minimum() <= gain <= span.maximum():
            raise refusal(f"the {self._side} gain", f"be from {_span(span)} dB", gain)
        return gain

    def __str__(self) -> str:
        """Its rate, frequency, gain and antenna, as the device reports them."""
        block, antenna = self.block, self.block.get_antenna(0)
        is_automatic = block.has_gain_mode(0) and block.get_gain_mode(0)
        return (
            f"{self._side} at {self.rate:.10g} sample/s on {block.get_frequency(0):.12g} Hz"
            + f" ({self.shift_hz:g} below the signal)" * bool(self.shift_hz)
            + (", automatic gain" if is_automatic else f", gain {self.gain:g} dB")
            + f", antenna {antenna}" * bool(antenna)
        )


def _louder(block: Any, gain: float) -> float:
    """The gain as the driver counts it, or back. Elements such as IFGR are gain reductions."""
    names, span = block.list_gains(0), block.get_gain_range(0)
    is_reduction = names and all(name.upper().endswith("GR") for name in names)
    return float(span.minimum() + span.maximum() - gain) if is_reduction else gain


def _rate_for(block: Any, arguments: str, wanted: float) -> float:
    settings = device_settings(arguments)
    names = " ".join(settings.get(key, "") for key in ("driver", "remote:driver", "like"))
    return chosen_rate(wanted, _spans(block.get_sample_rate_range(0)), names)


def offers(arguments: str, stream_rate: float) -> dict[str, str]:
    """What a device can do, and what a signal at this rate would get, in words, by topic.

    Nothing is set, and no stream is started.
    """
    driver, faults = device_settings(arguments)["driver"], []
    found: dict[str, str] = {}
    for side in "receive", "transmit":  # one at a time, since an RX888 cannot be opened twice
        try:
            found |= _offered(_block(side, arguments), side, arguments, stream_rate)
        except (ImportError, RuntimeError, ValueError) as error:
            found[side] = "not at all"
            faults.append(_reason(error))
    if len(faults) == 2:
        raise InputError(f"cannot open driver={driver}: {faults[0]}")
    if not faults:
        found["duplex"] = "full" if is_full_duplex(arguments) else "half, so there is no loopback"
    return found


def _offered(block: Any, side: str, arguments: str, stream_rate: float) -> dict[str, str]:
    rates = [_span(one) for one in block.get_sample_rate_range(0)]
    rates = rates if len(rates) <= 6 else [*rates[:3], "...", *rates[-2:]]
    rate, usual = _rate_for(block, arguments, stream_rate), _louder(block, block.get_gain(0))
    shift = shift_off_dc(stream_rate, rate) * (side == "receive")
    found = {
        "rate": f"{', '.join(rates)} sample/s",
        "at": f"{rate:.10g} sample/s, for bursts at {stream_rate:.10g}"
        + f", tuned {shift:g} Hz below them" * bool(shift),
        "gain": f"{_span(block.get_gain_range(0))} dB; {usual:g} by default"
        + "; its automatic control is switched off if you give one" * block.has_gain_mode(0),
    }
    if antennas := block.list_antennas(0):
        found["port"] = f"{', '.join(antennas)}; {block.get_antenna(0)} by default"
    return {f"{side} {topic}": words for topic, words in found.items()}


def is_full_duplex(arguments: str) -> bool:
    """Whether a device hears while it sends; True if it cannot be asked.

    GNU Radio's blocks do not tell, so this asks the SoapySDR library that they have loaded.
    """
    from gnuradio.soapy import soapy_python

    library = ctypes.CDLL(soapy_python.__file__)
    library.SoapySDRDevice_makeStrArgs.restype = ctypes.c_void_p
    library.SoapySDRDevice_getFullDuplex.restype = ctypes.c_bool
    if not (device := ctypes.c_void_p(library.SoapySDRDevice_makeStrArgs(arguments.encode()))):
        return True
    try:
        return bool(library.SoapySDRDevice_getFullDuplex(device, 0, ctypes.c_size_t(0)))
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
