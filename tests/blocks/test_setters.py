"""A setter gives what a block that was made so would give."""

import numpy as np
import pytest
from flowgraphs import connected, frame_tags, run, sink, through
from gnuradio import turbo

CODE = turbo.ConvolutionalCode("7,5", 198)
FIRST = turbo.Link(CODE, turbo.Mapping.named("4ask-gray"), channel=turbo.IsiChannel([1, 1]))
SECOND = turbo.Link(
    turbo.ConvolutionalCode("5,7", 198),
    turbo.Mapping.named("4ask-natural"),
    channel=turbo.IsiChannel([1, 0.3j]),
    seed=2,
)
rng = np.random.default_rng(1)
BITS, SOFT = rng.integers(0, 2, (2, 400), np.uint8), rng.normal(size=(2, 400)).astype(np.float32)
SAMPLES = SOFT.view(np.complex64)


@pytest.mark.parametrize(
    ("make", "given", "output"),
    [
        (turbo.transmitter, BITS[:, :198], np.complex64),
        (turbo.encoder, BITS[:, :198], np.uint8),
        (turbo.convolutional_encoder, BITS[:, :198], np.uint8),
        (turbo.frame_interleaver, BITS, np.uint8),
        (turbo.mapper, BITS, np.complex64),
        (lambda link: turbo.channel(link, 3), SAMPLES, np.complex64),
        (lambda link: turbo.soft_demapper(link, 0.5), SAMPLES, np.float32),
        (turbo.decoder, SOFT, np.uint8),
        (turbo.bcjr_decoder, SOFT, np.uint8),
    ],
)
def test_a_new_link(make, given, output):
    block = make(FIRST)
    block.set_link(SECOND)
    changed, second, first = (
        through(one, [given], [output])[0] for one in (block, make(SECOND), make(FIRST))
    )
    assert np.array_equal(changed, second) and not np.array_equal(changed, first)


@pytest.mark.parametrize("make", [turbo.encoder, turbo.convolutional_encoder, turbo.error_rate])
def test_another_length_is_refused(make):
    with pytest.raises(turbo.InputError, match="would have 100 items in place of 198"):
        make(CODE).set_link(turbo.ConvolutionalCode("7,5", 100))


def test_iterations_change_between_two_frames_of_a_running_flowgraph():
    receiver, out = turbo.iterative_receiver(FIRST, "trellis", 4, early_stop=False), sink(np.uint8)
    sender = turbo.frame_source(FIRST, 0, 200), turbo.transmitter(FIRST), turbo.channel(FIRST, 2)

    def passes():
        return [tag.get("passes") for _, tag in sorted(frame_tags(out).items())]

    def change_once():
        if receiver.frames and receiver.receiver.iterations == 4:
            receiver.set_iterations(2)
        return 2 in passes()

    run(connected((*sender, receiver, out)), until=change_once)
    assert passes() == sorted(passes(), reverse=True) and set(passes()) == {4, 2}
    assert frame_tags(out)[(len(passes()) - 1) * 198].get("changes") == 1


def test_the_channel_keeps_the_snr_that_was_set_last():
    block = turbo.channel(FIRST, 3)
    block.set_esn0_db(10)
    block.set_seed(5)
    same = turbo.channel(FIRST, esn0_db=10, seed=5)
    assert np.array_equal(*(through(one, [SAMPLES], [np.complex64]) for one in (block, same)))
