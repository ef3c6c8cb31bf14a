"""Each stage gives what the library gives, for frames short and long."""

import gc

import numpy as np
import pmt
import pytest
from flowgraphs import connected, frame_tags, received, run, sink, source, through
from gnuradio import blocks, gr, turbo
from gnuradio.turbo.blocks import FrameTag

FRAMES = np.arange(3)
BYTE, FLOAT, COMPLEX = np.uint8, np.float32, np.complex64


def link_with(*changes):
    return turbo.load("ofdm-cdm-spic", ["info_bits=301", "ofdm.carriers=48", *changes]).link


def soft(*shape):
    return np.random.default_rng(shape).normal(0, 3, shape).astype(FLOAT)


def same(made, expected):
    for one, other in zip(made, expected, strict=True):
        np.testing.assert_allclose(one, np.ravel(other), atol=1e-4)


@pytest.mark.parametrize("most_items", [10**7, 13])
@pytest.mark.parametrize(
    "changes",
    [
        [],
        ["mapping.name=16qam-msp,bpsk,8qam-m1", "code.puncture=11,10"],
        ["inner_code.interleave=true", "mapping.point_of_label=01323201"],
    ],
)
def test_the_stages_in_a_row_are_the_links_transmitter(changes, most_items):
    link, out = link_with(*changes), sink(COMPLEX)
    assert link.mapped_bits > link.code_bits
    inner = [turbo.inner_encoder(link)] if link.inner_code else []
    chain = [
        turbo.frame_source(link, 3),
        turbo.encoder(link),
        turbo.frame_interleaver(link),
        *inner,
    ]
    chain += [turbo.mapper(link), turbo.walsh_spreader(link), turbo.ofdm_cdm_modulator(link), out]
    run(connected(chain), max_noutput_items=most_items)
    samples = link.ofdm.modulate(link.transmit(link.payload(FRAMES)))
    same([received(out)], [samples])
    assert {at: tag.index for at, tag in frame_tags(out).items()} == {
        frame * samples.shape[1]: frame for frame in FRAMES
    }


@pytest.mark.parametrize("block", [turbo.encoder, turbo.convolutional_encoder])
def test_two_equal_frames_in_a_row_are_encoded_alike(block):
    code = turbo.ConvolutionalCode("7,5", 3, termination="open")
    (coded,) = through(block(code), [np.array([1, 0, 1] * 2, BYTE)], [BYTE])
    assert coded.tolist() == [1, 1, 1, 0, 0, 0] * 2


@pytest.mark.parametrize("block", [turbo.decoder, turbo.bcjr_decoder])
@pytest.mark.parametrize("metric", ["exact", "max-log"])
def test_decoders(block, metric):
    code = turbo.ConvolutionalCode("15,13", 101, recursive=True, metric=metric)
    llr, prior = soft(3, code.code_bits), soft(3, 101)
    on_code, on_info = code.decode(llr, prior)
    made = through(block(code), [llr, prior], [BYTE, FLOAT, FLOAT], max_noutput_items=50)
    same(made, [on_info + prior > 0, on_code, on_info])
    alone = [code.decode(frame)[1] > 0 for frame in llr]  # no frame depends on the one before
    same(through(block(code), [llr], [BYTE]), [alone])


@pytest.mark.parametrize("block", [turbo.decoder, turbo.bcjr_decoder])
@pytest.mark.filterwarnings("always")
def test_hard_bits_draw_a_warning_and_chunks_to_symbols_mends_them(block, capfd, recwarn):
    from gnuradio import digital

    link = turbo.Link(turbo.ConvolutionalCode("7,5", 100))
    coded, out = link.code.encode(link.payload()), sink(BYTE)
    run(connected((source(coded), digital.chunks_to_symbols_bf([-20, 20]), block(link), out)))
    assert np.array_equal(received(out), link.payload())
    assert "hard bits" not in capfd.readouterr().out + str([str(one.message) for one in recwarn])
    through(block(link), [coded.astype(FLOAT)], [BYTE])
    assert "hard bits" in capfd.readouterr().out + str([str(one.message) for one in recwarn])


def test_interleavers_take_a_table_and_pad_soft_values_with_sure_zeros():
    items = np.array([10, 11, 12, 20, 21, 22], COMPLEX)
    (made,) = through(turbo.frame_interleaver([2, 0, 1], "complex"), [items], [COMPLEX])
    assert made.tolist() == [12, 10, 11, 22, 20, 21]
    same(through(turbo.frame_deinterleaver([2, 0, 1], "complex"), [made], [COMPLEX]), [items])
    padded = turbo.Interleaver([2, 0, 1], padding=1)
    (made,) = through(turbo.frame_interleaver(padded, "float"), [FLOAT([1, 2])], [FLOAT])
    assert made.tolist() == [-20, 1, 2]


@pytest.mark.parametrize("names", ["16qam-msp", "16qam-msp,bpsk"])
@pytest.mark.parametrize(
    ("gains", "priors"), [(False, False), (True, False), (False, True), (True, True)]
)
def test_the_demapper_follows_each_frames_noise_variance(names, gains, priors):
    link = link_with(f"mapping.name={names}")
    samples, fading = soft(2, 3, 2 * link.symbols).view(COMPLEX) / 4
    prior, noise_var = soft(3, link.mapped_bits), np.array([[0.1], [0.5], [2]])
    tags = {at * link.symbols: FrameTag.of(at, noise_var=noise_var[at, 0]) for at in range(3)}
    inputs = [source(samples, tags), *[fading] * gains, *[prior] * priors]
    expected = link.mapping.demap(
        samples, noise_var, prior if priors else None, gains=fading if gains else None
    )
    same(through(turbo.soft_demapper(link, gains=gains), inputs, [FLOAT]), [expected])


def test_bpsk_gives_four_times_the_sample_over_the_noise_variance():
    demapper = turbo.soft_demapper(turbo.Mapping.named("bpsk"), noise_var=9)
    demapper.set_noise_var(0.5)
    samples = COMPLEX([0.25, -1 + 5j, 100, np.nan, np.inf])
    (llr,) = through(demapper, [samples], [FLOAT])
    same([llr.clip(-20, 20)], [[2, -8, 20, 0, 0]])


@pytest.mark.parametrize("length", [1, 2, 8, 1024])
def test_walsh_blocks_multiply_by_the_hadamard_matrix(length):
    from scipy.linalg import hadamard

    symbols = soft(3, 2 * length).view(COMPLEX)
    chips = (symbols @ hadamard(length) / length**0.5).astype(COMPLEX)
    same(through(turbo.walsh_spreader(length), [symbols], [COMPLEX]), [chips])
    same(through(turbo.walsh_despreader(length), [chips], [COMPLEX]), [symbols])


@pytest.mark.parametrize("channel", ["awgn", "isi", "wssus"])
def test_in_the_time_domain_each_chip_meets_its_reported_gain(channel):
    taps = {"isi": ["channel.taps=1,0,0.5j"], "wssus": ["channel.max_doppler_hz=0"]}
    link = link_with(f"channel.kind={channel}", *taps.get(channel, []))
    chips, out, gains = link.transmit(link.payload(FRAMES)), sink(COMPLEX), sink(COMPLEX)
    air = turbo.channel(link, esn0_db=200, time_domain=True)
    modulator, demodulator = turbo.ofdm_cdm_modulator(link), turbo.ofdm_cdm_demodulator(link)
    run(connected((source(chips), modulator, air, demodulator, out), ((air, 1), gains)))
    same([received(out)], [received(gains) * chips.ravel()])
    assert (received(gains) == 1).all() == (channel == "awgn")


def test_the_channels_noise_follows_its_setters():
    link = turbo.Link(turbo.ConvolutionalCode("7,5", 10_000))
    for setter, noise_var in ("set_esn0_db", 0.1), ("set_ebn0_db", 0.2):
        air = turbo.channel(link, 0)
        getattr(air, setter)(10)
        (noise,) = through(air, [np.zeros(link.chips, COMPLEX)], [COMPLEX])
        assert noise.var() == pytest.approx(noise_var, rel=0.03)


@pytest.mark.parametrize("preset", ["multiuser-pic", "mc-cdm-inner", "turbo-equalizer-trellis"])
def test_a_detector_pass_is_the_receivers_step(preset):
    paper = turbo.load(preset, ["info_bits=300"])
    link = paper.link
    seen = link.simulate(link.payload(FRAMES), 0.5, FRAMES)
    prior = soft(3, *link.user_axis, link.code_bits)
    gains = [] if seen.gains is None else [seen.gains]
    mapped = link.interleave(prior, -20).reshape(3, link.users, -1).swapaxes(0, 1)
    block = turbo.detector_pass(paper, gains=bool(gains), noise_var=0.5)
    made = through(block, [seen.samples, *gains, *mapped], [FLOAT] * link.users)
    extrinsic = np.stack([one.reshape(3, -1) for one in made], 1).reshape(*prior.shape[:-1], -1)
    same([link.deinterleave(extrinsic).ravel()], [paper.receiver.front_end(seen)(prior)])


def long_chains(items):
    """Between them every block, on frames of about so many items, with default buffers."""
    code = turbo.ConvolutionalCode("7,5", items, termination="open")
    link = turbo.Link(code, turbo.Mapping.named("4qam-gray"))
    yield (
        link,
        [
            turbo.convolutional_encoder(link),
            turbo.frame_interleaver(link),
            turbo.mapper(link),
            turbo.channel(link, 30),
            turbo.soft_demapper(link),
            turbo.frame_deinterleaver(link),
            turbo.bcjr_decoder(link),
        ],
    )
    link = turbo.Link(code, link.mapping, turbo.InnerCode(), ofdm=turbo.Ofdm(64))
    yield (
        link,
        [
            turbo.encoder(link),
            turbo.frame_interleaver(link),
            turbo.inner_encoder(link),
            turbo.mapper(link),
            turbo.walsh_spreader(8),
            turbo.ofdm_cdm_modulator(link),
            turbo.ofdm_cdm_demodulator(link),
            turbo.walsh_despreader(8),
            turbo.detector_pass(link, noise_var=0.01),
            turbo.frame_deinterleaver(link),
            turbo.decoder(link),
        ],
    )
    link = turbo.Link(code, link.mapping, spreading=turbo.RandomSpreading(1))
    stages = turbo.encoder(link), turbo.frame_interleaver(link), turbo.mapper(link)
    yield link, [*stages, turbo.cdma_spreader(link), turbo.iterative_receiver(link, noise_var=0.01)]
    link = turbo.Link(code, link.mapping)
    stock = blocks.multiply_const_cc(1)
    yield link, [turbo.transmitter(link), stock, turbo.iterative_receiver(link, noise_var=0.01)]


@pytest.mark.parametrize("items", [1, 20_004, 1_000_003])
def test_every_block_passes_three_frames(items):
    for link, stages in long_chains(items):
        bits, errors = turbo.frame_source(link, 3), turbo.error_rate(link, "stream")
        probe = turbo.exit_probe(link)
        stock = blocks.copy(1)
        run(connected((bits, *stages, stock, errors), (bits, (errors, 1)), (stock, probe)))
        assert (errors.counts.frames, errors.counts.errors) == (3, 0)
        assert probe.nitems_read(0) == 3 * items


@pytest.mark.parametrize("block", [turbo.encoder, turbo.convolutional_encoder])
def test_other_tags_keep_their_place_in_the_frame(block):
    code, out = turbo.ConvolutionalCode("7,5", 10, termination="open"), sink(BYTE)
    tag = gr.tag_utils.python_to_tag((13, pmt.intern("mine"), pmt.from_long(5)))
    run(connected((blocks.vector_source_b([0] * 20, False, 1, [tag]), block(code), out)))
    assert [(one.offset, str(one.value)) for one in out.tags() if str(one.key) == "mine"] == [
        (26, "5")
    ]


def test_a_connected_block_needs_no_other_reference_and_is_freed_after_its_graph():
    import weakref

    code, out = turbo.ConvolutionalCode("7,5", 10), sink(BYTE)
    encoder = turbo.encoder(code)
    graph, alive = connected((turbo.frame_source(code, 2), encoder, out)), weakref.ref(encoder)
    del encoder
    turbo.encoder(code)
    gc.collect()
    run(graph)
    assert len(received(out)) == 2 * code.code_bits
    del graph
    gc.collect()
    turbo.encoder(code)
    gc.collect()
    assert alive() is None


def test_the_source_keeps_to_its_frame_rate():
    import time

    began = time.monotonic()
    (bits,) = through(turbo.frame_source(turbo.ConvolutionalCode("7,5", 8), 5, 20), [], [BYTE])
    assert len(bits) == 40
    assert time.monotonic() - began >= 0.19
