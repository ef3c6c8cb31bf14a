"""Runs two flowgraphs with an Air Monitor and one with an Error Rate, and prints what they show."""

import json
import sys
from pathlib import Path

import numpy as np
from blocks.offscreen import points, wait_for
from flowgraphs import faults, top_block
from PyQt5 import Qt
from scipy.signal import find_peaks


def monitor(graph):
    view = graph.monitor.widget()
    graph.throttle.set_sample_rate(1e5)
    wait_for(lambda: view.messages.toPlainText() and view.plots.response.image is not None)
    image = view.plots.response
    profile = np.mean(10 ** (image.image / 10), axis=0)
    paths = find_peaks(profile, height=profile.max() / 6)[0]
    return {
        "caption": view.plots.caption.text,
        "messages": view.messages.toPlainText(),
        "echo_ms": float(np.ptp(paths if len(paths) else 0) * image.transform().m22()),
        **{name: points(getattr(view.plots, name)) for name in ("trajectory", "detector")},
    }


def error_rate(graph):
    wait_for(lambda: graph.errors.counts.frames >= 8)
    return {"ber": graph.errors.counts.ber_by_iteration}


def main():
    application, results = Qt.QApplication([]), []
    for script, read in zip(sys.argv[1:], (monitor, monitor, error_rate), strict=True):
        graph = top_block(Path(script))
        graph.show()
        graph.start()
        results.append({**read(graph), "faults": faults(graph)})
        graph.stop()
        graph.wait()
        graph.hide()
    print(json.dumps(results))
    application.quit()


if __name__ == "__main__":
    main()
