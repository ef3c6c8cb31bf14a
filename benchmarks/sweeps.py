"""How well a sweep uses the kernels and the cores, and how it scales with the frame."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any
from unittest import mock

from gnuradio import turbo
from gnuradio.turbo import _kernels
from gnuradio.turbo.analysis import sweep

from .table import Row

SECONDS = 1.0
ROUNDS = 5
LINK = "turbo-equalizer"
# Every frame takes all its passes, whatever its length.
EQUAL_WORK = ["receiver.early_stop=false"]
ONE_RUN = """
import json, pathlib, sys
from gnuradio import turbo
changes, settings = json.loads(sys.argv[2])
link, status = turbo.load(sys.argv[1], changes), pathlib.Path("/proc/self/status")
peak = lambda: 1024 * int(status.read_text().partition("VmHWM:")[2].split()[0])
turbo.analysis.sweep(turbo.load(sys.argv[1], "info_bits=10"), ebn0_db=0, frames=1, jobs=1)
before = peak()
point, = turbo.analysis.sweep(link, ebn0_db=link.working_ebn0_db, **settings).points
print(json.dumps({"rate": point.bits / point.seconds, "memory": peak() - before}))
"""


def run() -> list[Row]:
    """The table's rows."""
    return [*map(kernel_share, turbo.presets()), two_workers(), *short_frames(), *long_frames()]


@contextmanager
def timed_kernels() -> Iterator[list[float]]:
    """Collects the duration of every call into C++."""
    durations: list[float] = []

    def timed(function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any, **keywords: Any) -> Any:
            start = time.thread_time()
            result = function(*arguments, **keywords)
            durations.append(time.thread_time() - start)
            return result

        return call

    with ExitStack() as patches:
        classes = [one for one in vars(_kernels).values() if isinstance(one, type)]
        for owner in (_kernels, *classes):
            for name, member in list(vars(owner).items()):
                if callable(member) and member not in classes and not name.startswith("_"):
                    patches.enter_context(mock.patch.object(owner, name, timed(member)))
        yield durations


def bit_rate(file: turbo.LinkFile) -> float:
    """Information bits per second of processor time, in a sweep at the working point."""
    start = time.process_time()
    (point,) = sweep(file, ebn0_db=file.working_ebn0_db, seconds=SECONDS, jobs=1).points
    return point.bits / (time.process_time() - start)


def kernel_share(preset: str) -> Row:
    """The share of a sweep's time inside the kernels. The timing itself counts as outside."""
    file = turbo.load(preset)
    sweep(file, ebn0_db=file.working_ebn0_db + 3, frames=1, jobs=1)  # builds the link's tables
    with timed_kernels() as durations:
        start = time.thread_time()
        rate = bit_rate(file)
        share = sum(durations) / (time.thread_time() - start)
    measured = f"{share:.0%} at {rate / 1e6:.2f} Mbit/s"
    return Row(f"time in the kernels: {preset}", measured, "70%", share >= 0.7)


def side_by_side(copies: int, changes: list[str], **settings: Any) -> list[dict[str, float]]:
    """Sweeps in processes of their own: each one's bits per second, and the bytes that it took."""
    call = [sys.executable, "-c", ONE_RUN, LINK, json.dumps([changes, settings])]
    runs = [subprocess.Popen(call, stdout=subprocess.PIPE) for _ in range(copies)]
    return [json.loads(one.communicate()[0]) for one in runs]


def two_workers() -> Row:
    """One sweep on two workers against two sweeps at once, which share nothing but the machine."""
    together = apart = 0.0
    for _ in range(ROUNDS):
        together += side_by_side(1, [], seconds=3 * SECONDS, jobs=2)[0]["rate"]
        apart += sum(one["rate"] for one in side_by_side(2, [], seconds=3 * SECONDS, jobs=1))
    ratio = together / apart
    return Row("two workers against two separate runs", f"{ratio:.0%}", "90%", ratio >= 0.9)


def rate_ratio(first: int, second: int, changes: list[str]) -> float:
    """The bit rate with frames of one length against that with another; the median of rounds."""
    files = [turbo.load(LINK, [f"info_bits={bits}", *changes]) for bits in (first, second)]
    return statistics.median(bit_rate(files[0]) / bit_rate(files[1]) for _ in range(ROUNDS))


def short_frames() -> Iterator[Row]:
    """Frames of 256 bits against frames of 10000."""
    for passes, changes in (("early stop", []), ("all passes", EQUAL_WORK)):
        ratio = rate_ratio(256, 10_000, changes)
        case = f"bit rate, frames of 256 against 10000 bits, {passes}"
        yield Row(case, f"{ratio:.0%}", "50%", ratio >= 0.5)


def long_frames() -> Iterator[Row]:
    """The cost of a frame ten times as long."""
    for bits in (10_000, 100_000):
        ratio = 10 * rate_ratio(bits, 10 * bits, EQUAL_WORK)
        case = f"time, a frame of {10 * bits} against {bits} bits"
        yield Row(case, f"{ratio:.1f}x", "at most 15x", ratio <= 15)
    short, long = (
        side_by_side(1, [f"info_bits={bits}", *EQUAL_WORK], frames=1, jobs=1)[0]["memory"]
        for bits in (100_000, 1_000_000)
    )
    measured = f"{long / short:.1f}x ({long / 1e6:.0f} MB)"
    case = "memory, a frame of 1000000 against 100000 bits"
    yield Row(case, measured, "at most 10x", long <= 10 * short)
