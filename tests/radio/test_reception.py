"""Synchronisation and estimation, against impairments whose sizes are known."""

import itertools
import threading
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo import _kernels
from gnuradio.turbo.detectors import RefiningDetector
from gnuradio.turbo.radio import BurstFormat, BurstReceiver, Header
from gnuradio.turbo.radio.formats.burst.packet import pack
from gnuradio.turbo.radio.io.device import radio_paths
from gnuradio.turbo.radio.sync.finder import Finder
from gnuradio.turbo.radio.sync.steady import Steady
from radio.air import ECHO, SMALL, bursts_of, impaired, noise, received, small, with_phase_noise


def data_of(frames):
    return {frame.header.number: frame.data for frame in frames if frame.data is not None}


@pytest.mark.parametrize(
    "link",
    [
        "turbo-equalizer-8qam info_bits=1000",
        "turbo-equalizer-trellis info_bits=1000",
        "turbo-equalizer info_bits=40 detector.kind=trellis",
        "turbo-code info_bits=1024 mapping.name=64qam-gray code.puncture=11,10,01",
        "turbo-code info_bits=1024 mapping.name= mapping.points=[0,1]",
        "ofdm-cdm-spic info_bits=999 ofdm= spreading.length=16",
        "extended-mapping-near-limit info_bits=3000",
        "mc-cdm-inner info_bits=3000",
        "ofdm-cdm-spic-hybrid info_bits=100",
        "ofdm-cdm-spic info_bits=500 ofdm.carriers=16",
        "ofdm-cdm-spic info_bits=500 ofdm.carriers=64 ofdm.fft_size=64 ofdm.prefix=0",
        "multiuser-near-far info_bits=300",
        "multiuser-overload info_bits=1000",
        "multiuser info_bits=100 spreading.users=1 spreading.length=16",
    ],
)
def test_any_link_goes_through(link):
    name, *changes = link.split()
    file = turbo.load(name, changes)
    payloads, samples = bursts_of(file.link, 2)
    heard = impaired(samples, 2e-4, 0.3j, -0.0071, 20, dc=0.2, taps=ECHO)
    assert [frame.data for frame in received(file.receiver, heard)] == payloads


@pytest.mark.parametrize("name", ["multiuser", "ofdm-cdm-spic"])
@pytest.mark.parametrize(("frequency", "ppm"), [(0.0119, 100), (-0.00033, -20)])
def test_what_is_measured(name, frequency, ppm):
    file = turbo.load(name)
    noise_var = BurstFormat(file.link).noise_var(esn0_db=4)
    heard = impaired(bursts_of(file.link, 1)[1], noise_var, 5, frequency, ppm, delay=3000.5)
    (frame,) = received(file.receiver, heard)
    assert frame.esn0_db == pytest.approx(4, abs=0.3)
    assert frame.frequency_offset == pytest.approx(frequency, abs=2e-6)
    assert frame.clock_ppm == pytest.approx(-ppm, abs=1)
    assert frame.position == pytest.approx(3000 + 15 + 24, abs=6)


def test_bursts_are_found_behind_a_hundred_echoes_at_the_working_snr():
    file = turbo.load("ofdm-cdm-spic", "info_bits=8188")
    bursts, random = BurstFormat(file.link), np.random.default_rng(0)
    opening, found = bursts.transmit(Header(0), b"")[:9000], 0
    for seed in range(150):
        heard = np.pad(radio_paths(bursts, seed).play(opening), (random.integers(9000), 0))
        heard = heard * np.exp(2j * np.pi * random.uniform(-0.01, 0.01) * np.arange(len(heard)))
        finder = Finder(bursts)
        finder.feed(heard + noise(len(heard), bursts.noise_var(ebn0_db=2.3), seed))
        found += bool(finder.feed([], last=True))
    assert found == 150


def one_burst(file, taps, esn0_db):
    """A synchronised burst, its chips, and beliefs that tell them."""
    bursts, header = BurstFormat(file.link), Header(0)
    noise_var = bursts.noise_var(esn0_db=esn0_db)
    heard = impaired(bursts.transmit(header, b""), noise_var, frequency=0.003, taps=taps)
    (capture,) = Finder(bursts, front_end=False).feed(heard, last=True)
    bits = pack(file.link, header, b"")
    labels = file.link.labels(file.link.code.encode(bits))
    beliefs = file.link.soft_chips(turbo.soft_from_bits(labels))
    return Steady(bursts)(capture).estimate, file.link.transmit(bits), beliefs


@pytest.mark.parametrize("kind", ["taps", "ofdm"])
@pytest.mark.parametrize("target", _kernels.vector_targets()[1:])
def test_every_vector_target_measures_the_same(kind, target):
    file = small(kind)
    payloads, samples = bursts_of(file.link, 2)
    heard = impaired(samples + 0.2 * np.exp(0.5j * np.arange(len(samples))), 2e-3, taps=ECHO)
    heard[2000::401] = 5
    usual = received(file.receiver, heard)
    _kernels.use_vector_target(target)
    try:
        own = received(file.receiver, heard)
    finally:
        _kernels.use_vector_target(_kernels.vector_targets()[0])
    assert [frame.data for frame in own] == payloads
    assert [one.esn0_db for one in own] == pytest.approx([one.esn0_db for one in usual], abs=0.05)


def test_the_taps_are_found_and_explain_the_samples():
    burst, chips, beliefs = one_burst(turbo.load("turbo-equalizer"), [0.6, 0, 0.8j], 15)
    for seen in burst.observation(2), burst.refined(*beliefs).observation(2):
        assert seen.taps[1] / seen.taps[0] == pytest.approx(0.8j / 0.6, abs=0.08)
        assert seen.noise_var == pytest.approx(10**-1.5, rel=0.15)
        left = seen.samples - np.convolve(chips, seen.taps)
        assert np.var(left) == pytest.approx(10**-1.5, rel=0.15)


def test_known_chips_turn_the_linear_equalizer_into_a_matched_filter():
    burst, chips, beliefs = one_burst(small("flat", "info_bits=6144"), [0.6, 0, 0.8j], 10)
    response = np.abs(np.fft.fft([0.6, 0.8j], 1024)) ** 2
    mmse = 1 / np.mean(response / (response + 0.1)) - 1
    for seen, expected in (burst.observation(), mmse), (burst.refined(*beliefs).observation(), 0.1):
        assert np.var(seen.samples - chips) == pytest.approx(expected, rel=0.1)
        assert seen.noise_var == pytest.approx(expected, rel=0.15)


def test_soft_chips_improve_the_carrier_gains():
    taps = np.zeros(200, complex)
    taps[::2] = noise(100, 0.01)
    taps /= np.linalg.norm(taps)
    burst, chips, beliefs = one_burst(turbo.load("ofdm-cdm-spic", "info_bits=12284"), taps, 5)
    first, refined = (
        np.var(seen.samples - seen.gains * chips) / np.var(seen.samples)
        for seen in (burst.observation(), burst.refined(*beliefs).observation())
    )
    noise_share = 1 / (1 + 10**0.5)
    assert refined == pytest.approx(noise_share, rel=0.06)
    assert refined * 1.05 < first < refined * 1.3


def test_estimation_in_the_loop_follows_phase_noise_that_pilots_miss():
    file, heard, sent = with_phase_noise()
    both = (received(file.receiver, heard, refine=refine) for refine in (False, True))
    pilots, refined = (np.sum([one.bits for one in frames] != sent) for frames in both)
    assert refined < pilots / 10


def test_a_simulated_observation_passes_the_refining_detector_unchanged():
    receiver = small("taps").receiver
    seen = receiver.link.simulate(receiver.link.payload(), 0.3)
    refining = replace(receiver, detector=RefiningDetector(receiver.detector))
    assert np.array_equal(refining.decode(seen).posterior, receiver.decode(seen).posterior)


@pytest.mark.parametrize("kind", SMALL)
@pytest.mark.parametrize("fault", ["lost", "gap", np.nan, np.inf, 1e30, 1e4])
def test_a_fault_costs_only_the_frames_that_it_touches(kind, fault):
    file = small(kind)
    payloads, samples = bursts_of(file.link, 6)
    size = len(samples) // 6
    heard = impaired(samples, 1e-3, 0.01, 0.004, 20, delay=0.4, dc=0.1)
    span = slice(size * 3 // 2, 3 * size - 20)  # up to the edge of frame 3's preamble
    if fault == "lost":
        heard = np.delete(heard, span)
    elif fault == "gap":
        heard = np.insert(heard, span.start, np.zeros(3 * size // 2 + 123))
    else:
        heard[span] = fault
    found = data_of(received(file.receiver, heard))
    assert found.keys() >= {0, 3, 4, 5} | ({2} if fault == "gap" else set())
    assert all(data == payloads[number] for number, data in found.items())


@pytest.mark.parametrize("kind", SMALL)
def test_neither_pieces_nor_threads_change_the_result(kind):
    file = small(kind)
    payloads, samples = bursts_of(file.link, 8)
    heard = impaired(samples, 5e-3, frequency=-0.01)
    whole = received(file.receiver, heard)
    cuts = np.sort(np.random.default_rng(0).integers(0, len(heard), 300))
    pieces = list(BurstReceiver(file.receiver, threads=3).receive(np.split(heard, cuts)))
    assert [frame.data for frame in pieces] == payloads
    assert [(one.position, one.esn0_db) for one in pieces] == [
        (one.position, one.esn0_db) for one in whole
    ]


@pytest.mark.parametrize("kind", ["flat", "ofdm"])
def test_noise_silence_and_a_tone_hold_no_burst(kind):
    receiver = BurstReceiver(small(kind).receiver)
    tone = np.exp(0.3j * np.arange(100_000)) + noise(100_000, 0.1)
    for stream in [noise(500_000, 1e-6)], [np.zeros(50_000)], [np.ones(50_000)], []:
        assert (list(receiver.receive(stream)), receiver.found) == ([], 0)
    assert list(receiver.receive([tone])) == []


def test_a_live_receiver_that_falls_behind_drops_whole_frames():
    go = threading.Event()

    class Stuck:
        def start(self, link, observation):
            assert go.wait(100)
            return turbo.MapDetector().start(link, observation)

    link = small("flat", "info_bits=6144").link
    payloads, samples = bursts_of(link, 100)
    receiver = BurstReceiver(turbo.Receiver(link, Stuck()), live=True)
    stream = itertools.chain([np.pad(samples, (0, 1000))], iter(go.set, None))
    found = data_of(receiver.receive(stream))
    assert receiver.dropped > 0 and len(found) + receiver.dropped == receiver.found == 100
    assert all(data == payloads[number] for number, data in found.items())
