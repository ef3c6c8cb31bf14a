"""Sweeps that are killed or interrupted, run out of disk, or lose a worker."""

import json
import os
import random
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from gnuradio.turbo.analysis import read_results, sweep

OUT = Path("out.jsonl")
ENDLESS = f"ber link.toml --ebn0 3,6,20 --frame-errors 300 --jobs 2 --out {OUT}"  # none at 20 dB

pytestmark = pytest.mark.usefixtures("folder")


@contextmanager
def started(line, **options):
    """The command in a process group of its own, as a shell starts it."""
    call = [sys.executable, "-m", "gnuradio.turbo", *line.split()]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(call, start_new_session=True, **pipes, **options) as process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def lines():
    return OUT.read_bytes().count(b"\n") if OUT.exists() else 0


def wait_for_line(process, count):
    while lines() < count:
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.01)


@pytest.fixture
def resumes(link, counts):
    """Checks that the file goes on to the counts of an unbroken run."""

    def check():
        frames = 100 + max(point.frames for point in read_results(OUT).points)
        goal = {"ebn0_db": [3, 6, 20], "frame_errors": 300, "frames": frames, "jobs": 1}
        assert counts(sweep(link, out=OUT, **goal)) == counts(sweep(link, **goal))

    return check


def test_a_killed_sweep_leaves_no_worker_and_resumes(resumes):
    moments = random.Random(1)
    for _ in range(3):
        known = max(1, lines())
        with started(ENDLESS) as process:
            wait_for_line(process, known + 1)
            time.sleep(moments.uniform(0, 0.3))
            process.kill()
            # The workers share its pipes, so this returns only when they have gone too.
            assert process.communicate(timeout=60) == ("", "")
    resumes()


def test_ctrl_c_prints_and_saves_what_there_is(resumes):
    with started(
        f"{ENDLESS} --json", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    ) as process:
        wait_for_line(process, 2)
        os.killpg(process.pid, signal.SIGINT)
        output, complaint = process.communicate(timeout=60)
    assert (process.returncode, complaint) == (1, "gr-turbo: interrupted\n")
    printed = json.loads(output)
    assert printed["complete"] is False
    assert 0 < printed["points"][0]["frames"] <= read_results(OUT).points[0].frames
    resumes()


def test_a_full_disk_loses_nothing_that_was_written(link, resumes):
    sweep(link, ebn0_db=3, frames=10, jobs=1, out=OUT)
    text = OUT.read_bytes()
    room = (len(text) + 100,) * 2
    with started(
        ENDLESS, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, room)
    ) as process:
        output, complaint = process.communicate(timeout=120)
    assert process.returncode == 1 and "Eb/N0" in output
    assert complaint.startswith(f"gr-turbo: {OUT} cannot be written") and complaint.count("\n") == 1
    assert OUT.read_bytes() == text
    resumes()


def test_a_killed_worker_ends_the_sweep_which_then_resumes(command):
    line = "ber link.toml --ebn0 5 --frames 300 --jobs 2 --detector own.py:DiesOnce"
    assert "a worker was killed" in command(f"{line} --out {OUT}", 1)
    assert command(f"{line} --out {OUT}") == command(line)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_fault_in_a_users_detector_is_located(command, jobs):
    line = f"ber link.toml --ebn0 5 --frames 300 --jobs {jobs} --detector own.py:Faulty"
    assert command(line, 1).startswith("gr-turbo: own.py, line 18: InputError('bits must be 0 or 1")
