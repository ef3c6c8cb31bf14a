"""The blocks and flowgraphs of air formats and of moving channels."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pmt
import pytest
from flowgraphs import EXAMPLES, ROOT, TIMEOUT_S, compiled, connected, run, source
from gnuradio import blocks, gr, turbo
from gnuradio.turbo.radio import AirTransmitter, Hfdl, SerialTone, record
from radio.test_blocks import packets, pdu, wait_for


@pytest.mark.parametrize("audio", [True, False])
def test_the_last_message_of_a_finite_stream_arrives(audio):
    transmitter = AirTransmitter(Hfdl(), 8000, "600", audio=audio, snr_db=5)
    samples = np.concatenate([*transmitter.samples(b"x" * 300)])[:-2500]
    decoder, store = turbo.air_decoder(Hfdl(), 8000, audio=audio), blocks.message_debug()
    graph = connected((source(samples), decoder))
    graph.msg_connect(decoder, "pdus", store, "store")
    run(graph)
    assert (packets(store), decoder.messages, decoder.fault) == (
        transmitter.messages(b"x" * 300),
        3,
        "",
    )
    fields = pmt.to_python(pmt.car(store.get_message(2)))
    assert (fields["mode"], fields["text"], round(fields["snr_db"])) == ("600S", "x" * 56, 5)


def test_pdus_go_through_the_encoder_and_bad_ones_are_counted():
    encoder = turbo.air_encoder(SerialTone(), 8000, "1200S", audio=True, snr_db=10)
    decoder, store = turbo.air_decoder(SerialTone(), 8000, audio=True), blocks.message_debug()
    graph = connected((encoder, blocks.copy(gr.sizeof_float), decoder))
    graph.msg_connect(decoder, "pdus", store, "store")
    for message in pmt.PMT_T, pdu(b"one"), pdu(bytes.fromhex("d2a6a54d00000000")):
        encoder.take(message)
    graph.start()
    try:
        wait_for(store.num_messages)
        encoder.to_basic_block()._post(pmt.intern("pdus"), pdu(b"two"))
        wait_for(lambda: store.num_messages() == 2)
    finally:
        graph.stop()
        graph.wait()
    assert (packets(store), encoder.dropped) == ([b"one", b"two"], 2)


@pytest.mark.slow
def test_what_the_flowgraphs_draw(tmp_path):
    transmitter = AirTransmitter(Hfdl(), 12000, "1800", snr_db=9, fading="mid-disturbed")
    record(tmp_path / "hfdl.wav", transmitter.samples(b"hello"), sample_rate=12000, audio=True)
    names = ["hfdl", "serial_tone", "moving_channel"]
    scripts = compiled([EXAMPLES / f"{name}.grc" for name in names], tmp_path)
    settings = {
        "QT_QPA_PLATFORM": "offscreen",
        "PYTHONPATH": os.pathsep.join([str(ROOT / "tests"), os.environ.get("PYTHONPATH", "")]),
        "XDG_CONFIG_HOME": str(tmp_path),
    }
    done = subprocess.run(
        [sys.executable, Path(__file__).with_name("monitors.py"), *map(scripts.get, names)],
        cwd=tmp_path,
        env=os.environ | settings,
        capture_output=True,
        text=True,
        timeout=TIMEOUT_S,
    )
    assert done.returncode == 0, done.stderr
    hfdl, serial_tone, moving = json.loads(done.stdout.splitlines()[-1])
    for drawn, mode, text in (hfdl, "1800S", "hello"), (serial_tone, "2400S", "Greetings"):
        assert mode in drawn["caption"] and text in drawn["messages"] and drawn["faults"] == {}
    # The others run on, so which of their frames are drawn is a matter of timing.
    assert hfdl["echo_ms"] == pytest.approx(2, abs=0.3) and hfdl["trajectory"][0][-1] > 0.8
    assert hfdl["trajectory"][1][1] == pytest.approx(hfdl["detector"][1][0], abs=0.15)
    assert moving["faults"] == {} and moving["ber"][-1] < moving["ber"][0] / 3


def test_the_blocks_take_new_settings_between_messages():
    form = turbo.radio.Hfdl()
    decoder, encoder = turbo.air_decoder(form, 8000, 0), turbo.air_encoder(form, 8000, "300", 0)
    encoder.set_centre_hz(1000)
    encoder.set_mode("1200")
    decoder.set_iterations(3)
    assert decoder._receiver.plan.receiver.iterations == 3
    decoder.set_centres_hz(1000)
    encoder.take(pmt.cons(pmt.PMT_NIL, pmt.init_u8vector(2, [104, 105])))
    graph, store = gr.top_block(), blocks.message_debug()
    graph.connect(encoder, blocks.head(gr.sizeof_gr_complex, 30_000), decoder)
    graph.msg_connect(decoder, "pdus", store, "store")
    graph.run()
    fields = pmt.to_python(pmt.car(store.get_message(0)))
    assert (fields["mode"], fields["centre_hz"]) == ("1200S", 1000)


def test_the_decoder_feeds_the_outputs_of_the_command(tmp_path):
    samples = np.concatenate([*AirTransmitter(Hfdl(), 8000).samples(b"hi")])
    outputs = [f"dumphfdl:{tmp_path}/feed.jsonl"]
    decoder = turbo.air_decoder(
        Hfdl(), 8000, audio=True, outputs=outputs, frequency=8977e3, station="X"
    )
    assert not list(tmp_path.iterdir())  # GRC makes a block whenever a field is edited
    run(connected((blocks.vector_source_f(samples), decoder)))
    record = json.loads((tmp_path / "feed.jsonl").read_text())["hfdl"]
    assert (record["freq"], record["station"], record["bit_rate"]) == (8977000, "X", 300)
