"""The memory that a frame takes while it is simulated and decoded, and the memory that there is."""

import math
import os
import resource
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from ._support.checks import number, refusal
from .codes.wrapper import unwrapped

MEMORY_VARIABLE = "GR_TURBO_MEMORY_GB"
_PROCESS_BYTES = 300_000_000  # of Python and its libraries
_SMALL_BYTES = 100_000_000  # frames up to this size are never checked
_CONTROL_GROUPS = Path("/sys/fs/cgroup")
_OWN_GROUPS = Path("/proc/self/cgroup")


def frame_bytes(links: Sequence[Any], detector: object, estimator: object) -> int:
    """The peak for one frame and its retransmissions. The factors were fitted to measured peaks.

    A part that takes much more than its input and its output says so by ``working_bytes(link)``.
    """
    total = data_bytes(links)
    for link in links:
        total += 16 * (link.chips - link.data_chips)
        if not link.form.is_simple:
            total += 20 * link.items
        elif link.form.has_gains:
            total += 8 * link.chips
        if estimator is not None:
            total += 300 * link.chips + 30 * link.items
        parts: Any = detector, estimator, link.code, link.spreading, link.channel
        total += sum(part.working_bytes(link) for part in parts if hasattr(part, "working_bytes"))
    return int(total)


def data_bytes(links: Sequence[Any]) -> int:
    """The share of soft values, symbols and chips, which is known before any table is built."""
    first = links[0]
    unsent = max(unwrapped(first.code)[0].code_bits - first.code_bits, 0)
    total = first.users * (30 * first.code_bits + 45 * first.info_bits + 16 * unsent)
    for link in links:
        bits = (67 if link.inner_code else 22) * link.mapped_bits
        symbols = (4 + link.chips_per_symbol // 8) * link.symbols  # spreading codes: a bit a chip
        total += link.users * (bits + symbols) + 16 * link.data_chips
    return int(total)


def table_bytes(links: Sequence[Any]) -> int:
    """What links keep between their frames: the interleavers, both ways."""
    return sum(16 * link.users * link.mapped_bits for link in links)


def check_memory(needed: int, info_bits: int, how_near: str = "about") -> None:
    """Refuse frames of so many bytes, unless one fits."""
    if needed > _SMALL_BYTES and needed > (room := min(_shared(), _of_process()) - _PROCESS_BYTES):
        fitting = int(float(f"{0.9 * info_bits * max(room, 0) / needed:.2g}"))
        raise refusal(
            "info_bits",
            f"give a frame that fits the {max(room, 0) / 1e9:.1f} GB of memory here",
            info_bits,
            f"this one would take {how_near} {needed / 1e9:.1f} GB. Try {max(fitting, 1)}, "
            f"or set {MEMORY_VARIABLE} to the gigabytes that may be used",
        )


def fitting_processes(needed: int, most: int) -> int:
    """How many processes, of at most so many, have room for so many bytes each."""
    if needed <= _SMALL_BYTES:
        return most
    return max(int(min(most, _shared() / (needed + _PROCESS_BYTES))), 1)


def _shared() -> float:
    """The bytes for this process and its workers together."""
    if given := os.environ.get(MEMORY_VARIABLE):
        return 1e9 * number(MEMORY_VARIABLE, given, 0.1, 1e6)
    return min(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"), *_group_limits(), math.inf)


def _of_process() -> float:
    """As ``ulimit`` has it."""
    if os.environ.get(MEMORY_VARIABLE):
        return math.inf
    limits = (resource.getrlimit(one)[0] for one in (resource.RLIMIT_AS, resource.RLIMIT_DATA))
    return min((one for one in limits if one != resource.RLIM_INFINITY), default=math.inf)


def _group_limits() -> Iterator[int]:
    """Those of a container or a batch job, in either version of Linux's control groups."""
    with suppress(OSError):
        for line in _OWN_GROUPS.read_text().splitlines():
            _, controllers, name = line.split(":", 2)
            file = "memory.limit_in_bytes" if controllers else "memory.max"
            group = Path(name.lstrip("/"))
            for folder in group, *group.parents:
                with suppress(OSError, ValueError):  # there is none, or it says "max"
                    yield int((_CONTROL_GROUPS / controllers / folder / file).read_text())
