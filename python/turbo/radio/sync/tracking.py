"""Fits a burst's frequency and sample clock to its pilots, and samples it once a symbol.

Both trackers look at ever more of the burst, so that the part they add has not drifted far.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ...estimation.phase import smooth_phase, strongest_frequency
from ...estimation.taps import filtered
from ...modem.layout import Layout, Places
from ...soft import Samples
from ..body import PILOT_BLOCK, PILOT_PERIOD, PILOT_STEP, Multicarrier
from ..waveform import Waveform
from .finder import MAX_CLOCK
from .preamble import impulse_response, sharpest, tune
from .pulse import ROLL_OFF, Timebase

_CLOCK_VAR = 50e-6**2  # what is expected of a clock before it is measured


def _growing(first: int, whole: int) -> Iterator[int]:
    while first < whole:
        yield first
        first *= 4
    yield whole


def track_carrier(
    waveform: Waveform, layout: Layout, samples: Samples, timebase: Timebase
) -> tuple[Timebase, Samples]:
    """The burst's timebase, and its symbols with the waveform's ``reach`` more on each side."""
    reach = waveform.reach
    timebase = sharpest(waveform, samples, tune(waveform.preamble, samples, timebase, reach)[0])
    taps, noise_var = impulse_response(waveform, timebase.read(samples, 0, len(waveform.preamble)))
    known = layout.known
    blocks = np.flatnonzero(known.reshape(-1, PILOT_BLOCK).all(axis=1))
    expected = filtered(known, taps).reshape(-1, PILOT_BLOCK)[blocks]
    slopes = filtered(known, np.convolve(taps, _pulse_slope())).reshape(-1, PILOT_BLOCK)[blocks]
    noise_var += 1e-3 * float(np.vdot(taps, taps).real) + 1e-30
    limit = PILOT_BLOCK / (2 * max(PILOT_PERIOD, len(waveform.preamble)))
    for horizon in (*_growing(len(waveform.preamble) + 3072, len(known)), len(known)):
        used = blocks[blocks < horizon // PILOT_BLOCK]
        heard = timebase.read(samples, used * PILOT_BLOCK, PILOT_BLOCK)
        matched = np.zeros(used[-1] + 1, complex)
        matched[used] = np.sum(expected[: len(used)].conj() * heard, axis=1) / noise_var
        frequency = strongest_frequency(matched, limit)
        turns = np.exp(2j * np.pi * frequency * np.arange(len(matched)))
        turns *= smooth_phase(matched * turns.conj())
        error = heard * turns[used, None].conj() - expected[: len(used)]
        late, drift = _timing_line(error, slopes[: len(used)], used, noise_var, timebase.clock)
        timebase = timebase.moved(-late, frequency / PILOT_BLOCK, -drift)
    return timebase, timebase.read(samples, -reach, len(known) + 2 * reach)


def _timing_line(
    error: NDArray[np.complex128], slopes: Samples, blocks: Places, noise_var: float, clock: float
) -> tuple[float, float]:
    """How late the blocks were sampled: at symbol 0, and how much more with each symbol."""
    weight = 2 * np.sum(np.abs(slopes) ** 2, axis=1) / noise_var
    pull = 2 * np.sum(slopes.conj() * error, axis=1).real / noise_var
    basis = np.array([np.ones(len(blocks)), (blocks + 0.5) * PILOT_BLOCK])
    normal = (basis * weight) @ basis.T + np.diag([1, 1 / _CLOCK_VAR])
    late, drift = np.linalg.solve(normal, basis @ pull + [0, clock / _CLOCK_VAR])
    return np.clip(late, -1, 1), np.clip(drift, clock - MAX_CLOCK, clock + MAX_CLOCK)


def _pulse_slope() -> Samples:
    """The raised cosine's derivative at the symbols around its peak."""
    lags = np.arange(1, 7)
    after = (
        (-1.0) ** lags / lags * np.cos(np.pi * ROLL_OFF * lags) / (1 - (2 * ROLL_OFF * lags) ** 2)
    )
    return np.concatenate([-after[::-1], [0], after]).astype(np.complex64)


def track_carriers(
    preamble: Samples, body: Multicarrier, samples: Samples, timebase: Timebase
) -> tuple[Timebase, Samples]:
    """The timebase, and the body early by half a prefix, so that echoes may lie on either side."""
    prefix, period = body.modem.prefix, body.modem.symbol_samples
    timebase, profile = tune(preamble, samples, timebase, prefix)
    # Of the windows that hold the most echoes, the one that has them in its middle.
    window = 1 - 0.1 * np.linspace(-1, 1, prefix // 2 * 2 + 1) ** 2
    timebase = timebase.moved(symbols=np.convolve(profile, window, "same").argmax() - prefix)
    first, rows = len(preamble) - prefix // 2, len(body.on_lattice)
    safe = max(int(prefix / 2 / MAX_CLOCK / period), 4 * PILOT_STEP)
    heard = timebase.read(samples, len(preamble), min(safe, rows) * period).reshape(-1, period)
    timebase = timebase.moved(frequency=_prefix_frequency(heard, prefix, len(preamble)))
    for horizon in _growing(safe, rows):
        cells = body.demodulate(timebase.read(samples, first, horizon * period))
        frequency, clock = _pilot_drift(body, cells * body.on_lattice[:horizon], timebase.clock)
        timebase = timebase.moved(0, frequency, clock)
    return timebase, timebase.read(samples, first, body.length)


def _prefix_frequency(heard: Samples, prefix: int, preamble: int) -> float:
    """The offset that turns the prefixes against their originals, weighed against the preamble."""
    copy, original = heard[:, :prefix], heard[:, -prefix:]
    distance = heard.shape[1] - prefix
    match = complex(np.vdot(copy, original)) / (float(np.vdot(copy, copy).real) + 1e-30)
    precision = copy.size * distance**2 * min(abs(match), 1)
    return float(
        np.angle(match) / (2 * np.pi * distance) * precision / (precision + preamble**3 / 8)
    )


def _pilot_drift(body: Multicarrier, pilots: Samples, clock: float) -> tuple[float, float]:
    """What is left of the frequency and clock offsets, from how each carrier's pilots turn.

    The pilots are compared over longer and longer times, while the channel stays coherent.
    """
    used = body.on_lattice.any(axis=0)
    pilots, carriers = pilots[:, used], body.modem.frequencies[used]
    cycles = carriers / body.modem.fft_size
    frequency, drift, variance, coherent = 0.0, -clock, _CLOCK_VAR, 0.0
    for steps in _growing(1, max(2 * len(pilots) // (3 * PILOT_STEP), 1)):
        lag = steps * PILOT_STEP
        time = lag * body.modem.symbol_samples
        turned = np.mean(pilots[lag:] * pilots[:-lag].conj(), axis=0, dtype=complex)
        turned *= np.exp(-2j * np.pi * time * (frequency - drift * cycles))
        across = np.zeros(np.ptp(carriers) // PILOT_STEP + 1, complex)
        across[(carriers - carriers[0]) // PILOT_STEP] = turned
        per_drift = time * PILOT_STEP / body.modem.fft_size  # cycles from one pilot to the next
        slope = -strongest_frequency(across, min(MAX_CLOCK * per_drift, 0.4)) / per_drift
        level = turned * np.exp(2j * np.pi * time * slope * cycles)
        mean = level.mean()
        if abs(mean) <= 0.6 * coherent:
            break
        coherent = max(coherent, abs(mean))
        scatter = np.mean((level * mean.conj()).imag ** 2) / abs(mean) ** 4 / (len(level) - 2)
        gain = variance / (variance + scatter / np.var(2 * np.pi * time * cycles) + 1e-20)
        frequency += np.angle(mean) / (2 * np.pi * time)
        drift, variance = drift + gain * slope, max(1 - gain, 0.01) * variance
    return frequency, drift
