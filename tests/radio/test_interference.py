"""The front end and the tracking, against impairments that NumPy makes."""

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.radio import BurstFormat, BurstReceiver, Header
from gnuradio.turbo.radio.sync.cleaner import Cleaner
from gnuradio.turbo.radio.sync.finder import Finder
from gnuradio.turbo.radio.sync.gaps import fill_lone_gaps
from gnuradio.turbo.radio.sync.level import undo_gain_steps
from gnuradio.turbo.radio.sync.steady import Steady
from radio import interference
from radio.air import bursts_of, noise, received
from radio.interference import CLEAN, DEFENDED, ENDURED, Impairment, turn

# At these Eb/N0, 1.5 dB less gives a BER of about 1e-3 on a clean channel.
LINKS = {
    "one carrier": (turbo.load("turbo-equalizer"), 6, 6.9),
    "OFDM": (turbo.load("ofdm-cdm-spic", "channel.kind=awgn"), 1, 3.4),
}


def heard(kind, impairment, ebn0_db=None):
    file, count, usual_db = LINKS[kind]
    payloads, sent = bursts_of(file.link, count)
    sent = np.convolve(sent, [0.5**0.5, 0, 0.5**0.5]) if kind == "one carrier" else sent
    noise_var = BurstFormat(file.link).noise_var(ebn0_db=ebn0_db or usual_db)
    return payloads, impairment(np.pad(sent, (1024, 3000)), noise_var)


def error_rate(kind, impairment, **options):
    """A frame that is not found has half of its bits wrong."""
    file, (payloads, samples) = LINKS[kind][0], heard(kind, impairment)
    wrong = [0.5] * len(payloads)
    for frame in received(file.receiver, samples, max_offset=impairment.max_offset, **options):
        number = frame.header.number
        sent = turbo.radio.formats.burst.packet.pack(file.link, frame.header, payloads[number])
        wrong[number] = np.mean(frame.bits != sent)
    return np.mean(wrong)


@pytest.mark.parametrize("kind", LINKS)
@pytest.mark.parametrize("case", [*DEFENDED, *ENDURED])
def test_it_costs_less_than_the_margin(kind, case):
    assert error_rate(kind, {**DEFENDED, **ENDURED}[case]) < 1e-3


@pytest.mark.parametrize("case", ["two tones", "a neighbour", "impulses of 5 samples"])
def test_without_the_front_end_it_costs_far_more(case):
    assert error_rate("one carrier", DEFENDED[case], front_end=False) > 3e-3


@pytest.mark.parametrize("max_offset", [0.046, 0.12])
def test_a_neighbour_within_a_wide_search(max_offset):
    assert error_rate("OFDM", Impairment(interference.neighbour, None, max_offset)) < 1e-3


@pytest.mark.parametrize(
    ("case", "found"),
    [("a tone", "notched"), ("a neighbour", "filtered"), ("impulses of 50 samples", "blanked")],
)
def test_the_receiver_tells_what_it_found(case, found):
    receiver = BurstReceiver(LINKS["OFDM"][0].receiver)
    assert len(list(receiver.receive([heard("OFDM", DEFENDED[case])[1]]))) == 1
    shares = receiver.interference._asdict()
    assert shares.pop(found) == pytest.approx(0.005 if found == "blanked" else 1, rel=0.4)
    assert max(shares.values()) < 0.001


def cleaner():
    return Cleaner(0.2, 0.012, 10_000, 7680, 0, True)


@pytest.mark.parametrize("kind", LINKS)
@pytest.mark.parametrize("ebn0_db", [3, 40])
def test_a_clean_signal_passes_untouched(kind, ebn0_db):
    samples = heard(kind, CLEAN, ebn0_db)[1] + np.complex64(0.3)
    assert np.count_nonzero(cleaner()(samples, last=True) != samples) <= 2


@pytest.mark.parametrize("name", ["mc-cdm", "ofdm-cdm-spic"])
def test_the_peaks_of_multipath_are_no_tones(name):
    bursts = BurstFormat(turbo.load(name).link)
    sent, own = bursts_of(bursts.link, 1)[1], cleaner()
    for seed in range(5):
        own(turbo.radio.io.device.radio_paths(bursts, seed=seed).play(sent))
    assert own.interference.notched < 0.005


@pytest.mark.parametrize(
    ("changes", "taps"),
    [
        ("layout.training=16 layout.every=16 mapping.name=64qam-gray", [1]),
        ("ofdm.carriers=32 ofdm.fft_size=128", [1, 0, -1]),
        ("ofdm.carriers=256 ofdm.fft_size=2048", [1, 0, 0, 0, -0.95]),
        ("ofdm.carriers=16 ofdm.fft_size=128 mapping.name=16qam-gray", [1]),
    ],
)
def test_a_link_that_looks_like_interference_is_left_alone(changes, taps):
    file = turbo.load("packets", changes.split())
    payloads, sent = bursts_of(file.link, 10)
    sent = np.convolve(np.pad(sent.reshape(10, -1), [(0, 0), (0, 3000)]).ravel(), taps)
    receiver = BurstReceiver(file.receiver)
    assert [one.data for one in receiver.receive([sent + noise(len(sent), 1e-5)])] == payloads
    # Behind taps that null the band, the joints between OFDM symbols are true impulses.
    blanked, *others = receiver.interference
    assert (others, blanked < (1e-3 if len(taps) > 1 else 1e-5)) == ([0, 0], True)


@pytest.mark.parametrize("hertz", [450, 700, 800, 1000])
def test_a_strong_tone_near_the_centre(hertz):
    tone = Impairment(lambda x, n, random: x + 2 * turn(hertz / 1e6 * n))
    assert error_rate("one carrier", tone) < 1e-3


def test_what_is_left_of_interference_however_the_stream_is_cut():
    clean = heard("OFDM", CLEAN, 40)[1]
    both = interference.tones(0.2), interference.neighbour
    samples = Impairment(*both)(clean, 0)
    samples[50_000:50_020] = 1e4
    whole = cleaner()(samples, last=True)
    own, cuts = cleaner(), np.sort(np.random.default_rng(0).integers(0, len(samples), 200))
    pieces = [*map(own, np.split(samples, cuts)), own([], last=True)]
    assert np.array_equal(np.concatenate(pieces), whole, equal_nan=True)
    assert np.isnan(whole[50_000:50_020]).all() and np.isnan(whole).sum() < 400
    assert np.nanmean(np.abs(whole - clean)[60_000:-10_000] ** 2) < 0.006 * np.var(clean)


def test_lone_gaps_are_filled_in_from_the_band():
    sent = bursts_of(LINKS["OFDM"][0].link, 1)[1][:20_000] * turn(0.1 * np.arange(20_000))
    lone, others = np.arange(100, 19_000, 11), np.array([3, 19_500, 19_501])
    gaps, samples = np.sort([*lone, *others]), sent.astype(np.complex64)
    samples[gaps] = 0
    assert fill_lone_gaps(samples, gaps, 0.1).tolist() == others.tolist()
    assert np.var((samples - sent)[lone]) < 0.01 * np.var(sent)


def test_steps_of_gain_are_undone_and_fades_are_not():
    steady, times = noise(100_000, 1), np.arange(100_000)
    gains = np.select([times < 20_011, times < 23_000, times < 70_500], [1, 2, 0.7], 1.4)
    stepped = (steady * gains).astype(np.complex64)
    undo_gain_steps(stepped, len(stepped))
    assert np.count_nonzero(abs(abs(stepped / steady) - 1) > 0.06) < 60
    fading = (steady * (1 + 0.8 * turn(times / 8000))).astype(np.complex64)
    undo_gain_steps(again := fading.copy(), len(fading))
    assert np.array_equal(again, fading)


@pytest.mark.parametrize("period", [600, 1300, 2000, 3000, 4500, 6000])
@pytest.mark.parametrize("noise_var", [0.02, 1])
def test_a_fast_and_deep_fade_is_no_row_of_steps(period, noise_var):
    times = np.arange(24_000)
    fading = turn(0.1 * times) * (1 + 0.7 * turn(times / period).real)
    fading = (fading + noise(len(times), noise_var)).astype(np.complex64)
    undo_gain_steps(again := fading.copy(), len(fading))
    assert np.array_equal(again, fading)


def synchronised(file, samples):
    bursts = BurstFormat(file.link)
    return Steady(bursts)(Finder(bursts).feed(samples, last=True)[0])


@pytest.mark.parametrize("name", ["multiuser", "mc-cdm"])
@pytest.mark.parametrize("drift", [0, 1e-9, -3e-9])
def test_a_drift_is_measured(name, drift):
    file = turbo.load(name)
    sent = bursts_of(file.link, 1)[1]
    samples = sent * turn(drift / 2 * np.arange(len(sent)) ** 2) + noise(len(sent), 0.05)
    timebase = synchronised(file, samples).timebase
    assert timebase.drift == pytest.approx(drift, rel=0.01, abs=0)
    assert timebase.frequency == pytest.approx(0, abs=2e-6)


@pytest.mark.parametrize("name", ["turbo-equalizer", "mc-cdm", "multiuser"])
@pytest.mark.parametrize("lost_at", [None, 0.55, 0.8, 0.93])
def test_a_burst_that_lost_samples_is_known_as_damaged(name, lost_at):
    file = turbo.load(name)
    bursts, sent = BurstFormat(file.link), bursts_of(file.link, 2)[1]
    sent = turbo.radio.io.device.radio_paths(bursts).play(sent)
    if lost_at:
        sent = np.delete(sent, int(lost_at * bursts.samples) + np.arange(bursts.samples // 3))
    samples = sent + noise(len(sent), bursts.noise_var(ebn0_db=file.working_ebn0_db))
    lock = synchronised(file, samples)
    assert lock.heading.memory == Header(0, bursts.capacity)
    assert lock.estimate.is_damaged == bool(lost_at)


@pytest.mark.parametrize(("name", "mode"), [("Hfdl", "1800"), ("SerialTone", "2400S")])
@pytest.mark.parametrize("case", ["tone", "impulses", "swap"])
def test_air_formats_share_the_front_end(name, mode, case):
    form, data = getattr(turbo.radio, name)(), bytes(range(100))
    pieces = turbo.radio.AirTransmitter(form, 9600, mode, centre_hz=0, audio=False).samples(data)
    sent = np.pad(np.concatenate(list(pieces)), 9600)

    def messages(samples, **options):
        receiver = turbo.radio.AirReceiver(form, 9600, 0, **options)
        return [one.data for one in receiver.receive([samples])]

    size, times = np.abs(sent).max() / 1.5, np.arange(len(sent))
    samples = sent * turn(times * 3 / 9600) + noise(len(sent), 0.1 * size**2)
    spoilt = {
        "tone": samples + 3 * size * turn(0.0317 * times),
        "impulses": samples + (times % 400 < 2) * noise(len(sent), (100 * size) ** 2, 1),
        "swap": 1j * samples.conj(),
    }[case]
    assert messages(spoilt) == messages(samples) != []
    assert case == "swap" or messages(spoilt, front_end=False) != messages(samples)
