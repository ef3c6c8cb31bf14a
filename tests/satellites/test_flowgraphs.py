"""The flowgraphs of a satellite and of phase noise."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest
from flowgraphs import EXAMPLES, ROOT, TIMEOUT_S, compiled, connected, run, source
from gnuradio import blocks, turbo
from gnuradio.turbo.radio import AirTransmitter, Ao40, Ccsds, record
from radio.test_blocks import packets

DRAW = """
import json, sys
from air.monitors import error_rate, monitor
from flowgraphs import top_block
from PyQt5 import Qt

application, results = Qt.QApplication([]), []
for script, read in zip(sys.argv[1:], (monitor, error_rate)):
    graph = top_block(script)
    graph.show(), graph.start()
    results.append(read(graph))
    graph.stop(), graph.wait()
print(json.dumps(results))
"""


@pytest.mark.parametrize("modulation", ["qpsk", "fsk"])
def test_the_air_decoder_gives_frames_and_their_charts(modulation):
    form, data = Ccsds(modulation=modulation), np.random.default_rng(0).bytes(2 * 223)
    samples = np.concatenate([*AirTransmitter(form, 48_000, snr_db=4).samples(data)])
    decoder = turbo.air_decoder(form, 48_000, audio=True)
    graph, stores = connected((source(samples), decoder)), {}
    for port in "pdus", "frames":
        graph.msg_connect(decoder, port, stores.setdefault(port, blocks.message_debug()), "store")
    run(graph)
    assert b"".join(packets(stores["pdus"])) == data and stores["frames"].num_messages()


@pytest.mark.slow
def test_what_they_draw(tmp_path):
    sound = AirTransmitter(Ao40(), 48_000, snr_db=-0.5).samples(b"\x12\x34")
    record(tmp_path / "satellite.wav", sound, sample_rate=48_000, audio=True)
    scripts = compiled([EXAMPLES / "satellite.grc", EXAMPLES / "phase_noise.grc"], tmp_path)
    settings = {
        "QT_QPA_PLATFORM": "offscreen",
        "PYTHONPATH": os.pathsep.join([str(ROOT / "tests"), os.environ.get("PYTHONPATH", "")]),
        "XDG_CONFIG_HOME": str(tmp_path),
    }
    done = subprocess.run(
        [sys.executable, "-c", DRAW, *scripts.values()],
        cwd=tmp_path,
        env=os.environ | settings,
        capture_output=True,
        text=True,
        timeout=TIMEOUT_S,
    )
    assert done.returncode == 0, done.stderr
    satellite, phase_noise = json.loads(done.stdout.splitlines()[-1])
    inputs, outputs = satellite["trajectory"]
    assert "hex 123400" in satellite["messages"] and len(inputs) > 4 and inputs[-1] > 0.8
    assert outputs[1] == pytest.approx(satellite["detector"][1][0], abs=0.05)
    assert phase_noise["ber"][0] > 0.1 and phase_noise["ber"][-1] < 1e-3
