"""Density evolution, against closed forms, an independent model and the real receiver."""

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.analysis import Sampling, detector_curve, j_function, j_inverse
from gnuradio.turbo.design.densities import CERTAIN, UNKNOWN, Density
from gnuradio.turbo.design.evolution import Evolution, Structure
from gnuradio.turbo.design.margins import grid_up_to
from gnuradio.turbo.design.xor_labels import XorLabels


def test_sums_of_gaussians_are_gaussian():
    sigma, counts = np.array([0.05, 0.3, 1, 3]), [1, 2, 7, 40]
    for count, total in zip(counts, Density.gaussian(sigma).sums(counts), strict=True):
        assert total.information == pytest.approx(j_function(count**0.5 * sigma), abs=0.001)


def test_a_parity_check_on_erasures_needs_every_bit():
    erased = Density.mixture([(0.1, UNKNOWN), (0.9, CERTAIN)])
    assert erased.parity(13).information == pytest.approx(0.9**13, abs=1e-5)


def test_every_table_is_new_and_uses_the_points_equally():
    tables = [labels.point_of_label for labels in XorLabels.up_to(6)]
    assert len(set(tables)) == len(tables)
    assert all(table.count(point) == len(table) / 4 for table in tables for point in "0123")


@pytest.mark.parametrize("labels", [XorLabels(3, 0, 2), XorLabels(2, 1, 2), XorLabels(0, 1, 3)])
def test_the_demappers_densities_equal_the_simulated_demapper(labels):
    priors = [0, 0.4, 0.8, 1]
    file = turbo.load("extended-mapping", [f"mapping.point_of_label={labels.point_of_label}"])
    measured = detector_curve(file.receiver, 0, priors, Sampling(1_000_000)).outputs
    evolved = labels.demap(Density.gaussian(2), Density.gaussian(j_inverse(priors)))
    assert evolved.information == pytest.approx(measured, abs=0.004)


@pytest.mark.parametrize(("esn0_db", "is_open"), [(-0.05, False), (-0.03, True)])
def test_the_threshold_equals_an_independent_models(esn0_db, is_open):
    degrees, grid = [2, 5, 6, 25, 32], grid_up_to(0.9999)
    shares = np.multiply(degrees, [0.24, 0.6308, 0.1084, 0.0029, 0.0179])
    evolution = Evolution(Structure(XorLabels(3, 0, 2), 0.02, 50, 21), esn0_db, grid, degrees)
    for _ in range(6):
        transfer = evolution.transfer()
        evolution.feed_back(shares)
    assert np.all(np.average(transfer, 0, shares) > grid) == is_open
