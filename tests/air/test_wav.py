"""WAV files as other programs write them, from a file and through a pipe."""

import io
import struct
import wave

import numpy as np
import pytest
from gnuradio.turbo.radio import Recording, record
from gnuradio.turbo.radio.io.pipe import Pipe
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import wavfile

PAIRS = np.array([[0.5, 0.25], [0, -0.5], [-1, 0.125]])
SAMPLES = (PAIRS @ [1, 1j]).tolist()
DATA = (PAIRS * 32768).astype("<i2").tobytes()
FORMAT = struct.pack("<HHIIHH", 1, 2, 12000, 48000, 4, 16)
quick = settings(max_examples=300, deadline=None, derandomize=True, database=None)


class Trickle(io.RawIOBase):
    """A pipe that gives three bytes at a time."""

    def __init__(self, data):
        self.data = io.BytesIO(data)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self.data.readinto(memoryview(buffer)[:3])


def both_ways(path, data):
    """The rate, the samples and whether they are cut short; the same from a file and a pipe."""
    path.write_bytes(data)
    sources = Recording.open(path, audio=True), Pipe(io.BufferedReader(Trickle(data)), None)
    file, pipe = (
        (one.sample_rate, np.concatenate([*one]).tolist(), one.truncated) for one in sources
    )
    assert file == pipe
    return file


def chunk(name, data, size=None):
    return (
        name + struct.pack("<I", len(data) if size is None else size) + data + bytes(len(data) % 2)
    )


def riff(*chunks, opening=b"RIFF"):
    return chunk(opening, b"WAVE" + b"".join(chunks))


@pytest.mark.parametrize(
    ("kind", "scale"), [("u1", 128), ("i2", 2**15), ("i4", 2**31), ("f4", 1), ("f8", 1)]
)
def test_what_scipy_writes(tmp_path, kind, scale):
    for values, expected in (PAIRS, SAMPLES), (PAIRS[:, 0], PAIRS[:, 0].tolist()):
        wavfile.write(file := io.BytesIO(), 8000, ((values + (kind == "u1")) * scale).astype(kind))
        assert both_ways(tmp_path / "any name", file.getvalue()) == (8000, expected, False)


def test_24_bits(tmp_path):
    with wave.open(file := io.BytesIO(), "wb") as out:
        out.setparams((2, 3, 8000, 0, "NONE", ""))
        out.writeframes(
            b"".join(int(one * 2**23).to_bytes(3, "little", signed=True) for one in PAIRS.flat)
        )
    assert both_ways(tmp_path / "a.wav", file.getvalue())[1] == SAMPLES


@pytest.mark.parametrize(
    "data",
    [
        riff(
            chunk(b"JUNK", b"odd"),
            chunk(b"fmt ", FORMAT),
            chunk(b"data", DATA),
            chunk(b"LIST", b"x"),
        ),
        riff(
            chunk(b"fmt ", b"\xfe\xff" + FORMAT[2:] + bytes(8) + b"\x01" + bytes(15)),
            chunk(b"data", DATA),
        ),
        riff(
            chunk(b"fmt ", FORMAT),
            *(chunk(b"kiwi", bytes(10)) + chunk(b"data", one) for one in (DATA[:4], DATA[4:])),
        ),
        riff(
            chunk(b"ds64", bytes(28)),
            chunk(b"fmt ", FORMAT),
            chunk(b"data", DATA, 2**32 - 1),
            opening=b"RF64",
        ),
        *(
            riff(chunk(b"fmt ", FORMAT), chunk(b"data", DATA, size))
            for size in (0, 2**31, 0x7FFFFFFF)
        ),
    ],
    ids=["other chunks", "extensible", "KiwiSDR", "RF64", "unfinished", "arecord", "sox"],
)
def test_other_programs_habits(tmp_path, data):
    assert both_ways(tmp_path / "a.wav", data) == (12000, SAMPLES, False)


def test_one_that_is_cut_short(tmp_path):
    data = riff(chunk(b"fmt ", FORMAT), chunk(b"data", DATA))
    assert both_ways(tmp_path / "a.wav", data[:-4]) == (12000, SAMPLES[:2], True)


@pytest.mark.parametrize(
    ("chunks", "message"),
    [
        ([chunk(b"data", DATA)], "samples come before their format"),
        ([chunk(b"fmt ", FORMAT)], "it holds no samples"),
        ([chunk(b"fmt ", FORMAT[:9])], "format is cut short"),
        (
            [chunk(b"fmt ", b"\x55\x00" + FORMAT[2:])],
            "plain integers or floats, not 16 bits of coding 85",
        ),
        ([chunk(b"fmt ", b"\x01\x00\x00" + FORMAT[3:])], "at least one channel, not 0"),
    ],
)
def test_refusals(tmp_path, chunks, message):
    with pytest.raises(ValueError, match=message):
        both_ways(tmp_path / "a.wav", riff(*chunks))


def test_scipy_reads_what_is_written(tmp_path):
    record(tmp_path / "a.wav", [SAMPLES[:1], SAMPLES[1:]], sample_rate=48000)
    rate, values = wavfile.read(tmp_path / "a.wav")
    assert (rate, values.tobytes()) == (48000, DATA)
    record(tmp_path / "a.wav", [PAIRS[:, 0]], "cf32", 8000, audio=True)
    assert wavfile.read(tmp_path / "a.wav")[1].tolist() == PAIRS[:, 0].tolist()


@quick
@given(st.dictionaries(st.integers(12, 70), st.integers(0, 255), max_size=4), st.integers(12, 80))
def test_any_damage_is_read_or_refused(tmp_path_factory, changes, length):
    data = bytearray(riff(chunk(b"fmt ", FORMAT), chunk(b"data", DATA), chunk(b"data", DATA)))
    for place, value in changes.items():
        data[place] = value
    try:
        _, samples, _ = both_ways(tmp_path_factory.getbasetemp() / "a.wav", bytes(data[:length]))
    except ValueError as error:
        assert "WAV file" in str(error) or "empty" in str(error)
    else:
        assert 0 < len(samples) < length


def test_a_file_without_samples_is_called_empty(tmp_path):
    wavfile.write(tmp_path / "none.wav", 8000, np.zeros(0, np.int16))
    with pytest.raises(ValueError, match="the recording is empty"):
        Recording.open(tmp_path / "none.wav", audio=True)
