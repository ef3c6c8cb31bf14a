"""The papers' claims that are cheap to check, and gr-turbo reproduce."""

import math
from pathlib import Path
from types import SimpleNamespace

import pytest
from gnuradio.turbo.reproduce import (
    PAPERS,
    estimation,
    extended_mapping,
    mc_cdm,
    multiuser,
    ofdm_cdm_spic,
    standard,
    turbo_equalizer,
)
from gnuradio.turbo.reproduce.claims import ebn0_at, near, overtakes_at
from gnuradio.turbo.reproduce.lab import Lab

# Each experiment with the words of its claims that do not hold.
CHEAP = {
    turbo_equalizer.demappers: ["swap construction at 6 dB"],
    turbo_equalizer.charts: [],
    turbo_equalizer.error_rates_4ask: ["Anti-Gray does not converge"],
    turbo_equalizer.error_rates_8qam: [],
    mc_cdm.charts: [],
    ofdm_cdm_spic.charts_4qam: [],
    ofdm_cdm_spic.charts_16qam: [],
    ofdm_cdm_spic.error_rates_4qam: [],
    ofdm_cdm_spic.error_rates_16qam: [],
    ofdm_cdm_spic.retransmission: [],
    extended_mapping.demappers: [],
    extended_mapping.charts: ["fractions"],
    standard.labellings: [],
    standard.four_antennas: [],
    standard.sixteen_antennas: [],
}


@pytest.mark.parametrize("experiment", CHEAP, ids=lambda one: one.__name__)
def test_claims(experiment):
    (paper,) = (paper for paper in PAPERS.values() if experiment in paper.experiments)
    claims = list(experiment(Lab(paper, effort=0.15, jobs=1)))
    failing = [claim for claim in claims if not claim.holds]
    assert claims and len(failing) == len(CHEAP[experiment]), failing
    for claim, words in zip(failing, CHEAP[experiment], strict=True):
        assert words in claim.claim and claim.note


@pytest.mark.slow
@pytest.mark.parametrize("experiment", [estimation.mapsse, estimation.spic])
def test_iteration_wins_back_part_of_an_estimated_channels_cost(experiment):
    (paper,) = (paper for paper in PAPERS.values() if experiment in paper.experiments)
    (claim,) = experiment(Lab(paper, effort=0.1, jobs=1))
    assert claim.holds, claim


@pytest.mark.slow
def test_command_writes_a_papers_figures_and_table(gr_turbo):
    found = gr_turbo("reproduce multiuser-pic --out a/b --effort 0.02 --jobs 1 --format svg --json")
    (paper,) = found["papers"]
    assert paper["authors"] == multiuser.PAPER.authors
    assert [claim["claim"][-8:] for claim in paper["claims"] if not claim["holds"]] == ["at 10 dB"]
    report = Path("a/b/claims.md").read_text(encoding="utf-8")
    assert report.count("| yes |\n") == len(paper["claims"]) - 1 and "| NO (1) |" in report
    assert len(paper["figures"]) == 4
    for figure in map(Path, paper["figures"]):
        assert f"({figure.name})" in report and "<svg" in figure.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("multiusr --out here", "did you mean 'multiuser'"),
        ("turbo-code --out here", "PRESET must be one of"),
        ("--out ask.toml", "--out must be a folder"),
        ("--out here --format jpg", "png, svg, pdf"),
        ("--out here --effort 0", "--effort must"),
    ],
)
def test_refusals(gr_turbo, line, complaint):
    assert complaint in gr_turbo(f"reproduce {line}", 2)
    assert not Path("here").exists()


def test_curves_are_read_on_a_logarithmic_scale():
    def curve(*errors):
        points = [SimpleNamespace(ebn0_db=at, errors=n, bits=10**6) for at, n in enumerate(errors)]
        return SimpleNamespace(points=points)

    assert ebn0_at(curve(10_000, 100, 0), 1e-3) == pytest.approx(0.5)
    assert overtakes_at(curve(900, 400, 25), curve(300, 200, 50)) == pytest.approx(1.5)
    assert math.isnan(unreached := ebn0_at(curve(10_000, 100), 1e-5))
    assert not near("A gain", 3, unreached, 0.3).holds
