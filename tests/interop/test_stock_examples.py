"""The examples among stock blocks, compiled and run."""

import os
import subprocess
import sys

import pytest
from flowgraphs import EXAMPLES, compiled, grcc

WATCH = """
import sys
from PyQt5 import Qt
from gnuradio.turbo import testing
application = Qt.QApplication([])
for script in sys.argv[1:]:
    graph = testing.load(script)
    counts = testing.run(graph, until=lambda: graph.errors.counts.frames >= 20).errors.counts
    assert counts.fer < 0.2 and counts.frames_missing < 10, (script, counts)
"""


@pytest.mark.slow
def test_the_live_examples_decode(tmp_path):
    names = "stock_fec", "marker_sync", "stock_ofdm"
    scripts = compiled([EXAMPLES / f"{name}.grc" for name in names], tmp_path).values()
    settings = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "XDG_CONFIG_HOME": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", WATCH, *scripts], env=settings, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(("mapping", "status"), [("16qam-gray", 0), ("16qam-gray,16qam-msp", 1)])
def test_cpp_is_generated_unless_a_block_is_python(tmp_path, mapping, status):
    """.ci/install-routes compiles and runs it."""
    text = (EXAMPLES / "cpp_headless.grc").read_text().replace("16qam-gray", mapping)
    (tmp_path / "cpp_headless.grc").write_text(text)
    done = grcc([tmp_path / "cpp_headless.grc"], tmp_path)
    sources = "".join(path.read_text() for path in tmp_path.rglob("*.cpp"))
    assert done.returncode == status
    assert "not hybrid" in done.stdout + done.stderr if status else "make_bcjr_decoder" in sources
