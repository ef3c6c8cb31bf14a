"""gr-turbo doctor on this installation, and on copies of it that are broken on purpose."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import turbo
from gnuradio.turbo.cli import main

PACKAGE = Path(turbo.__path__[0])
SCRIPT = Path(__file__).parents[2] / "apps/gr-turbo.in"


@pytest.fixture
def copy(tmp_path):
    """An installation under a prefix of its own; gives the package's folder."""
    (tmp_path / "bin").mkdir()
    script = SCRIPT.read_text().replace("@GR_TURBO_MODULES_FROM_SCRIPT@", "../lib")
    (tmp_path / "bin/gr-turbo").write_text(script)
    (tmp_path / "stubs").mkdir()
    return shutil.copytree(PACKAGE, tmp_path / "lib/gnuradio/turbo")


@pytest.fixture
def command(tmp_path):
    def run(*arguments):
        changes = {"PYTHONPATH": tmp_path / "stubs", "GRC_BLOCKS_PATH": "", "HOME": tmp_path}
        call = [sys.executable, tmp_path / "bin/gr-turbo", *arguments]
        return subprocess.run(call, env={**os.environ, **changes}, capture_output=True, text=True)

    return run


def cures(done):
    assert (done.returncode, done.stderr) == (1, "")
    checks = json.loads(done.stdout)["checks"]
    return {one["check"]: one["cure"] for one in checks if one["status"] != "ok"}


def test_this_installation_is_sound(capsys):
    status, report = main(["doctor"]), capsys.readouterr().out
    assert status == 0, report
    for check in ("interpreter", "pybind11 ABI", "NumPy", "GRC blocks", "GTK", "Soapy"):
        assert re.search(f"^(ok|note) +{check} ", report, re.MULTILINE), report
    assert re.search(f"vector target +{turbo.vector_target()}", report)


def test_each_fault_gets_its_cure(copy, command, tmp_path):
    (blocks,) = copy.glob("_blocks*.so")
    blocks.write_bytes(
        blocks.read_bytes().replace(b"pybind11_internals_v", b"pybind11_internals_w")
    )
    (copy / "libturbo_virtual_radio.so").unlink()
    for name in ("gi", "tqdm"):
        (tmp_path / f"stubs/{name}.py").write_text("raise ImportError")
    found = cures(command("doctor", "--json"))
    assert "GNU Radio's pybind11" in found["pybind11 ABI"]
    assert f"export PYTHONPATH={tmp_path}/lib" in found["module"]
    assert "tqdm" in found["libraries"] and "soapysdr" in found["Soapy"]
    assert "gir1.2-gtk-3.0" in found["GTK"] or "conda" in found["GTK"]
    assert "vector target" not in found


@pytest.mark.parametrize(
    "damage", ["raise ImportError('no')", "import os; os.kill(os.getpid(), 9)"]
)
def test_it_reports_without_the_kernels(copy, command, damage):
    next(copy.glob("_kernels*.so")).unlink()
    (copy / "_kernels.py").write_text(damage)
    assert "build" in cures(command("doctor", "--json"))["vector target"]


def test_it_reports_without_numpy_and_other_commands_point_to_it(copy, command, tmp_path):
    (tmp_path / "stubs/numpy.py").write_text("raise ImportError('no NumPy')")
    assert "numpy" in cures(command("doctor", "--json"))["NumPy"]
    done = command("links")
    assert (
        done.returncode == 1 and "gr-turbo doctor" in done.stderr and done.stderr.count("\n") == 1
    )


def test_it_reports_without_gnu_radio(copy, command, tmp_path):
    (tmp_path / "stubs/gnuradio.py").touch()
    assert list(cures(command("doctor", "--json"))) == ["interpreter"]
