"""Under OFDM: fits a burst's timebase to its prefixes and pilots, and estimates its carriers."""

import numpy as np
from numpy.typing import NDArray

from ... import _radio
from ...core.soft import Samples
from ...estimation.carriers import CarrierEstimate
from ..body import PILOT_STEP, Multicarrier
from .pulse import MAX_CLOCK, ROLL_OFF, Timebase, matched_filters
from .tracking import CLOCK_VAR, growing

_EVIDENCE = 10  # in log-likelihood, for which a drift is believed


def carrier_estimate(body: Multicarrier, symbols: Samples) -> CarrierEstimate:
    """symbols: the body, with NaN where it was erased."""
    heard = None
    if np.isnan(np.vdot(symbols, symbols)):
        erased = np.isnan(symbols).reshape(-1, body.modem.symbol_samples)
        heard = 1 - erased[:, body.modem.prefix :].mean(axis=1, keepdims=True, dtype=np.float32)
        symbols = np.where(erased.ravel(), 0, symbols)
    cells = body.demodulate(symbols)
    return CarrierEstimate(body.modem, body.on_lattice, body.places, cells, heard)


def track_carriers(
    preamble: Samples, body: Multicarrier, samples: Samples, timebase: Timebase
) -> tuple[Timebase, Samples]:
    """The timebase, and the body from ``body_start`` on."""
    prefix, period = body.modem.prefix, body.modem.symbol_samples
    tuned, profile = _radio.tune(samples, matched_filters(ROLL_OFF), timebase, preamble, prefix)
    # Of the windows that hold the most echoes, the one that has them in its middle.
    window = 1 - 0.1 * np.linspace(-1, 1, prefix // 2 * 2 + 1) ** 2
    timebase = Timebase(*tuned).moved(
        symbols=np.convolve(profile, window, "same").argmax() - prefix
    )
    first, rows = body_start(len(preamble), body), len(body.on_lattice)
    safe = max(int(prefix / 2 / MAX_CLOCK / period), 4 * PILOT_STEP)
    timebase = _by_prefixes(body, samples, timebase, len(preamble), min(safe, rows))
    for horizon in growing(safe, rows):
        cells = body.demodulate(timebase.read(samples, first, horizon * period))
        timebase = _by_pilots(body, cells, timebase, first)
    return timebase, timebase.read(samples, first, body.length)


def body_start(preamble: int, body: Multicarrier) -> int:
    """The body is read early by half a prefix, so that echoes may lie on either side."""
    return preamble - body.modem.prefix // 2


def _drift(products: NDArray[np.complexfloating], lag: int, period: int) -> float:
    """The frequency's growth a symbol, from how the carrier turns in ``lag`` symbols each period.

    It is 0 unless it is beyond doubt.
    """
    if len(products) < 8:
        return 0.0
    speed, size = _radio.strongest_frequency(products, 0.25)
    scatter = np.vdot(products, products).real - size**2 / len(products)
    is_clear = size**2 - abs(products.sum()) ** 2 > _EVIDENCE * scatter
    return speed / (lag * period) if is_clear else 0.0


def _by_prefixes(
    body: Multicarrier, samples: Samples, timebase: Timebase, preamble: int, rows: int
) -> Timebase:
    """The offset that turns the prefixes against their originals, weighed against the preamble."""
    prefix, distance, period = body.modem.prefix, body.modem.fft_size, body.modem.symbol_samples
    starts = preamble + period * np.arange(rows)
    copies, originals = timebase.read(samples, [starts, starts + distance], prefix)
    products = np.einsum("tn,tn->t", copies.conj(), originals)
    drift = _drift(products, distance, period)
    turn = products @ np.exp(-2j * np.pi * drift * distance * (starts + period / 2))
    match = complex(turn) / (float(np.vdot(copies, copies).real) + 1e-30)
    precision = copies.size * distance**2 * min(abs(match), 1)
    share = precision / (precision + preamble**3 / 8)
    return timebase.moved(frequency=share * np.angle(match) / (2 * np.pi * distance), drift=drift)


def _by_pilots(body: Multicarrier, cells: Samples, timebase: Timebase, first: int) -> Timebase:
    """The timebase under which the pilots among the body's first cells stand still."""
    used, period = body.on_lattice.any(axis=0), body.modem.symbol_samples
    pilots = cells[:, used] * body.on_lattice[: len(cells), used]
    products = np.einsum("tc,tc->t", pilots[:-PILOT_STEP].conj(), pilots[PILOT_STEP:])
    drift = _drift(products, PILOT_STEP * period, period)
    times = period * (np.arange(len(cells)) - (len(cells) - 1) / 2)  # from the middle
    if drift:
        pilots *= np.exp(-1j * np.pi * drift * times**2).astype(np.complex64)[:, None]
    frequency, clock = _pilot_offsets(body, pilots, body.modem.frequencies[used], timebase.clock)
    return timebase.moved(0, frequency - drift * (first + period * len(cells) / 2), clock, drift)


def _pilot_offsets(
    body: Multicarrier, pilots: Samples, carriers: NDArray[np.int64], clock: float
) -> tuple[float, float]:
    """What is left of the frequency and clock offsets, from how each carrier's pilots turn.

    The pilots are compared over longer and longer times, while the channel stays coherent.
    """
    cycles = carriers / body.modem.fft_size
    frequency, skew, variance, coherent = 0.0, -clock, CLOCK_VAR, 0.0
    for steps in growing(1, max(2 * len(pilots) // (3 * PILOT_STEP), 1)):
        lag = steps * PILOT_STEP
        time = lag * body.modem.symbol_samples
        turned = (pilots[lag:] * pilots[:-lag].conj()).sum(axis=0) / complex(len(pilots) - lag)
        turned = turned.astype(complex)
        turned *= np.exp(-2j * np.pi * time * (frequency - skew * cycles))
        across = np.zeros(np.ptp(carriers) // PILOT_STEP + 1, complex)
        across[(carriers - carriers[0]) // PILOT_STEP] = turned
        per_skew = time * PILOT_STEP / body.modem.fft_size  # cycles from one pilot to the next
        slope = -_radio.strongest_frequency(across, min(MAX_CLOCK * per_skew, 0.4))[0] / per_skew
        level = turned * np.exp(2j * np.pi * time * slope * cycles)
        mean = level.mean()
        if abs(mean) <= 0.6 * coherent:
            break
        coherent = max(coherent, abs(mean))
        scatter = np.mean((level * mean.conj()).imag ** 2) / abs(mean) ** 4 / (len(level) - 2)
        gain = variance / (variance + scatter / np.var(2 * np.pi * time * cycles) + 1e-20)
        frequency += np.angle(mean) / (2 * np.pi * time)
        skew, variance = skew + gain * slope, max(1 - gain, 0.01) * variance
    return frequency, skew
