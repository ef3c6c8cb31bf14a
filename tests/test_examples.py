"""The examples in the docstrings and in the manual run as they are written."""

import doctest
import importlib
import re
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import turbo

ROOT = Path(__file__).parent.parent
PACKAGE = ROOT / "python/turbo"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def fenced(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def named(paths):
    return [pytest.param(path, id=str(path.relative_to(ROOT))) for path in paths]


@pytest.mark.parametrize(
    "source", named(one for one in sorted(PACKAGE.rglob("*.py")) if ">>>" in one.read_text())
)
def test_docstrings(source):
    name = ".".join(source.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__")
    failed, attempted = doctest.testmod(importlib.import_module(f"gnuradio.turbo.{name}"))
    assert attempted
    assert not failed


@pytest.mark.parametrize("page", named(page for page in PAGES if fenced(page, "python")))
def test_python_in_the_manual(page, tmp_path):
    script = tmp_path / "example.py"
    script.write_text("\n".join(fenced(page, "python")))
    done = subprocess.run(
        [sys.executable, script], cwd=tmp_path, capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", named(page for page in PAGES if fenced(page, "toml")))
def test_link_files_in_the_manual(page):
    for text in fenced(page, "toml"):
        receiver = turbo.LinkFile.from_text(text).receiver
        link, bits = receiver.link, receiver.link.payload()
        assert (receiver.decode(link.simulate(bits, link.noise_var(ebn0_db=20))).bits == bits).all()


def test_the_readmes_burst_is_decoded_but_not_in_one_pass(tmp_path):
    (lines,) = [one for one in fenced(PAGES[0], "sh") if "decode" in one]
    lines = lines.strip().replace("./run", f"{sys.executable} -m gnuradio.turbo")
    for option, is_decoded in ("", True), (" --iterations 1", False):
        done = subprocess.run(
            lines + option, shell=True, cwd=tmp_path, capture_output=True, text=True, timeout=60
        )
        assert (done.returncode, "Hello from afar" in done.stdout) == (not is_decoded, is_decoded)


@pytest.mark.parametrize("page", named(PAGES))
def test_links_in_the_manual_lead_somewhere(page):
    targets = re.findall(
        r"]\((?!https?:|#)([^)#\s]+)",
        re.sub(r"```.*?```|`.*?`", "", page.read_text(), flags=re.DOTALL),
    )
    assert [target for target in targets if not (page.parent / target).exists()] == []
