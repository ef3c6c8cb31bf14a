"""What a listener's receiver costs and how soon it answers, and what it makes of colliding bursts.

SNR is the mean signal power over the noise in 3 kHz. It takes about three minutes.
"""

import json
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import turbo
from gnuradio.turbo.radio import AirReceiver, AirTransmitter, Hfdl
from scipy import signal

from . import hf
from .table import Row

BAND_RATE, BAND_S = 768_000, 20
CENTRES_HZ = np.linspace(-330e3, 330e3, 12).round(-3)
SLOT_S = 32 / 13
SLOTS = 30
PLAIN = """
info_bits = 4064
crc = { name = "crc-32" }
code = { generators = "171,133" }
mapping = { name = "qpsk" }
layout = { training = 32, every = 256 }
air = { preamble = 128, samples_per_symbol = 4 }
"""


def run() -> Iterator[Row]:
    yield from steady()
    for share in 0.25, 0.5, 1:
        yield band(share)
    for share in 0.125, 0.5:
        yield from piped(share)
    yield from collisions()


def steady() -> Iterator[Row]:
    for changes in [], ["air.samples_per_symbol=2"], ["info_bits=992"], ["mapping.name=16qam"]:
        file = turbo.LinkFile.from_text(PLAIN, changes)
        data = np.random.default_rng(0).bytes(100 * file.link.info_bits // 8)
        samples = np.concatenate([*AirTransmitter(file, 1e6, snr_db=14).samples(data)])
        spent, messages = cost(AirReceiver(file, 1e6, 0), samples, 1 << 16)
        speed, case = len(samples) / spent / 1e6, " ".join(["a steady plain format", *changes])
        yield Row(case, f"{speed:.1f} Msample/s", "3", speed >= 3 and len(messages) == 100)


def cost(receiver: AirReceiver, samples: np.ndarray, piece: int) -> tuple[float, list[Any]]:
    began = time.process_time()
    messages = list(receiver.receive(np.array_split(samples, len(samples) // piece)))
    return time.process_time() - began, messages


def wide_band(share: float) -> tuple[np.ndarray, int]:
    """Twelve channels with a burst at 10 dB in that share of their slots, and the bursts' count."""
    random, count = np.random.default_rng(1), 0
    samples = random.standard_normal(2 * BAND_RATE * BAND_S, np.float32).view(np.complex64)
    samples *= (BAND_RATE / 6000 / 10) ** 0.5
    for at, centre_hz in enumerate(CENTRES_HZ):
        mode = ("300S", "600S", "1200S")[at % 3]
        burst = signal.resample_poly(hf.sent(Hfdl(), mode, hf.hfdl_bursts(mode, 1)), 96, 1)
        burst = burst * np.exp(
            2j * np.pi * (centre_hz + 5 * at - 30) / BAND_RATE * np.arange(len(burst))
        )
        for slot in range(int(BAND_S / SLOT_S) - 1):
            if (slot + at) % round(1 / share) == 0:
                samples[int(slot * SLOT_S * BAND_RATE) :][: len(burst)] += burst
                count += 1
    return samples / 100, count


def band(share: float) -> Row:
    samples, count = wide_band(share)
    spent, messages = cost(AirReceiver(Hfdl(), BAND_RATE, CENTRES_HZ), samples, 1 << 14)
    case = f"12 channels of 768 ksample/s, {share:.0%} of the slots used"
    measured = f"{spent / BAND_S:.3f} of a core; {len(messages)} of {count} bursts"
    return Row(case, measured, "0.045", spent <= 0.045 * BAND_S and len(messages) == count)


def piped(used: float) -> Iterator[Row]:
    """The command, on a pipe that is written at the band's own pace."""

    samples, count = wide_band(used)
    data, size = (samples.view(np.float32) * 32767).astype(np.int16).tobytes(), 1 << 16
    words = ["decode", "hfdl", "--from", "-", "--rate", str(BAND_RATE), "--sample-type", "cs16"]
    words += ["--centre=" + ",".join(map(str, CENTRES_HZ)), "--output", "jsonl"]
    pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-m", "gnuradio.turbo", *words], **pipes) as child:
        assert child.stdin and child.stdout
        lines: list[tuple[float, bytes]] = []
        stamped = ((time.monotonic(), line) for line in child.stdout)
        reader = threading.Thread(target=lines.extend, args=[stamped])
        reader.start()
        child.stdin.write(
            data[-4 * BAND_RATE :]
        )  # a second of noise, which returns once it has started up
        time.sleep(1)
        before, began = cpu_s(child.pid), time.monotonic()
        for first in range(0, len(data), size):
            time.sleep(max(began + (first + size) / 4 / BAND_RATE - time.monotonic(), 0))
            child.stdin.write(data[first : first + size])
            child.stdin.flush()
        share = (cpu_s(child.pid) - before) / BAND_S
        child.stdin.close()
        reader.join()
    records = [(at - began + 1, json.loads(line)) for at, line in lines]
    delays = [at - one["time_s"] - one["duration_s"] for at, one in records]
    measured = f"{share:.3f} of a core; {len(delays)} of {count} bursts"
    yield Row(
        f"{used:.0%} of the slots, from a paced pipe",
        measured,
        "0.045",
        share <= 0.045 and len(delays) == count,
    )
    measured = f"{np.median(delays):.2f} s, at most {max(delays):.2f} s"
    yield Row("from a burst's end to its record", measured, "0.4 s", max(delays) <= 0.4)


def cpu_s(pid: int) -> float:
    ticks = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


def collisions() -> Iterator[Row]:
    """Two bursts in each slot, up to 30 ms and 60 Hz apart. The weaker has an SNR of 10 dB."""
    for mode, path in ("300S", None), ("300S", (2, 1)), ("1200S", None), ("1200S", (2, 1)):
        bursts = hf.hfdl_bursts(mode, 2 * SLOTS)
        strong, weak = (slots(mode, bursts[at::2], path, seed=at) for at in range(2))
        counts = []
        for lead_db in 0, 3, 6, 10, 15:
            samples = hf.noisy(strong * 10 ** (lead_db / 20) + weak, 10)
            found = {one.data for one in hf.heard(Hfdl(), samples)}
            both = sum(found >= set(bursts[at : at + 2]) for at in range(0, 2 * SLOTS, 2))
            counts.append(f"{lead_db} dB apart: {both}")
        yield Row(f"HFDL {mode}, {hf.named(path)}: both of {SLOTS} pairs", ", ".join(counts))


def slots(mode: str, bursts: list[bytes], path: hf.Path, seed: int) -> np.ndarray:
    random, each = np.random.default_rng(seed), []
    for burst in bursts:
        samples = np.roll(hf.sent(Hfdl(), mode, [burst]), random.integers(240))
        offset_hz = random.uniform(-30, 30) - hf.OFFSET_HZ
        each.append(samples * np.exp(2j * np.pi * offset_hz / hf.RATE * np.arange(len(samples))))
    return hf.faded(np.concatenate(each), path, seed)
