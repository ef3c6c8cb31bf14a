"""GNU Radio's Soapy sink and source, set up with nothing that the device does not offer."""

import ctypes
from typing import Any

from .._checks import number, refusal
from ..limits import MAX_SAMPLE_RATE
from ..radio.io.device import VIRTUAL, device_settings


def radio_sink(
    arguments: str,
    sample_rate: float,
    frequency: float | None = None,
    gain: float | None = None,
    antenna: str | None = None,
) -> Any:
    """A Soapy sink for these device arguments. None leaves a setting to the driver."""
    return opened("transmit", arguments, sample_rate, frequency, gain, antenna)


def radio_source(
    arguments: str,
    sample_rate: float,
    frequency: float | None = None,
    gain: float | None = None,
    antenna: str | None = None,
) -> Any:
    """A Soapy source likewise, with its automatic gain control off."""
    return opened("receive", arguments, sample_rate, frequency, gain, antenna)


def opened(
    side: str,
    arguments: str,
    sample_rate: float,
    frequency: float | None,
    gain: float | None,
    antenna: str | None,
    or_above: bool = False,
) -> Any:
    """The block with which to "transmit" or to "receive", once its stream has been tried.

    or_above: if the device lacks the sample rate, take its next higher one.
    """
    driver = device_settings(arguments)["driver"]
    try:
        end = _block(side, arguments)
        rate = number("the sample rate", sample_rate, 1, MAX_SAMPLE_RATE)
        spans = end.get_sample_rate_range(0) if or_above else []
        offered = [max(one.minimum(), rate) for one in spans if one.maximum() >= rate]
        end.set_sample_rate(0, min(offered, default=rate))
        if frequency is not None:
            end.set_frequency(0, frequency)
        elif driver != VIRTUAL:
            raise ValueError("hardware needs a frequency")
        if end.has_gain_mode(0):
            end.set_gain_mode(0, False)  # the level must hold for a burst
        if gain is not None:
            span = end.get_gain_range(0)  # out of it, GNU Radio would keep the old gain
            if not span.minimum() <= gain <= span.maximum():
                raise refusal(f"the {side} gain", f"be from {_span(span)} dB", gain)
            end.set_gain(0, gain)
        if antenna:
            end.set_antenna(0, antenna)
        end.start()  # inside a flowgraph's start, a failure of this would hang it
        end.stop()
    except (ImportError, RuntimeError, ValueError) as error:
        raise ValueError(f"cannot {side} with driver={driver}: {_reason(error)}") from None
    return end


def in_force(end: Any) -> str:
    """A block's rate, frequency, gain and antenna, as its device reports them."""
    tuning = f"at {end.get_sample_rate(0):.10g} sample/s on {end.get_frequency(0):.12g} Hz"
    antenna = end.get_antenna(0)
    return f"{tuning}, gain {end.get_gain(0):g} dB" + f", antenna {antenna}" * bool(antenna)


def offers(arguments: str) -> dict[str, str]:
    """What a device can do, in words, by topic. Nothing is set, and no stream is started."""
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
        found[f"{side} gain"] = f"{_span(end.get_gain_range(0))} dB; {end.get_gain(0):g} by default"
        if end.has_gain_mode(0):
            found[f"{side} gain"] += "; its automatic control will be switched off"
        if antennas := end.list_antennas(0):
            found[f"{side} port"] = f"{', '.join(antennas)}; {end.get_antenna(0)} by default"
    if not ends:
        raise ValueError(f"cannot open driver={driver}: {faults[0]}")
    if len(ends) == 2:
        found["duplex"] = "full" if is_full_duplex(arguments) else "half, so there is no loopback"
    return found


def is_full_duplex(arguments: str) -> bool:
    """Whether a device that is open hears while it sends.

    GNU Radio's blocks do not tell, so the SoapySDR library that they have loaded is asked.
    """
    from gnuradio.soapy import soapy_python

    library = ctypes.CDLL(soapy_python.__file__)
    library.SoapySDRDevice_makeStrArgs.restype = ctypes.c_void_p
    library.SoapySDRDevice_getFullDuplex.restype = ctypes.c_bool
    if not (device := ctypes.c_void_p(library.SoapySDRDevice_makeStrArgs(arguments.encode()))):
        return True  # the sink will say why it cannot be opened twice
    try:
        return bool(library.SoapySDRDevice_getFullDuplex(device, 0, ctypes.c_size_t(0)))
    finally:
        library.SoapySDRDevice_unmake(device)


def _block(side: str, arguments: str) -> Any:
    from gnuradio import soapy

    kind = soapy.sink if side == "transmit" else soapy.source
    return kind(arguments, "fc32", 1, "", "", [""], [""])


def _span(span: Any) -> str:
    return " to ".join(dict.fromkeys(f"{one:.10g}" for one in (span.minimum(), span.maximum())))


def _reason(error: Exception) -> str:
    if "no match" in str(error):
        return "its SoapySDR module is not installed, or no such device is plugged in"
    return str(error)
