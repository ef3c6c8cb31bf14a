"""Flowgraphs in tests, with pytest or gr_unittest.

GNU Radio's own ``run`` returns as usual when a block has failed, and waits for ever on a stall.
"""

import importlib.util
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr
from numpy.typing import ArrayLike, DTypeLike

from ._support.checks import number, refusal
from ._support.errors import InputError
from .blocks.faults import fault_count, raise_faults

__all__ = ["load", "run", "through"]

_POLL_S = 0.01
_STOP_S = 10  # that the blocks get to finish their last call
_SUFFIXES = {"u1": "b", "i1": "b", "i2": "s", "i4": "i", "f4": "f", "c8": "c"}
_ITEMS: dict[str, Any] = {"b": np.uint8, "i": np.uint8, "f": np.float32, "c": np.complex64}


def run(
    graph: Any, timeout: float = 60, until: Callable[[], object] | None = None, **start: Any
) -> Any:
    """Run a flowgraph to its end, and return it. It raises a block's fault, or ``TimeoutError``.

    timeout: in seconds.
    until: stop once this gives true, for a flowgraph that has no end.
    start: for the top block's ``start``, such as ``max_noutput_items``.
    """
    end, first_fault = time.monotonic() + number("timeout", timeout, 0, 1e9), fault_count()
    waiting = threading.Thread(target=graph.wait, daemon=True)
    graph.start(**start)
    waiting.start()
    try:
        while waiting.is_alive() and fault_count() == first_fault and not (until and until()):
            if time.monotonic() > end:
                raise TimeoutError(f"the flowgraph still ran after {timeout:g} s")
            waiting.join(_POLL_S)
    finally:
        if waiting.is_alive():
            graph.stop()
            waiting.join(_STOP_S)
    raise_faults(first_fault)
    if until and not until():
        raise TimeoutError("the flowgraph ended before the condition held")
    return graph


def through(
    items: ArrayLike,
    *chain: Any,
    dtype: DTypeLike = np.uint8,
    tags: Sequence[Any] = (),
    timeout: float = 60,
) -> np.ndarray:
    """What a row of blocks makes of an array of bits, floats or complex numbers, as one stream.

    dtype: of the last block's items.
    tags: stream tags on the items.

    >>> from gnuradio import turbo
    >>> through([1, 0, 1], turbo.encoder(turbo.ConvolutionalCode("7,5", 3))).tolist()
    [1, 1, 1, 0, 0, 0, 1, 0, 1, 1]
    """
    given = np.ravel(items)
    if given.dtype.str[1:] not in _SUFFIXES:
        given = given.astype(_ITEMS.get(given.dtype.kind, np.uint8))
    given = given.view(np.uint8) if given.itemsize == 1 else given
    source = _stock("vector_source", given.dtype)(given.tolist(), False, 1, list(tags))
    graph, sink = gr.top_block(), _stock("vector_sink", dtype)()
    graph.connect(source, *chain, sink)
    run(graph, timeout)
    return np.array(sink.data()).astype(dtype)


def _stock(name: str, dtype: DTypeLike) -> Any:
    if not (suffix := _SUFFIXES.get(np.dtype(dtype).str[1:])):
        raise refusal("dtype", "be that of a stream, such as uint8, float32 or complex64", dtype)
    return getattr(blocks, f"{name}_{suffix}")


def load(path: str | PathLike[str], /, **parameters: Any) -> Any:
    """The top block of a ``.grc`` file, or of the script made from one, with these Parameters.

    Its blocks are its attributes, under their IDs.
    """
    if Path(path).suffix != ".grc":
        return _top_block(Path(path), parameters)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, shutil.which("grcc") or "grcc", "-o", folder, str(path)]
        done = subprocess.run(command, capture_output=True, text=True)
        scripts = [one for one in Path(folder).glob("*.py") if "gr.top_block" in one.read_text()]
        if done.returncode or not scripts:
            raise InputError(f"{path} does not compile:\n{done.stdout}{done.stderr}")
        return _top_block(scripts[0], parameters)


def _top_block(script: Path, parameters: dict[str, Any]) -> Any:
    spec: Any = importlib.util.spec_from_file_location(script.stem, script)
    module = importlib.util.module_from_spec(spec)
    sys.path.insert(0, str(script.parent))  # its Python Module blocks are files beside it
    try:
        spec.loader.exec_module(module)
    finally:
        sys.path.remove(str(script.parent))
    return getattr(module, script.stem)(**parameters)
