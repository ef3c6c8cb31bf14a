"""At which rate a device runs, and where in its band the signal lies."""

from collections.abc import Iterable

NARROWEST = 0.75  # of the bursts' sample rate: the lowest that passes them whole

# By a word of the driver's name: below this rate, its own filters let neighbours alias in.
_ADVISED = {"hackrf": 8e6}


def chosen_rate(wanted: float, spans: Iterable[tuple[float, float]], hardware: str = "") -> float:
    """The nearest rate within the spans that holds the signal, and at which the device does well.

    >>> chosen_rate(4e5, [(225001, 300000), (900001, 3200000)])
    900001
    >>> chosen_rate(1e6, [(rate, rate) for rate in range(10**6, 10**7, 10**6)], "HackRF One")
    8000000
    """
    spans = sorted(spans)
    advised = [rate for word, rate in _ADVISED.items() if word in hardware.lower()]
    for least in max([wanted, *advised]), wanted:
        if offered := [max(low, least) for low, high in spans if high >= least]:
            return min(offered)
    highest = max((high for _, high in spans), default=0)
    return highest if highest >= NARROWEST * wanted else wanted


def shift_off_dc(rate: float, device_rate: float) -> float:
    """How far above a receiver's centre a signal is put, if there is room beside the DC spike.

    >>> shift_off_dc(1e6, 1e6), shift_off_dc(1e6, 2e6), shift_off_dc(1e6, 8e6)
    (0, 450000, 600000)
    """
    shift = round(min(0.6 * rate, 0.4 * device_rate - 0.35 * rate))
    return shift if shift > 0.44 * rate else 0
