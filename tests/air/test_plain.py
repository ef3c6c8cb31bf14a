"""Plain formats: with little or no training, without a CRC, and continuous."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.radio import AirReceiver, AirTransmitter
from radio.air import noise
from scipy import signal

LINK = """
info_bits = 256
code = { generators = "171,133" }
mapping = { name = "qpsk" }
air = { preamble = 64, samples_per_symbol = 4 }
"""
ECHOES = [0.7, 0, 0, 0.5j, 0, 0, 0, 0, 0, -0.5]


def there_and_back(changes, esn0_db, count, used=None, taps=(1,), offset=0.0):
    """The messages that were sent, of which `used` bytes are not 0, and those that were heard."""
    file = turbo.LinkFile.from_text(LINK, changes.split())
    size, random = file.link.info_bits // 8, np.random.default_rng(1)
    sent = [random.bytes(used or size).ljust(size, b"\0") for _ in range(count)]
    samples = np.concatenate([*AirTransmitter(file, 1e6).samples(b"".join(sent))])
    power = np.mean(np.abs(samples[np.abs(samples) > 1e-3]) ** 2)
    samples = np.convolve(samples, taps, "same") * np.exp(
        2j * np.pi * offset * np.arange(len(samples))
    )
    samples = samples + noise(len(samples), 4 * power * 10 ** (-esn0_db / 10))
    return sent, [one.data for one in AirReceiver(file, 1e6, 0).receive([samples])]


@pytest.mark.parametrize(
    ("changes", "esn0_db", "count"),
    [
        ("", 8, 40),
        ("air.preamble=32", 20, 40),
        ("mapping.name=bpsk", 5, 20),
        ("mapping.name=16qam layout.rotations=0132 layout.rotation_steps=4", 17, 20),
        ("info_bits=20000", 9, 2),
        ("info_bits=4000 layout.training=16 layout.every=500", 8, 3),
    ],
)
def test_decisions_carry_the_estimate_through_a_frame(changes, esn0_db, count):
    sent, heard = there_and_back(changes, esn0_db, count, taps=ECHOES, offset=0.002)
    assert heard == sent


def test_it_costs_little_beside_a_known_channel():
    """With that, this code loses about one frame of 256 bits in a thousand at 4 dB."""
    sent, heard = there_and_back("crc.name=crc-32", 4, 100)
    assert len(heard) >= 93 and set(heard) <= set(sent)


@pytest.mark.parametrize("training", ["", "layout.training=16 layout.every=64 crc.name=crc-32"])
def test_a_run_of_equal_symbols_is_no_dc_offset(training):
    sent, heard = there_and_back(f"info_bits=1000 {training}", 30, 4, used=12)
    assert heard == sent


def made(changes, count, snr_db, seed=0):
    """A link file, so many messages, and their samples."""
    file = turbo.LinkFile.from_text(LINK, changes.split())
    sender = AirTransmitter(file, 1e6, snr_db=snr_db, seed=seed)
    data = np.random.default_rng(seed).bytes(count * (file.link.info_bits // 8))
    return file, sender.messages(data), np.concatenate([*sender.samples(data)])


def test_sparse_training_is_tracked_with_a_clock_that_is_off():
    changes = "info_bits=20000 layout.training=32 layout.every=480 air.preamble=256 crc.name=crc-32"
    file, sent, samples = made(changes, 2, 8)
    samples = signal.resample(
        np.convolve(samples, [1, 0, 0, 0, 0.5j]), round((len(samples) + 4) * (1 + 1e-4))
    )
    frames = list(AirReceiver(file, 1e6, 0).frames([samples]))
    assert [one.data for one in frames] == sent
    assert [1e6 * one.timebase.clock for one in frames] == pytest.approx([100] * 2, abs=15)


def test_without_a_crc_a_frame_that_may_be_wrong_is_marked():
    file, sent, samples = made("layout.training=16 layout.every=64", 150, 2.5)
    heard = list(AirReceiver(file, 1e6, 0).receive([samples]))
    right = [
        [one.data in sent for one in heard if one.doubtful == is_so] for is_so in (False, True)
    ]
    assert len(right[0]) > 10 and all(right[0]) and not all(right[1])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "changes", "snr_db"),
    [
        ('generators = "171,133"', ["crc.name=crc-8"], -2),
        ('kind = "turbo", standard = "lte"', [], -2),
    ],
)
def test_so_is_one_behind_a_short_crc_or_an_overconfident_decoder(code, changes, snr_db):
    text = LINK.replace('generators = "171,133"', code)
    file = turbo.LinkFile.from_text(text, ["info_bits=64", "air.preamble=128", *changes])
    sender = AirTransmitter(file, 1e6, snr_db=snr_db, seed=2)
    sent = sender.messages(data := np.random.default_rng(2).bytes(300 * (file.link.info_bits // 8)))
    wrong = [
        one
        for one in AirReceiver(file, 1e6, 0).receive(sender.samples(data))
        if one.data not in sent
    ]
    assert wrong and all(one.doubtful for one in wrong)


def test_data_that_look_like_a_preamble_are_not_counted_as_one():
    file = turbo.LinkFile.from_text(
        LINK, ["air.preamble=0x1ACFFC1D5BBC7457", "code.generators=", "code.kind=none"]
    )
    data = bytes(4) + bytes.fromhex("1ACFFC1D5BBC7457") + bytes(20)
    receiver = AirReceiver(file, 1e6, 0)
    heard = receiver.receive(AirTransmitter(file, 1e6, snr_db=25).samples(data))
    assert ([one.data for one in heard], receiver.found) == ([data], 1)


@pytest.mark.parametrize("workers", [{"threads": 2}, {"threads": 2, "processes": True}])
def test_workers_change_nothing(workers):
    file, sent, samples = made("layout.training=16 layout.every=64 crc.name=crc-32", 12, 6)
    alone, shared = (
        [
            (one.data, one.time_s, one.snr_db)
            for one in AirReceiver(file, 1e6, 0, **given).receive([samples])
        ]
        for given in ({}, workers)
    )
    assert alone == shared and [one[0] for one in alone] == sent


def test_a_format_that_names_its_copies_has_them_combined():
    class Repeated(turbo.radio.PlainFormat):
        def read(self, symbols):
            return replace(super().read(symbols), copy_of="the beacon")

    file = made("layout.training=32 layout.every=64 crc.name=crc-32 air.preamble=256", 1, 0)[0]
    forms = [kind(file.link, 256, 4) for kind in (turbo.radio.PlainFormat, Repeated)]
    samples = np.concatenate([*AirTransmitter(forms[0], 1e6, snr_db=-2).samples(b"CQ" * 16 * 4)])
    alone, combined = (
        {one.data for one in AirReceiver(form, 1e6, 0).receive([samples])} for form in forms
    )
    assert (alone, combined) == (set(), {b"CQ" * 16})


STREAM = "air.continuous=true layout.training=16 layout.every=64 crc.name=crc-32"


def test_a_continuous_format_goes_on_where_its_marker_is_lost():
    file, sent, samples = made(STREAM, 8, 12)
    period = 4 * file.air_format.read(None).symbols
    for at in 3, 4:
        samples[4 * 256 + at * period :][: 4 * 52] = 0
    receiver = AirReceiver(file, 1e6, 0)
    assert [one.data for one in receiver.receive(np.array_split(samples, 9))] == sent
    assert receiver.found == 8


@pytest.mark.parametrize(
    ("fault", "lost"),
    [
        (lambda samples: np.append(samples[:9000], 1j * samples[9000:]), 1),
        (lambda samples: np.delete(samples, range(9000, 9004)), 1),
        (lambda samples: np.delete(samples, range(9000, 9333)), 2),
        (lambda samples: samples * ~np.isin(np.arange(len(samples)), range(9000, 12_000)), 3),
    ],
    ids=["a phase jump", "a slipped symbol", "dropped samples", "a fade"],
)
def test_a_continuous_format_finds_its_place_again(fault, lost):
    file, sent, samples = made(STREAM, 12, 12)
    heard = list(AirReceiver(file, 1e6, 0).receive([fault(samples)]))
    places = [sent.index(one.data) for one in heard]
    assert len(places) >= 12 - lost and (places[0], places[-1]) == (0, 11)
    assert [one.hole for one in heard[1:]] == (np.diff(places) > 1).tolist()


def test_what_a_cancelled_frame_leaves_is_no_second_frame():
    code = 'kind = "ldpc", standard = "ccsds-tc", code_bits = 128'
    changes = ["info_bits=64", "air.preamble=128", "air.samples_per_symbol=2", "air.roll_off=0.2"]
    file = turbo.LinkFile.from_text(LINK.replace('generators = "171,133"', code), changes)
    receiver = AirReceiver(file, 1e6)
    heard = receiver.receive(AirTransmitter(file, 1e6).samples(bytes(16)))
    assert ([one.data for one in heard], receiver.found) == ([bytes(8)] * 2, 2)


@pytest.mark.parametrize("training", ["", "layout.training=16 layout.every=128"])
@pytest.mark.parametrize("octet", [b"\0", b"\xff"])
@pytest.mark.parametrize("dc", [0, 0.3j])
def test_a_constant_message_is_not_turned_over(training, octet, dc):
    file = made(training, 1, 10)[0]
    samples = np.concatenate([*AirTransmitter(file, 1e6, snr_db=12).samples(octet * 32 * 6)])
    receiver = AirReceiver(file, 1e6, 0)
    assert [one.data for one in receiver.receive([samples + dc])] == [octet * 32] * 6
    assert receiver.found == 6
