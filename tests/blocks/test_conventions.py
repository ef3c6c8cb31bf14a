"""Length tags, verdicts and messages, as stock blocks expect them."""

import numpy as np
import pmt
import pytest
from flowgraphs import connected, frame_tags, run, sink, source
from gnuradio import blocks, gr, turbo

CODE = turbo.ConvolutionalCode("7,5", 100)
CHECKED = turbo.Link(turbo.CheckedCode(turbo.ConvolutionalCode("7,5", 128), "crc-32"))


def stored(store):
    return [pmt.to_python(store.get_message(at)) for at in range(store.num_messages())]


@pytest.mark.parametrize("make", [turbo.encoder, turbo.convolutional_encoder])
def test_length_tags_follow_the_rate_and_other_numbers_stay(make):
    given = [(0, "packet_len", 200), (0, "silence", 7), (200, "frame_length", 100)]
    tags = [
        gr.tag_utils.python_to_tag((at, pmt.intern(key), pmt.from_long(value)))
        for at, key, value in given
    ]
    out = sink(np.uint8)
    run(connected((blocks.vector_source_b([0] * 300, False, 1, tags), make(CODE), out)))
    found = {(tag.offset, str(tag.key), str(tag.value)) for tag in out.tags()}
    assert found >= {(0, "packet_len", "408"), (0, "silence", "7"), (408, "frame_length", "204")}


@pytest.mark.parametrize(
    ("link", "make"),
    [
        (CHECKED, turbo.decoder),
        (turbo.Link(turbo.LdpcCode("wifi", 324, 648)), turbo.decoder),
        (CHECKED, lambda link: turbo.iterative_receiver(link, noise_var=0.2)),
    ],
)
def test_a_frame_says_whether_it_is_valid_and_a_bad_one_is_published(link, make):
    block, bits = make(link), link.payload(np.arange(3))
    is_soft = make is turbo.decoder
    frames = np.float32(8.0 * link.code.encode(bits) - 4) if is_soft else link.transmit(bits)
    frames[1] = np.random.default_rng(1).normal(size=frames.shape[1])
    out, store = sink(np.uint8), blocks.message_debug()
    graph = connected((source(frames), block, out))
    graph.msg_connect(block, "failures", store, "store")
    run(graph, until=lambda: store.num_messages() and len(out.data()) == bits.size)
    assert [tag.get("valid") for tag in frame_tags(out).values()] == [True, False, True]
    assert stored(store) == [{"index": 1, "frames": 2, "frames_bad": 1}]


def test_a_code_without_a_check_gives_no_verdict():
    out = sink(np.uint8)
    run(connected((source(np.full(408, -2.5, np.float32)), turbo.decoder(CODE), out)))
    assert [tag.get("valid") for tag in frame_tags(out).values()] == [None, None]


def test_error_rate_publishes_its_counts():
    bits, errors, store = (
        turbo.Link(CODE).payload(np.arange(4)),
        turbo.error_rate(CODE),
        blocks.message_debug(),
    )
    bits[2, :3] ^= 1
    graph = connected((source(bits), errors))
    graph.msg_connect(errors, "counts", store, "store")
    run(graph)
    last = stored(store)[-1]
    assert (last["frames"], last["frames_bad"], last["errors"], last["ber"]) == (4, 1, 3, 3 / 400)
