"""Hybrid ARQ: retransmissions that are sent only while a frame fails."""

import json
import math

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.analysis import plot_error_rates, read_results, replay, sweep
from gnuradio.turbo.cli import main

NR = """info_bits = 200
code = { kind = "nr-transport-block", code_bits = 300 }
mapping = { name = "qpsk" }
retransmission = { redundancy_versions = [2, 3, 1] }
"""


def nr(*changes):
    return turbo.LinkFile.from_text(NR, changes)


def test_one_uncoded_bit_against_the_closed_form():
    again = {"mapping": "bpsk", "on_request": True}
    link = turbo.LinkFile({"info_bits": 1, "code": {"kind": "none"}, "retransmission": again})
    (point,) = sweep(link, ebn0_db=-3, frames=40000, jobs=1).points
    wrong = math.erfc(10 ** (-3 / 20)) / 2
    assert point.esn0_db == -3 and point.mean_transmissions == pytest.approx(1 + wrong, abs=0.006)
    assert point.throughput == pytest.approx((1 - point.fer) / point.mean_transmissions)
    assert wrong**2 < point.fer < math.erfc(math.sqrt(2) * 10 ** (-3 / 20)) / 2


def test_throughput_falls_in_steps_with_the_snr(tmp_path):
    curve = sweep(nr(), esn0_db=[-12, 1, 8], frames=20, jobs=1, out=tmp_path / "r.jsonl")
    assert [point.mean_transmissions for point in curve.points] == [4, 2, 1]
    assert [point.throughput for point in curve.points] == pytest.approx([0, 2 / 3, 4 / 3])
    assert read_results(tmp_path / "r.jsonl") == curve


def test_other_versions_beat_repetition():
    new, same = (
        sweep(nr(f"retransmission.redundancy_versions={one}"), esn0_db=0, frames=60, jobs=1)
        for one in (2, 0)
    )
    assert new.points[0].frame_errors < same.points[0].frame_errors / 2


def test_a_sweep_counts_what_a_loop_by_hand_does():
    receiver, sent = nr().receiver, []
    for frame in range(12):
        seen = receiver.simulate(receiver.link.payload(frame), 10**-0.3, frame)
        sent.append(next(n for n in range(1, 5) if receiver.decode(*seen[:n]).valid))
    (point,) = sweep(receiver, esn0_db=3, frames=12, jobs=1).points
    assert set(sent) == {1, 2} and point.transmissions == sum(sent)
    assert replay(receiver, int(np.argmax(sent)), esn0_db=3).errors[-1] == 0


def test_the_command_gives_the_throughput(tmp_path, capsys):
    (path := tmp_path / "nr.toml").write_text(NR)
    words = ["ber", str(path), "--esn0", "8", "--frames", "2", "--jobs", "1"]
    assert main(words) == 0 and "1.333" in capsys.readouterr().out
    assert main([*words, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["points"][0]["throughput"] == pytest.approx(4 / 3)


def test_the_figure_of_the_throughput():
    curve = sweep(nr(), esn0_db=[1, 8], frames=2, jobs=1)
    (axes,) = plot_error_rates(curve, rate="throughput", against="esn0").axes
    assert axes.get_yscale() == "linear"
    assert np.allclose(axes.lines[0].get_xydata(), [[1, 2 / 3], [8, 4 / 3]])


def test_the_limits_are_those_of_all_transmissions():
    limits = turbo.analysis.link_limits(nr().receiver)
    assert limits.shannon_db == pytest.approx(10 * math.log10(2 ** (1 / 3) - 1))


def test_only_nr_has_versions():
    with pytest.raises(turbo.InputError, match="redundancy_versions need an NR code"):
        turbo.load("turbo-equalizer", ["retransmission.redundancy_versions=2"])
