"""Bad input is refused at construction, or ends the flowgraph with a message."""

import numpy as np
import pmt
import pytest
from flowgraphs import connected, fault_of, received, run, sink, source, through, wait_until_ended
from gnuradio import blocks, turbo
from gnuradio.turbo.blocks import FrameTag

CODE = turbo.ConvolutionalCode("7,5", 100)
LINK = turbo.Link(CODE)
FADING = turbo.Link(CODE, ofdm=turbo.Ofdm(12), channel=turbo.RayleighChannel())
SAMPLES = LINK.transmit(LINK.payload(np.arange(3)))
HYBRID = turbo.HybridMapping([turbo.Mapping.named("bpsk")] * 2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: turbo.transmitter(None), "link must be a Link or a link file, not None"),
        (lambda: turbo.transmitter(LINK, 1), "transmission must be .* 0 to 0, not 1"),
        (lambda: turbo.frame_source(LINK, -1), "frames must be .*, not -1"),
        (lambda: turbo.frame_interleaver([0, 0, 1]), "table must be a permutation.*2 is missing"),
        (lambda: turbo.frame_interleaver(LINK, user=1), "user must be .*, not 1"),
        (lambda: turbo.frame_deinterleaver(LINK, "flaot"), "did you mean 'float'"),
        (lambda: turbo.bcjr_decoder(turbo.PuncturedCode(CODE, "11,10")), "Decoder block takes any"),
        (lambda: turbo.mapper(HYBRID), "be a Link for a hybrid"),
        (lambda: turbo.soft_demapper(LINK, -1), "noise_var must be .*, not -1"),
        (lambda: turbo.soft_demapper(LINK).set_noise_var(-1), "noise_var must be .*, not -1"),
        (lambda: turbo.walsh_spreader(6), "length must be a power of two, not 6"),
        (lambda: turbo.walsh_spreader(LINK), "must have Walsh spreading"),
        (lambda: turbo.cdma_spreader(LINK), "must have random spreading"),
        (lambda: turbo.inner_encoder(LINK), "must have an inner code"),
        (lambda: turbo.ofdm_cdm_modulator(LINK), "must have OFDM"),
        (lambda: turbo.channel(LINK), "exactly one of ebn0_db and esn0_db"),
        (lambda: turbo.channel(FADING, 3, time_domain=True), "wssus has real multipath"),
        (lambda: turbo.iterative_receiver(FADING, turbo.RnnEqualizer()), "rnn needs fixed taps"),
        (lambda: turbo.iterative_receiver(LINK, threads=0), "threads must be .*, not 0"),
        (lambda: turbo.exit_probe(LINK, path="/no/such/folder/x"), "folder that exists"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize("make", [turbo.encoder, turbo.convolutional_encoder])
def test_the_last_whole_frame_arrives_and_a_partial_one_is_reported(make, capfd):
    encoder = make(CODE)
    (coded,) = through(encoder, [np.zeros(550, np.uint8)], [np.uint8])
    assert (len(coded), encoder.partial_items, encoder.fault) == (5 * 204, 50, "")
    assert "ended after 50 of a frame's 100 items" in capfd.readouterr().out


def test_a_sink_reports_a_partial_frame_too():
    errors = turbo.error_rate(CODE)
    through(errors, [np.zeros(250, np.uint8)], [])
    assert (errors.counts.frames, errors.partial_items) == (2, 50)


def test_a_head_downstream_ends_the_flowgraph_without_a_fault():
    air, receiver = turbo.channel(FADING, 20), turbo.iterative_receiver(FADING)
    out = sink(np.uint8)
    chain = turbo.frame_source(FADING), turbo.transmitter(FADING), air, receiver
    run(connected((*chain, blocks.head(1, 250), out), ((air, 1), (receiver, 1))))
    assert (len(received(out)), receiver.fault) == (250, "")


@pytest.mark.parametrize("make", [turbo.encoder, turbo.convolutional_encoder, turbo.mapper])
def test_packed_bytes_end_an_endless_flowgraph(make, capfd):
    block = make(LINK)
    output = np.complex64 if make is turbo.mapper else np.uint8
    fault = fault_of(block, [blocks.vector_source_b([7], True)], [output])
    assert fault == "bits must be 0 or 1, one per item, not 7"
    assert block.fault in capfd.readouterr().out


@pytest.mark.parametrize("make", [turbo.encoder, turbo.convolutional_encoder])
def test_frames_of_another_length_are_noticed(make):
    block = make(turbo.ConvolutionalCode("7,5", 150))
    fault_of(block, [turbo.frame_source(CODE)], [np.uint8])
    assert "must have frames of 150 items, but its tags start one at item 100" in block.fault


@pytest.mark.parametrize("make", [turbo.iterative_receiver, turbo.soft_demapper])
def test_an_unknown_noise_variance_is_a_fault(make):
    block = make(LINK)
    fault_of(block, [SAMPLES], [np.float32 if make is turbo.soft_demapper else np.uint8])
    assert block.fault == "noise_var must be given, since the frames' tags do not carry it"


@pytest.mark.parametrize(
    ("items", "tags", "message"),
    [
        (500, {}, "'gains' ended after 92 of a frame's 204 items, but must match 'samples'"),
        (612, {0: 0, 200: 1}, "'gains' must have frames of 204 items"),
        (612, {0: 5}, "'gains' must match 'samples', but brings frame 5 beside frame 0"),
    ],
)
def test_gains_that_do_not_match(items, tags, message):
    receiver = turbo.iterative_receiver(FADING, noise_var=0.1)
    tags = {at: FrameTag.of(index) for at, index in tags.items()}
    gains = source(np.ones(items, np.complex64), tags)
    fault_of(receiver, [source(SAMPLES, {0: FrameTag.of(0)}), gains], [np.uint8])
    assert message in receiver.fault and "bug" not in receiver.fault


def test_forgotten_gains_draw_a_warning(capfd):
    through(turbo.iterative_receiver(FADING, noise_var=0.1), [SAMPLES], [np.uint8])
    assert "no gains are connected" in capfd.readouterr().out


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (pmt.from_long(3), "must hold a dictionary"),
        (FrameTag.of(-1).value, "index must be a whole number from 0, not -1"),
        (FrameTag.of(0, noise_var=-1.0).value, "noise_var must be zero or more"),
        (
            FrameTag.of(0, noise_var=1.0, taps=[1, 1]).value,
            "tap_count must be at least the tags' 2",
        ),
    ],
)
def test_bad_tags(value, message):
    receiver = turbo.iterative_receiver(LINK)
    fault_of(receiver, [source(SAMPLES[0], {0: FrameTag(value, 0)})], [np.uint8])
    assert message in receiver.fault


def test_an_exception_in_a_users_detector_names_its_line_and_spares_earlier_frames():
    link = turbo.Link(turbo.ConvolutionalCode("7,5", 30_000))

    class Brittle:
        def start(self, link, observation):
            assert 1 // (2 - observation.frame) >= 0
            return turbo.MapDetector().start(link, observation)

    receiver, errors = turbo.iterative_receiver(link, Brittle()), turbo.error_rate(link)
    air = turbo.channel(link, 10)
    graph = connected((turbo.frame_source(link), turbo.transmitter(link), air, receiver, errors))
    graph.start()
    wait_until_ended(graph)
    assert "ZeroDivisionError" in receiver.fault
    assert "test_faults.py, line" in receiver.fault
    assert errors.counts.frames == 2
