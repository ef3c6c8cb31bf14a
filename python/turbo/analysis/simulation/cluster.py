"""Tasks on a Dask cluster, which runs again those of a worker that it loses."""

import copyreg
import logging
import time
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack
from functools import cached_property
from typing import Any

from ..._support.checks import refusal
from ..._support.plugins import plugin_modules
from .on_worker import checked_runner
from .trials import Experiment, Outcome, Task

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 1.0  # workers come and go


class Cluster:
    """The workers of a scheduler, given by its address or as a ``distributed.Client``."""

    def __init__(self, experiments: Sequence[Experiment], scheduler: Any) -> None:
        try:
            import distributed
        except ImportError:
            raise RuntimeError(
                "a scheduler needs Dask: install python3-distributed, or distributed with pip"
            ) from None
        self._pickled = [_pickled(one) for one in experiments]
        self._cleanup = ExitStack()
        self._client = scheduler
        if not isinstance(scheduler, distributed.Client):
            self._client = _connect(distributed.Client, scheduler)
            self._cleanup.callback(self._client.close)
        self._run = checked_runner()
        self._check_workers()
        self._running = distributed.as_completed(loop=self._client.loop)
        self._lost = (CancelledError, distributed.KilledWorker)
        self._threads, self._counted = 0, -_RECOUNT_SECONDS
        if not self._client.nthreads():
            logging.getLogger(__name__).warning("waiting for the scheduler's first worker")

    def _check_workers(self) -> None:
        """Refuse unfit workers before any work is given out. A task checks those who join later."""
        for pickled in self._pickled:
            for worker, answer in self._client.run(self._run, pickled, on_error="return").items():
                if answer is not None:
                    self._cleanup.close()
                    reason = answer if isinstance(answer, str) else f"fails with {answer!r}"
                    raise _unfit(worker, reason)

    @property
    def slots(self) -> int:
        """Two for each thread, so that none waits for the network."""
        if time.monotonic() - self._counted >= _RECOUNT_SECONDS:
            self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        return 2 * max(1, self._threads)

    def submit(self, task: Task) -> None:
        numbers = (task.esn0_db, task.first, task.count, task.curve)
        self._running.add(
            self._client.submit(self._run, self._pickled[task.curve], *numbers, pure=False)
        )

    def collect(self) -> Outcome:
        try:
            future = next(self._running)
            outcome: Outcome | str = future.result()
        except self._lost as error:
            raise RuntimeError(f"the cluster dropped a task: {error!r}") from None
        if isinstance(outcome, str):
            raise _unfit(", ".join(self._client.who_has(future)[future.key]), outcome)
        return outcome

    def close(self) -> None:
        self._running.clear()
        self._cleanup.close()


def _unfit(worker: str, reason: str) -> RuntimeError:
    return RuntimeError(
        f"the worker {worker} {reason}; none of its frames were counted. Mend or remove that "
        "worker; a sweep with a result file then goes on where it stopped"
    )


def _connect(client: Callable[..., Any], address: Any) -> Any:
    from distributed.comm.addressing import get_address_host_port

    try:
        get_address_host_port(address)
    except (ValueError, TypeError):
        raise refusal("scheduler", "be an address such as tcp://HOST:8786", address) from None
    return client(address, timeout=_CONNECT_SECONDS, set_as_default=False)


def _pickled(experiment: Experiment) -> bytes:
    """With the code of a user's own parts, which the workers need not have."""
    import cloudpickle

    for module in plugin_modules():
        cloudpickle.register_pickle_by_value(module)
    # Up to Python 3.11 these hold a lock, which cannot be pickled.
    copyreg.pickle(
        cached_property, lambda one: (cached_property, (one.func,), {"attrname": one.attrname})
    )  # type: ignore[arg-type]
    return bytes(cloudpickle.dumps(experiment))
