import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import turbo

from library.processes import peak_megabytes

named = turbo.Mapping.named
FADING, ISI = turbo.RayleighChannel(), turbo.IsiChannel([0.407, 0.815, 0.407])
WALSH, USERS = turbo.WalshSpreading(4), turbo.RandomSpreading(4, 4)
WSSUS = {"ofdm": turbo.Ofdm(256), "channel": turbo.WssusChannel()}
ACCUMULATOR = turbo.InnerCode(parity_period=8, priors="extrinsic", interleave=True)
DOPED = turbo.HybridMapping.mixed(named("4qam-gray", "01323201"), named("4qam-gray"), 0.7)


class OwnDemapper:
    """A user's detector, which knows nothing of batches."""

    def start(self, link, observation):
        assert observation.samples.ndim == 1
        return lambda prior: link.mapping.demap(
            observation.samples, observation.noise_var, prior
        ).astype(float)


CODES = {
    "convolutional": turbo.ConvolutionalCode("7,5", 1500),
    "punctured": turbo.PuncturedCode(turbo.ConvolutionalCode("23,35", 1500, True), "11,10"),
    "tail-biting": turbo.ConvolutionalCode("15,17", 1500, termination="tail-biting"),
    "repetition-parity": turbo.RepetitionParityCode(8, {2: 0.5, 3: 0.5}, 1500),
    "turbo": turbo.TurboCode.lte(1504, iterations=2),
}
# A detector, the rest of its link, and the receiver's options.
CHAINS = {
    "demapper": (turbo.MapDetector(), {"mapping": named("16qam-msp")}, {}),
    "doped demapper": (turbo.MapDetector(), {"mapping": DOPED, "inner_code": ACCUMULATOR}, {}),
    "own": (OwnDemapper(), {"mapping": named("4ask-natural")}, {}),
    "rnn": (
        turbo.RnnEqualizer(),
        {"mapping": named("4ask-gray"), "channel": turbo.IsiChannel([1, 0.8])},
        {},
    ),
    "doped rnn": (
        turbo.RnnEqualizer(refresh=True),
        {"mapping": DOPED, "channel": turbo.IsiChannel([1, 0.6])},
        {},
    ),
    "trellis": (turbo.TrellisEqualizer(), {"channel": ISI, "inner_code": turbo.InnerCode()}, {}),
    "mapsse": (
        turbo.MapDetector(),
        {"mapping": named("4qam-gray"), "spreading": WALSH, "channel": FADING},
        {},
    ),
    "spic": (
        turbo.SpicDetector(),
        {"mapping": named("4qam-antigray"), "spreading": WALSH, **WSSUS},
        {},
    ),
    "spic, inner": (
        turbo.SpicDetector(),
        {"spreading": WALSH, "channel": FADING, "inner_code": turbo.InnerCode()},
        {},
    ),
    "optimum": (turbo.MapDetector(), {"spreading": USERS}, {}),
    "optimum in turn": (
        turbo.MapDetector(),
        {"spreading": USERS, "inner_code": ACCUMULATOR},
        {"users": "successive"},
    ),
    "pic": (turbo.PicDetector(), {"spreading": USERS}, {}),
    "sic": (
        turbo.PicDetector(),
        {"spreading": USERS},
        {"users": "successive", "feedback": "posterior"},
    ),
}
# For each of the codes, the lowest whole Eb/N0 at which six passes reach a BER of 0.005.
WATERFALLS_DB = {
    "demapper": [4, 6, 5, 4, 6],
    "doped demapper": [3, 4, 3, 3, 3],
    "own": [4, 5, 4, 7, 3],
    "rnn": [6, 8, 6, 8, 4],
    "doped rnn": [3, 4, 3, 5, 3],
    "trellis": [4, 5, 3, 4, 3],
    "mapsse": [4, 4, 4, 6, 2],
    "spic": [6, 7, 6, 7, 5],
    "spic, inner": [4, 5, 4, 4, 3],
    "optimum": [3, 4, 3, 6, 2],
    "optimum in turn": [3, 4, 3, 4, 3],
    "pic": [4, 6, 3, 6, 2],
    "sic": [3, 4, 3, 6, 2],
}


def receiver_of(chain, code="convolutional", **options):
    detector, parts, schedule = CHAINS[chain]
    return turbo.Receiver(turbo.Link(CODES[code], **parts), detector, **schedule, **options)


def error_rates(receiver, ebn0_db, frames=4):
    link, frames = receiver.link, np.arange(frames)
    bits = link.payload(frames)
    seen = receiver.simulate(bits, 10 ** (-(ebn0_db + receiver.rate_db) / 10), frames)
    return [np.mean(state.bits != bits) for state in receiver.iterate(*seen)]


@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize("chain", CHAINS)
def test_every_detector_gains_from_iterating_with_every_code(chain, code):
    receiver = receiver_of(chain, code, iterations=6, early_stop=False)
    ebn0_db = WATERFALLS_DB[chain][list(CODES).index(code)]
    first, *_, last = error_rates(receiver, ebn0_db + 0.2)  # rounding differs between processors
    assert last < min(0.005, 0.5 * first)
    assert error_rates(receiver, ebn0_db - 1.2)[-1] > 0.005


@pytest.mark.parametrize("chain", CHAINS)
def test_a_frame_decodes_alike_alone_in_a_batch_and_on_threads(chain):
    receiver = receiver_of(chain, iterations=8)
    link, frames = receiver.link, np.array([3, 4, 9, 11, 2**40])
    noise_var = link.noise_var(ebn0_db=7)
    together = receiver.decode(link.simulate(link.payload(frames), noise_var, frames))

    def alone(frame):
        return receiver.decode(link.simulate(link.payload(frame), noise_var, frame))

    with ThreadPoolExecutor(3) as threads:
        for index, state in enumerate(threads.map(alone, frames.tolist())):
            assert state.passes == together.passes[index]
            np.testing.assert_array_equal(state.posterior, together.posterior[index])


@pytest.mark.parametrize("chain", CHAINS)
@pytest.mark.parametrize("info_bits", [1, 2, 3, 101])
def test_tiny_clean_frames_arrive_and_stop_early(chain, info_bits):
    detector, parts, schedule = CHAINS[chain]
    link = turbo.Link(turbo.ConvolutionalCode("7,5", info_bits), **parts)
    receiver = pickle.loads(pickle.dumps(turbo.Receiver(link, detector, 50, **schedule)))
    state = receiver.decode(link.simulate(link.payload(), 1e-3))
    np.testing.assert_array_equal(state.bits, link.payload())
    assert state.passes < 10


@pytest.mark.parametrize("chain", CHAINS)
@pytest.mark.parametrize("noise_var", [0, 1e-30, 1e30, np.inf, np.nan])
def test_extremes_give_finite_outputs(target, chain, noise_var):
    receiver = receiver_of(chain, iterations=2)
    link = receiver.link
    clean = link.simulate(link.payload(), 0)
    samples, gains = clean.samples.copy(), clean.gains
    samples[[5, 50, 500]] = np.nan, np.inf, 1e30
    if gains is not None:
        gains = gains * (np.arange(link.chips) > 600)
    state = receiver.decode(replace(clean, samples=samples, noise_var=noise_var, gains=gains))
    assert all(np.isfinite(one).all() for one in (state.detected, state.feedback, state.posterior))


@pytest.mark.parametrize("chain", ["demapper", "rnn", "trellis", "mapsse", "spic"])
@pytest.mark.parametrize("noise_var", [0, 1e-30])
def test_no_noise_gives_no_errors(target, chain, noise_var):
    receiver = receiver_of(chain)
    bits = receiver.link.payload()
    np.testing.assert_array_equal(receiver.decode(*receiver.simulate(bits, noise_var)).bits, bits)


def test_early_stopping_saves_passes_and_costs_no_errors():
    receiver = turbo.load("turbo-equalizer", ["receiver.iterations=40"]).receiver
    early, full = (error_rates(replace(receiver, early_stop=stop), 6, 8) for stop in (True, False))
    assert len(early) < 20
    assert early[-1] == pytest.approx(full[-1], rel=0.1)


def test_two_transmissions_equal_one_with_half_the_noise():
    link = turbo.Link(turbo.ConvolutionalCode("7,5", 50_000))
    twice = turbo.Receiver(link, iterations=1, retransmissions=[link.resent(link.mapping)])
    assert twice.rate_db == pytest.approx(-6.02, abs=0.01)
    assert error_rates(twice, 2) == pytest.approx(
        error_rates(turbo.Receiver(link, iterations=1), 2), rel=0.15
    )


def test_uncoded_bpsk_meets_the_closed_form():
    link = turbo.Link(
        turbo.PuncturedCode(turbo.ConvolutionalCode("2,1", 100_000, termination="open"), "1,0")
    )
    assert error_rates(turbo.Receiver(link, iterations=1), 4) == pytest.approx([1.25e-2], rel=0.05)


def test_the_inner_code_replaces_every_eighth_bit_by_the_running_sum():
    link = turbo.Link(turbo.ConvolutionalCode("7,5", 40), inner_code=turbo.InnerCode())
    coded = link.code.encode(link.payload())
    expected = link.interleave(coded)
    expected[7::8] = np.cumsum(expected)[7::8] % 2
    np.testing.assert_array_equal(link.labels(coded), expected)


@pytest.mark.parametrize("preset", ["mc-cdm", "ofdm-cdm-spic"])
def test_the_papers_frame_decodes_in_200_mb(preset):
    script = f"""
receiver = turbo.load({preset!r}).receiver
bits = receiver.link.payload()
assert receiver.link.code_bits == 102400
assert (receiver.decode(*receiver.simulate(bits, 0.1)).bits == bits).all()
"""
    assert peak_megabytes(script) < 200


@pytest.mark.parametrize("preset", turbo.presets())
def test_each_preset_works_near_its_stated_snr(preset):
    file = turbo.load(preset)
    frames = -(-50_000 // (file.link.info_bits * file.link.users))
    margin = 1 if isinstance(file.link.channel, turbo.WssusChannel) else 0.5
    if isinstance(file.link.channel, turbo.TdlChannel):  # a few weak frames make its errors
        frames, margin = 16, 1
    worse, better = (
        error_rates(file.receiver, file.working_ebn0_db + db, frames)[-1]
        for db in (-margin, margin)
    )
    assert better < 1e-3 < worse
