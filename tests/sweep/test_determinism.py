"""Counts against a plain loop, and under any split of the work."""

import random
import runpy

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.analysis import replay, sweep
from gnuradio.turbo.analysis.simulation import trials
from gnuradio.turbo.analysis.simulation.goal import Goal
from gnuradio.turbo.analysis.simulation.schedule import Schedule

GOALS = [{"frames": 333}, {"frame_errors": 40}, {"precision": 0.25}]


@pytest.mark.parametrize("preset", turbo.presets())
def test_counts_are_those_of_a_loop_over_single_frames(preset):
    short = {"turbo-code": 40, "packets": 304, "extended-mapping-near-limit": 1000}.get(preset, 300)
    changes = [f"info_bits={short}", "receiver.iterations=4"]
    if turbo.load(preset).settings["code"].get("kind") == "ldpc":
        changes += ["code.standard=nr", "code.code_bits=600"]
    if preset == "nr-ofdm":
        changes += ["code.code_bits=480", "ofdm.carriers=24"]
    file = turbo.load(preset, changes)
    receiver, esn0_db = file.receiver, round(file.working_ebn0_db + file.receiver.rate_db - 1.5, 1)
    errors = np.zeros((5, 4, file.link.users), int)
    for frame in range(5):
        sent = file.link.payload(frame, seed=3)
        seen = receiver.simulate(sent, file.link.noise_var(esn0_db=esn0_db), frame, seed=3)
        for index, state in enumerate(receiver.iterate(*seen)):
            errors[frame, index:] = (state.bits != sent).sum(axis=-1)
    (point,) = sweep(file, esn0_db=esn0_db, frames=5, seed=3, jobs=1).points
    last = errors[:, -1]
    assert point.bits == 5 * short * file.link.users
    assert point.errors_by_iteration == tuple(errors.sum(axis=(0, 2)))
    assert point.errors_by_user == tuple(last.sum(axis=0))
    assert point.frame_errors_by_user == tuple((last > 0).sum(axis=0))
    assert point.failed_frames == tuple(np.flatnonzero(last.any(axis=1)))
    assert point.squared_errors == (last.sum(axis=1) ** 2).sum()
    assert point.vector_targets == (turbo.vector_target(),)
    assert errors[:, 0].any()


@pytest.mark.parametrize("goal", GOALS)
def test_counts_do_not_depend_on_workers_or_batches(link, counts, goal, monkeypatch):
    expected = counts(sweep(link, ebn0_db=[4, 6], jobs=1, **goal))
    for jobs, batch_items in [(2, 32_768), (3, 3000), (1, 1)]:
        monkeypatch.setattr(trials, "_BATCH_ITEMS", batch_items)
        assert counts(sweep(link, ebn0_db=[4, 6], jobs=jobs, **goal)) == expected


@pytest.mark.parametrize("goal", GOALS)
def test_counts_do_not_depend_on_the_order_in_which_tasks_end(link, counts, goal):
    experiment, pick = trials.Experiment(link.receiver, 0), random.Random(1)
    schedule = Schedule(experiment, [4.0, 6.0], Goal(200, **goal), 0, {})
    tasks = []
    while not schedule.finished:
        while len(tasks) < 7 and (task := schedule.next_task(7)):
            tasks.append(task)
        schedule.count(experiment.run(tasks.pop(pick.randrange(len(tasks)))), 0)
    assert counts(schedule) == counts(sweep(link, esn0_db=[4, 6], jobs=1, **goal))


def test_a_point_depends_on_its_seed_but_not_on_its_neighbours(link, counts):
    alone = counts(sweep(link, ebn0_db=4, frames=20, jobs=1))
    assert counts(sweep(link, ebn0_db=[9, 4, 1], frames=20, jobs=1))[1:2] == alone
    assert counts(sweep(link, esn0_db=alone[0].esn0_db, frames=20, jobs=1)) == alone
    assert counts(sweep(link, ebn0_db=4, frames=20, jobs=1, seed=1)) != alone


def test_replayed_frames_add_up_to_the_sweep(link):
    (point,) = sweep(link, ebn0_db=6, frames=30, seed=5, jobs=2).points
    frames = [replay(link, frame, ebn0_db=6, seed=5) for frame in range(30)]
    assert tuple(at for at, one in enumerate(frames) if one.errors[-1]) == point.failed_frames != ()
    assert sum(len(one.wrong_bits) for one in frames) == point.errors
    assert sum(one.errors[0] for one in frames) == point.errors_by_iteration[0]
    assert sum(len(one.trajectory) for one in frames) == point.passes
    first, last = np.mean([one.trajectory[[0, -1]] for one in frames], axis=0)
    assert (first < last).all()


def test_a_users_detector_runs_in_several_workers(link, folder, counts):
    own = runpy.run_path("own.py")
    expected = counts(sweep(link, ebn0_db=5, frames=200, jobs=1))
    assert counts(sweep(link, ebn0_db=5, frames=200, jobs=2, detector=own["Plain"]())) == expected
    (deaf,) = sweep(link, ebn0_db=5, frames=200, jobs=2, detector=own["Deaf"]()).points
    assert set(deaf.errors_by_iteration) == {expected[0].errors_by_iteration[0]}
