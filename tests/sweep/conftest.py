"""What the tests of sweeps share: a quick link, a user's detectors, and the command."""

import json
from dataclasses import replace

import pytest
from gnuradio import turbo
from gnuradio.turbo.cli import main

LINK = """
info_bits = 200
code = { generators = "7,5" }
mapping = { name = "4ask-natural" }
receiver = { iterations = 5 }
"""

DETECTORS = """
import os
from pathlib import Path


class Plain:
    def start(self, link, seen):
        return lambda prior: link.mapping.demap(seen.samples, seen.noise_var, prior)


class Deaf:
    def start(self, link, seen):
        return lambda prior: link.mapping.demap(seen.samples, seen.noise_var)


class Faulty(Plain):
    def start(self, link, seen):
        return link.mapping.map([2]) if seen.frame == 90 else super().start(link, seen)


class DiesOnce(Plain):
    mark = str(Path(__file__).resolve().with_name("died"))

    def start(self, link, seen):
        if seen.frame == 90 and not os.path.exists(self.mark):
            Path(self.mark).touch()
            os.kill(os.getpid(), 9)
        return super().start(link, seen)
"""


@pytest.fixture
def link():
    return turbo.LinkFile.from_text(LINK)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with link.toml and own.py in it."""
    path = tmp_path / "mes résultats"
    path.mkdir()
    (path / "link.toml").write_text(LINK)
    (path / "own.py").write_text(DETECTORS)
    monkeypatch.chdir(path)
    return path


@pytest.fixture
def counts():
    """A curve's points without what may differ between equal runs."""
    return lambda curve: [replace(point, seconds=0) for point in curve.points]


@pytest.fixture
def command(folder, capsys):
    """Runs a command line, checks its status, and gives its JSON, its table or its complaint."""

    def run(line, status=0):
        found = main(line.split())
        output, complaint = capsys.readouterr()
        assert found == status, complaint
        return complaint if status else json.loads(output) if "--json" in line else output

    return run
