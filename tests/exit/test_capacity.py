"""Capacities and limits against published tables."""

import math

import pytest
from gnuradio.turbo import HybridMapping, Mapping
from gnuradio.turbo.analysis import capacity, j_function, shannon_limit_db

# Es/N0 in dB and bit per symbol, as OpenAirInterface tabulates them.
PUBLISHED = {
    "4qam": {-10: 0.13831, -5: 0.39415, 0: 0.97194, 3: 1.44, 5: 1.7189, 10: 1.9937},
    "16qam": {-10: 0.13669, -5: 0.39513, 0: 0.99047, 5: 1.9731, 10: 3.1643, 15: 3.9288},
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_capacity_matches_the_tables(name):
    found = {esn0_db: capacity(esn0_db, Mapping.named(name)) for esn0_db in PUBLISHED[name]}
    assert found == pytest.approx(PUBLISHED[name], abs=0.003)


@pytest.mark.parametrize("esn0_db", [-300, -13, 0, 7, 300])
def test_capacity_of_bpsk_is_j(esn0_db):
    expected = j_function(math.sqrt(8 * 10 ** (esn0_db / 10)))
    assert capacity(esn0_db, Mapping.named("bpsk")) == pytest.approx(expected, abs=1e-4)


def test_labels_do_not_count_but_the_share_of_each_point_does():
    qam, bpsk = Mapping.named("4qam"), Mapping.named("bpsk")
    assert capacity(1, Mapping.named("4qam", "01323201")) == pytest.approx(capacity(1, qam))
    assert capacity(40, Mapping([1, 1, 1, -1])) == pytest.approx(0.8113, abs=1e-4)
    assert capacity(40, HybridMapping([qam, bpsk, bpsk])) == pytest.approx(4 / 3)


@pytest.mark.parametrize(("rate", "ebn0_db"), [(0.5, -0.81746), (1, 0), (1.5, 0.85986)])
def test_shannon_limit(rate, ebn0_db):
    assert shannon_limit_db(rate) - 10 * math.log10(rate) == pytest.approx(ebn0_db, abs=1e-4)


def test_limit_of_a_constellation():
    assert shannon_limit_db(1.6, Mapping.named("4qam")) == pytest.approx(4.072, abs=0.02)
    assert shannon_limit_db(3.2, Mapping.named("16qam")) == pytest.approx(10.156, abs=0.02)
    assert shannon_limit_db(2, Mapping.named("4qam")) == math.inf
