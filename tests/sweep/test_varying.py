"""Sweeps over a link file's entries, their one result file, and their figures."""

import csv
import io
import json
import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.analysis import plot_error_rates, read_curves, read_results, sweep, sweep_over
from gnuradio.turbo.analysis.simulation.result_format import parse
from gnuradio.turbo.analysis.simulation.trials import Experiment
from gnuradio.turbo.cli.options.common import snr_values
from gnuradio.turbo.cli.options.varying import entry_values
from matplotlib.figure import Figure

ENTRIES = {"info_bits": [100, 300], "code.generators": ["7,5", "23,35"]}
POINTS = {"ebn0_db": [3, 5], "frames": 20}
BER = "ber link.toml --jobs 1 --frames 10"


def legend(axes):
    return [text.get_text() for text in axes.get_legend().texts]


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_curve_is_the_sweep_of_its_own_link(folder, counts, jobs):
    curves = sweep_over("link.toml", ENTRIES, changes=["seed=4"], **POINTS, jobs=jobs)
    assert len({curve.entries for curve in curves}) == 4
    for curve in curves:
        file = turbo.load("link.toml", ["seed=4", *map("=".join, curve.entries)])
        assert counts(curve) == counts(sweep(file, **POINTS, jobs=1))


def test_one_file_resumes_from_wherever_it_was_cut(folder, link, counts, monkeypatch):
    def run():
        return sweep_over(link, ENTRIES, bound=True, **POINTS, jobs=1, out="all.jsonl")

    whole, text = list(map(counts, run())), Path("all.jsonl").read_bytes()
    for size in random.Random(1).sample(range(len(text)), 6):
        Path("all.jsonl").write_bytes(text[:size])
        assert list(map(counts, run())) == whole
    monkeypatch.delattr(Experiment, "run")
    assert run() == read_curves("all.jsonl")
    with pytest.raises(ValueError, match="8 curves; use read_curves"):
        read_results("all.jsonl")


def test_a_file_takes_further_curves_of_its_own_link_only(command):
    first = command(f"{BER} --ebn0 3 --out r.jsonl --json")
    command(f"{BER} --ebn0 3 --out r.jsonl --limits")
    assert read_results("r.jsonl").points[0].errors == first["points"][0]["errors"]
    command(f"{BER} --ebn0 3 --out r.jsonl --vary receiver.iterations=1,2")
    command(f"{BER} --ebn0 3 --out r.jsonl --vary receiver.iterations=2,3")
    before = Path("r.jsonl").read_bytes()
    for other in "--set info_bits=50", "--seed 1":
        for values in "1,2", "8,9":
            line = f"{BER} --ebn0 3 --out r.jsonl --vary receiver.iterations={values} {other}"
            assert "another link" in command(line, 2)
    assert Path("r.jsonl").read_bytes() == before
    rows = csv.DictReader(command("plot r.jsonl --csv -").splitlines())
    assert [row["link.receiver.iterations"] for row in rows] == ["", "", "1", "2", "3"]
    (chosen,) = command("plot r.jsonl --curves 4 --limits --json")["curves"]
    assert chosen["entries"] == {"receiver.iterations": "2"} and chosen["limits"]["is_exact"]


def test_no_damage_gives_a_point_to_another_curve(folder, link):
    sweep_over(link, ENTRIES, **POINTS, jobs=1, out="all.jsonl")
    lines, pick, read = Path("all.jsonl").read_bytes().splitlines(True), random.Random(2), 0
    for _ in range(300):
        kept = [lines[0], *(one for one in lines[1:] if pick.random() < 0.9)]
        at = pick.randrange(len(kept))
        odd = {pick.choice(["entries", "is_bound", "point"]): pick.choice([None, 1, [], {"a": 1}])}
        if pick.random() < 0.3:
            kept[at] = json.dumps(json.loads(kept[at]) | odd).encode() + b"\n"
        with suppress(ValueError):
            contents = parse(io.BytesIO(b"".join(kept)), "file")
            read += 1
            for curve in map(contents.curve, contents.headers):
                assert all(f"={one.bits // one.frames} " in curve.name for one in curve.points)
    assert 50 < read < 300


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("a.b=1, 2,4", ["1", "2", "4"]),
        ("a=0.1:0.3:0.1,9", ["0.1", "0.2", "0.3", "9"]),
        ("code.generators=7,5 | 3 1 3; 1 2 2", ["7,5", "3 1 3; 1 2 2"]),
        ('code.generators="7,5","23,35"', ['"7,5"', '"23,35"']),
        ("channel.taps=[1,0.5],[1]", ["[1,0.5]", "[1]"]),
        ("code.puncture=|11,10", ["", "11,10"]),
        ("receiver.iterations=[1 2 4]", ["1", "2", "4"]),
        ("info_bits=1e3 2e3", ["1e3", "2e3"]),
        ("spreading.rates=[1 2]", ["[1 2]"]),
    ],
)
def test_values(given, values):
    assert entry_values(given)[1] == values


def test_a_range_in_matlabs_order_draws_a_warning(recwarn):
    assert entry_values("seed=1:9:2")[1] == list("13579") and snr_values("", "5:5:1") == [5]
    assert snr_values("", "0:5:2") == [0, 2, 4] and not recwarn
    with pytest.warns(UserWarning, match="write 100:400:100"):
        entry_values("info_bits=100:100:400")
    for text, meant in ("1:1:10", "1:10:1"), ("-10:2:10", "-10:10:2"):
        with pytest.warns(UserWarning, match=f"write {meant}"):
            snr_values("--ebn0", text)


def test_a_curve_may_lack_an_entry_that_the_link_lacks_too(folder, counts):
    plain, punctured = sweep_over("link.toml", {"code.puncture": [None, "1110"]}, **POINTS, jobs=1)
    assert counts(plain) == counts(sweep("link.toml", **POINTS, jobs=1)) != counts(punctured)
    with pytest.raises(ValueError, match="an entry to remove"):
        sweep_over("link.toml", {"seed": [1, 2]}, changes=["code.punctur="], **POINTS)


def test_pythons_octal_numbers_are_not_misread(folder):
    with pytest.raises(ValueError, match="octal from decimal"):
        sweep_over("link.toml", {"code.generators": [(0o15, 0o17)]}, **POINTS)


@pytest.mark.filterwarnings("ignore:--vary")
def test_any_text_gives_values_or_a_refusal():
    pick = random.Random(3)
    for _ in range(3000):
        text = "".join(pick.choices("0129.:,|[]\"' -=a", k=pick.randint(0, 9)))
        with suppress(ValueError):
            key, values = entry_values(f"a.b={text}")
            assert key == "a.b" and 1 <= len(values) <= 9000


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ("--vary info_bits", "section.key=value"),
        ("--vary code.generators=7,5", "have | between"),
        ("--vary info_bits=9:1", "rising range"),
        ("--vary info_bits=1:100 --vary seed=1:100", "at most 1000 curves"),
        ("--vary seed=1,2 --vary seed=3", "each entry once"),
        ("--vary detector.kind=map,mmes", "did you mean 'mmse'"),
        ("--vary detector.kind=map,mmse --detector own.py:Plain", "takes the place"),
        ("--vary seed=1,2 --against info_bits", "--against must"),
        ("--vary detector.kind=map,mmse --against detector.kind", "--against must"),
        ("--rate fer --passes 1", "bit error rate only"),
        ("--by-iteration", "code that iterates"),
        ("--size 3", "width and a height"),
    ],
)
def test_bad_input_is_refused_before_any_work(command, options, complaint):
    assert complaint in command(f"{BER} --ebn0 3 --out r.jsonl {options}", 2)
    assert not Path("r.jsonl").exists()


def test_a_turbo_codes_errors_fall_with_its_own_iterations(command):
    line = "ber turbo-code --set info_bits=256 --ebn0 1 --frames 30 --jobs 1 --json"
    curves = command(f"{line} --by-iteration --plot by.svg")["curves"]
    assert [curve["entries"]["code.iterations"] for curve in curves] == list("12346")
    errors = [curve["points"][0]["errors"] for curve in curves]
    assert errors[0] > errors[1] > errors[-1] == command(line)["points"][0]["errors"]
    assert "<!-- code.iterations -->" in Path("by.svg").read_text()  # the axis, at a single SNR


def test_an_entry_can_be_the_axis(link):
    curves = sweep_over(link, {"receiver.iterations": [3, 1]}, **POINTS, jobs=1)
    (axes,) = plot_error_rates(*curves, against="receiver.iterations", intervals=False).axes
    assert legend(axes) == ["Eb/N0 = 3 dB", "Eb/N0 = 5 dB"]
    expected = [[1, curves[1].points[0].ber], [3, curves[0].points[0].ber]]
    np.testing.assert_equal(axes.lines[0].get_xydata(), expected)


def test_curves_go_on_the_users_axes_with_the_users_labels(link):
    curve = sweep(link, **POINTS, jobs=1)
    figure = Figure(figsize=(7, 3))
    _, axes = figure.subplots(1, 2)
    plain = {"ax": axes, "intervals": False}
    assert plot_error_rates(curve, labels=["$L=5$"], passes=[2], **plain) is figure
    plot_error_rates(curve, labels=["again"], passes=[], limits={"capacity": 1}, **plain)
    assert legend(axes) == ["$L=5$", "after pass 2", "again", "capacity"]
    assert figure.get_figwidth() == 7
    lines = axes.get_legend_handles_labels()[0]
    assert len({line.get_color() for line in lines}) == 4 and axes.get_xlim()[0] < 1
    assert list(lines[1].get_ydata()) == [point.ber_by_iteration[1] for point in curve.points]
    for bad in {"labels": ["a", "b"]}, {"passes": [6]}, {"users": [1]}, {"ax": figure}:
        with pytest.raises(ValueError, match=f"{next(iter(bad))} must"):
            plot_error_rates(curve, **bad)


def test_a_notebook_shows_a_figure_that_clean_points_do_not_stretch(link):
    figure = plot_error_rates(sweep(link, ebn0_db=[6, 20], frames=20, jobs=1), passes=[])
    assert figure.axes[0].get_ylim()[1] < 0.05
    assert figure._repr_png_().startswith(b"\x89PNG")


@pytest.mark.parametrize("ebn0_db", [[30, 40], [-5, 30]])
def test_points_without_errors_stand_below_one_error(folder, ebn0_db):
    curve = sweep("link.toml", ebn0_db=ebn0_db, frames=2, jobs=1)
    assert plot_error_rates(curve).axes[0].get_ylim()[0] < 1 / curve.points[-1].bits


def test_plot_chooses_the_axis_as_ber_does(folder, command):
    vary = "--vary receiver.iterations=1,2 --vary code.puncture=|1110"
    command(f"{BER} --ebn0 3 {vary} --out r.jsonl")
    command("plot r.jsonl --plot r.svg")
    figure = Path("r.svg").read_text()
    assert "no code.puncture, Eb/N0 = 3 dB" in figure
