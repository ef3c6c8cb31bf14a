"""I0, I1 and the label searches, against the papers' figures and the simulated demapper."""

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo import HybridMapping, Mapping, design
from gnuradio.turbo.analysis import Sampling, detector_curve

DANGL_DB = 2.9897 + 10 * np.log10(1.5)  # the paper's 6 dB on 8-QAM, as Es/N0
M1, QAM = Mapping.named("8qam-m1"), Mapping.named("4qam-gray")


def ends(mapping, esn0_db=DANGL_DB):
    return design.label_information(mapping, esn0_db)


def curve_of(mapping, esn0_db, priors):
    link = turbo.Link(turbo.ConvolutionalCode("7,5", 100_000), mapping)
    return detector_curve(turbo.Receiver(link), esn0_db, priors, Sampling(600_000)).outputs


@pytest.mark.parametrize(
    ("mapping", "esn0_db", "expected"),
    [
        (Mapping.named("4ask-gray"), 2.99, (0.545, 0.557)),
        (Mapping.named("4ask-antigray"), 6, (0.565, 0.899)),
        (Mapping.named("8qam-m2"), DANGL_DB, (0.366, 0.871)),
        (Mapping.named("4qam-gray", "31021221122121120330300303303201"), 0.9, (0.046, 0.659)),
        (Mapping.named("4qam-gray", "01103223322301103223011001103223"), 0.9, (0, 0.695)),
    ],
)
def test_ends_equal_an_independent_model(mapping, esn0_db, expected):
    assert ends(mapping, esn0_db) == pytest.approx(expected, abs=0.001)


@pytest.mark.parametrize(
    "mapping",
    [Mapping([-3, 1, 1, 2j, 1, -3, 0.5, 1]), HybridMapping([QAM, Mapping.named("16qam-msp")])],
)
def test_ends_equal_the_simulated_demapper(mapping):
    assert ends(mapping, 5) == pytest.approx(curve_of(mapping, 5, [0, 1]), abs=0.005)


def test_swap_construction_gives_the_papers_example():
    found = design.swap_labels(M1, DANGL_DB, min_i0=0.4)
    assert ends(found) == pytest.approx((0.50, 0.73), abs=0.005)
    labels = [0b100, 0b111, 0b011, 0b010, 0b000, 0b110, 0b001, 0b101]
    assert np.angle(found.points[labels], deg=True) == pytest.approx(
        [45, 135, -135, -45, 0, 90, 180, -90]
    )


def test_swap_construction_keeps_the_start_if_nothing_else_is_above_the_floor():
    assert design.swap_labels(M1, DANGL_DB, 0.567).points == pytest.approx(M1.points)


def test_exhaustive_search_finds_the_papers_two_mappings():
    assert ends(design.exhaustive_labels(M1, DANGL_DB)) == pytest.approx((0.366, 0.871), abs=0.001)
    widest = design.exhaustive_labels(Mapping.named("8qam-m2"), DANGL_DB, maximize="i0")
    assert ends(widest) == pytest.approx((0.568, 0.690), abs=0.001)


@pytest.mark.parametrize("min_i0", [0, 0.4, 0.5, 0.55])
def test_switching_finds_the_exhaustive_optimum(min_i0):
    best = ends(design.exhaustive_labels(M1, DANGL_DB, min_i0))
    assert best[0] >= min_i0
    assert ends(design.switch_labels(M1, DANGL_DB, min_i0)) == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize(("bits", "optimum"), [(3, 0.710), (4, 0.730), (5, 0.741)])
def test_switching_finds_the_best_extended_mapping(bits, optimum):
    found = design.switch_labels(QAM, 0.9, label_bits=bits)
    assert np.bincount(found.point_of_label).tolist() == [1 << bits - 2] * 4
    assert ends(found, 0.9)[1] == pytest.approx(optimum, abs=0.001)


def test_switching_beats_a_published_mapping_at_its_own_i0():
    i0, i1 = ends(Mapping.named("16qam-msp"), 7)
    found = ends(design.switch_labels(Mapping.named("16qam"), 7, i0 - 0.01), 7)
    assert found[0] >= i0 - 0.01 and found[1] > i1


@pytest.mark.parametrize(
    "tool", [design.swap_labels, design.exhaustive_labels, design.switch_labels]
)
def test_a_floor_out_of_reach_names_the_highest(tool):
    with pytest.raises(design.InfeasibleError, match=r"the highest is 0\.568.*lower min_i0"):
        tool(M1, DANGL_DB, 0.6)


def test_a_hybrids_curve_is_the_average_of_its_parts():
    gray, msp = Mapping.named("16qam-gray"), Mapping.named("16qam-msp")
    first, second, mixed = (
        curve_of(mapping, 7, [0, 0.3, 0.6, 0.9, 1])
        for mapping in (gray, msp, HybridMapping.mixed(gray, msp, 0.25))
    )
    assert abs(first - second).max() > 0.2
    assert mixed == pytest.approx(0.75 * first + 0.25 * second, abs=0.01)


def test_the_best_hybrid_beats_both_parts_in_simulation():
    gray, msp = Mapping.named("16qam-gray"), Mapping.named("16qam-msp")
    code, esn0_db = turbo.ConvolutionalCode("23,35", 20_000), 6.2

    def ber(mapping):
        receiver = turbo.Receiver(turbo.Link(code, mapping), iterations=15)
        return turbo.analysis.sweep(receiver, esn0_db=esn0_db, frames=6, jobs=1).points[0].ber

    best = design.best_hybrid(turbo.Receiver(turbo.Link(code), iterations=15), esn0_db, gray, msp)
    assert 0 < best.fraction < 1
    assert ber(best.mapping) < min(ber(gray), ber(msp)) / 2
