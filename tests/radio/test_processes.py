"""A burst receiver that decodes in processes."""

import gc
import multiprocessing
import os
import time
from dataclasses import dataclass, replace

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.radio import BurstReceiver
from radio.air import SMALL, bursts_of, copies_of, impaired, received, small, with_phase_noise


@dataclass(frozen=True)
class Odd:
    """The plain demapper, but for what ``act`` does to its extrinsics."""

    act: object

    def start(self, link, observation):
        step = turbo.MapDetector().start(link, observation)
        return lambda prior: self.act(step(prior))


def with_act(act, count=4):
    file = small("flat")
    payloads, samples = bursts_of(file.link, count)
    receiver = BurstReceiver(replace(file.receiver, detector=Odd(act)), 2, processes=True)
    return receiver, payloads, samples


def facts(frames):
    return [(one.header, one.data, one.passes, one.esn0_db, one.bits.tobytes()) for one in frames]


def both_ways(file, heard, **options):
    frames = received(file.receiver, heard, threads=2, processes=True, **options)
    assert facts(frames) == facts(received(file.receiver, heard, **options))
    return [frame.data for frame in frames]


@pytest.mark.parametrize("kind", SMALL)
def test_good_frames_are_those_of_one_thread(kind):
    payloads, samples = bursts_of((file := small(kind)).link, 6)
    assert both_ways(file, impaired(samples, 5e-3, frequency=-0.01)) == payloads


def test_so_are_frames_that_need_a_second_attempt_or_get_none():
    file, heard, _ = with_phase_noise()
    assert both_ways(file, heard).count(None) < both_ways(file, heard, refine=False).count(None)


def test_copies_meet_whichever_process_tried_them():
    data, samples = copies_of(file := turbo.load("turbo-code"), 3, -3.7)
    frames = received(file.receiver, samples, threads=2, processes=True)
    assert [frame.data for frame in frames if frame.data] == [data]


def test_good_frames_are_decoded_elsewhere():
    ours = os.getpid()
    receiver, payloads, samples = with_act(lambda llr: llr * (os.getpid() != ours))
    assert [frame.data for frame in receiver.receive([samples])] == payloads


def test_a_stream_that_is_left_adds_nothing_to_the_next():
    receiver, payloads, samples = with_act(lambda llr: time.sleep(0.12) or llr)
    frames = receiver.receive([samples])
    assert next(frames).data == payloads[0]
    frames.close()
    assert [frame.data for frame in receiver.receive([samples])] == payloads


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda llr: 1 // 0, r"test_processes.py.*ZeroDivisionError"),
        (lambda llr: os._exit(1), "a worker was killed"),
    ],
)
def test_a_fault_in_a_process_is_raised(act, message):
    receiver, _, samples = with_act(act)
    with pytest.raises(RuntimeError, match=message):
        list(receiver.receive([samples]))


def test_a_warning_in_a_process_is_given():
    ours = os.getpid()
    receiver, _, samples = with_act(lambda llr: llr * (1 if os.getpid() == ours else np.nan))
    with pytest.warns(UserWarning, match="the detector gives NaN"):
        assert [frame.data for frame in receiver.receive([samples])] == [None] * 4


def test_the_processes_end_with_the_receiver():
    gc.collect()
    before = set(multiprocessing.active_children())
    receiver, _, samples = with_act(lambda llr: llr)
    assert len(list(receiver.receive([samples]))) == 4
    assert len(set(multiprocessing.active_children()) - before) == 2
    del receiver
    assert set(multiprocessing.active_children()) <= before
