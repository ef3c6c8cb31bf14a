"""Bad input, a fault in a user's part and a bug of ours are told apart."""

import warnings
from pathlib import Path

import numpy as np
import pytest
from gnuradio import turbo
from gnuradio.turbo.analysis import sweep

BER = "ber bicm-id --set info_bits=100 --ebn0 5 --frames 3"
PARTS = """import numpy as np
from gnuradio import turbo

class InStep:
    def start(self, link, seen):
        return lambda prior: np.concatenate([prior, [[[[1]]]]])

class InCheck(InStep):
    def check(self, link):
        np.ones(2) + np.ones(3)

class Refusing(InStep):
    def check(self, link):
        raise ValueError("it needs two users")

class InConstructor(InStep):
    def __init__(self):
        int("x")

turbo.register("detector", "unbuilt", InConstructor)

class Exhausted:
    def start(self, link, seen):
        return lambda prior: next(iter([]))

class Leaving:
    def start(self, link, seen):
        raise SystemExit(0)
"""


@pytest.mark.parametrize(
    ("line", "status", "message"),
    [
        (f"{BER} --jobs 1 --detector own.py:InStep", 1, "own.py, line 6: ValueError"),
        (f"{BER} --jobs 2 --detector own.py:InStep", 1, "own.py, line 6: ValueError"),
        ("design degrees bicm-id --esn0 5 --detector own.py:InStep", 1, "own.py, line 6: Value"),
        (f"{BER} --jobs 1 --detector own.py:Exhausted", 1, "own.py, line 24: StopIteration"),
        (f"{BER} --jobs 1 --detector own.py:Leaving", 1, "own.py, line 28: SystemExit(0)"),
        (f"{BER} --jobs 2 --detector own.py:Leaving", 1, "own.py, line 28: SystemExit(0)"),
        (f"{BER} --detector own.py:InCheck", 2, "(3,)  (own.py, line 10)"),
        (f"{BER} --detector own.py:Refusing", 2, "it needs two users (own.py, line 14)"),
        (f"{BER} --detector own.py:InConstructor", 2, "in own.py, line 18"),
        (f"{BER} --plugin own.py --set detector.kind=unbuilt", 2, "'x' (own.py, line 18)"),
    ],
)
def test_a_fault_in_a_users_part_has_its_place(command, line, status, message):
    Path("own.py").write_text(PARTS)
    complaint = command(line, status)
    assert message in complaint and complaint.count("\n") == 1


@pytest.mark.parametrize(
    ("broken", "mistake", "jobs", "place"),
    [
        ("_kernels.count_differences", np.matmul, 1, "stopping.py"),
        ("_kernels.count_differences", np.matmul, 2, "stopping.py"),
        ("modem.mapping.distinct", list, 1, "mapping.py"),  # while the link file is read
    ],
)
def test_a_bug_of_ours_is_not_bad_input(command, monkeypatch, broken, mistake, jobs, place):
    link = f"{BER} --set mapping={{points=[1,2,3,4]}} --jobs {jobs}"
    monkeypatch.setattr(f"gnuradio.turbo.{broken}", mistake)
    *traceback, last = command(link, 1).splitlines()
    assert traceback[0].startswith("Traceback") and "ValueError" in last
    assert "a bug in gr-turbo" in last and f"{place}, line" in last


def test_a_job_that_cannot_be_done_is_no_bug(command):
    complaint = command("design degrees bicm-id --esn0 0 --margins 0.9 --bits 1000 --frames 0", 1)
    assert "bug" not in complaint and complaint.count("\n") == 1


def test_a_plugin_that_exits_is_no_success(command):
    Path("own.py").write_text("import sys\nsys.exit()")
    assert "own.py, line 2: SystemExit" in command(f"{BER} --plugin own.py", 2)


class PartlyNumb:
    def start(self, link, seen):
        return lambda prior: np.where(np.arange(prior.size) // 30 == 1, np.nan, prior + 0.5)


def test_a_stretch_of_nan_draws_a_warning():
    with pytest.warns(UserWarning, match="NaN"):
        link = turbo.load("bicm-id", ["info_bits=100"])
        sweep(link, ebn0_db=5, frames=1, detector=PartlyNumb(), jobs=1)


class Numb:
    def start(self, link, seen):
        return lambda prior: np.full_like(prior, np.nan)


class NumbCode(turbo.Uncoded):
    def decode(self, llr, prior=None):
        return llr * np.nan, llr * np.nan


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_detector_of_nan_gets_one_warning(jobs):
    with warnings.catch_warnings(record=True) as given:
        warnings.simplefilter("always")
        sweep("bicm-id", detector=Numb(), ebn0_db=[4, 5], frames=2, jobs=jobs)
    assert [str(one.message)[:22] for one in given] == ["the detector gives NaN"]


def test_so_does_a_decoder():
    link = turbo.Link(NumbCode(10))
    with pytest.warns(UserWarning, match="the decoder gives NaN"):
        turbo.Receiver(link).decode(link.simulate(link.payload(), 0.1))
