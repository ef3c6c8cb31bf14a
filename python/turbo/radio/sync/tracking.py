"""Fits a burst's frequency, its drift and the sample clock to the pilots, and samples the burst.

Both trackers look at ever more of the burst, so that the part they add has not strayed far.
"""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ... import _radio
from ...core.soft import Samples
from ...modem.layout import Layout
from ..body import PILOT_BLOCK, PILOT_PERIOD, PILOT_STEP, Multicarrier
from ..waveform import Waveform
from .finder import MAX_CLOCK
from .pulse import ROLL_OFF, Timebase, matched_filters

_CLOCK_VAR = 50e-6**2  # what is expected of a clock before it is measured
_EVIDENCE = 10  # in log-likelihood, for which a drift is believed


def _growing(first: int, whole: int) -> Iterator[int]:
    while first < whole:
        yield first
        first *= 4
    yield whole


def track_carrier(
    waveform: Waveform, layout: Layout, samples: Samples, timebase: Timebase
) -> tuple[Timebase, Samples]:
    """The burst's timebase, and its symbols with the waveform's ``reach`` more on each side."""
    timebase = Timebase(*_tracker(waveform, layout)(samples, matched_filters(ROLL_OFF), timebase))
    return timebase, timebase.read(samples, -waveform.reach, len(layout.known) + 2 * waveform.reach)


def first_taps(waveform: Waveform, layout: Layout, symbols: Samples) -> tuple[Samples, float]:
    """The significant taps and the noise variance that the preamble shows in those symbols."""
    return _tracker(waveform, layout).first_taps(symbols[waveform.reach :])


@lru_cache(maxsize=8)
def _tracker(waveform: Waveform, layout: Layout) -> _radio.CarrierTracker:
    preamble, reach, known = waveform.preamble, waveform.reach, layout.known
    from_taps = sliding_window_view(np.pad(preamble, (reach, 0)), 2 * reach + 1)[:, ::-1]
    blocks = np.flatnonzero(known.reshape(-1, PILOT_BLOCK).all(axis=1))
    horizons = [one // PILOT_BLOCK for one in _growing(len(preamble) + 3072, len(known))]
    limits = PILOT_BLOCK / (2 * max(PILOT_PERIOD, len(preamble))), MAX_CLOCK, _CLOCK_VAR
    pilots = known, PILOT_BLOCK, blocks, _pulse_slope(), horizons
    return _radio.CarrierTracker(preamble, np.linalg.pinv(from_taps).conj(), *pilots, limits)


def _pulse_slope() -> NDArray[np.float64]:
    """The raised cosine's derivative at the symbols around its peak."""
    lags = np.arange(1, 7)
    after = (
        (-1.0) ** lags / lags * np.cos(np.pi * ROLL_OFF * lags) / (1 - (2 * ROLL_OFF * lags) ** 2)
    )
    return np.concatenate([-after[::-1], [0], after])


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
    for horizon in _growing(safe, rows):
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
    frequency, skew, variance, coherent = 0.0, -clock, _CLOCK_VAR, 0.0
    for steps in _growing(1, max(2 * len(pilots) // (3 * PILOT_STEP), 1)):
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
