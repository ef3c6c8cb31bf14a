"""Recordings as other programs write them, and as nobody should."""

import io
import json
import tarfile
import zipfile
from functools import partial

import numpy as np
import pytest
from gnuradio.turbo.radio import Recording, record
from hypothesis import given, settings
from hypothesis import strategies as st

SAMPLES = np.array([0.5 - 0.25j, -1 + 0.75j, 0.125j], np.complex64)
PARTS = SAMPLES.view(np.float32).astype(float)
quick = settings(max_examples=150, deadline=None, derandomize=True, database=None)


def written(folder, data, fields, captures=None):
    document = {"global": {"core:version": "1.2.0", **fields}, "captures": captures}
    (folder / "a b.é.sigmf-meta").write_text(json.dumps(document), encoding="utf-8-sig")
    (folder / "a b.é.sigmf-data").write_bytes(data)
    return folder / "a b.é.sigmf-data"


def read(path):
    return np.concatenate(list(Recording.open(path))).tolist()


@pytest.mark.parametrize(
    ("datatype", "parts"),
    [
        ("cf32_le", PARTS.astype("<f4")),
        ("cf32_be", PARTS.astype(">f4")),
        ("cf64_le", PARTS.astype("<f8")),
        ("ci16_le", (PARTS * 32768).astype("<i2")),
        ("ci16_be", (PARTS * 32768).astype(">i2")),
        ("ci32_le", (PARTS * 2**31).astype("<i4")),
        ("cu16_le", (PARTS * 32768 + 32768).astype("<u2")),
        ("ci8", (PARTS * 128).astype("i1")),
        ("cu8", (PARTS * 128 + 128).astype("u1")),
    ],
)
def test_sample_types(tmp_path, datatype, parts):
    path = written(tmp_path, parts.tobytes(), {"core:datatype": datatype, "other:field": [1]})
    for name in path, path.with_suffix(".sigmf-meta"), path.with_suffix(""):
        assert read(name) == SAMPLES.tolist()


def test_a_dataset_with_foreign_bytes(tmp_path):
    data = SAMPLES.tobytes()
    (tmp_path / "other.wav").write_bytes(b"abc" + data[:8] + b"defgh" + data[8:] + b"ij")
    fields = {"core:datatype": "cf32_le", "core:dataset": "other.wav", "core:trailing_bytes": 2}
    captures = [
        {"core:sample_start": at, "core:header_bytes": size} for at, size in ((0, 3), (1, 5))
    ]
    assert read(written(tmp_path, b"", fields, captures)) == SAMPLES.tolist()


def test_an_archive(tmp_path):
    meta = json.dumps({"global": {"core:datatype": "cf32_le"}}).encode()
    with tarfile.open(tmp_path / "all.sigmf", "w") as archive:
        for name, data in ("x/x.sigmf-data", SAMPLES.tobytes()), ("x/x.sigmf-meta", meta):
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    assert read(tmp_path / "all.sigmf") == SAMPLES.tolist()


def test_what_is_written(tmp_path):
    record(tmp_path / "x.sigmf-data", [SAMPLES, [2]], "ci16", 2e6, 433e6)
    assert np.fromfile(tmp_path / "x.sigmf-data", "<i2").tolist() == [*PARTS * 32768, 32767, 0]
    meta = json.loads((tmp_path / "x.sigmf-meta").read_text())
    assert (meta["global"]["core:datatype"], meta["global"]["core:sample_rate"]) == ("ci16_le", 2e6)
    assert meta["captures"] == [{"core:sample_start": 0, "core:frequency": 433e6}]
    record(tmp_path / "x.cf32", [SAMPLES])
    assert (tmp_path / "x.cf32").read_bytes() == SAMPLES.astype("<c8").tobytes()


def test_a_failed_recording_leaves_the_old_one(tmp_path):
    def failing():
        yield SAMPLES
        raise KeyboardInterrupt

    (tmp_path / "x.cf32").write_bytes(b"old")
    with pytest.raises(KeyboardInterrupt):
        record(tmp_path / "x.cf32", failing())
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(
    ("data", "fields", "message"),
    [
        (b"", {"core:datatype": "cf32_le"}, "the recording is empty"),
        (bytes(8), {"core:datatype": "rf32_le"}, "must be a complex sample type.*'rf32_le'"),
        (bytes(8), {}, "core:datatype must name a sample type"),
        (bytes(8), {"core:datatype": "ci8", "core:num_channels": 0}, "num_channels must be a"),
        (bytes(8), {"core:datatype": "ci8", "core:dataset": "../x"}, "beside the metadata"),
    ],
)
def test_refusals(tmp_path, data, fields, message):
    with pytest.raises(ValueError, match=message):
        Recording.open(written(tmp_path, data, fields))


def reads_or_is_refused(path):
    try:
        recording = Recording.open(path)
    except ValueError as error:
        assert str(path) in str(error)
    else:
        assert 0 < len(recording) == sum(map(len, recording)) <= recording.path.stat().st_size / 2


JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-9, 99)
    | st.integers()
    | st.floats()
    | st.text(max_size=9),
    lambda inner: (
        st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3)
    ),
    max_leaves=4,
)
COUNT = st.integers(0, 40) | JSON
FIELDS = st.fixed_dictionaries(
    {"core:datatype": st.sampled_from(["cf32_le", "ci16_be", "cu8", "cf64_le"]) | JSON},
    optional={"core:trailing_bytes": COUNT, "core:num_channels": COUNT, "core:dataset": JSON},
)
CAPTURE = st.fixed_dictionaries(
    {}, optional={"core:sample_start": COUNT, "core:header_bytes": COUNT}
)


@quick
@given(st.binary(max_size=99), FIELDS, st.lists(CAPTURE, max_size=3) | JSON)
def test_any_metadata(tmp_path_factory, data, fields, captures):
    reads_or_is_refused(written(tmp_path_factory.getbasetemp(), data, fields, captures))


@quick
@given(st.binary(max_size=600), st.sampled_from([".sigmf-meta", ".sigmf", ".cf32", ".cu8", ".x"]))
def test_any_bytes(tmp_path_factory, data, suffix):
    path = tmp_path_factory.getbasetemp() / f"bytes{suffix}"
    path.write_bytes(data)
    reads_or_is_refused(path)


@quick
@given(
    st.lists(st.complex_numbers(max_magnitude=0.99), min_size=1), st.sampled_from(["cf32", "ci16"])
)
def test_the_round_trip(tmp_path_factory, samples, sample_type):
    path = tmp_path_factory.getbasetemp() / "trip.sigmf-data"
    record(path, [samples], sample_type)
    assert read(path) == pytest.approx(samples, abs=2**-15)


@pytest.mark.parametrize("kind", ["gz", "xz", "zip"])
def test_compressed_archives_whole_and_damaged(tmp_path, kind):
    samples, path = np.arange(200_000, dtype=np.float32).view("c8"), tmp_path / f"b.sigmf.{kind}"
    record(tmp_path / "a.sigmf-data", [samples], sample_rate=2e6, frequency=1e8)
    zipped = partial(zipfile.ZipFile, mode="w", compression=zipfile.ZIP_DEFLATED)
    with zipped(path) if kind == "zip" else tarfile.open(path, f"w:{kind}") as out:
        for part in tmp_path.glob("a.*"):
            (out.write if kind == "zip" else out.add)(part, f"a/{part.name}")
    recording, whole = Recording.open(path), path.read_bytes()
    assert np.array_equal(np.concatenate([*recording]), samples)
    assert (recording.sample_rate, recording.frequency) == (2e6, 1e8)
    for end in np.random.default_rng(0).integers(0, len(whole) * 0.9, 10):
        path.write_bytes(whole[:end])
        with pytest.raises(ValueError, match="archive"):
            list(Recording.open(path))


def test_headers_count_from_the_recordings_offset(tmp_path):
    captures = [{"core:sample_start": at, "core:header_bytes": 1} for at in (500, 501)]
    meta = {"global": {"core:datatype": "ci8", "core:offset": 500}, "captures": captures}
    (tmp_path / "a.sigmf-meta").write_text(json.dumps(meta))
    (tmp_path / "a.sigmf-data").write_bytes(bytes([9, 64, 0, 9, 0, 32]))
    assert np.concatenate([*Recording.open(tmp_path / "a")]).tolist() == [0.5, 0.25j]
