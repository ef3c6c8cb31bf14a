"""What the tests of EXIT charts share: a user's detectors, and the command."""

import json

import pytest
from gnuradio.turbo.cli import main

DETECTORS = """
class Deaf:
    def start(self, link, seen):
        return lambda prior: link.mapping.demap(seen.samples, seen.noise_var)


class Loud(Deaf):
    def start(self, link, seen):
        return lambda prior: 50 * link.mapping.demap(seen.samples, seen.noise_var)


class Forgetful(Deaf):
    has_memory = True


class Mute:
    def start(self, link, seen):
        return lambda prior: 0 * prior


class Faulty:
    def start(self, link, seen):
        return lambda prior: {}["missing"]
"""


@pytest.fixture
def gr_turbo(tmp_path, monkeypatch, capsys):
    """Runs a command line beside own.py and ask.toml. Gives its JSON, table or complaint."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.py").write_text(DETECTORS)
    (tmp_path / "ask.toml").write_text(
        'info_bits = 5000\ncode.generators = "7,5"\nmapping.name = "4ask-natural"'
    )

    def run(line, status=0):
        assert main(line.split()) == status
        output, complaint = capsys.readouterr()
        return complaint if status else json.loads(output) if "--json" in line else output

    return run
