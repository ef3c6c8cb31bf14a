"""Bursts that overlap on one carrier."""

import numpy as np
import pytest
from air.paths import heard, on_the_air
from air.test_hfdl import filling, symbols
from gnuradio import turbo
from gnuradio.turbo.radio import AirReceiver, AirTransmitter, BurstReceiver, Hfdl, collisions
from radio.air import bursts_of, noise, small


def pair(lead_db, late, mode="300S", path=None):
    """Two HFDL bursts, of which the weaker has 12 dB and comes so many samples later."""
    bursts = [filling(mode, seed) for seed in range(2)]
    strong = on_the_air(symbols(bursts[0], mode), 1800, 0.31, 99, offset_hz=-17, path=path)
    weak = on_the_air(symbols(bursts[1], mode), 1800, 0.31, 99, offset_hz=22)
    both = np.pad(strong, 14_000) * 10 ** (lead_db / 20) + np.pad(
        weak, (14_000 + late, 14_000 - late)
    )
    return set(bursts), both + noise(len(both), 4 * 10**-1.2)


@pytest.mark.parametrize(
    ("lead_db", "late", "path"),
    [(15, 200, None), (15, -9000, None), (12, 12_000, (2, 1)), (0, 300, None)],
)
def test_both_hfdl_bursts_are_given(lead_db, late, path):
    bursts, samples = pair(lead_db, late, path=path)
    messages = heard(Hfdl(), samples)
    assert sorted(one.data for one in messages) == sorted(bursts)
    assert messages[1].time_s - messages[0].time_s == pytest.approx(abs(late) / 12000, abs=0.004)


def test_bursts_that_fail_alone_take_turns(monkeypatch):
    bursts, samples = pair(1.5, 140, "1200S")
    assert {one.data for one in heard(Hfdl(), samples)} == bursts
    monkeypatch.setattr(collisions.Suspicion, "is_raised", lambda *given: False)
    assert not bursts & {one.data for one in heard(Hfdl(), samples)}


@pytest.mark.parametrize("kind", ["flat", "ofdm"])
@pytest.mark.parametrize("workers", [{}, {"threads": 2, "processes": True}])
def test_so_are_our_own(kind, workers):
    file = small(kind)
    payloads, samples = bursts_of(file.link, 2)
    strong, weak = np.split(samples, 2)
    weak = 0.15 * weak * np.exp(0.01j * np.arange(len(weak)))
    both = np.pad(strong, (5000, 5700)) + np.pad(weak, (5700, 5000))
    frames = BurstReceiver(file.receiver, **workers).receive([both + noise(len(both), 2e-5)])
    assert [one.data for one in frames] == payloads


def test_so_are_those_of_a_plain_format():
    changes = "info_bits=992 crc.name=crc-32 layout.training=16 layout.every=128 air.preamble=128"
    file, sent = (
        turbo.load("turbo-code", changes.split()),
        [b"strong".ljust(124), b"weak".ljust(124)],
    )
    strong, weak = (np.concatenate([*AirTransmitter(file, 1e6).samples(one)]) for one in sent)
    both = np.pad(strong, (3000, 400)) + 0.1 * np.pad(weak, (3400, 0))
    messages = AirReceiver(file, 1e6, 0).receive([both + noise(len(both), 1e-4)])
    assert [one.data for one in messages] == sent


def test_bursts_that_are_alone_cost_no_search(monkeypatch):
    monkeypatch.setattr(collisions, "replica", None)
    sent = np.concatenate(
        [np.pad(symbols(filling("300S", at), "300S"), (2000, 0)) for at in range(3)]
    )
    assert len(heard(Hfdl(), on_the_air(sent, 1800, 0.31, 12, path=(2, 1)))) == 3
