"""Runs compiled loopback flowgraphs without a display, and prints as JSON what they measured."""

import json
import sys
import time
from pathlib import Path

from flowgraphs import TIMEOUT_S, faults, top_block
from PyQt5 import Qt


def measured(script):
    graph = top_block(script)
    graph.source._frames = 3  # in lock-step, the third pushes the second through
    graph.show()
    graph.start()
    deadline = time.monotonic() + TIMEOUT_S / 2
    while not (graph.errors.counts.frames and graph.probe.frames):
        assert time.monotonic() < deadline, f"{script.stem} received nothing"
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
    print(json.dumps({Path(name).stem: measured(Path(name)) for name in sys.argv[1:]}))
