"""Frames that are done leave their batch."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.codes.code import start_decoder
from gnuradio.turbo.core.narrowing import narrowed
from gnuradio.turbo.loop.stopping import StoppingRule


class Summing(turbo.Uncoded):
    """Its decoder adds up all passes, and cannot be narrowed."""

    def start(self, shape):
        total = np.zeros((*shape, self.info_bits), np.float32)

        def decode(llr):
            total[...] += llr
            return turbo.Decoded(np.zeros_like(llr), total.copy())

        return decode


def test_a_decoder_that_cannot_be_narrowed_keeps_each_frames_state():
    llr = np.arange(24, dtype=np.float32).reshape(2, 3, 4) + 2
    decoder = start_decoder(turbo.PuncturedCode(Summing(4), "1"), (2, 3))
    decoder(llr)
    keep, again = np.array([[True, False, True], [False, False, True]]), np.array([0, 1, 1], bool)
    decoder = narrowed(decoder, keep)
    assert np.array_equal(decoder(llr[keep]).posterior, 2 * llr[keep])
    last = narrowed(decoder, again)(llr[keep][again])
    assert np.array_equal(last.posterior, 3 * llr[keep][again])
    assert last.valid is None


class Damped:
    """A user's detector with memory, which knows nothing of narrowing."""

    takes_batches = True

    def start(self, link, observation):
        inner, last = turbo.MapDetector().start(link, observation), 0

        def step(prior):
            nonlocal last
            last = 0.8 * inner(prior) + 0.2 * last
            return last

        step.for_user = lambda prior, user: 0.9 * inner(prior)[..., user, :]
        return step


TURBO = ["code.kind=turbo", "code.generators=13,15", "code.iterations=1"]
SCRAMBLER = ["scrambler.sequence='011'", "scrambler.position=after-interleaver"]
LINKS = {
    "rnn": ("turbo-equalizer", 5),
    "trellis": ("turbo-equalizer", 5, "detector.kind=trellis"),
    "mmse": ("turbo-equalizer", 6, "detector.kind=mmse"),
    "ep": ("turbo-equalizer", 6, "detector.kind=ep"),
    "estimated": ("turbo-equalizer", 9, "layout.training=32", "estimator.kind=iterative"),
    "turbo code": ("turbo-equalizer", 7, *TURBO, "code.keep_state=true"),
    "scrambled": ("extended-mapping", 3, *SCRAMBLER),
    "inner code": ("extended-mapping-near-limit", 3),
    "mapsse": ("mc-cdm-inner", 4),
    "spic": ("ofdm-cdm-spic-hybrid", 7),
    "resent": ("ofdm-cdm-spic-retransmission", 8),
    "pic": ("multiuser-pic", 4, "receiver.users=successive"),
    "own": ("multiuser", 1),
    "own, by user": ("multiuser", 4, "receiver.users=successive"),
}


@pytest.mark.parametrize("name", LINKS)
def test_a_frame_fares_in_a_batch_as_it_does_alone(name):
    preset, ebn0_db, *changes = LINKS[name]
    receiver = turbo.load(preset, [*changes, "info_bits=128", "receiver.iterations=20"]).receiver
    if name.startswith("own"):
        receiver = replace(receiver, detector=Damped())
    frames = np.arange(6).reshape(2, 3)
    noise_var = 10 ** (-(ebn0_db + receiver.rate_db) / 10)
    seen = receiver.simulate(receiver.link.payload(frames), noise_var, frames)
    together = receiver.decode(*seen)
    assert len(np.unique(together.passes)) > 1
    for at in np.ndindex(2, 3):
        alone = receiver.decode(*(one.pick(at) for one in seen))
        for field, value in vars(alone).items():
            assert value is None or np.array_equal(getattr(together, field)[at], value), field


def test_only_running_frames_are_decoded_and_counted():
    decoded = []

    class Counting(turbo.ConvolutionalCode):
        def decode(self, llr, prior=None):
            decoded.append(len(llr))
            return super().decode(llr, prior)

    link = replace(turbo.load("turbo-equalizer").link, code=Counting("7,5", 256))
    seen = link.simulate(link.payload(np.arange(30)), link.noise_var(ebn0_db=6))
    passes = turbo.Receiver(link, turbo.RnnEqualizer(), 15).decode(seen).passes
    assert sum(decoded) == passes.sum() < 0.8 * 30 * passes.max()


def test_the_receiver_adds_up_a_decoders_iterations():
    code = turbo.TurboCode.lte(104, iterations=3, metric="exact", early_stop=True, keep_state=False)
    link = turbo.Link(code, turbo.Mapping.named("4qam-antigray"))
    bits = link.payload(np.arange(2))
    seen = turbo.Observation(link.transmit(bits) * [[1], [0]], noise_var=0.1)
    state = turbo.Receiver(link).decode(seen)
    assert (state.passes.tolist(), state.iterations.tolist()) == ([1, 3], [1, 9])


def test_a_closed_tunnel_ends_a_frame():
    receiver = turbo.load("extended-mapping-near-limit", "info_bits=4000").receiver
    link = receiver.link
    seen = link.simulate(link.payload(np.arange(3)), link.noise_var(ebn0_db=-2))
    assert receiver.iterations == 900 and receiver.decode(seen).passes.max() <= 200


def test_a_frame_that_crawls_or_wanders_goes_on():
    """Each has a decision that changes in every pass."""
    passes = np.arange(1, 901)
    reliabilities = {
        "flat": 2 + 0 * passes,
        "rippling": 2 + 0.03 * np.sin(passes),
        "crawling": 2 * 1.0003**passes,
        "wandering": 2 + 0.1 * np.sin(passes / 7),
        "nearly sure": 17 + 0 * passes,
    }
    rule, ends = StoppingRule((5,)), {}
    for count, sizes in zip(passes, np.transpose([*reliabilities.values()]), strict=True):
        posterior = sizes[:, None] * np.r_[0.01 * (-1) ** count, np.ones(99)]
        for name in np.array([*reliabilities])[rule(posterior.astype(np.float32))[1]]:
            ends.setdefault(name, count)
    assert ends == {"flat": 50, "rippling": 200}
