"""Small matrices, on one thread of the linear algebra library."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_users, _limit = 0, None


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401 (its library may be another than NumPy's)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """OpenBLAS's threads spin while they wait, which costs tenfold when the cores are busy.

    The limit holds for the whole process, so the last thread to leave lifts it.
    """
    global _users, _limit
    with _lock:
        _limit, _users = _limit or _controller().limit(limits=1, user_api="blas"), _users + 1
    try:
        yield
    finally:
        with _lock:
            if not (_users := _users - 1) and _limit:
                _limit.restore_original_limits()
                _limit = None
