"""Resuming, refusing and reading result files."""

import io
import json
import shutil
from pathlib import Path

import pytest
from gnuradio import turbo
from gnuradio.turbo.analysis import ErrorCurve, error_rates_csv, read_results, sweep
from gnuradio.turbo.analysis.simulation.result_format import parse
from gnuradio.turbo.analysis.simulation.trials import Experiment
from hypothesis import given, settings
from hypothesis import strategies as st

SAMPLE = Path(__file__).with_name("format-1.jsonl")  # never regenerate it: users have such files
OUT = Path("out.jsonl")

pytestmark = pytest.mark.usefixtures("folder")


def saved(link, **changes):
    return sweep(link, **{"ebn0_db": [3, 5], "frames": 20, "jobs": 1, "out": OUT, **changes})


def test_a_finished_sweep_is_not_run_again(link, monkeypatch):
    first, text = saved(link), OUT.read_bytes()
    monkeypatch.delattr(Experiment, "run")
    assert saved(link) == saved(link, frames=5) == read_results(OUT) == first
    assert OUT.read_bytes() == text


def test_more_frames_and_points_extend_a_file(link, counts):
    saved(link)
    text, more = OUT.read_bytes(), {"ebn0_db": [3, 4, 5], "frames": None, "frame_errors": 30}
    assert counts(saved(link, **more)) == counts(saved(link, **more, out=None))
    assert counts(read_results(OUT)) == counts(saved(link, **more, out=None))
    assert OUT.read_bytes().startswith(text)


def test_a_file_cut_anywhere_resumes_to_the_same_counts(link, counts):
    saved(link, frames=7)
    expected, text = counts(saved(link)), OUT.read_bytes()
    ends = [at for at, byte in enumerate(text) if byte == ord("\n")]
    for cut in {*range(0, len(text), 53), 1, *(end + step for end in ends for step in (-1, 0, 1))}:
        OUT.write_bytes(text[:cut])
        assert counts(saved(link)) == counts(read_results(OUT)) == expected, cut


def test_the_same_link_may_be_written_another_way(link):
    first = saved(link)
    respelt = ["code.generators=07 05", "code.metric=exact", "description=new", "channel.kind=awgn"]
    assert saved(turbo.load("link.toml", respelt)).points == first.points
    built = turbo.Link(turbo.ConvolutionalCode("7,5", 200), turbo.Mapping.named("4ask-natural"))
    assert saved(turbo.Receiver(built, iterations=5)).points == first.points


@pytest.mark.parametrize(
    "change, named",
    [
        ("info_bits=201", "code"),
        ("code.metric=max-log", "code"),
        ("code.puncture=11,10", "code"),
        ("mapping.name=4ask-gray", "mapping"),
        ("channel.kind=rayleigh", "channel"),
        ("detector.metric=max-log", "detector"),
        ("receiver.early_stop=false", "early_stop"),
        ("retransmission.mapping=bpsk", "retransmissions"),
        ("seed=2", "seed"),
    ],
)
def test_another_links_file_is_refused_and_left_untouched(link, change, named):
    saved(link)
    OUT.write_bytes(text := OUT.read_bytes() + b'{"torn')
    with pytest.raises(ValueError, match=f"another link: {named} is .* there and .* here"):
        saved(turbo.load("link.toml", [change]))
    with pytest.raises(ValueError, match="seed is 0 there and 1 here"):
        saved(link, seed=1)
    assert OUT.read_bytes() == text


def test_no_two_presets_share_a_file():
    for preset in turbo.presets():
        with pytest.raises(ZeroDivisionError):
            saved(preset, out=f"{preset}.jsonl", progress=lambda *_: 1 / 0)
    headers = [json.loads(path.read_text()) for path in Path().glob("*.jsonl")]
    assert len({str(header["definition"]) for header in headers}) == len(turbo.presets())


def test_a_users_detector_is_known_by_its_class_and_source(command, folder):
    line = "ber link.toml --ebn0 4 --frames 3 --jobs 1 --out out.jsonl"
    assert command(f"{line} --detector own.py:Plain") == command(f"{line} --detector own.py:Plain")
    assert "detector is Plain#" in command(line, 2)
    assert "and Deaf#" in command(f"{line} --detector own.py:Deaf", 2)
    Path("own.py").write_text(Path("own.py").read_text().replace("var, prior", "var, prior / 2"))
    assert "another link" in command(f"{line} --detector own.py:Plain", 2)


def test_a_users_detector_is_known_by_its_settings(link):
    class Damped:
        def __init__(self, factor):
            self.factor = factor

        def start(self, link, seen):
            return lambda prior: self.factor * turbo.MapDetector().start(link, seen)(prior)

    assert saved(link, detector=Damped(0.5)) == saved(link, detector=Damped(0.5))
    with pytest.raises(ValueError, match="detector has other data"):
        saved(link, detector=Damped(0.7))


@pytest.mark.parametrize("text", [b"my notes", b"a,b\n1,2\n", b'{"format": 1}', b"\n", b"\xff\0"])
def test_a_file_of_another_kind_is_refused_and_left_untouched(link, text):
    OUT.write_bytes(text)
    with pytest.raises(ValueError, match="not a result file"):
        saved(link)
    assert OUT.read_bytes() == text


def test_a_damaged_line_is_named_and_may_be_deleted(link, counts):
    expected = counts(saved(link))
    header, _, last = OUT.read_text().splitlines(keepends=True)
    OUT.write_text(f"{header}damaged\n{last}")
    with pytest.raises(ValueError, match=r"line 2: .* good without that line"):
        saved(link)
    OUT.write_text(header + last)
    assert counts(saved(link)) == expected


def test_a_second_writer_is_refused_while_a_reader_is_not(link, counts):
    def intrude(curve, share):
        with pytest.raises(OSError, match="another sweep is writing"):
            saved(link, ebn0_db=9)
        names.append(read_results(OUT).name)

    names = []
    assert counts(saved(link, progress=intrude)) == counts(read_results(OUT))
    assert set(names) == {"link"}


def test_format_1_is_read_and_extended():
    curve = read_results(SAMPLE)
    assert (curve.name, curve.seed) == ("multiuser-near-far info_bits=100", 7)
    assert [(point.ebn0_db, point.frames, point.errors) for point in curve.points] == [
        (2, 15, 383),
        (4, 10, 55),
    ]
    shutil.copy(SAMPLE, OUT)
    link = turbo.LinkFile.from_text(json.loads(SAMPLE.read_text().splitlines()[0])["link"])
    old, new = saved(link, ebn0_db=[2, 40], frames=15, seed=7).points
    assert (old, new.frames) == (curve.points[0], 15)


def test_a_later_format_is_refused():
    OUT.write_text(SAMPLE.read_text().replace('"version": 1', '"version": 2'))
    with pytest.raises(ValueError, match="a later gr-turbo reads it"):
        read_results(OUT)


def test_crlf_a_byte_order_mark_blank_lines_and_new_keys_change_nothing():
    text = SAMPLE.read_bytes().replace(b"}\n", b', "new": 1}\r\n\r\n')
    OUT.write_bytes(b"\xef\xbb\xbf" + text)
    assert read_results(OUT) == read_results(SAMPLE)


def is_refused_or_usable(text):
    try:
        contents = parse(io.BytesIO(text), "file")
    except ValueError as error:
        assert str(error).startswith("file")
        return
    curve = ErrorCurve("name", 0, tuple(contents.points.get(0, {}).values()))
    json.dumps(curve.summary(), allow_nan=False)
    assert error_rates_csv(curve).count("\n") == 1 + len(curve.points)
    assert all(0 <= one.ber_low <= one.ber <= one.ber_high <= 1 for one in curve.points)


VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.integers(0, 9000)
    | st.floats()
    | st.text(max_size=4),
    lambda inner: (
        st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=2), inner, max_size=2)
    ),
    max_leaves=5,
)
seeded = settings(max_examples=200, derandomize=True, deadline=None, database=None)


@seeded
@given(st.integers(0, 2), st.integers(0, 12), VALUES)
def test_any_value_is_refused_or_usable(row, column, value):
    entries = [json.loads(line) for line in SAMPLE.read_text().splitlines()]
    entries[row][list(entries[row])[column % len(entries[row])]] = value
    is_refused_or_usable("".join(json.dumps(entry) + "\n" for entry in entries).encode())


@seeded
@given(st.integers(0, 3000), st.integers(0, 20), st.binary(max_size=6) | st.just(b"[" * 5000))
def test_any_damage_is_refused_or_usable(start, length, noise):
    text = SAMPLE.read_bytes()
    is_refused_or_usable(text[:start] + noise + text[start + length :])
