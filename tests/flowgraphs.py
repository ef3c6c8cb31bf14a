"""What the tests need of flowgraphs beyond ``turbo.testing``."""

import shutil
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from gnuradio import blocks, gr
from gnuradio.turbo import testing
from gnuradio.turbo.blocks.frame_tag import KEY, FrameTag

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "apps" / "flowgraphs"
TIMEOUT_S = 180
_SUFFIXES = {np.dtype(np.uint8): "b", np.dtype(np.float32): "f", np.dtype(np.complex64): "c"}

run = partial(testing.run, timeout=TIMEOUT_S)
top_block = testing.load


def wait_until_ended(graph):
    waiting = threading.Thread(target=graph.wait, daemon=True)
    waiting.start()
    waiting.join(TIMEOUT_S)
    hangs = waiting.is_alive()
    if hangs:
        graph.stop()
        waiting.join(10)
    assert not hangs, "the flowgraph did not end"
    return graph


def connected(*chains):
    """A top block with each chain of blocks, or of (block, port), connected in a row."""
    graph = gr.top_block()
    for chain in chains:
        graph.connect(*chain)
    return graph


def source(items, tags=None):
    """A stock source of an array, with a FrameTag at each of the offsets in ``tags``."""
    items = np.ravel(items)
    tagged = [
        gr.tag_utils.python_to_tag((offset, KEY, tag.value)) for offset, tag in (tags or {}).items()
    ]
    make = getattr(blocks, "vector_source_" + _SUFFIXES[items.dtype])
    return make(items.tolist(), False, 1, tagged)


def sink(dtype):
    """A stock sink; ``received`` reads it."""
    return getattr(blocks, "vector_sink_" + _SUFFIXES[np.dtype(dtype)])()


def received(vector_sink):
    return np.array(vector_sink.data())


def frame_tags(vector_sink):
    """The FrameTag at each offset."""
    tags = [tag for tag in vector_sink.tags() if str(tag.key) == str(KEY)]
    return {tag.offset: FrameTag.read(tag.value, 0) for tag in tags}


def through(block, inputs, outputs, **start):
    """What ``block`` makes of arrays or source blocks: an array for each dtype in ``outputs``."""
    sources = [source(one) if isinstance(one, np.ndarray) else one for one in inputs]
    sinks = [sink(dtype) for dtype in outputs]
    chains = [(one, (block, at)) for at, one in enumerate(sources)]
    run(connected(*chains, *(((block, at), one) for at, one in enumerate(sinks))), **start)
    return [received(one).astype(dtype) for one, dtype in zip(sinks, outputs, strict=True)]


def fault_of(block, inputs, outputs):
    """The fault that ends such a run."""
    with pytest.raises(Exception):  # noqa: B017
        through(block, inputs, outputs)
    return block.fault


def grcc(paths, folder):
    """Compile .grc files into ``folder``. One call for many is much faster than one each."""
    command = [sys.executable, shutil.which("grcc"), "-o", str(folder), *map(str, paths)]
    return subprocess.run(command, capture_output=True, text=True, timeout=TIMEOUT_S)


def compiled(paths, folder):
    """The Python file that grcc makes of each .grc file, by its name."""
    done = grcc(paths, folder)
    assert done.returncode == 0, done.stdout + done.stderr
    return {Path(path).stem: Path(folder) / f"{Path(path).stem}.py" for path in paths}


def faults(graph):
    """The faults of a compiled flowgraph's blocks, by their names."""
    blocks_by_name = vars(graph).items()
    return {name: one.fault for name, one in blocks_by_name if getattr(one, "fault", "")}
