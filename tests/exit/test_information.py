"""J, Gaussian priors and the three estimators."""

import numpy as np
import pytest
from gnuradio.turbo.analysis import (
    GaussianPriors,
    blind_information,
    j_function,
    j_inverse,
    mutual_information,
)
from scipy.integrate import quad
from scipy.stats import norm

BITS = np.random.default_rng(1).integers(0, 2, 400_000, dtype=np.uint8)
SIGNS = 2.0 * BITS - 1

# The fits of ten Brink, Kramer and Ashikhmin, and of Brännström, Rasmussen and Grant.
PUBLISHED_J = {
    0.5: (0.043849, 0.044361),
    1: (0.160745, 0.160939),
    1.5: (0.319108, 0.318663),
    2: (0.486051, 0.485595),
    2.5: (0.637204, 0.637322),
    3: (0.759907, 0.760345),
    4: (0.912883, 0.912831),
    5: (0.975179, 0.974770),
    6: (0.994386, 0.994110),
}


@pytest.mark.parametrize("sigma", PUBLISHED_J)
def test_j_matches_the_published_fits(sigma):
    assert PUBLISHED_J[sigma] == pytest.approx([j_function(sigma)] * 2, abs=1e-3)


@pytest.mark.parametrize("sigma", [0.11, 0.77, 2.345, 5.01, 9.99])
def test_j_matches_its_integral_even_near_one(sigma):
    density = norm(sigma**2 / 2, sigma).pdf
    doubt, _ = quad(lambda llr: density(llr) * np.logaddexp(0, -llr), -60, 60, points=[0])
    assert 1 - j_function(sigma) == pytest.approx(doubt / np.log(2), rel=1e-4)


def test_j_inverse_undoes_j_and_stays_finite():
    information = np.array([0, 1e-9, 0.01, 0.5, 0.999999, 1])
    assert j_function(j_inverse(information)) == pytest.approx(information, abs=1e-12)
    assert np.isfinite(j_inverse(1))


@pytest.mark.parametrize("information", [0, 0.02, 0.5, 0.9, 0.999, 1])
def test_every_estimator_finds_the_information_of_gaussian_priors(information):
    llr = GaussianPriors(BITS)(information)
    found = [mutual_information(llr, BITS, method) for method in ("histogram", "average")]
    assert [*found, blind_information(llr)] == pytest.approx([information] * 3, abs=0.004)


def test_priors_can_differ_by_row():
    bits = BITS.reshape(2, -1)
    rows = GaussianPriors(bits)([[0.2], [0.8]])
    assert list(map(mutual_information, rows, bits)) == pytest.approx([0.2, 0.8], abs=0.005)


@pytest.mark.parametrize("scale", [0.01, 0.3, 5, 1000, -1])
def test_only_the_histogram_ignores_the_scale(scale):
    llr = scale * GaussianPriors(BITS)(0.5)
    assert mutual_information(llr, BITS) == pytest.approx(0.5, abs=0.004)
    assert mutual_information(llr, BITS, "average") < 0.4


def test_histogram_gives_the_capacities_of_the_symmetric_and_the_erasure_channel():
    hit = np.random.default_rng(2).random(len(BITS)) < 0.11
    assert mutual_information(np.where(hit, -SIGNS, SIGNS), BITS) == pytest.approx(0.5, abs=0.004)
    for erased in (0, np.nan):
        llr = np.where(hit, erased, SIGNS * np.inf)
        assert mutual_information(llr, BITS) == pytest.approx(0.89, abs=0.002)


def test_histogram_finds_nothing_in_rounding_errors():
    assert mutual_information(4e-6 * SIGNS, BITS) == 0


def test_histogram_of_a_short_frame_is_not_biased():
    llr, bits = GaussianPriors(BITS)(0.5).reshape(-1, 2000), BITS.reshape(-1, 2000)
    assert np.mean(list(map(mutual_information, llr, bits))) == pytest.approx(0.5, abs=0.005)


def test_histogram_takes_the_all_zero_word():
    zeros = np.zeros_like(BITS)
    assert mutual_information(GaussianPriors(zeros)(0.4), zeros) == pytest.approx(0.4, abs=0.004)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: j_function(-1), "sigma must be zero or more, not -1"),
        (lambda: j_inverse([0.5, 1.5]), "information must be from 0 to 1, not 1.5"),
        (lambda: j_inverse(np.nan), "information must"),
        (lambda: mutual_information([1.0, 2.0], [1]), "shape"),
        (lambda: mutual_information([1.0], [2]), "bits must be 0 or 1"),
        (lambda: mutual_information([1.0], [1], "histogramm"), "did you mean 'histogram'"),
        (lambda: blind_information([]), "at least one"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
