"""The checklist of a detector."""

from dataclasses import replace

import numpy as np
import pytest
from contracts.own_parts import Echo, Rotation, SoftCanceller
from gnuradio import turbo
from gnuradio.turbo.detectors.start import start_detector
from radio.air import ECHO, bursts_of, impaired, received

PLAIN = turbo.Link(turbo.ConvolutionalCode("7,5", 398), turbo.Mapping.named("4qam"))
ISI = replace(PLAIN, channel=turbo.IsiChannel([1, 0.5j]))
FADING = replace(PLAIN, channel=turbo.RayleighChannel())
CASES = {
    "map": (turbo.MapDetector(), replace(FADING, spreading=turbo.WalshSpreading(4))),
    "map, own spreading": (turbo.MapDetector(), replace(FADING, spreading=Rotation())),
    "spic": (turbo.SpicDetector(), replace(FADING, spreading=turbo.WalshSpreading(8))),
    "pic": (turbo.PicDetector(), replace(PLAIN, spreading=turbo.RandomSpreading(16, 2))),
    "rnn": (turbo.RnnEqualizer(), ISI),
    "trellis": (turbo.TrellisEqualizer(), ISI),
    "mmse": (turbo.MmseDetector(), ISI),
    "ep": (turbo.EpDetector(), ISI),
    "map, antennas": (turbo.MapDetector(), replace(PLAIN, channel=turbo.FadingChannel(2, 3))),
    "ep, antennas": (turbo.EpDetector(), replace(PLAIN, channel=turbo.FadingChannel(4, 4))),
    "mmse, own spreading": (turbo.MmseDetector(), replace(FADING, spreading=Rotation())),
    "pic, fading": (turbo.PicDetector(), replace(FADING, spreading=turbo.RandomSpreading(16, 2))),
    "refining": (turbo.detectors.RefiningDetector(turbo.RnnEqualizer()), ISI),
    "own": (SoftCanceller(), ISI),
}
each = pytest.mark.parametrize(("detector", "link"), CASES.values(), ids=CASES)
equalizers = pytest.mark.parametrize(
    "detector", [one for one, link in CASES.values() if link is ISI]
)


def errors(link, detector, noise_var=0.02):
    bits = link.payload(np.arange(4))
    state = turbo.Receiver(link, detector).decode(link.simulate(bits, noise_var, np.arange(4)))
    return np.count_nonzero(state.bits != bits)


@each
def test_a_batch_is_its_frames_and_nothing_is_changed(detector, link):
    seen = link.simulate(link.payload(np.arange(3)), 0.3)
    shape = (3, *link.user_axis, link.mapped_bits)
    prior = np.random.default_rng(0).normal(0, 2, shape).astype(np.float32)
    before = seen.samples.copy(), prior.copy()
    together = start_detector(link, detector, seen)(prior)
    alone = start_detector(link, detector, seen.pick((1,)))(prior[1])
    assert together.shape == shape and alone == pytest.approx(together[1], abs=2e-3)
    assert np.array_equal(seen.samples, before[0]) and np.array_equal(prior, before[1])


@each
def test_true_priors_help(detector, link):
    bits = link.payload()
    seen, labels = link.simulate(bits, 0.4), link.labels(link.code.encode(bits))
    found = []
    for prior in np.zeros(labels.shape, np.float32), turbo.soft_from_bits(labels):
        step = start_detector(link, detector, seen)
        step(prior)
        found.append(np.mean(np.logaddexp(0, (1 - 2.0 * labels) * step(prior))))
    assert found[1] < found[0] < np.log(2)


@each
@pytest.mark.parametrize("noise_var", [0.02, 0])
def test_it_decodes_with_and_without_training(detector, link, noise_var):
    assert errors(link, detector, noise_var) == 0
    assert errors(replace(link, layout=turbo.PeriodicLayout([1, -1, 1j, 1], 52)), detector) == 0


@each
def test_a_symbol_scrambler_is_undone_or_refused(detector, link):
    turned = replace(link, layout=turbo.PeriodicLayout(rotations=[1, 1j, -1]))
    if link is ISI and not isinstance(detector, turbo.MmseDetector | turbo.EpDetector):
        with pytest.raises(ValueError, match="must be mmse or ep behind 2 taps"):
            turbo.Receiver(turned, detector)
    else:
        assert errors(turned, detector) == 0


@each
def test_moving_taps_are_followed_or_refused(detector, link):
    moving = replace(link, channel=turbo.DopplerChannel.watterson("high-disturbed"))
    if isinstance(detector, turbo.MmseDetector | turbo.EpDetector) and not link.is_spread:
        assert errors(moving, detector) == 0
    else:
        with pytest.raises(ValueError, match=r"taps move|not both despread and equalize"):
            turbo.Receiver(moving, detector)


@equalizers
@pytest.mark.parametrize("channel", [Echo(0.6, turn=2), turbo.AwgnChannel()])
def test_an_equalizer_takes_taps_by_frame_and_none(detector, channel):
    assert errors(replace(PLAIN, channel=channel), detector) == 0


@each
def test_it_works_on_a_radio_with_an_awgn_link(detector, link):
    link = replace(link, channel=turbo.AwgnChannel())
    payloads, samples = bursts_of(link, 2)
    heard = impaired(samples, 1e-3, 2j, 0.003, 20, taps=ECHO)
    assert [frame.data for frame in received(turbo.Receiver(link, detector), heard)] == payloads


def test_a_detector_that_says_how_many_taps_it_takes_is_given_a_radios_echo():
    counts = []

    class Counting(SoftCanceller):
        def most_taps(self, link):
            return 8

        def start(self, link, observation):
            counts.append(len(observation.taps))
            return super().start(link, observation)

    payloads, samples = bursts_of(PLAIN, 1)
    heard = impaired(samples, 1e-3, taps=[0.8, 0, 0, 0, 0.6j])
    assert [frame.data for frame in received(turbo.Receiver(PLAIN, Counting()), heard)] == payloads
    assert 3 <= counts[0] <= 8
