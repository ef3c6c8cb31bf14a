"""Marker Sync, between a stream of symbols and our decoders."""

import numpy as np
import pytest
from flowgraphs import connected, frame_tags, received, run, sink, source
from gnuradio import blocks, turbo

MARKER = "0x034776C7272895B0"
HEAD = np.unpackbits(np.frombuffer(bytes.fromhex(MARKER[2:]), np.uint8))
CODE = turbo.ConvolutionalCode("171,133", 394)
rng = np.random.default_rng(1)


def test_soft_values_are_true_at_any_scale_and_sign_and_after_a_slip():
    bits, sigma = turbo.Link(CODE).payload(np.arange(20)), 0.6
    sent = 2.0 * np.c_[np.tile(HEAD, (20, 1)), CODE.encode(bits)].ravel() - 1
    values = np.float32(sent + rng.normal(0, sigma, len(sent)))
    stream = np.concatenate([np.float32(rng.normal(size=333)), np.delete(values, 864 * 10 + 500)])
    sync, llr, store = turbo.marker_sync(CODE, MARKER), sink(np.float32), blocks.message_debug()
    errors = turbo.error_rate(CODE)
    graph = connected(
        (source(stream * np.float32(-50)), sync, turbo.decoder(CODE), errors), (sync, llr)
    )
    graph.msg_connect(sync, "failures", store, "store")
    run(graph)
    assert (errors.counts.frames, errors.counts.frames_bad, sync.slips, store.num_messages()) == (
        20,
        1,
        1,
        1,
    )
    assert received(llr)[:800] == pytest.approx(2 * values[64:864] / sigma**2, rel=0.15)
    assert [tag.get("position") for tag in frame_tags(llr).values()][9:12] == [8109, 8973, 9836]


def test_complex_symbols_reach_the_iterative_receiver_at_any_rotation_and_over_a_gap():
    link = turbo.Link(CODE, turbo.Mapping.named("16qam-gray"))
    frames = np.c_[
        np.tile(link.mapping.map(np.tile(HEAD, 2)), (12, 1)),
        link.transmit(link.payload(np.arange(12))),
    ]
    frames[4:6] = 0
    frames[8:] *= 1j
    noise = rng.normal(0, (0.04 / 2) ** 0.5, 2 * frames.size).view(complex)
    stream = np.complex64(0.1 * np.exp(0.7j) * (frames.ravel() + noise))
    sync, errors, out = (
        turbo.marker_sync(link, MARKER + MARKER[2:]),
        turbo.error_rate(link),
        sink(np.complex64),
    )
    run(connected((source(stream), sync, turbo.iterative_receiver(link), errors), (sync, out)))
    counts = errors.counts
    assert (counts.frames, counts.frames_missing, counts.errors) == (10, 2, 0)
    assert np.mean([tag.noise_var for tag in frame_tags(out).values()]) == pytest.approx(
        0.04, rel=0.15
    )


def test_noise_gives_no_frame():
    sync, out = turbo.marker_sync(CODE, MARKER), sink(np.float32)
    run(connected((source(np.float32(rng.normal(size=50_000))), sync, out)))
    assert not out.data()


def test_a_link_with_echoes_is_refused():
    with pytest.raises(turbo.InputError, match="Burst Sync"):
        turbo.marker_sync(turbo.Link(CODE, channel=turbo.IsiChannel([1, 1])), MARKER)
