"""The formats ccsds and ao-40, and the blind synchroniser under them."""

import json
import tracemalloc

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.cli import main
from gnuradio.turbo.radio import AirReceiver, AirTransmitter, Ao40, Ccsds
from satellites.sky import RATE, ao40_symbols, audio, ccsds_symbols
from scipy.signal import lfilter


def frames(count, octets=223, seed=1, **code):
    """Their data, and their bits with the parity, which is tested against libfec."""
    data = np.random.default_rng(seed).integers(0, 256, (count, octets), np.uint8)
    words = turbo.ReedSolomonCode(8 * octets, **code).encode(np.unpackbits(data, axis=1))
    return [one.tobytes() for one in data], words


def heard(form, samples, centre=None, piece=1 << 16, **options):
    receiver = AirReceiver(form, RATE, centre, np.isrealobj(samples), **options)
    return list(receiver.receive(samples[at : at + piece] for at in range(0, len(samples), piece)))


def data(messages):
    return [one.data for one in messages]


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("modulation", "esn0_db"), [("bpsk", 0), ("qpsk", 2.8)])
def test_the_edges_of_offset_drift_and_clock(modulation, esn0_db, sign):
    sent, words = frames(4, 400, depth=2, basis="conventional")
    symbols = ccsds_symbols(words, differential=sign > 0, qpsk=modulation == "qpsk", idle=2000)
    sound = audio(symbols, 9600, 12_000 + 1500 * sign, esn0_db, -100 * sign, 2e-3 * sign)
    form = Ccsds(9600, 400, modulation, "171,-133", sign > 0, "conventional", 2)
    found = heard(form, sound)
    assert data(found) == sent
    middle_s = found[1].time_s + found[1].duration_s / 2
    assert found[1].offset_hz == pytest.approx(sign * (1500 - 100 * middle_s), abs=3)
    assert found[1].snr_db == pytest.approx(esn0_db, abs=0.4)
    first = 2400 + (4000 + 12) / (1 + (modulation == "qpsk"))
    assert found[0].time_s == pytest.approx(first / 9600 * (1 + 2e-3 * sign), abs=2e-4)


def test_fm_audio_with_an_offset_and_a_dull_filter():
    """The offset is a tuning error. Later passes equalize the filter."""
    sent, words = frames(8)
    sound = audio(-ccsds_symbols(words), 9600, 0, 99, clock=2e-3)
    sound = lfilter([0.16], [1, -0.84], sound) + np.linspace(0.7, 0.2, len(sound))
    sound += np.random.default_rng(0).normal(0, 0.9, len(sound))
    assert data(heard(Ccsds(modulation="fsk"), sound)) == sent


def test_ao_40_needs_its_passes_at_0_db():
    sent, words = frames(3, 256, basis="conventional")
    symbols = ao40_symbols(words)
    walk = np.cumsum(np.random.default_rng(0).normal(0, np.radians(3), len(symbols)))
    sound = audio(symbols * np.exp(1j * walk), 1200, 2900, 0, drift=-100, clock=2e-3)
    assert data(heard(Ao40(), sound)) == sent
    assert heard(Ao40(), sound, iterations=1) == []


@pytest.mark.parametrize("esn0_db", [1, 40])
def test_bursts_of_one_frame_each_on_their_own_carrier_and_clock(esn0_db):
    (sent, words), rng = frames(10), np.random.default_rng(esn0_db)
    bursts = [
        audio(ccsds_symbols([word], idle=20), 9600, hertz, esn0_db, clock=clock, seed=int(hertz))
        for word, hertz, clock in zip(
            words, rng.uniform(10_500, 13_500, 10), rng.uniform(-2e-3, 2e-3, 10), strict=True
        )
    ]
    assert data(heard(Ccsds(), np.concatenate(bursts))) == sent


def test_dropped_samples_a_gap_and_a_click_cost_only_their_own_frames():
    sent, words = frames(9)
    sound, frame = audio(ccsds_symbols(words), 9600, 12_300, 5), 4144 * 5
    sound[15_000 + frame + 9000] = 1e9
    sound[15_000 + 6 * frame + 3000 :][:12_000] = np.nan
    sound = np.delete(sound, np.arange(4003) + 15_000 + 3 * frame + 9000)
    assert data(heard(Ccsds(), sound)) == [sent[at] for at in (0, 1, 2, 4, 5, 7, 8)]


@pytest.mark.parametrize(("place", "span"), [(40, 1), (100, 1), (200, 1), (0, 30), (0, 60)])
def test_a_jump_behind_the_marker_gives_no_inverted_frame(place, span):
    """Reed-Solomon would hold for it."""
    sent, words = frames(1)
    symbols = ccsds_symbols(words)
    turns = np.clip((np.arange(len(symbols)) - 600 - 64 - place) / span, 0, 1)
    symbols = symbols * np.exp(1j * np.pi * turns)
    assert data(heard(Ccsds(), audio(symbols, 9600, 12_000, 10))) in ([], sent)


@pytest.mark.parametrize("randomizer", [True, False])
def test_a_transmitter_that_breaks_off_behind_a_marker_gives_no_frame(randomizer):
    """Zeros, and any other repeated octet, are a code word."""
    symbols, form = ccsds_symbols(frames(1)[1]), Ccsds(randomizer=randomizer)
    sound = audio(symbols, 9600, 12_000, 20)
    sound[5 * (2400 + 600 + 80) :] = 0
    assert heard(form, sound) == []
    symbols[600 + 64 :] = np.resize([1, -1], len(symbols) - 664)
    expected = [] if randomizer else [bytes(223)]  # without it, a frame of zeros looks like that
    assert data(heard(form, audio(symbols, 9600, 12_000, 20))) == expected


def test_the_lower_sideband_and_a_radios_dc_offset():
    form, sent = Ccsds(modulation="qpsk"), frames(3)[0]
    pieces = AirTransmitter(form, RATE, centre_hz=700, audio=False, snr_db=6).samples(
        b"".join(sent)
    )
    found = heard(form, np.concatenate([*pieces]).conj() + 0.3)
    assert data(found) == sent and found[1].offset_hz == pytest.approx(-700, abs=3)


def test_pieces_and_workers_change_nothing():
    sent, words = frames(4)
    sound = audio(ccsds_symbols(words), 9600, 11_000, 0)
    whole = heard(Ccsds(), sound, piece=len(sound))
    for options in {"piece": 777}, {"threads": 2}, {"threads": 2, "processes": True}:
        found = heard(Ccsds(), sound, **options)
        assert data(found) == data(whole) == sent
        assert [one.time_s for one in found] == pytest.approx([one.time_s for one in whole])


@pytest.mark.parametrize(
    "form", [Ccsds(), Ccsds(modulation="qpsk"), Ccsds(modulation="fsk"), Ao40()]
)
def test_noise_silence_and_a_tone_give_no_frame(form):
    noise, tone = np.random.default_rng(0).normal(size=3 * RATE), np.cos(np.arange(RATE) * 0.2)
    assert heard(form, np.concatenate([noise, np.zeros(RATE), tone, np.ones(RATE)])) == []
    assert heard(form, np.zeros(0)) == heard(form, np.ones(10)) == []


def test_frames_come_soon_and_memory_stays_flat():
    sent, words = frames(24)
    sound, receiver = (
        audio(ccsds_symbols(words), 9600, 12_000, 3),
        AirReceiver(Ccsds(), RATE, None, True),
    )
    delays, held = [], []
    tracemalloc.start()
    for at in range(0, len(sound), 9600):
        delays += [
            receiver.seconds - one.time_s - one.duration_s
            for one in receiver.feed(sound[at:][:9600])
        ]
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert len(delays) >= len(sent) - 3 and max(delays) < 1.6
    assert max(held[-20:]) < max(held[10:30]) + 100_000


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("ao-40", []),
        ("ccsds", ["frame_bytes=114", "differential=true", "generators=-133,171"]),
        ("ccsds", ["symbol_rate=1200", "frame_bytes=100", "randomizer=false"]),
        ("ccsds", ["modulation=qpsk", "rs_interleaving=5", "symbol_rate=19200"]),
        ("ccsds", ["modulation=fsk", "symbol_rate=20000"]),
    ],
)
def test_encode_and_decode(name, keys, tmp_path, capsys):
    (file := tmp_path / "data").write_bytes(payload := np.random.default_rng(0).bytes(250))
    options, wav = [word for key in keys for word in ("--set", f"air.{key}")], tmp_path / "air.wav"
    assert main(["encode", name, str(file), "--to", str(wav), "--snr", "6", *options]) == 0
    capsys.readouterr()
    assert main(["decode", name, "--from", str(wav), "--json", *options]) == 0
    found = json.loads(capsys.readouterr().out)["frames"]
    assert bytes.fromhex("".join(one["hex"] for one in found)).rstrip(b"\0") == payload
    assert found[0]["snr_db"] == pytest.approx(6, abs=0.7)


@pytest.mark.parametrize("differential", [False, True])
def test_the_ccsds_transmitter_follows_the_description(differential):
    sent, words = frames(2)
    ours = np.concatenate([*Ccsds(differential=differential).transmit_all(sent, None)])
    theirs = ccsds_symbols(words, differential, idle=512)
    assert abs(ours[1024 + 12 : -1024] @ theirs[1024 + 12 : -1024 - 12]) == 2 * 4144 - 12


def test_the_ao_40_transmitter_follows_the_description():
    sent, words = frames(2, 256, basis="conventional")
    ours = np.concatenate([*Ao40().transmit_all(sent, None)])
    assert np.array_equal(ours[256:-256] * ours[255], ao40_symbols(words))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Ccsds(frame_bytes=255), "frame_bytes must be at most 223, without the parity"),
        (lambda: Ccsds(frame_bytes=223, rs_interleaving=2), "fill 2 Reed-Solomon words"),
        (lambda: Ccsds(generators="171,133,165"), "generators must be two"),
        (lambda: Ccsds(generators="7,5", differential=True), "odd number of taps"),
        (lambda: Ccsds(symbol_rate=100, max_offset_hz=5000), "max_offset_hz must be a number"),
        (lambda: AirReceiver(Ccsds(), 22_050, audio=True), "sample rate must be at least 33600"),
        (lambda: AirReceiver(Ccsds(modulation="fsk"), RATE, 1500, True), "FM audio has no carrier"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(turbo.InputError, match=message):
        make()
