"""Many carriers in one wide stream, and our own bursts as a format like any other."""

import numpy as np
import pytest
from gnuradio.turbo.radio import AirReceiver, AirTransmitter, BurstFormat, Header, Hfdl, band
from gnuradio.turbo.radio.sync.channelizer import Channelizer
from radio.air import noise, small

RATE = 200_000


def test_a_channel_holds_its_own_tones_however_the_stream_is_cut():
    channelizer, times = Channelizer(RATE, 7200), np.arange(100_000) / RATE
    centres = [channelizer.nearest(one) for one in (-77_777, 12_345)]
    samples = sum(
        np.exp(2j * np.pi * (centre + hz) * times)
        for centre, hz in zip(centres, (3000, -900), strict=True)
    )
    pieces = np.split(samples.astype(np.complex64), [1, 5000, 70_000, 100_000])
    made = [channelizer(one, centres, last=not len(one)) for one in pieces]
    channels = np.concatenate([one for one in made if one is not None], axis=1)[:, 20:6000]
    expected = np.exp(2j * np.pi * np.outer([3000, -900], np.arange(20, 6000)) / channelizer.rate)
    assert channels / channels[:, :1] == pytest.approx(expected / expected[:, :1], abs=2e-3)
    assert np.abs(channels) == pytest.approx(1, abs=2e-3)


@pytest.fixture(scope="module")
def three():
    """Bursts at -4, 30 and 10 dB, of which the second starts later."""
    centres, samples = [-61_000, 8000, 11_000], noise(4 * RATE, RATE / 3000)
    for centre, snr_db, first in zip(centres, (-4, 30, 10), (0, RATE // 2, 0), strict=True):
        burst = np.concatenate(
            [*AirTransmitter(Hfdl(), RATE, "300S", centre, False).samples(b"hi")]
        )
        samples[first:][: len(burst)] += 5 * 10 ** (snr_db / 20) * burst
    return centres, samples


def test_the_survey_finds_weak_and_crowded_carriers(three):
    messages = list(AirReceiver(Hfdl(), RATE).receive([three[1]]))
    assert sorted(one.centre_hz + one.offset_hz for one in messages) == pytest.approx(
        three[0], abs=2
    )
    assert sorted(one.time_s for one in messages) == pytest.approx([0.391, 0.391, 0.891], abs=0.002)


def test_carriers_past_the_limit_are_counted(three, monkeypatch):
    monkeypatch.setattr(band, "MAX_CARRIERS_HEARD", 3)  # one is always at 0
    receiver = AirReceiver(Hfdl(), RATE)
    assert (len(list(receiver.receive([three[1]]))), receiver.unheard) == (2, 1)


def test_a_message_leaves_soon_after_its_burst(three):
    receiver, delays = AirReceiver(Hfdl(), RATE, three[0], ordered=False), []
    for piece in np.split(three[1], 200):
        delays += [receiver.seconds - one.time_s - one.duration_s for one in receiver.feed(piece)]
    assert len(delays) == 3 and max(delays) < 0.25
    assert [receiver.counts[centre].decoded for centre in three[0]] == [1, 1, 1]


@pytest.mark.parametrize("kind", ["flat", "ofdm"])
def test_the_one_transmitter_and_receiver_serve_our_own_bursts(kind):
    file = small(kind)
    bursts = BurstFormat(file.link)
    parts = [bytes(range(bursts.capacity % 256)).ljust(bursts.capacity), b"end"]
    direct = np.concatenate(
        [bursts.transmit(Header(at, len(one)), one) for at, one in enumerate(parts)]
    )
    played = np.concatenate([*AirTransmitter(bursts, 1e6).samples(b"".join(parts))])
    assert played[512:][: len(direct)] == pytest.approx(direct, abs=1e-5)
    receiver = AirReceiver(bursts, 1e6, 0, receiver=file.receiver)
    assert [one.data for one in receiver.receive([played])] == parts
