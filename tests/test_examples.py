"""The examples in the docstrings and in the manual run as they are written.

docs/command.md tells which comments keep a shell example from running here.
"""

import doctest
import importlib
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import turbo
from gnuradio.turbo import cli

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "python/turbo"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def fenced(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def named(paths):
    return [pytest.param(path, id=str(path.relative_to(ROOT))) for path in paths]


def is_marked(block, word):
    return bool(re.match(rf"(#!.*\n)?# {word} ", block))


def runnable(page, slow):
    """The page's shell examples, without those that are a step of CI themselves."""
    steps = (ROOT / ".ci/run").read_text().splitlines()
    return [
        block
        for block in fenced(page, "sh")
        if not is_marked(block, "Needs")
        and (slow or not is_marked(block, "Takes"))
        and block.strip() not in steps
    ]


def prepare(page, folder):
    """Give the folder what a reader has: ./run, the README, and the files that the page shows."""
    (folder / "run").write_text(f'#!/bin/sh\nexec "{sys.executable}" -m gnuradio.turbo "$@"\n')
    (folder / "run").chmod(0o755)
    shutil.copy(ROOT / "README.md", folder)
    for block in fenced(page, "(?:toml|python)"):
        if name := re.match(r"# (\w+\.(?:toml|py))\n", block):
            with (folder / name[1]).open("a") as file:
                file.write(block)


def shell(block, folder):
    assert set(re.findall(r"driver=(\w+)", block)) <= {"turbo"}, "it must open no real device"
    assert not re.search(r"\b(sudo|install|ssh)\b", block), "it must stay in its folder"
    command = ["bash", "-eo", "pipefail", "-c", block]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")


def run_shell_examples(page, folder, slow):
    prepare(page, folder)
    for block in runnable(page, slow):
        done = shell(block, folder)
        assert done.returncode == 0, block + done.stderr


@pytest.mark.parametrize(
    "source", named(one for one in sorted(PACKAGE.rglob("*.py")) if ">>>" in one.read_text())
)
def test_docstrings(source):
    name = ".".join(source.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")
    failed, attempted = doctest.testmod(importlib.import_module(f"gnuradio.turbo.{name}"))
    assert attempted
    assert not failed


@pytest.mark.parametrize(
    "page", named(page for page in PAGES if fenced(page, "python") or runnable(page, slow=False))
)
def test_a_pages_examples_run_in_one_folder(page, tmp_path):
    run_shell_examples(page, tmp_path, slow=False)
    script = tmp_path / "example.py"
    script.write_text("\n".join(fenced(page, "python")))
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.slow
@pytest.mark.timeout(1200)
@pytest.mark.parametrize(
    "page", named(page for page in PAGES if runnable(page, slow=True) != runnable(page, slow=False))
)
def test_a_pages_slow_examples_run_too(page, tmp_path):
    run_shell_examples(page, tmp_path, slow=True)


def check_arguments(job, *arguments):
    if job in ("grc", "flowgraph"):
        assert all((ROOT / name).exists() for name in arguments[:1])
    elif job == "benchmark":
        assert all((ROOT / f"benchmarks/{name}.py").exists() for name in arguments)
    elif job not in ("python", "test", "lint", "docs", "notebook"):
        cli._parse([job, *arguments])  # which exits if it does not understand them


@pytest.mark.parametrize("page", named(PAGES))
def test_commands_are_well_formed_even_if_they_cannot_run_here(page):
    lines = re.findall(r"`(\./run [^`A-Z[]+)`", page.read_text())  # in the prose
    for block in fenced(page, "sh"):
        assert subprocess.run(["bash", "-n", "-c", block]).returncode == 0, block
        lines += block.replace("\\\n", " ").splitlines()
    for line in lines:
        if found := re.search(r"(?:^|\| )(?:\./run|gr-turbo) (.*?)(?: [|>] |$)", line, re.DOTALL):
            check_arguments(*shlex.split(found[1], comments=True))


@pytest.mark.parametrize("page", named(PAGES))
def test_no_command_hides_in_a_block_of_plain_text(page):
    text = "".join(fenced(page, "text"))
    assert not re.findall(r"^(?:\./run|gr-turbo|sudo|cmake) .*", text, re.MULTILINE)


@pytest.mark.parametrize("page", named(page for page in PAGES if fenced(page, "toml")))
def test_link_files_in_the_manual(page):
    for text in fenced(page, "toml"):
        receiver = turbo.LinkFile.from_text(text).receiver
        link, bits = receiver.link, receiver.link.payload()
        assert (receiver.decode(link.simulate(bits, link.noise_var(ebn0_db=20))).bits == bits).all()


def test_the_readmes_burst_is_decoded_but_not_in_one_pass(tmp_path):
    (block,) = [one for one in fenced(PAGES[0], "sh") if "decode" in one]
    prepare(PAGES[0], tmp_path)
    assert "Hello from afar" in shell(block, tmp_path).stdout
    lost = shell(f"{block.splitlines()[-1]} --iterations 1", tmp_path)
    assert (lost.returncode, lost.stdout) == (1, "")
