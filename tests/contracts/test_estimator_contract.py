"""The checklist of an estimator."""

from dataclasses import replace

import numpy as np
import pytest
from contracts.own_parts import LeastSquares
from gnuradio import turbo
from radio.air import bursts_of, impaired, received

LINK = turbo.LinkFile.from_text("""
info_bits = 2000
code = { generators = "7,5" }
mapping = { name = "4qam" }
layout = { training = 16, every = 100 }
channel = { kind = "isi", taps = [0.6, "0.7j", -0.3] }
detector = { kind = "mmse" }
""").link
NOISE_VAR = 0.1


@pytest.fixture(params=[turbo.WienerEstimator(), LeastSquares()], ids=["wiener", "own"])
def estimator(request):
    return request.param


def misfit(estimate, chips):
    """The share of the samples that it leaves unexplained, and the share that it calls noise."""
    seen = estimate.observation(None)
    power = np.var(seen.samples)
    return np.var(seen.samples - seen.channel.apply(chips)) / power, seen.noise_var / power


@pytest.mark.parametrize("level", [1e-4, 30j])
def test_it_explains_the_samples_at_any_level_and_better_when_refined(estimator, level):
    seen = LINK.simulate(LINK.payload(), NOISE_VAR)
    first = estimator(LINK.frame_layout, level * seen.samples[:, None])
    before = misfit(first, seen.sent)
    refined = misfit(first.refined(seen.sent, np.zeros(LINK.chips, np.float32)), seen.sent)
    share = NOISE_VAR / (1 + NOISE_VAR)
    assert misfit(first, seen.sent) == before  # it has not changed
    assert refined[0] < before[0] < 1.15 * share
    assert (refined[1], before[1]) == pytest.approx((share, share), rel=0.2)


@pytest.mark.parametrize("fill", [0, np.nan])
def test_no_signal_gives_no_information(estimator, fill):
    seen = LINK.simulate(LINK.payload(), NOISE_VAR)
    receiver = turbo.Receiver(LINK, turbo.MmseDetector(), estimator=estimator)
    state = receiver.decode(replace(seen, samples=np.full_like(seen.samples, fill)))
    assert np.abs(state.detected).max() < 0.01


@pytest.mark.parametrize("detector", [turbo.MmseDetector(), turbo.TrellisEqualizer()])
def test_a_receiver_never_reads_the_true_channel(estimator, detector):
    bits = LINK.payload(np.arange(3))
    seen = replace(LINK.simulate(bits, NOISE_VAR), taps=[1, 0, 0], noise_var=50)
    assert np.array_equal(
        turbo.Receiver(LINK, detector, estimator=estimator).decode(seen).bits, bits
    )


@pytest.mark.parametrize("refine", [True, False])
def test_it_serves_the_native_burst(estimator, refine):
    link = replace(LINK, layout=None)
    payloads, samples = bursts_of(link, 2)
    heard = impaired(samples, 2e-3, 0.1j, 0.004, 20, taps=[0.8, 0, 0.6j])
    receiver = turbo.Receiver(link, turbo.MmseDetector(), estimator=estimator)
    assert [frame.data for frame in received(receiver, heard, refine=refine)] == payloads


def test_it_serves_an_air_format(estimator):
    form = turbo.radio.SerialTone()
    sound = turbo.radio.AirTransmitter(form, 8000, "2400S", snr_db=15).samples(b"hello")
    receiver = turbo.radio.AirReceiver(form, 8000, audio=True, estimator=estimator)
    assert [message.data for message in receiver.receive(sound)] == [b"hello"]


def test_it_needs_training(estimator):
    link = replace(LINK, layout=None)
    receiver = turbo.Receiver(link, turbo.MmseDetector(), estimator=estimator)
    with pytest.raises(ValueError, match=r"needs training symbols; give the link a \[layout\]"):
        receiver.decode(link.simulate(link.payload(), 0.1))
