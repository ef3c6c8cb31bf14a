"""gr-turbo exit and threshold, and what they draw."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.analysis import Curve, Sampling, exit_chart, plot_exit

QUICK = "--bits 40000"


def test_json_has_the_priors_in_the_order_given(gr_turbo):
    found = gr_turbo("exit multiuser --esn0 0 --prior 1,0,0.33 --json")
    expected = [[1, 0.722], [0, 0.538], [0.33, 0.596]]
    assert np.array(found["detector"]) == pytest.approx(np.array(expected), abs=0.01)
    assert [point[0] for point in found["decoder"]] == [1, 0, 0.33]
    assert found["trajectory"][-1] == pytest.approx([0.709, 0.931], abs=0.01)
    assert found["crossing"] == pytest.approx([0.71, 0.93], abs=0.01)
    assert found["decoder_area"] == pytest.approx(0.5, abs=0.01)
    assert found["converges"] is False and found["users"] == []


def test_target_decides_the_verdict(gr_turbo):
    assert "Does not converge" in gr_turbo(f"exit multiuser --esn0 0 {QUICK}")
    assert "Converges" in gr_turbo(f"exit multiuser --esn0 0 {QUICK} --target-ber 0.02")


def test_unequal_users_are_listed(gr_turbo):
    assert "user 3: detector" in gr_turbo(f"exit multiuser-near-far --esn0 0 {QUICK}")
    users = gr_turbo(f"exit multiuser-near-far --esn0 0 {QUICK} --json")["users"]
    rates = [user["predicted_ber"] for user in users]
    assert len(rates) == 4 and rates == sorted(rates)


def test_several_links_and_snrs_share_a_figure(gr_turbo):
    Path("_$^$.toml").write_text(Path("ask.toml").read_text())
    found = gr_turbo(f"exit _$^$.toml multiuser-pic --ebn0 -1,4 {QUICK} --plot all.svg --json")
    assert [chart["ebn0_db"] for chart in found["charts"]] == pytest.approx([-1, 4, -1, 4])
    assert [chart["feedback"] for chart in found["charts"][1:3]] == ["extrinsic", "posterior"]
    drawn = Path("all.svg").read_text()
    assert "multiuser-pic, Eb/N0 -1 dB" in drawn and drawn.count("decoder of") == 2
    assert "_$^$.toml, Eb/N0 4 dB" in drawn and "decoder of multiuser-pic -->" in drawn


@pytest.mark.parametrize(
    ("heights", "beside"), [([0.8, 0.9], False), (np.arange(0.05, 1, 0.1), True)]
)
def test_the_legend_hides_no_curve(heights, beside):
    curves = {f"{at:.2f}": Curve(np.array([0.0, 1.0]), np.array([at, at])) for at in heights}
    figure = plot_exit(curves)
    figure.draw_without_rendering()
    (axes,) = figure.axes
    legend, frame = axes.get_legend().get_window_extent(), axes.get_window_extent()
    assert (legend.x0 > frame.x1) == beside and legend.x1 < figure.bbox.x1
    assert frame.width == pytest.approx(frame.height, rel=0.1)


def test_the_staircase_runs_between_the_curves():
    chart = exit_chart(turbo.load("multiuser").receiver, 0, sampling=Sampling(100_000))
    detector, stairs, decoder, _ = (
        line.get_xydata() for line in plot_exit({"one": chart}).axes[0].lines
    )
    assert np.interp(stairs[1::2, 0], *detector.T) == pytest.approx(stairs[1::2, 1], abs=0.02)
    assert np.interp(stairs[::2, 1], *decoder.T[::-1]) == pytest.approx(stairs[::2, 0], abs=0.03)


def test_a_users_detector_is_measured_whatever_its_scale(gr_turbo):
    for name in ("Deaf", "Loud"):
        found = gr_turbo(f"exit ask.toml --ebn0 3 --prior 0,1 --detector own.py:{name} --json")
        assert [point[1] for point in found["detector"]] == pytest.approx([0.464] * 2, abs=0.006)


def test_threshold_is_where_the_chart_begins_to_converge(gr_turbo):
    found = gr_turbo(f"threshold ask.toml {QUICK} --json")
    verdicts = [
        gr_turbo(f"exit ask.toml --ebn0 {found['ebn0_db'] + step} {QUICK} --json")["converges"]
        for step in (-0.03, 0.01)
    ]
    assert verdicts == [False, True]
    assert found["shannon_gap_db"] == pytest.approx(found["esn0_db"], abs=0.01)


def test_threshold_of_a_detector_with_memory_comes_from_its_trajectory(gr_turbo):
    found = gr_turbo(f"threshold ask.toml --detector own.py:Forgetful {QUICK} --json")
    assert found["verdict_from"] == "trajectory" and 0 < found["check"]["ber"] < 1.5e-3


def test_threshold_says_when_the_receiver_falls_short_of_its_curves(gr_turbo):
    assert "--from trajectory" in gr_turbo(
        f"threshold ask.toml --set receiver.iterations=1 {QUICK}"
    )


@pytest.mark.parametrize(
    ("line", "status", "complaint"),
    [
        ("exit ask.toml --ebn0 3 --prior 0,1.5", 2, "--prior must be"),
        ("exit ask.toml --ebn0 3 --prior half", 2, "from 0 to 1"),
        ("exit ask.toml --ebn0 nan", 2, "--ebn0 must"),
        ("exit ask.toml --ebn0 3 --plot chart.jpg", 2, ".png, .svg or .pdf"),
        ("exit ask.toml --ebn0 3 --plot nowhere/chart.png", 2, "folder that exists"),
        ("exit ask.toml --ebn0 3 --method blnd", 2, "did you mean 'blind'"),
        ("exit ask.toml --ebn0 3 --bits 1e15", 2, "bits must"),
        ("exit ask.toml multiusr --ebn0 3", 2, "did you mean 'multiuser'"),
        ("exit ask.toml --ebn0 3 --detector own.py:Faulty", 1, "own.py, line"),
        ("threshold ask.toml --target-ber 0", 2, "target_ber must"),
        ("threshold ask.toml --from guess", 2, "curves, trajectory"),
        ("threshold turbo-equalizer --target-ber 1e-10", 2, "high enough for a simulation"),
        ("threshold ask.toml --detector own.py:Mute --bits 1000", 1, "does not converge at any"),
    ],
)
def test_refusals(gr_turbo, line, status, complaint):
    assert complaint in gr_turbo(line, status)
