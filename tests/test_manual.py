"""The manual leaves nothing out, and its links lead somewhere. ./run docs checks the built site."""

import importlib
import inspect
import json
import re
from html import unescape

import pytest
from gnuradio import turbo
from gnuradio.turbo import cli
from test_examples import PAGES, ROOT, fenced, named

SITE = ROOT / "build/docs"
PACKAGES = [
    f"gnuradio.turbo{part}"
    for part in ("", ".analysis", ".design", ".radio", ".blocks", ".testing")
]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(), flags=re.MULTILINE | re.DOTALL)


def links(page):
    """Each link within the repository, as a path and an anchor."""
    text = re.sub(r"`.*?`", "", prose(page), flags=re.DOTALL)
    for target in re.findall(r"]\((?!https?:)([^)\s]+)", text):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page.resolve(), anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", one.lower()).replace(" ", "-") for one in headings}


@pytest.mark.parametrize("page", named(PAGES))
def test_links_lead_somewhere(page):
    for path, anchor in links(page):
        assert path.exists()
        assert not anchor or anchor in anchors(path)


def test_the_readme_leads_to_every_page():
    pages = {page.resolve() for page in PAGES[1:] if page.parent.name != "reference"}
    assert not pages - {path for path, _ in links(PAGES[0])}


def test_every_picture_is_shown():
    shown = {path for page in PAGES for path, _ in links(page)}
    assert not set((ROOT / "docs/images").resolve().iterdir()) - shown


def test_every_preset_and_command_is_mentioned():
    text = "".join(map(prose, PAGES))
    names = [*turbo.presets(), *cli._COMMANDS]
    assert not [name for name in names if not re.search(f"`{name}[` ]", text)]


@pytest.mark.parametrize("package", PACKAGES)
def test_every_public_name_has_a_docstring_and_a_reference_page(package):
    module = importlib.import_module(package)
    assert not [name for name in module.__all__ if not inspect.getdoc(getattr(module, name))]
    assert any(f"adds the public names of {package} -->" in page.read_text() for page in PAGES)


def built(pattern):
    return unescape("".join(page.read_text() for page in SITE.glob(pattern)))


@pytest.mark.site
@pytest.mark.parametrize("package", PACKAGES)
def test_the_reference_has_every_public_name(package):
    entries = set(re.findall(r'<dt [^>]*id="([\w.]+)"', built("reference/*.html")))
    assert not {f"{package}.{name}" for name in importlib.import_module(package).__all__} - entries


@pytest.mark.site
def test_the_reference_has_every_command():
    found = re.findall(r"usage: gr-turbo (\w+)", built("reference/commands.html"))
    assert set(found) == set(cli._COMMANDS)


@pytest.mark.site
def test_the_notebook_is_the_tutorial_and_shows_its_figures():
    cells = json.loads((SITE / "tutorial.ipynb").read_text())["cells"]
    code = [cell for cell in cells if cell["cell_type"] == "code"]
    tutorial = fenced(ROOT / "docs/tutorial.md", "python")
    assert ["".join(cell["source"]) + "\n" for cell in code] == tutorial
    shown = [sum("image/png" in one.get("data", ()) for one in cell["outputs"]) for cell in code]
    assert shown == [block.count("analysis.plot_") for block in tutorial]
    assert shown[-1] == 1
