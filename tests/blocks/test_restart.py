"""lock() and unlock(), or stop() and start(), and what they lose."""

import time

import numpy as np
import pytest
from flowgraphs import connected, received, run, sink, source, wait_until_ended
from gnuradio import blocks, gr, turbo
from gnuradio.turbo.blocks.frame_tag import KEY, FrameTag
from radio.test_blocks import wait_for

LINK = turbo.Link(turbo.ConvolutionalCode("7,5", 2999), turbo.Mapping.named("bpsk"))
FRAMES = 300  # more than a block's buffer holds
BITS = LINK.payload(np.arange(FRAMES))


class Valve(gr.sync_block):
    """Passes only so many items, so that a test need not race the flowgraph."""

    def __init__(self, dtype, items):
        super().__init__("valve", [dtype], [dtype])
        self.left = items

    def work(self, input_items, output_items):
        count = min(self.left, len(output_items[0]))
        output_items[0][:count] = input_items[0][:count]
        self.left -= count
        time.sleep(0 if count else 0.01)
        return count


class Tagged(gr.sync_block):
    """A source of tagged frames that knows nothing of frames' ends."""

    def __init__(self):
        super().__init__("tagged", None, [np.uint8])
        self.at = 0

    def work(self, input_items, output_items):
        piece, length = BITS.ravel()[self.at :][: len(output_items[0])], LINK.info_bits
        output_items[0][: len(piece)] = piece
        for offset in range(-self.at % length, len(piece), length):
            tag = FrameTag.of((self.at + offset) // length)
            self.add_item_tag(0, self.nitems_written(0) + offset, KEY, tag.value)
        self.at += len(piece)
        return len(piece) or -1


def relock(graph, change=lambda: None):
    graph.lock()
    change()
    graph.unlock()


def stop_and_start(graph, change=lambda: None):
    graph.stop()
    graph.wait()
    change()
    graph.start()


def interrupted(graph, valve, errors, restart):
    """Run to the end, with a restart once the frames that the valve lets pass are counted."""
    frames = valve.left // LINK.info_bits
    graph.start()
    try:
        wait_for(lambda: not valve.left and errors.counts.frames == frames)
        restart(graph)
    finally:
        valve.left = 2**62
    wait_until_ended(graph)


RESTARTS = pytest.mark.parametrize("restart", [relock, stop_and_start])


@RESTARTS
@pytest.mark.parametrize("stock", [False, True])
def test_tags_find_the_next_frame_and_count_the_lost_ones(restart, stock, capfd):
    sender = Tagged() if stock else turbo.frame_source(LINK, FRAMES)
    valve, errors = Valve(np.uint8, 10_000), turbo.error_rate(LINK)
    interrupted(connected((sender, valve, errors)), valve, errors, restart)
    counts = errors.counts
    assert (counts.errors, errors.fault, errors.partial_items) == (0, "", 0)
    assert 0 < counts.frames_missing == errors.frames_lost == FRAMES - counts.frames
    assert f"lost {errors.frames_lost} frames" in capfd.readouterr().out


def test_the_last_frames_of_a_stream_are_counted_as_lost_too(capfd):
    sender, valve, errors = (
        turbo.frame_source(LINK, 20),
        Valve(np.uint8, 10_000),
        turbo.error_rate(LINK),
    )

    def once_all_are_sent(graph):
        wait_for(lambda: sender.nitems_written(0) == 20 * LINK.info_bits)
        relock(graph)

    interrupted(connected((sender, valve, errors)), valve, errors, once_all_are_sent)
    assert (errors.counts.frames, errors.frames_lost) == (3, 17)
    assert "lost 17 frames" in capfd.readouterr().out


@RESTARTS
def test_frames_without_tags_draw_a_warning(restart, capfd):
    valve, errors = Valve(np.uint8, 10_000), turbo.error_rate(LINK)
    interrupted(connected((source(BITS), valve, errors)), valve, errors, restart)
    assert "may be misaligned from here on" in capfd.readouterr().out


def test_so_does_a_file_that_a_head_cut_short(capfd):
    head = blocks.head(1, 5 * LINK.info_bits)
    graph = run(connected((source(BITS), head, turbo.error_rate(LINK))))
    head.reset()
    run(graph)
    assert "may be misaligned from here on" in capfd.readouterr().out


def test_a_rewound_source_starts_at_frame_0_without_a_warning(capfd):
    bits, errors = source(BITS[:5]), turbo.error_rate(LINK)
    graph = run(connected((bits, errors)))
    bits.rewind()
    run(graph)
    assert (errors.counts.frames, errors.counts.errors, capfd.readouterr().out) == (10, 0, "")


def test_frame_source_starts_anew_only_when_a_finished_flowgraph_is_run_again():
    errors = turbo.error_rate(LINK)
    graph = connected((turbo.frame_source(LINK, 5), errors))
    graph.start()
    wait_for(lambda: errors.counts.frames == 5)
    relock(graph)
    wait_until_ended(graph)
    assert errors.counts.frames == 5
    run(graph)
    assert (errors.counts.frames, errors.counts.errors, errors.counts.frames_missing) == (10, 0, 0)


def test_stock_blocks_beside_ours_give_no_old_items_after_a_restart():
    bits, valve, out = blocks.vector_source_b([0], True), Valve(np.uint8, 100), sink(np.uint8)
    graph = connected((bits, valve, blocks.head(1, 5000), out), (bits, turbo.error_rate(LINK)))
    graph.start()
    wait_for(lambda: len(out.data()) == 100)
    stop_and_start(graph, lambda: bits.set_data([1]))
    valve.left = 4900
    wait_for(lambda: len(out.data()) == 5000)
    graph.stop()
    graph.wait()
    assert received(out)[100:].all()
