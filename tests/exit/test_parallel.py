"""A chart whose trajectory is followed in another process."""

import multiprocessing
import os
from dataclasses import replace

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.analysis import Sampling, exit_chart

RECEIVER = turbo.load("multiuser-near-far", ["info_bits=2000"]).receiver
QUICK = Sampling(20_000)


def test_it_equals_the_chart_of_one_process():
    one, two = (exit_chart(RECEIVER, 0, sampling=QUICK, parallel=both) for both in (False, True))
    assert len(one.trajectory.ber) > 1
    assert np.array_equal(one.trajectory.by_user, two.trajectory.by_user)
    assert np.array_equal(one.crossings, two.crossings)


@pytest.mark.parametrize(
    ("fails_here", "error", "message"),
    [(True, KeyError, "missing"), (False, RuntimeError, r"test_parallel.py, line \d+: KeyError")],
)
def test_a_fault_in_either_process_is_raised_and_ends_both(fails_here, error, message):
    here = os.getpid()

    class Brittle:
        def start(self, link, observation):
            if (os.getpid() == here) == fails_here:
                raise KeyError("missing")
            return turbo.MapDetector().start(link, observation)

    before = multiprocessing.active_children()
    with pytest.raises(error, match=message):
        exit_chart(replace(RECEIVER, detector=Brittle()), 0, sampling=QUICK, parallel=True)
    assert set(multiprocessing.active_children()) <= set(before)
