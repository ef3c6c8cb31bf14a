"""The search for a marker, on streams whose frames, gain and noise are known."""

import numpy as np
import pytest
from gnuradio.turbo import InputError, Mapping
from gnuradio.turbo.radio.sync.marker import MarkerSearch

MARKER = 2.0 * np.unpackbits(np.uint8([0x1A, 0xCF, 0xFC, 0x1D])) - 1
PERIOD, LEAD = 1000, 333


def stream(rng, frames, marker=MARKER, points=(-1.0, 1.0)):
    sent = rng.choice(points, (frames, PERIOD))
    sent[:, : len(marker)] = marker
    return np.concatenate([rng.choice(points, LEAD), sent.ravel()])


def positions(frames):
    return [one.position for one in frames]


def starts(count):
    return list(range(LEAD, LEAD + count * PERIOD, PERIOD))


def test_sign_scale_and_noise_at_0_db():
    rng = np.random.default_rng(1)
    sent = stream(rng, 40)
    found = MarkerSearch(MARKER, PERIOD).feed(-70 * (sent + rng.normal(0, 0.5**0.5, len(sent))))
    assert positions(found) == starts(40)
    assert [one.locked for one in found] == [False] + [True] * 39
    assert np.mean([one.gain for one in found]) == pytest.approx(-70, rel=0.02)
    assert np.mean([one.noise_var for one in found]) == pytest.approx(0.5, rel=0.05)
    assert np.mean(found[3].symbols * sent[found[3].position :][:PERIOD]) > 0.9


@pytest.mark.parametrize("slip", [-400, -1, 1, 2500])
def test_it_finds_its_place_again_in_any_pieces(slip):
    rng = np.random.default_rng(2)
    sent, cut = stream(rng, 12), LEAD + 5 * PERIOD - 10
    sent = np.concatenate([sent[: cut + min(slip, 0)], rng.normal(size=max(slip, 0)), -sent[cut:]])
    heard = sent + rng.normal(0, 0.6, len(sent))
    expected = [place + slip * (place > cut) for place in starts(12)]
    for size in 37, 1500, len(heard):
        search = MarkerSearch(MARKER, PERIOD)
        pieces = (heard[at : at + size] for at in range(0, len(heard), size))
        found = [one for piece in pieces for one in search.feed(piece)]
        assert positions(found) == expected
        assert [one.gain.real > 0 for one in found] == [True] * 5 + [False] * 7


def test_a_lost_marker_is_bridged():
    sent = stream(np.random.default_rng(3), 6)
    sent[LEAD + 3 * PERIOD :][:40] = np.nan
    assert positions(MarkerSearch(MARKER, PERIOD).feed(sent)) == starts(6)


def test_a_short_marker_is_pooled_with_those_that_follow():
    rng = np.random.default_rng(4)
    sent = stream(rng, 8, MARKER[:16])
    found = MarkerSearch(MARKER[:16], PERIOD).feed(sent + rng.normal(0, 0.3, len(sent)))
    assert positions(found) == starts(8)


@pytest.mark.parametrize("name", ["4qam-gray", "8psk-gray", "16qam-gray"])
@pytest.mark.parametrize("mirrored", [False, True])
def test_rotation_and_mirror_image(name, mirrored):
    rng, points = np.random.default_rng(5), Mapping.named(name).constellation
    marker, gain = rng.choice(points, 32), 0.2 * np.exp(2j)
    sent = stream(rng, 6, marker, points)
    heard = gain * (sent + rng.normal(0, 0.02**0.5, 2 * len(sent)).view(complex))
    found = MarkerSearch(marker, PERIOD, points).feed(heard.conj() if mirrored else heard)
    assert positions(found) == starts(6)
    for one in found:
        assert one.mirrored == mirrored
        assert one.gain == pytest.approx(gain, rel=0.03)
        assert one.noise_var == pytest.approx(0.04, rel=0.2)


def test_noise_silence_and_random_data_give_no_frame():
    rng, search = np.random.default_rng(6), MarkerSearch(MARKER, PERIOD)
    for piece in rng.normal(size=50_000), np.zeros(20_000), rng.choice([-1, 1], 50_000):
        assert search.feed(piece) == []
    assert search.searched > 120_000 - 3 * PERIOD


def test_a_marker_too_short_to_find_is_refused():
    with pytest.raises(InputError, match="at least 8 bits"):
        MarkerSearch([1, -1, 1], 100)


def test_a_lock_by_chance_hides_no_marker():
    sent = np.random.default_rng(7).choice([-1.0, 1.0], 4 * PERIOD)
    sent[100:132] = sent[1400:1432] = MARKER
    sent[1100:1132] = MARKER * np.where(np.arange(32) < 7, -1, 1)
    assert positions(MarkerSearch(MARKER, PERIOD).feed(sent)) == [100, 1400]
