"""The headless EXIT Probe."""

import json

import numpy as np
import pytest
from flowgraphs import connected, run, through
from gnuradio import turbo
from gnuradio.turbo import analysis


def probed(paper, esn0_db, probes, frames=4, **options):
    bits, transmitter = turbo.frame_source(paper, frames), turbo.transmitter(paper)
    receiver = turbo.iterative_receiver(paper, **{"trace_every": 1, **options})
    graph = connected((transmitter, turbo.channel(paper, esn0_db=esn0_db), receiver))
    users = paper.link.users
    for user in range(users):
        graph.connect((bits, user), (transmitter, user))
        for probe in probes:
            graph.connect((receiver, user), (probe, user))
            if probe.input_signature().min_streams() > users:
                graph.connect((bits, user), (probe, users + user))
    run(graph)


@pytest.mark.parametrize(
    ("preset", "users"), [("turbo-equalizer-trellis", 1), ("multiuser-near-far", 4)]
)
def test_every_reference_gives_the_trajectory_of_the_exit_chart(preset, users):
    paper = turbo.load(preset, ["receiver.iterations=4"])
    probes = [turbo.exit_probe(paper, reference) for reference in ("payload", "stream", "none")]
    probed(paper, -1, probes)
    size = 4 * paper.link.users * paper.link.code_bits
    expected = analysis.trajectory(paper.receiver, -1, analysis.Sampling(size)).by_user
    assert expected.shape == (4, users, 2)
    assert np.array_equal(probes[0].by_user, probes[1].by_user)
    assert [probe.blind for probe in probes] == [False, False, True]
    for probe in probes:
        assert (probe.frames, probe.esn0_db) == (4, pytest.approx(-1))
        np.testing.assert_allclose(probe.by_user, expected, atol=0.02)


@pytest.mark.parametrize("reference", ["payload", "stream", "none"])
def test_plain_streams_of_known_information(reference):
    link, wanted = turbo.load("multiuser").link, [0.3, 0.5, 0.7, 0.9]
    coded = link.code.encode(link.payload(np.arange(2)))[:, 2]
    streams = [analysis.GaussianPriors(coded)(information) for information in wanted]
    probe = turbo.exit_probe(link, reference, passes=2, user=2)
    through(probe, streams + [coded] * (reference == "stream"), [])
    np.testing.assert_allclose(probe.trajectory.ravel(), wanted, atol=0.015)
    assert probe.curves() is None  # these streams do not say their SNR


def test_saved_results_hold_the_curves_of_the_receivers_own_detector(tmp_path, capfd):
    paper = turbo.load("turbo-equalizer-trellis", ["detector.kind=rnn"])
    probe = turbo.exit_probe(paper, "none", path=tmp_path / "exit é.json", report=True)
    probed(paper, 1, [probe], frames=5, detector=turbo.TrellisEqualizer(), trace_every=2)
    saved = json.loads((tmp_path / "exit é.json").read_text())
    assert (saved["format"], saved["frames"], saved["blind"]) == (1, 3, True)
    assert saved["trajectory"] == probe.trajectory.tolist()
    assert saved["detector"][0] == pytest.approx([0, saved["trajectory"][0][0]], abs=0.015)
    assert saved["decoder"][-1] == pytest.approx([1, 1], abs=0.01)
    assert "blind estimate" in capfd.readouterr().out


def test_a_probe_without_soft_values_says_so(capfd):
    paper = turbo.load("turbo-equalizer", ["info_bits=100"])
    probe = turbo.exit_probe(paper)
    probed(paper, 1, [probe], trace_every=0)
    assert probe.trajectory.shape == (0, 2)
    assert "carry no soft values" in capfd.readouterr().out
