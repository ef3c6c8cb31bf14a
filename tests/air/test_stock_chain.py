"""A signal made of GNU Radio's own blocks, decoded from a link file alone."""

import json

import numpy as np
import pytest
from flowgraphs import ROOT, connected, received, run, sink, source, through
from gnuradio import blocks, channels, digital, fec, gr, turbo
from gnuradio.turbo.cli import main
from test_examples import fenced

FRAMES, BYTES = 60, 92
BITS = 8 * (BYTES + 4)
CODED = 2 * (BITS + 6)  # 36 rows of 43
PREAMBLE, TRAINING = "1ACFFC1D5BBC745703D98939F208D536", "76F4597C"
PAYLOADS = np.random.default_rng(1).integers(0, 256, (FRAMES, BYTES), np.uint8)
(LINK,) = fenced(ROOT / "docs/air-formats.md", "toml")


def repeating(text):
    return blocks.vector_source_b(
        np.unpackbits(np.frombuffer(bytes.fromhex(text), "u1")).tolist(), True
    )


def stock_signal(noise_voltage):
    code = fec.cc_encoder_make(BITS, 7, 2, [79, 109], 0, fec.CC_TERMINATED, False)
    with_training = blocks.stream_mux(gr.sizeof_char, [258, 32])
    with_preamble = blocks.stream_mux(gr.sizeof_char, [128, CODED + 6 * 32])
    points = digital.constellation_qpsk()  # whose energy is 4
    modulator = digital.generic_mod(points, False, 4, True, 0.35)
    echoes = [0.7, 0, 0, 0.5j, 0, 0, 0, 0, 0, -0.5]
    air = channels.channel_model(noise_voltage, 0.002, 1.00005, echoes, 1)
    out = sink(np.complex64)
    graph = connected(
        (
            source(np.append(PAYLOADS, np.zeros(2 * BYTES, np.uint8) + 1)),  # to push the last out
            blocks.stream_to_tagged_stream(gr.sizeof_char, 1, BYTES, "packet_len"),
            digital.crc32_bb(),
            blocks.unpack_k_bits_bb(8),
            digital.additive_scrambler_bb(0x8A, 0x7F, 7, BITS),
            fec.extended_encoder(code, None, "11"),
            blocks.matrix_interleaver(gr.sizeof_char, 36, 43, False),
            with_training,
            (with_preamble, 1),
        ),
        (repeating(TRAINING), (with_training, 1)),
        (repeating(PREAMBLE), with_preamble, blocks.pack_k_bits_bb(8), modulator, air, out),
    )
    run(graph)
    return received(out).astype(np.complex64)


def test_sixty_of_sixty_frames(tmp_path, capsys):
    stock_signal(1.8).tofile(tmp_path / "stock.cf32")
    (tmp_path / "stock.toml").write_text(LINK)
    assert (
        main(["decode", f"{tmp_path}/stock.toml", "--from", f"{tmp_path}/stock.cf32", "--json"])
        == 0
    )
    frames = json.loads(capsys.readouterr().out)["frames"]
    assert [one["hex"] for one in frames[:FRAMES]] == [one.tobytes().hex() for one in PAYLOADS]
    assert np.mean([one["centre_hz"] + one["offset_hz"] for one in frames]) == pytest.approx(
        2000, abs=20
    )


@pytest.mark.parametrize(
    "changes", [["detector.kind=map"], ["detector.kind=rnn"], ["detector.kind=ep"]]
)
def test_any_detector_serves(changes):
    file = turbo.LinkFile.from_text(LINK, changes)
    messages = turbo.radio.AirReceiver(file, 1e6, 0).receive([stock_signal(0.8)[:20_000]])
    assert [one.data for one in messages][:5] == [one.tobytes() for one in PAYLOADS[:5]]


@pytest.mark.parametrize("register", [(0x8A, 0x7F, 7), (0x21, 0x35, 8), (0x3, 0x4001, 14)])
def test_the_additive_scrambler(register):
    (theirs,) = through(
        digital.additive_scrambler_bb(*register), [np.zeros(5000, np.uint8)], [np.uint8]
    )
    assert np.array_equal(turbo.Scrambler.lfsr(*register).bits(5000), theirs)
