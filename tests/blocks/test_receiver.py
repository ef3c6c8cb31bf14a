"""The Iterative Receiver block and the Error Rate sink, against the plain Python call."""

import threading
import time

import numpy as np
import pytest
from flowgraphs import TIMEOUT_S, connected, frame_tags, received, run, sink, source, through
from gnuradio import blocks, turbo
from gnuradio.turbo.blocks import FrameTag

FRAMES = 7
SHORT = ["info_bits=500", "receiver.iterations=6"]
LINKS = {
    "turbo-equalizer": SHORT,
    "turbo-equalizer-trellis": SHORT,
    "mc-cdm-inner": [*SHORT, "ofdm.carriers=64"],
    "ofdm-cdm-spic-hybrid": [*SHORT, "ofdm.carriers=64", "code.puncture=11,10"],
    "ofdm-cdm-spic-retransmission": [*SHORT, "ofdm.carriers=64"],
    "multiuser-near-far": SHORT,
    "multiuser-overload": SHORT,
    "extended-mapping-near-limit": SHORT,
    "turbo-code": ["info_bits=512"],
}


def plain(paper, noise_var, frames):
    """Wrong bits (frames, passes, users) and each frame's passes, one frame at a time."""
    link, each = paper.link, []
    for frame in frames:
        bits = link.payload(frame)
        states = paper.receiver.iterate(*paper.receiver.simulate(bits, noise_var, frame))
        each.append([(state.bits != bits).reshape(link.users, -1).sum(1) for state in states])
    passes = [len(one) for one in each]
    return np.array([one + one[-1:] * (max(passes) - len(one)) for one in each]), passes


def simulation(paper, frames, ebn0_db, **options):
    """The whole link as a top block, and its receiver and Error Rate."""
    bits = turbo.frame_source(paper, frames)
    receiver, errors = turbo.iterative_receiver(paper, **options), turbo.error_rate(paper)
    count, users = len(paper.receiver.links), range(paper.link.users)
    graph = connected(*(((receiver, user), (errors, user)) for user in users))
    for at in range(count):
        transmitter = turbo.transmitter(paper, at)
        channel = turbo.channel(paper, ebn0_db, transmission=at)
        for user in users:
            graph.connect((bits, user), (transmitter, user))
        graph.connect(transmitter, channel, (receiver, at))
        graph.connect((channel, 1), (receiver, count + at))
    return graph, receiver, errors


@pytest.mark.parametrize("name", LINKS)
def test_counts_equal_the_plain_call(name):
    paper = turbo.load(name, LINKS[name])
    ebn0_db = paper.working_ebn0_db - 1.5
    noise_var = paper.link.noise_var(esn0_db=ebn0_db + paper.receiver.rate_db)
    graph, receiver, errors = simulation(paper, FRAMES, ebn0_db)
    run(graph)
    wrong, passes = plain(paper, noise_var, range(FRAMES))
    counts = errors.counts
    assert (counts.frames, receiver.fault) == (FRAMES, "")
    assert counts.errors > 0
    assert counts.errors_by_iteration.tolist() == wrong.sum(axis=(0, 2)).tolist()
    assert counts.errors_by_user.tolist() == wrong[:, -1].sum(axis=0).tolist()
    assert counts.frames_bad == np.count_nonzero(wrong[:, -1].sum(axis=1))
    assert counts.passes == receiver.passes == sum(passes)


@pytest.mark.parametrize(("threads", "most_items"), [(1, 10**7), (1, 37), (3, 10**7), (4, 1000)])
def test_frames_leave_in_order_however_they_are_cut_and_threaded(threads, most_items):
    paper = turbo.load("turbo-equalizer", SHORT)
    link, frames = paper.link, np.arange(40)
    seen = link.simulate(link.payload(frames), link.noise_var(ebn0_db=5), frames)
    expected = [paper.receiver.decode(seen.pick((at,))).bits for at in frames]
    receiver = turbo.iterative_receiver(paper, noise_var=seen.noise_var, threads=threads)
    (bits,) = through(receiver, [seen.samples], [np.uint8], max_noutput_items=most_items)
    assert np.array_equal(bits, np.ravel(expected))


def test_a_decoder_that_works_across_frames_is_given_its_batch():
    paper, batches = turbo.load("turbo-code", ["code.metric=max-log-16"]), []

    class Watching:
        takes_batches = True

        def start(self, link, observation):
            batches.append(len(observation.samples))
            return turbo.MapDetector().start(link, observation)

    sent = paper.link.payload(np.arange(64))
    receiver = turbo.iterative_receiver(paper, Watching(), noise_var=0.5)
    (bits,) = through(receiver, [paper.link.transmit(sent)], [np.uint8])
    assert np.array_equal(bits, sent.ravel())
    assert max(batches) == paper.link.code.batch_frames


def test_threads_decode_at_the_same_time():
    meeting = threading.Barrier(2, timeout=TIMEOUT_S / 2)

    class Sociable:
        def start(self, link, observation):
            meeting.wait()
            return turbo.MapDetector().start(link, observation)

    link = turbo.Link(turbo.ConvolutionalCode("7,5", 100))
    receiver = turbo.iterative_receiver(link, Sociable(), noise_var=0.1, threads=2)
    sent = link.payload(np.arange(2))
    (bits,) = through(receiver, [link.transmit(sent)], [np.uint8])
    assert np.array_equal(bits, sent.ravel())


def test_tags_give_each_frame_its_index_noise_and_taps():
    """As a radio delivers them: frames are missing, and the channel differs from the link's."""
    link = turbo.Link(turbo.ConvolutionalCode("7,5", 300))
    frames = {3: [1, 0.9, 0.5j], 4: [0.3, -1], 9: [1j, 0.2, 1]}
    length = link.chips + 2
    samples, tags = np.zeros((3, length), np.complex64), {}
    for at, (index, taps) in enumerate(frames.items()):
        echoed = np.convolve(link.transmit(link.payload(index)), taps)
        samples[at, : len(echoed)] = echoed
        tags[at * length] = FrameTag.of(index, noise_var=0.01 * index, taps=np.array(taps, complex))
    receiver = turbo.iterative_receiver(link, turbo.TrellisEqualizer(), tap_count=3)
    errors, out = turbo.error_rate(link), sink(np.uint8)
    run(connected((source(samples, tags), receiver, errors), (receiver, out)))
    counts = errors.counts
    assert (counts.frames, counts.errors, counts.frames_missing) == (3, 0, 4)
    fields = {
        at: (tag.index, tag.noise_var, tag.get("passes")) for at, tag in frame_tags(out).items()
    }
    assert fields == {0: (3, 0.03, 1), 300: (4, 0.04, 1), 600: (9, 0.09, 1)}


def test_error_rate_counts_against_a_stream_of_any_bits():
    code = turbo.ConvolutionalCode("7,5", 100)
    sent = np.random.default_rng(1).integers(0, 2, 400, np.uint8)
    decided = sent.copy()
    decided[[0, 99, 399]] ^= 1
    errors = turbo.error_rate(code, reference="stream")
    through(errors, [decided, sent], [])
    assert (errors.counts.ber, errors.counts.fer) == (3 / 400, 0.5)
    errors.reset()
    assert errors.counts.frames == 0


def test_passes_are_not_counted_for_bits_that_changed_on_their_way():
    paper = turbo.load("turbo-equalizer", SHORT)
    graph, receiver, errors = simulation(paper, 2, 4)
    flipped = turbo.error_rate(paper)
    graph.connect(receiver, blocks.not_bb(), blocks.and_const_bb(1), flipped)
    run(graph)
    assert len(errors.counts.ber_by_iteration) > 1
    assert flipped.counts.errors_by_iteration.tolist() == [1000 - errors.counts.errors]


class Slow:
    """Counts its steps, each of which takes a while."""

    def __init__(self):
        self.steps, self.busy = 0, threading.Event()

    def start(self, link, observation):
        def step(prior):
            self.steps += 1
            self.busy.set()
            time.sleep(0.01)
            return np.zeros_like(prior)

        return step


def test_stop_takes_effect_between_iterations():
    paper, slow = turbo.load("turbo-equalizer", ["info_bits=30000"]), Slow()
    graph, receiver, _ = simulation(paper, 0, 5, detector=slow, iterations=10_000, early_stop=False)
    graph.start()
    assert slow.busy.wait(TIMEOUT_S)
    graph.stop()
    graph.wait()
    assert 0 < slow.steps < 10_000
    assert (receiver.frames, receiver.fault) == (0, "")


def test_a_fast_source_waits_for_a_slow_receiver_and_loses_nothing():
    link, slow = turbo.Link(turbo.ConvolutionalCode("7,5", 40_000)), Slow()
    bits, out = turbo.frame_source(link, 60), sink(np.uint8)
    leads = []

    class Watching:
        def start(self, link, observation):
            leads.append(bits.nitems_written(0) // link.info_bits - observation.frame)
            return slow.start(link, observation)

    receiver = turbo.iterative_receiver(link, Watching(), iterations=1, noise_var=1)
    run(connected((bits, turbo.transmitter(link), receiver, out)))
    assert [tag.index for tag in frame_tags(out).values()] == list(range(60))
    assert max(leads) <= 24  # two buffers of twelve frames


def test_a_definition_shared_by_two_running_receivers_corrupts_nothing():
    paper = turbo.load("turbo-equalizer", ["info_bits=3000"])
    channel = turbo.channel(paper, 5)
    graph = connected((turbo.frame_source(paper, 12), turbo.transmitter(paper), channel))
    sinks = [sink(np.uint8), sink(np.uint8)]
    for out in sinks:
        graph.connect(channel, turbo.iterative_receiver(paper, threads=2), out)
    run(graph)
    frames = np.arange(12)
    seen = paper.link.simulate(paper.link.payload(frames), paper.link.noise_var(ebn0_db=5), frames)
    for out in sinks:
        assert np.array_equal(received(out), paper.receiver.decode(seen).bits.ravel())


@pytest.mark.parametrize("noise_var", [0, 1e-30, 1e30])
def test_wild_samples_cost_only_their_frame(noise_var, capfd):
    link = turbo.Link(turbo.ConvolutionalCode("7,5", 100))
    sent = link.payload(np.arange(3))
    samples = link.transmit(sent)
    samples[1, ::2], samples[1, 1::2] = np.nan, np.inf
    receiver = turbo.iterative_receiver(link, noise_var=noise_var)
    (bits,) = through(receiver, [samples], [np.uint8])
    assert len(bits) == 300
    assert noise_var > 1 or np.array_equal(bits.reshape(3, -1)[::2], sent[::2])
    assert "NaN or infinite" in capfd.readouterr().out


def test_a_turbo_decoders_iterations_are_in_the_tag():
    paper = turbo.load("turbo-code", ["info_bits=512", "code.early_stop=true"])
    graph, receiver, _ = simulation(paper, FRAMES, 2)
    graph.connect(receiver, bits := sink(np.uint8))
    run(graph)
    link, frames = paper.link, np.arange(FRAMES)
    state = paper.receiver.decode(link.simulate(link.payload(frames), link.noise_var(ebn0_db=2)))
    assert [tag.get("iterations") for tag in frame_tags(bits).values()] == state.iterations.tolist()
