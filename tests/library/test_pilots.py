"""A lattice of pilots under OFDM, and the channel that is estimated from it."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo import analysis
from gnuradio.turbo.detectors.refining import estimator_for

SLOT = """
info_bits = 15600
code = { kind = "nr-transport-block", code_bits = 31200 }
mapping = { name = "16qam-nr" }
ofdm = { carriers = 600, fft_size = 1024, pilots = { every_symbol = 7, every_carrier = 2 } }
channel = { kind = "tdl", profile = "tdl-c", delay_spread_s = 300e-9, max_doppler_hz = 100 }
"""
SMALL = """
info_bits = 1000
code = { generators = "7,5" }
mapping = { name = "4qam" }
ofdm = { carriers = 73, pilots = { every_symbol = 4, every_carrier = 2 } }
channel = { kind = "tdl", profile = "tdl-a", delay_spread_s = 300e-9, max_doppler_hz = 300 }
detector = { kind = "mmse" }
estimator = { kind = "iterative" }
"""
MIMO = ["channel.transmit=2", "channel.receive=2"]


def receiver_of(text, *changes):
    return turbo.LinkFile.from_text(text, changes).receiver


def estimate_of(link, seen):
    samples = seen.samples.reshape(-1, link.form.outputs)
    return estimator_for(link, turbo.WienerEstimator())(link.frame_layout, samples)


def test_a_frame_has_the_fewest_symbols_that_hold_it():
    rng = np.random.default_rng(0)
    for carriers, *steps, bits, antennas, length in rng.integers(1, [30, 6, 5, 300, 4, 3], (60, 6)):
        if steps[0] == 1 and 1 in (steps[1], carriers):
            continue
        ofdm = turbo.Ofdm(carriers, pilots=turbo.Pilots(*steps))
        channel, spreading = turbo.FadingChannel(antennas), turbo.WalshSpreading(4 ** (length - 1))
        link = turbo.Link(turbo.Uncoded(bits), spreading=spreading, ofdm=ofdm, channel=channel)
        known = ofdm.to_carriers(link.frame_layout.known.reshape(-1, antennas).T)
        is_free = np.ones(known.shape, bool)
        is_free[:, :: steps[0], :: steps[1]] = False
        assert abs(known[~is_free]) == pytest.approx(1)
        assert is_free[:, :-1].sum() < -(-bits // link.run) * link.run <= link.symbols
        assert 0 <= is_free.sum() - link.symbols < link.run


def test_the_antennas_pilots_are_orthogonal_and_cost_no_snr():
    link = receiver_of(SLOT, "channel.transmit=4", "channel.receive=4", "detector.kind=ep").link
    pilots = link.ofdm.to_carriers(link.frame_layout.known.reshape(-1, 4).T)[:, 0, :8:2]
    assert pilots @ pilots.conj().T == pytest.approx(4 * np.eye(4), abs=1e-5)
    link = receiver_of(SLOT).link
    assert (link.chips, link.noise_var(ebn0_db=0)) == (14 * 600, pytest.approx(0.5))


@pytest.mark.parametrize(
    "changes",
    [
        ["detector.kind=map"],
        ["detector.kind=ep", "estimator.kind=training"],
        ["detector.kind=map", "spreading.length=4", "channel.kind=wssus"],
        ["detector.kind=spic", "spreading.length=8", "channel.receive=2"],
        ["detector.kind=pic", "spreading.kind=random", "spreading.users=2", "spreading.length=4"],
        ["detector.kind=map", *MIMO],
        ["detector.kind=ep", "estimator.kind=perfect", *MIMO],
        ["channel.kind=mimo", "channel.powers_db=[0,-3]", "channel.block=4", *MIMO],
        ["channel.kind=isi", "channel.taps=[1,0.5]", "ofdm.pilots.every_symbol=1"],
        ["channel.kind=awgn", "info_bits=10"],
        ["info_bits=20000", "retransmission.mapping=16qam"],
    ],
    ids=" ".join,
)
def test_every_detector_decodes_among_pilots(changes):
    receiver, frames = receiver_of(SMALL, *changes), np.arange(2)
    bits = receiver.link.payload(frames)
    assert np.array_equal(receiver.decode(*receiver.simulate(bits, 2e-3, frames)).bits, bits)


@pytest.mark.parametrize(
    ("changes", "from_pilots", "from_all"),
    [
        ([], 0.14, 0.03),
        (["channel.max_doppler_hz=500"], 0.35, 0.05),
        ([*MIMO, "detector.kind=ep", "code.code_bits=62400"], 0.2, 0.04),
    ],
)
def test_the_gains_error_is_a_small_and_known_share_of_the_noise(changes, from_pilots, from_all):
    link, each = receiver_of(SLOT, *changes).link, []
    for frame in range(6):
        seen = link.simulate(link.payload(frame), 0.1, frame)
        first = estimate_of(link, seen)
        last = first.refined(seen.sent, np.zeros(link.chips, np.float32))
        # The samples are whitened, so the residual is the noise and the gains' error together.
        found = [one.observation(None) for one in (first, last)]
        scales = [
            (one.samples / seen.samples).reshape(-1, link.form.outputs, 1, 1) for one in found
        ]
        errors = [
            one.channel.h / by - seen.channel.h for one, by in zip(found, scales, strict=True)
        ]
        residual = np.var(found[0].samples - found[0].channel.apply(seen.sent))
        each.append(
            [
                *(np.var(one) * link.antennas[0] / 0.1 for one in errors),
                residual / found[0].noise_var,
            ]
        )
    first, last, honesty = np.mean(each, axis=0)
    assert first < from_pilots and last < from_all
    assert honesty == pytest.approx(1, abs=0.1)


def least_esn0_db(receiver, frame, low, high, steps):
    bits = receiver.link.payload(frame)
    for _ in range(steps):
        middle = (low + high) / 2
        seen = receiver.link.simulate(bits, 10 ** (-middle / 10), frame)
        low, high = (low, middle) if (receiver.decode(seen).bits == bits).all() else (middle, high)
    return (low + high) / 2


@pytest.mark.parametrize("frames", [3, pytest.param(20, marks=pytest.mark.slow)])
def test_iteration_wins_back_most_of_what_estimation_loses(frames):
    perfect, *others = (
        receiver_of(SLOT, f"estimator.kind={kind}") for kind in ("perfect", "training", "iterative")
    )
    losses = []
    for frame in range(frames):
        least = least_esn0_db(perfect, frame, 2, 14, 8)
        losses.append(
            [least_esn0_db(one, frame, least - 0.2, least + 1.4, 5) - least for one in others]
        )
    training, iterative = np.mean(losses, axis=0)
    assert 0 < iterative < min(0.3, training - 0.1)


def test_the_exit_curve_rises_from_the_pilots_to_the_true_channel():
    perfect, training, iterative = (
        analysis.detector_curve(
            receiver_of(SLOT, f"estimator.kind={kind}"), 7, [0, 1], analysis.Sampling(40_000)
        ).outputs
        for kind in ("perfect", "training", "iterative")
    )
    assert iterative[0] == training[0] < perfect[0] - 0.01
    assert training[1] + 0.01 < iterative[1] == pytest.approx(perfect[1], abs=0.01)


@pytest.mark.parametrize("changes", [[], MIMO, ["info_bits=20000"]])
def test_any_level_serves_and_no_signal_gives_no_information(changes):
    receiver = receiver_of(SMALL, *changes)
    bits = receiver.link.payload()
    seen = receiver.link.simulate(bits, 0)
    for level in 1e-12, 1e12j:
        assert (receiver.decode(replace(seen, samples=level * seen.samples)).bits == bits).all()
    for fill in 0, np.nan:
        state = receiver.decode(replace(seen, samples=np.full_like(seen.samples, fill)))
        assert abs(state.detected).max() < 0.01


def test_training_serves_block_fading_under_ofdm():
    changes = ["ofdm.pilots=", "layout.training=73", "channel.kind=block-fading"]
    receiver = receiver_of(SMALL, *changes, "channel.powers_db=[0,0,0]")
    bits = receiver.link.payload()
    assert (receiver.decode(receiver.link.simulate(bits, 0.01)).bits == bits).all()


@pytest.mark.slow
def test_pilots_leave_the_capacity_alone():
    links = receiver_of(SMALL), receiver_of(SMALL, "ofdm.pilots=", "estimator=")
    first, second = (analysis.LinkCapacity(one).gaussian(5) for one in links)
    assert first == second


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (["ofdm.pilots="], r"estimator needs pilots; give \[ofdm\]"),
        (["ofdm.pilots=7"], "pilots must be such as"),
        (["ofdm.pilots.every_carier=2"], "pilots must be such as"),
        (["ofdm.pilots.every_symbol=0"], "every_symbol must be a whole number"),
        (["ofdm.pilots={every_symbol=1, every_carrier=1}"], "pilots must leave some cells"),
        (["ofdm.pilots.every_carrier=30", *MIMO], "every_carrier must leave"),
        (["layout.training=73"], "layout must be left out"),
        (["channel.kind=rayleigh"], "cannot follow channel rayleigh"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(ValueError, match=message):
        receiver_of(SMALL, *changes)
