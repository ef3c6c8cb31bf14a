"""Crossings, error rates and thresholds against what receivers really do."""

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.analysis import Curve, Sampling, exit_chart, sweep, threshold
from gnuradio.turbo.analysis.chart import crossing

QUICK = Sampling(200_000)


def receiver(preset, *changes):
    return turbo.load(preset, changes).receiver


def test_the_first_of_several_crossings_counts():
    inputs = np.linspace(0, 1, 101)
    wave = Curve(inputs, inputs + 0.05 * np.cos(2.5 * np.pi * inputs))
    assert crossing(wave, Curve(inputs, inputs)) == pytest.approx((0.2, 0.2), abs=1e-3)


@pytest.mark.parametrize(
    ("link", "esn0_db"), [(["multiuser"], 0), (["turbo-equalizer-trellis"], 0.5)]
)
def test_a_map_receiver_ends_where_the_curves_cross(link, esn0_db):
    chart = exit_chart(receiver(*link, "receiver.iterations=20"), esn0_db)
    assert chart.trajectory.points[-1] == pytest.approx(chart.crossing, abs=0.01)
    assert chart.measured_ber == pytest.approx(chart.predicted_ber, rel=0.25)


def test_users_of_unequal_power_each_end_at_their_own_crossing():
    chart = exit_chart(receiver("multiuser-near-far"), esn0_db=0)
    bpsk = turbo.Mapping.named("bpsk")
    limits = [turbo.analysis.capacity(power_db, bpsk) for power_db in (3, 1, -1, -3)]
    assert [curve(1) for curve in chart.detectors] == pytest.approx(limits, abs=0.008)
    assert chart.trajectory.by_user[-1] == pytest.approx(chart.crossings, abs=0.025)
    assert chart.measured_ber == pytest.approx(chart.predicted_ber, rel=0.2)


def test_a_detector_with_memory_is_judged_by_its_trajectory():
    chart = exit_chart(receiver("turbo-equalizer"), esn0_db=5.5, target_ber=2e-3)
    assert chart.predicted_ber > 0.01
    assert (chart.verdict_from, chart.converges) == ("trajectory", True)


@pytest.mark.parametrize(
    "link",
    [
        ["extended-mapping", "receiver.iterations=300"],
        ["extended-mapping-near-limit", "receiver.iterations=150"],
        ["mc-cdm-inner", "channel.kind=rayleigh", "info_bits=200000", "receiver.iterations=60"],
    ],
)
def test_a_cliff_lies_within_02_db_of_its_threshold(link):
    one = receiver(*link)
    found = threshold(one, sampling=QUICK).esn0_db
    below, above = sweep(one, esn0_db=[found - 0.2, found + 0.2], frames=1, jobs=1).points
    assert below.ber > 0.01 and above.ber < 1e-3


@pytest.mark.parametrize(("target", "ebn0_db"), [(9e-3, 0.4), (1e-4, 0.6)])
def test_threshold_of_the_lte_code_matches_the_curve_that_aff3ct_publishes(target, ebn0_db):
    found = threshold(receiver("turbo-code"), target)
    assert found.ebn0_db == pytest.approx(ebn0_db, abs=0.1)
    rate = 6144 / 18444
    assert found.esn0_db - found.shannon_gap_db == pytest.approx(10 * np.log10(2**rate - 1))


def test_curves_and_trajectory_agree_on_a_gentle_slope():
    one = receiver("multiuser")
    found = [threshold(one, 1e-2, source, QUICK).esn0_db for source in ("curves", "trajectory")]
    assert found[0] == pytest.approx(found[1], abs=0.15)


def test_search_goes_below_the_shannon_limit_for_a_strong_user():
    plain, strong = (
        threshold(receiver("multiuser", "spreading.users=1", power), sampling=Sampling(60_000))
        for power in ("spreading.power_db=[0]", "spreading.power_db=[20]")
    )
    assert plain.esn0_db - strong.esn0_db == pytest.approx(20, abs=0.05)


def test_a_stalled_trajectory_ends_where_all_passes_would():
    link = (
        "extended-mapping-near-limit",
        "info_bits=5000",
        "receiver.iterations=80",
        # A design whose closed tunnel has a firm end; in a flatter one the trajectory drifts.
        "code.check_degree=21",
        "code.degrees={2=0.24, 5=0.6308, 6=0.1084, 25=0.0029, 32=0.0179}",
        "inner_code.parity_period=50",
        "mapping.point_of_label=01103223322301103223011001103223",
        "mapping.gray_fraction=0.02",
    )
    cut, whole = (
        turbo.analysis.trajectory(receiver(*link, stop), -1, Sampling(1000))
        for stop in ("receiver.early_stop=true", "receiver.early_stop=false")
    )
    assert len(cut.ber) < 50 and len(whole.ber) == 80
    assert cut.points[-1] == pytest.approx(whole.points[-1], abs=0.002)
