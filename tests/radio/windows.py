"""Runs compiled loopback flowgraphs without a display, and prints as JSON what they measured."""

import json
import os
import sys
import time
from pathlib import Path

from flowgraphs import TIMEOUT_S, faults, top_block
from PyQt5 import Qt


def measured(graph):
    graph.source._frames = 3  # in lock-step, the third pushes the second through
    graph.show()
    graph.start()
    deadline = time.monotonic() + TIMEOUT_S / 2
    while not (graph.errors.counts.frames and graph.probe.frames):
        assert time.monotonic() < deadline, f"{type(graph).__name__} received nothing"
        Qt.QApplication.processEvents()
        time.sleep(0.02)
    graph.stop()
    graph.wait()
    graph.hide()
    counts = graph.errors.counts
    return {
        "faults": faults(graph),
        "frames": counts.frames,
        "missing": counts.frames_missing,
        "ber": counts.ber,
        "information": graph.probe.trajectory[-1, 1],
    }


if __name__ == "__main__":
    application = Qt.QApplication([])
    # All windows are kept to the end: Qt does not survive their collection in a block's thread.
    graphs = {Path(name).stem: top_block(Path(name)) for name in sys.argv[1:]}
    print(json.dumps({name: measured(graph) for name, graph in graphs.items()}), flush=True)
    os._exit(0)
