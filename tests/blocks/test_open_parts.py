"""Flowgraphs count what the library counts, with a user's parts and with estimators."""

from dataclasses import replace

import numpy as np
import pytest
from contracts.own_parts import Echo, LeastSquares, Repetition
from flowgraphs import connected, fault_of, run, sink, source, through
from gnuradio import turbo
from gnuradio.turbo.blocks import FrameTag, burst_tag
from gnuradio.turbo.radio.sync.steady import Steady
from radio.air import bursts_of, impaired, noise, received

CODE = turbo.CheckedCode(turbo.ConvolutionalCode("7,5", 1032))
TRAINED = turbo.Link(CODE, layout=turbo.PeriodicLayout([1, 1, -1, 1, -1, -1, -1, 1j], 40))
MOVING = replace(
    TRAINED, channel=turbo.DopplerChannel.watterson("mid-disturbed", samples_per_symbol=2)
)
MMSE = turbo.MmseDetector()


@pytest.mark.parametrize(
    "receiver",
    [
        turbo.Receiver(turbo.Link(Repetition(1000), channel=Echo(0.9)), turbo.RnnEqualizer()),
        turbo.Receiver(turbo.Link(CODE, channel=Echo(0.9, turn=1)), turbo.TrellisEqualizer()),
        turbo.Receiver(replace(TRAINED, channel=Echo(0.9, turn=1)), MMSE, estimator=LeastSquares()),
        turbo.Receiver(MOVING, MMSE),
        turbo.Receiver(MOVING, turbo.EpDetector(), estimator=turbo.WienerEstimator()),
    ],
)
def test_the_same_errors_and_passes(receiver):
    link, errors = receiver.link, turbo.error_rate(receiver)
    ends = (
        turbo.transmitter(link),
        turbo.channel(link, ebn0_db=3),
        turbo.iterative_receiver(receiver),
    )
    run(connected((turbo.frame_source(link, frames=6), *ends, errors)))
    bits = link.payload(np.arange(6))
    state = receiver.decode(link.simulate(bits, link.noise_var(ebn0_db=3), np.arange(6)))
    counts = errors.counts
    assert (counts.frames, counts.passes) == (6, state.passes.sum())
    assert counts.errors == np.count_nonzero(state.bits != bits) > 0


def test_frames_without_tags_need_an_estimator():
    samples = MOVING.simulate(MOVING.payload(), 0.01).samples
    block = turbo.iterative_receiver(MOVING, MMSE, estimator=turbo.WienerEstimator())
    assert np.array_equal(through(block, [samples], [np.uint8])[0], MOVING.payload())
    block = turbo.iterative_receiver(MOVING, MMSE, noise_var=0.01)
    assert "estimator must be" in fault_of(block, [samples], [np.uint8])


def test_detector_pass_undoes_the_links_stages():
    link = turbo.Link(CODE, inner_code=turbo.InnerCode(), scrambler=turbo.Scrambler("0x3C5"))
    samples = source(link.transmit(link.payload()), {0: FrameTag.of(0, noise_var=0.1)})
    (llr,) = through(turbo.detector_pass(link), [samples], [np.float32])
    assert np.array_equal(llr > 0, link.interleave(CODE.encode(link.payload())))


@pytest.mark.parametrize("estimator", [None, turbo.WienerEstimator()])
def test_a_flowgraph_stops_on_the_packets_crc_as_the_library_does(estimator):
    receiver = replace(
        turbo.load("turbo-equalizer", "info_bits=3000").receiver, estimator=estimator
    )
    receiver = replace(receiver, detector=MMSE) if estimator else receiver
    noise_var = turbo.radio.BurstFormat(receiver.link).noise_var(ebn0_db=9)
    heard = impaired(bursts_of(receiver.link, 8)[1], noise_var, taps=[0.707, 0, 0.707])
    frames, block = received(receiver, heard), turbo.iterative_receiver(receiver)
    run(connected((source(heard), turbo.burst_sync(receiver), block, sink(np.uint8))))
    assert sum(frame.data is not None for frame in frames) >= 6
    assert (block.frames, block.passes) == (8, sum(frame.passes for frame in frames))


@pytest.mark.parametrize(("delays_s", "detector"), [([0], turbo.MapDetector()), ([0, 2e-3], MMSE)])
def test_bursts_of_a_link_whose_channel_moves(delays_s, detector):
    channel = turbo.DopplerChannel.jakes(0.5, 1000, delays_s)
    receiver = turbo.Receiver(turbo.Link(CODE, channel=channel), detector)
    sent = impaired(bursts_of(receiver.link, 3)[1], 0)
    steps = np.arange(len(sent))
    noise_var = turbo.radio.BurstFormat(receiver.link).noise_var(esn0_db=15)
    heard = sent * (1 + 0.7 * np.sin(steps / 300)) / 1.245**0.5
    heard = heard + noise(len(heard), noise_var)
    frames, bits = received(receiver, heard), sink(np.uint8)
    ends = turbo.burst_sync(receiver), turbo.iterative_receiver(receiver), bits
    run(connected((source(heard.astype(np.complex64)), *ends)))
    assert [frame.data is not None for frame in frames] == [True] * 3
    assert np.array_equal(bits.data(), np.concatenate([frame.bits for frame in frames]))
    assert np.mean([frame.esn0_db for frame in frames]) == pytest.approx(15, abs=1)


def test_the_first_estimate_is_made_once_unless_the_tag_comes_from_elsewhere(monkeypatch):
    file, made = turbo.load("turbo-equalizer", "info_bits=1000"), []
    heard, original = impaired(bursts_of(file.link, 3)[1], 1e-3), Steady.of_symbols
    monkeypatch.setattr(Steady, "of_symbols", lambda *given: made.append(1) or original(*given))

    def decided():
        bits = sink(np.uint8)
        run(
            connected((source(heard), turbo.burst_sync(file), turbo.iterative_receiver(file), bits))
        )
        return bits.data()

    here = decided()
    assert (len(here), len(made)) == (3000, 3)
    monkeypatch.setattr(burst_tag._locks, "get", lambda number: None)
    assert (decided(), len(made)) == (here, 9)
