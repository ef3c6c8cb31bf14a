"""decode as a listener runs it: channels on the air, times in UTC, outputs, and stopping."""

import json
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from air.test_commands import command, texts  # noqa: F401
from air.test_hfdl_packets import acars, uplink
from gnuradio.turbo.radio import AirTransmitter, Hfdl, Recording, record

# ruff: noqa: F811 (the fixture is imported)

RATE, CENTRE, NOON = 24000, 8_930_000, 1_709_294_400
BURSTS = {8921: uplink((1, b"\x0dlow\xc0")), 8936: uplink((2, acars("A", "A")), (3, b"\x0dhigh"))}


def band(rate, centre, skew=20):
    each = (
        AirTransmitter(Hfdl(), rate, "600S", 1000 * khz + 1440 + skew - centre, False, 30)
        for khz in BURSTS
    )
    return sum(
        np.concatenate([*one.samples(data)])
        for one, data in zip(each, BURSTS.values(), strict=True)
    )


BAND = band(RATE, CENTRE)


@pytest.fixture
def decode(command):
    record("a.sigmf-data", [BAND], sample_rate=RATE, frequency=CENTRE)
    meta = json.loads(Path("a.sigmf-meta").read_text())
    meta["captures"][0]["core:datetime"] = "2024-03-01T12:00:00Z"
    Path("a.sigmf-meta").write_text(json.dumps(meta))
    record("a.cf32", [BAND])
    return lambda options, *status: command(f"decode hfdl --threads 1 --from {options}", *status)


def test_every_output_at_once(decode):
    kinds = "jsonl", "dumphfdl", "kiss", "raw"
    outputs = " ".join(f"--output {kind}:{kind}" for kind in kinds)
    text, counts = decode(f"a.sigmf-data --channels 8936,8921 --output text {outputs} --station ME")
    assert [line.split("  ")[:2] for line in text.splitlines()] == [
        ["2024-03-01T12:00:00.391Z", f"{khz} kHz"] for khz in (8921, 8936, 8936)
    ]
    assert "8921 kHz, after 3 s: 1 preamble, 1 decoded" in counts and "8936 kHz" in counts
    frames = decode("a.sigmf-data --channels 8921,8936 --json")[0]["frames"]
    assert [*map(json.loads, Path("jsonl").read_text().splitlines())] == frames
    assert Path("raw").read_bytes() == b"".join(BURSTS.values())
    parts = Path("kiss").read_bytes().split(b"\xc0")[1::2]
    unescaped = [one.replace(b"\xdb\xdc", b"\xc0").replace(b"\xdb\xdd", b"\xdb") for one in parts]
    assert unescaped == [b"\0" + one for one in BURSTS.values()]
    records = [json.loads(line)["hfdl"] for line in Path("dumphfdl").read_text().splitlines()]
    assert [(one["freq"], one["lpdu"]["dst"]["id"]) for one in records] == [
        (8_921_000, 1),
        (8_936_000, 2),
        (8_936_000, 3),
    ]
    for one in records:
        assert (one["t"]["sec"], one["bit_rate"], one["slot"], one["station"]) == (
            NOON,
            600,
            "S",
            "ME",
        )
        assert one["freq_skew"] == pytest.approx(20, abs=1)
        assert one["sig_level"] == pytest.approx(20 * np.log10(0.2), abs=1)


@pytest.mark.parametrize(
    ("options", "heard"),
    [
        ("a.sigmf-data", [8921, 8936]),
        ("a.sigmf-data --frequency 8930e3", [8921, 8936]),
        ("a.sigmf-data --frequency 8936e3", [8936]),
        ("a.sigmf-data --frequency 8922440", [8921]),
        ("a.sigmf-data --frequency 8936e3 --centre 1440", [8936]),
        ("a.sigmf-data --centre 8922440", [8921]),
        ("a.cf32 --rate 24000 --frequency 8930e3 --channels 8936kHz", [8936]),
    ],
)
def test_ways_to_name_a_frequency(decode, options, heard):
    frames = decode(f"{options} --json")[0]["frames"]
    assert sorted(one["channel_hz"] / 1000 for one in frames) == heard
    assert all(("utc" in one) == ("sigmf" in options) for one in frames)


def test_audio_is_of_the_one_channel_that_is_named(command):
    command("encode hfdl in --to a.wav")
    assert "  8977 kHz  " in command("decode hfdl --threads 1 --from a.wav --channels 8977")[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("a.sigmf-data --channels 8977", "at 8978.44 kHz, but a.sigmf-data holds 8918 to 8942 kHz"),
        ("a.sigmf-data --frequency 8.9e6", "--frequency asks for a carrier"),
        ("a.cf32 --rate 24000 --channels 8921", "does not state its centre; give --frequency"),
        ("a.sigmf-data --output jsnol", "did you mean 'jsonl'"),
        ("a.sigmf-data --output text --json", "--json needs standard output"),
        ("a.sigmf-data --output raw:a.sigmf-data", "must not overwrite an input"),
    ],
)
def test_refusals(decode, options, message):
    assert message in decode(options, 2)[1]


def test_a_device_is_tuned_to_hold_its_channels(decode):
    band(26000, 8_929_940).tofile("air.cf32")
    device = "driver=turbo,play=air.cf32,frequency=8929940 --channels 8921,8936 --rate 26000"
    began = time.time()
    result, told = decode(f"{device} --seconds 2.7 --output dumphfdl")
    records = [json.loads(line)["hfdl"] for line in result.splitlines()]
    assert "on 8929940 Hz" in told
    assert sorted(one["freq"] for one in records) == [8_921_000, 8_936_000, 8_936_000]
    assert all(began - 60 < one["t"]["sec"] <= time.time() for one in records)


def test_counts_come_now_and_then(decode):
    record("a.sigmf-data", [BAND] * 3, sample_rate=RATE, frequency=CENTRE)
    told = decode("a.sigmf-data --channels 8921 --counts 5")[1].splitlines()
    assert [line.split(": ")[2][0] for line in told] == ["2", "3"]


def test_a_receiver_that_falls_behind_says_so(decode, monkeypatch):
    from gnuradio.turbo.blocks import soapy_radio

    monkeypatch.setattr(soapy_radio, "_GATHER_S", 0.4)
    device = "driver=turbo,pace=clock,buffer=65536 --rate 2e6 --centre 0"
    assert "fell behind the radio" in decode(f"{device} --seconds 0.35", 1)[1]


def signalled(monkeypatch, number, samples):
    """A recording then raises the signal once it has given so many samples."""
    whole = Recording.__iter__

    def pieces(recording):
        first, rest = np.split(np.concatenate([*whole(recording)]), [samples])
        signal.raise_signal(number)
        yield from (first, rest)

    monkeypatch.setattr(Recording, "__iter__", pieces)


def test_a_stopped_decode_gives_its_last_message_and_fails(command, monkeypatch):
    Path("in").write_bytes(b"x" * 100)
    command("encode hfdl in --to a.wav")
    signalled(monkeypatch, signal.SIGTERM, 29_500)
    result = command("decode hfdl --from a.wav --json", 1)
    assert texts(result) == ["x" * 54] and "interrupted after 2.5 s of a.wav" in result[1]


def test_a_fragment_never_replaces_a_file(command, monkeypatch):
    Path("in").write_bytes(data := bytes(range(250)) * 2)
    command("send packets in --to a.cf32")
    signalled(monkeypatch, signal.SIGTERM, Path("a.cf32").stat().st_size // 8 // 2)
    for part in "in.part", "in.part2":
        told = command("receive packets --threads 1 --from a.cf32 --out in", 1)[1]
        assert f"{part} is incomplete" in told and "interrupted" in told
        assert Path("in").read_bytes() == data and Path(part).read_bytes() == data[:248]


@pytest.mark.parametrize(
    "line",
    [
        "send packets in --set mapping.name=16qam-gray --set channel.kind=block-fading "
        "--set layout.training=32 --set layout.every=64 --set estimator.kind=block",
        "encode bad.toml in",
    ],
)
def test_nothing_is_sent_that_cannot_be_received(command, line):
    Path("bad.toml").write_text(
        'info_bits = 1000\ncode = { generators = "7,7", termination = "tail-biting" }\n'
        "air = { preamble = 64 }"
    )
    command(f"{line} --to a.cf32", 2)
    assert not Path("a.cf32").exists()
