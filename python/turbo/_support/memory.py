"""The allocator's part in the speed of a simulation."""

import ctypes

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # mallopt's parameters


def keep_freed_memory() -> None:
    """Keep glibc from returning each pass's arrays to the system, only to fault them in again.

    Call it once, at the start of a program that decodes many frames. It acts on the whole process,
    so the library never does it unasked; the command, a sweep's workers and GRC's flowgraphs do.
    glibc then keeps up to 64 MiB of freed memory in each of its arenas, even where Dask has set a
    lower limit in the environment. Other C libraries are left as they are.
    """
    libc = ctypes.CDLL(None)
    if hasattr(libc, "gnu_get_libc_version"):
        libc.mallopt(_MMAP_THRESHOLD, 32 << 20)
        libc.mallopt(_TRIM_THRESHOLD, 64 << 20)
