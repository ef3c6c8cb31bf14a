"""What runs on a Dask worker, which may have another gr-turbo than the sweep, or none."""

import hashlib
import importlib
import os
import pickle
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from ... import __version__
from ..._support.memory import keep_freed_memory
from .trials import Experiment, Outcome, Task


def checked_runner() -> Callable[..., Outcome | str | None]:
    """The function of every task. It gives the task's outcome, or says why its worker is unfit.

    Being nested, it travels with its code, and needs nothing of gr-turbo until it has checked.
    """
    module, version, digest = __name__, __version__, source_digest()

    def run_if_fit(pickled: bytes, *task: Any) -> Any:
        try:
            found = importlib.import_module(module.rsplit(".", 3)[0]).__version__
        except Exception as error:
            return f"has no working gr-turbo: {error!r}"
        if found != version:
            return f"has version {found} of gr-turbo, where this sweep has {version}"
        try:
            there = importlib.import_module(module)
            is_same = there.source_digest() == digest
        except Exception:
            is_same = False
        if not is_same:
            return f"has another source of gr-turbo {version} than this sweep"
        return there.run(pickled, *task)

    return run_if_fit


@cache
def source_digest() -> str:
    """Of the package's Python files, since checkouts that differ may share a version."""
    package, digest = Path(__file__).parents[2], hashlib.sha256()
    walk = os.walk(package, followlinks=True)
    for path in sorted(Path(folder, name) for folder, _, names in walk for name in names):
        if path.suffix == ".py" and path.stem.isidentifier() and path.exists():
            digest.update(f"{path.relative_to(package)}\0".encode() + path.read_bytes())
    return digest.hexdigest()


def run(pickled: bytes, *task: Any) -> Outcome | str | None:
    """The outcome of a task; without one, only load the experiment."""
    try:
        experiment = _unpickled(pickled)
    except Exception as error:
        return f"cannot load this link: {error!r}"
    return experiment.run(Task(*task)) if task else None


@lru_cache(maxsize=4)
def _unpickled(pickled: bytes) -> Experiment:
    keep_freed_memory()
    experiment: Experiment = pickle.loads(pickled)
    return experiment
