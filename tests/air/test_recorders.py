"""Recordings as SDR programs and sound editors leave them."""

import io
import json
import os
import struct
import zlib
from datetime import datetime, timezone

import numpy as np
import pytest
import soundfile
from air.test_wav import DATA, FORMAT, PAIRS, SAMPLES, both_ways, chunk, riff
from gnuradio.turbo import InputError
from gnuradio.turbo.radio import Recording
from gnuradio.turbo.radio.io.pipe import Pipe
from gnuradio.turbo.radio.io.stated import Stated, iso_time, of_auxi
from hypothesis import given, settings
from hypothesis import strategies as st

NOON = datetime(2024, 3, 1, 12, tzinfo=timezone.utc).timestamp()
WHOLE = riff(chunk(b"fmt ", FORMAT), chunk(b"data", DATA))
TONE = 0.5 * np.sin(2 * np.pi * 1000 / 48000 * np.arange(100_000))


def read(path, **options):
    return np.concatenate([*Recording.open(path, audio=True, **options)])


@pytest.mark.parametrize(
    ("data", "copies"),
    [
        (WHOLE + DATA, 2),
        (WHOLE + WHOLE, 2),
        (WHOLE + chunk(b"LIST", b"odd") + WHOLE + DATA, 3),
        (riff(chunk(b"fmt ", FORMAT), chunk(b"data", DATA * 2, 6)), 2),
        (riff(chunk(b"fmt ", FORMAT), chunk(b"data", DATA * 2, 5)), 2),
        (WHOLE + b"TAG" + bytes(125), 1),
    ],
    ids=["stale", "joined", "joined and stale", "inside a sample", "an odd length", "an ID3 tag"],
)
def test_samples_beyond_the_headers_length(tmp_path, data, copies):
    assert both_ways(tmp_path / "a.wav", data) == (12000, SAMPLES * copies, False)


def test_samples_that_spell_a_word_are_no_chunk(tmp_path):
    form = struct.pack("<HHIIHH", 1, 1, 8000, 8000, 1, 8)
    data = riff(chunk(b"fmt ", form), chunk(b"data", b"xyzz" * 9, 4))
    assert len(both_ways(tmp_path / "a.wav", data)[1]) == 36


def test_a_joined_file_of_another_rate_is_named(tmp_path):
    other = riff(chunk(b"fmt ", FORMAT[:4] + b"\x01" + FORMAT[5:]), chunk(b"data", DATA))
    with pytest.warns(match="another rate or type is joined on"):
        assert both_ways(tmp_path / "a.wav", WHOLE + other)[1] == SAMPLES


def test_a_length_that_has_wrapped(tmp_path):
    form, size = struct.pack("<HHIIHH", 1, 2, 12000, 72000, 6, 24), 6 * 900_000_000
    (path := tmp_path / "a.wav").write_bytes(
        riff(chunk(b"fmt ", form), chunk(b"data", b"", size % 2**32))
    )
    os.truncate(path, 44 + size)
    assert (Recording.open(path).runs, Recording.open(path).truncated) == (
        ((44, size // 6),),
        False,
    )


@pytest.mark.parametrize(
    ("name", "centre", "start"),
    [
        ("SDRSharp_20240301_120000Z_433500000Hz_IQ.wav", 433.5e6, NOON),
        ("HDSDR_20240301_120000Z_8977kHz_RF.wav", 8977e3, NOON),
        ("baseband_8977000Hz_12-00-00_01-03-2024.wav", 8977e3, None),
        ("01-Mar-2024 120000.000 8.977MHz.wav", 8977e3, None),
        ("20240301T120000Z_8977000_iq.wav", 8977e3, NOON),
        ("kiwi.example_2024-03-01T12_00_00Z_8977.00_iq.wav", 8977e3, NOON),
        ("gqrx_20240301_120000_8977000.wav", 8977e3, NOON),
        ("8977kHz_12kHz.wav", 8977e3, None),
        ("tone 1000 Hz.wav", None, None),
        ("8977kHz and 8942kHz 20241301_120000Z.wav", None, None),
    ],
)
def test_what_a_name_states(tmp_path, name, centre, start):
    (tmp_path / name).write_bytes(WHOLE)
    found = Recording.open(tmp_path / name)
    assert (found.frequency, found.start) == (centre, start)


def test_an_auxi_chunk_counts_before_the_name(tmp_path):
    time = struct.pack("<8H", 2024, 3, 5, 1, 12, 0, 0, 250)
    auxi = chunk(b"auxi", time * 2 + struct.pack("<I128x", 8_918_500))
    xml = chunk(b"auxi", '<?xml?><Definition RadioCenterFreq="8918500"/>'.encode("utf-16"))
    path, parts = tmp_path / "a_8918kHz.wav", [chunk(b"fmt ", FORMAT), chunk(b"data", DATA)]
    for data, start in (riff(auxi, *parts), NOON + 0.25), (riff(*parts, xml), None):
        path.write_bytes(data)
        found = Recording.open(path)
        assert (found.frequency, found.start, found.sample_rate) == (8_918_500, start, 12000)
    assert Pipe(io.BytesIO(riff(auxi, *parts)), None).frequency == 8_918_500


@pytest.mark.parametrize(("bits", "part", "time"), [(16, "<i2", NOON), (24, "<i4", 1000 * NOON)])
def test_sdrangels_recording(tmp_path, bits, part, time):
    head = struct.pack("<IQQII", 48000, 8_918_000, int(time), bits, 0)
    data = (
        head
        + struct.pack("<I", zlib.crc32(head))
        + (PAIRS * 2 ** (bits - 1)).astype(part).tobytes()
    )
    path = tmp_path / "a.sdriq"
    assert both_ways(path, data) == (48000, SAMPLES, False)
    assert (Recording.open(path).frequency, Recording.open(path).start) == (8_918_000, NOON)
    path.write_bytes(b"x" + data[1:])
    with pytest.raises(InputError, match="SDRangel's header is damaged"):
        Recording.open(path)


def test_sigmf_with_several_channels(tmp_path):
    def saved(datatype, channels):
        fields = {"core:datatype": datatype, "core:num_channels": channels}
        captures = [{"core:datetime": "2024-03-01T12:00:00.123456789Z"}]
        path.write_text(json.dumps({"global": fields, "captures": captures}))
        return path

    (path := tmp_path / "a.sigmf-meta").with_suffix(".sigmf-data").write_bytes(DATA)
    assert read(saved("ri16_le", 2)).tolist() == SAMPLES
    assert Recording.open(path).start == pytest.approx(NOON + 0.123457, abs=1e-6)
    assert read(path, track=2).tolist() == PAIRS[:, 1].tolist()
    assert read(saved("ci16_le", 3), track=3).tolist() == SAMPLES[2:]
    with pytest.warns(match="the first of 3 channels is read"):
        assert read(path).tolist() == SAMPLES[:1]
    with pytest.raises(InputError, match="track must be a whole number from 1 to 3"):
        read(path, track=4)


@pytest.mark.parametrize(
    ("name", "subtype", "error"),
    [
        ("a.flac", None, 1e-4),
        ("a.ogg", "VORBIS", 0.03),
        ("a.ogg", "OPUS", 0.03),
        ("a.mp3", None, 0.01),
        ("a.au", None, 1e-4),
        ("a.w64", None, 1e-4),
        ("a.aiff", None, 1e-4),
        ("a.wav", "ULAW", 0.02),
    ],
)
def test_compressed_sound(tmp_path, name, subtype, error):
    if name[2:].upper() not in soundfile.available_formats():
        pytest.skip("this libsndfile is older than that format")
    soundfile.write(path := tmp_path / name, TONE, 48000, subtype)
    found = Recording.open(path, "s16", audio=True)
    assert (found.sample_rate, found.audio, len(found)) == (48000, True, len(TONE))
    assert abs(read(path) - TONE)[3000:-3000].max() < error


@pytest.mark.parametrize("name", ["a.wav", "a.ogg"])
def test_the_same_sound_in_two_channels_is_audio(tmp_path, name):
    soundfile.write(path := tmp_path / name, np.c_[TONE, TONE], 48000)
    assert read(path).dtype == np.float32 and abs(read(path) - TONE)[3000:-3000].max() < 0.03
    soundfile.write(path, np.c_[TONE, np.roll(TONE, 12)], 48000)
    assert read(path).dtype == np.complex64


def test_flac_of_i_and_q_under_any_name_and_cut_short(tmp_path):
    soundfile.write(path := tmp_path / "a", np.c_[TONE, -TONE], 48000, format="FLAC")
    assert abs(read(path) - TONE * (1 - 1j)).max() < 1e-4
    with pytest.raises(InputError, match="only from a file"):
        Pipe(io.BytesIO(path.read_bytes()), "s16")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.warns(match="can be read only up to"):
        assert 30_000 < len(read(path)) < 60_000
    path.write_bytes(b"fLaC" + bytes(99))
    with pytest.raises(InputError, match="cannot be read as a sound file"):
        read(path)


@settings(max_examples=200, deadline=None, derandomize=True, database=None)
@given(st.binary(max_size=60), st.text("0123456789_-:.TZkHz+ ", max_size=40))
def test_any_chunk_name_or_time_is_read_or_passed_over(data, text):
    for stated in of_auxi(data), Stated(8000).or_named(text), Stated(start=iso_time(text)):
        assert stated.frequency is None or stated.frequency > 0
        assert stated.start is None or abs(stated.start) < 3e11
