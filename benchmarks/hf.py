"""What the two HF formats need of the SNR, with one pass and with iteration, and their speed.

SNR is the mean signal power over the noise in 3 kHz. The channel is made here, by filtering noise,
and shares nothing with the library's. Every signal lies 37 Hz off, and acquisition is included.
It takes about ten minutes.
"""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from gnuradio import turbo
from gnuradio.turbo.radio import AirReceiver, AirTransmitter, Hfdl, SerialTone
from scipy import fft, signal

from .table import Row

RATE = 8000
OFFSET_HZ = 37.0
BURSTS = 200
Path = tuple[float, float] | None  # the delay in ms and the spread in Hz

# Table XVI of MIL-STD-188-110C, with the long interleaver: rate, path, SNR and bit error rate.
STANDARD: list[tuple[int, Path, float, float]] = [
    (2400, None, 10, 1e-5),
    (2400, (2, 1), 18, 1e-5),
    (2400, (2, 5), 30, 1e-3),
    (2400, (5, 1), 30, 1e-5),
    (1200, (2, 1), 11, 1e-5),
    (600, (2, 1), 7, 1e-5),
]
SPARE_DB = 3
STANDARD_BITS = 1_000_000


def run() -> Iterator[Row]:
    yield from speeds()
    yield memory()
    yield hfdl_target()
    yield from standard()
    yield from clock_errors()
    yield from needed_snrs()


def sent(form: Any, mode: str, messages: list[bytes]) -> np.ndarray:
    """I/Q samples in which the signal, while it is on, has unit power."""
    transmitter = AirTransmitter(form, RATE, mode, audio=False)
    samples = np.concatenate([piece for one in messages for piece in transmitter.samples(one)])
    return samples / np.sqrt(np.mean(np.abs(samples[np.abs(samples) > 1e-2]) ** 2))


def faded(samples: np.ndarray, path: Path, seed: int = 1) -> np.ndarray:
    """Two equal Rayleigh paths with Gaussian spectra, whose spread is two standard deviations."""
    samples = samples * np.exp(2j * np.pi * OFFSET_HZ / RATE * np.arange(len(samples)))
    if path is None:
        return samples
    random, times = np.random.default_rng(seed), np.arange(len(samples)) * 400 / RATE
    knots = fft.next_fast_len(int(times[-1]) + 20_000)
    shape = np.exp(-((fft.fftfreq(knots, 1 / 400) / path[1]) ** 2))
    shape /= np.sqrt(4 * np.mean(shape**2))
    gains = fft.ifft(fft.fft(random.normal(size=(2, 2 * knots)).view(complex)) * shape)
    early, late = (np.interp(times, np.arange(knots), gain) for gain in gains)
    return early * samples + late * np.roll(samples, round(path[0] * RATE / 1000))


def noisy(samples: np.ndarray, snr_db: float) -> np.ndarray:
    noise = np.random.default_rng(2).normal(size=2 * len(samples)).view(complex)
    return (samples + np.sqrt(10 ** (-snr_db / 10) * RATE / 6000) * noise).astype(np.complex64)


def heard(form: Any, samples: np.ndarray, **settings: Any) -> list[Any]:
    pieces = np.array_split(samples, len(samples) // 4096)
    return list(AirReceiver(form, RATE, 0, **settings).receive(pieces))


def hfdl_bursts(mode: str, count: int = BURSTS) -> list[bytes]:
    return Hfdl().split(np.random.default_rng(3).bytes(1000 * count), mode)[:count]


def hfdl_lost(mode: str, path: Path, count: int = BURSTS) -> Callable[..., float]:
    """The share of the bursts that is lost, as a function of the SNR and the receiver."""
    bursts = hfdl_bursts(mode, count)
    samples = faded(sent(Hfdl(), mode, bursts), path)

    def lost(snr_db: float, **settings: Any) -> float:
        found = {one.data for one in heard(Hfdl(), noisy(samples, snr_db), **settings)}
        return 1 - len(found & set(bursts)) / count

    return lost


def serial_tone_ber(mode: str, path: Path, bits: int, ppm: float = 0) -> Callable[..., float]:
    """The same for bit errors, in messages of a minute. Half of what is lost counts as wrong."""
    size, random = int(mode[:-1]) * 60 // 8, np.random.default_rng(4)
    messages = [random.bytes(size) for _ in range(-(-bits // (8 * size)))]
    samples = faded(sent(SerialTone(), mode, messages), path)
    period_s = len(samples) / RATE / len(messages)
    if ppm:
        samples = signal.resample(samples, round(len(samples) * (1 + 1e-6 * ppm)))

    def ber(snr_db: float, **settings: Any) -> float:
        errors = [4 * size] * len(messages)
        for one in heard(SerialTone(), noisy(samples, snr_db), **settings):
            at = int(one.time_s / period_s)
            right = messages[at][one.offset :][: len(one.data)]
            differences = int.from_bytes(one.data[: len(right)], "big") ^ int.from_bytes(
                right, "big"
            )
            errors[at] += differences.bit_count() - 4 * len(right)
        return sum(errors) / (8 * size * len(messages))

    return ber


def named(path: Path) -> str:
    return f"{path[0]:g} ms, {path[1]:g} Hz" if path else "no fading"


def hfdl_target() -> Row:
    lost = hfdl_lost("1800S", (2, 1), 400)
    share, once = 1 - lost(7.5), 1 - lost(7.5, iterations=1)
    measured = f"{share:.1%} of 400 bursts; {once:.1%} in one pass"
    return Row("HFDL 1800, 2 ms, 1 Hz, at 7.5 dB", measured, "90 %", share >= 0.9)


def standard() -> Iterator[Row]:
    for rate, path, snr_db, target in STANDARD:
        snr_db -= SPARE_DB if path else 0
        ber = serial_tone_ber(f"{rate}L", path, STANDARD_BITS)(snr_db)
        case = f"110A {rate}L, {named(path)}, at {snr_db:g} dB"
        measured = f"BER {ber:.1e}" if ber else "no errors"
        yield Row(case, f"{measured} in 1e6 bits", f"{target:g}", ber <= target)


def crossing(
    failures: Callable[[float], float], target: float, snr_db: float, step: float
) -> float:
    """The SNR at which the failures fall through the target, between two measured points."""
    found = failures(snr_db)
    step = step if found > target else -step
    for _ in range(40):
        before, snr_db, found = found, snr_db + step, failures(snr_db + step)
        if (found > target) != (before > target):
            logs = np.log(np.maximum([before, found], target / 30) / target)
            return float(snr_db - step * logs[1] / (logs[1] - logs[0]))
    return np.inf


@dataclass(frozen=True)
class Deaf:
    """The equalizer without the decoder's help. Its own decisions still improve the estimate."""

    takes_responses = True

    def start(self, link: turbo.Link, seen: turbo.Observation) -> Callable[..., np.ndarray]:
        step = turbo.detectors.RefiningDetector(turbo.MmseDetector()).start(link, seen)
        return lambda prior: step(np.zeros_like(prior))


@dataclass(frozen=True)
class Unrefined(turbo.WienerEstimator):
    """Leaves the refining to ``Deaf``."""

    iterative: bool = False


def needed_snrs() -> Iterator[Row]:
    cases = [
        ("HFDL 300", None, hfdl_lost("300S", None), 0.1, -6),
        ("HFDL 300", (2, 1), hfdl_lost("300S", (2, 1)), 0.1, -3),
        ("HFDL 1200", (2, 1), hfdl_lost("1200S", (2, 1)), 0.1, 3),
        ("HFDL 1800", None, hfdl_lost("1800S", None), 0.1, 4),
        ("HFDL 1800", (2, 1), hfdl_lost("1800S", (2, 1)), 0.1, 7),
        ("110A 600L", (2, 1), serial_tone_ber("600L", (2, 1), 200_000), 1e-3, 1),
        ("110A 1200L", (2, 1), serial_tone_ber("1200L", (2, 1), 400_000), 1e-3, 4),
        ("110A 2400L", (2, 1), serial_tone_ber("2400L", (2, 1), 800_000), 1e-3, 8),
    ]
    for name, path, failures, target, snr_db in cases:
        turbo_db = crossing(failures, target, snr_db, 0.5)
        alone = partial(failures, detector=Deaf(), estimator=Unrefined(), iterations=4)
        alone_db = crossing(alone, target, round(turbo_db + 0.5), 1)
        once_db = crossing(partial(failures, iterations=1), target, round(alone_db), 1)
        goal = "90 % of bursts" if target == 0.1 else "a BER of 1e-3"
        measured = f"one pass {once_db:.1f}, no feedback {alone_db:.1f}, iterated {turbo_db:.1f} dB"
        yield Row(f"{name}, {named(path)}: {goal}", measured)


def clock_errors() -> Iterator[Row]:
    exact, *off = (
        crossing(serial_tone_ber("2400L", (2, 1), 400_000, ppm), 1e-3, 8, 0.5)
        for ppm in (0, 100, -100)
    )
    loss = max(off) - exact
    yield Row("110A 2400L, 2 ms, 1 Hz: loss to 100 ppm", f"{loss:.2f} dB", "0.5 dB", loss <= 0.5)


def speeds() -> Iterator[Row]:
    text = [np.random.default_rng(5).bytes(9000)]
    cases = [
        ("HFDL, noise", Hfdl(), np.zeros(60 * RATE), 0),
        ("HFDL 300 in every slot", Hfdl(), sent(Hfdl(), "300S", hfdl_bursts("300S", 24)), 0),
        ("HFDL 1800 in every slot", Hfdl(), sent(Hfdl(), "1800S", hfdl_bursts("1800S", 24)), 7.5),
        ("HFDL 1800, too weak", Hfdl(), sent(Hfdl(), "1800S", hfdl_bursts("1800S", 24)), 3),
        ("110A, noise", SerialTone(), np.zeros(60 * RATE), 0),
        ("110A 75S", SerialTone(), sent(SerialTone(), "75S", [text[0][:300]]), 0),
        ("110A 2400S", SerialTone(), sent(SerialTone(), "2400S", text), 10),
        ("110A 2400L", SerialTone(), sent(SerialTone(), "2400L", text), 9),
        ("110A 4800S", SerialTone(), sent(SerialTone(), "4800S", text), 20),
    ]
    for name, form, samples, snr_db in cases:
        samples, best = noisy(faded(samples, (2, 1)), snr_db), np.inf
        for _ in range(3):
            began = time.process_time()
            heard(form, samples)
            best = min(best, time.process_time() - began)
        ratio = len(samples) / RATE / best
        case = name + f", 2 ms, 1 Hz, {snr_db:g} dB" * ("noise" not in name)
        yield Row(case, f"{ratio:.0f}x real time", "20x", ratio >= 20)


def memory() -> Row:
    """Ten bursts and a silence, over and over."""
    samples = noisy(np.pad(sent(Hfdl(), "1200S", hfdl_bursts("1200S", 10)), (0, 34 * RATE)), 10)
    receiver, count, held = AirReceiver(Hfdl(), RATE), 0, []
    tracemalloc.start()
    while receiver.seconds < 3600:
        count += sum(len(receiver.feed(piece)) for piece in np.array_split(samples, 100))
        held.append(tracemalloc.get_traced_memory()[0] / 1e6)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    early, late = max(held[:20]), max(held[-10:])
    measured = f"{early:.1f} MB in 20 minutes, {late:.1f} MB after 60; {peak:.0f} MB at the peak"
    return Row(
        "memory that is held", measured, "flat", late < early + 1 and count == 10 * len(held)
    )
