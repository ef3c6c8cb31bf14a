"""Imports point one way."""

import ast
import graphlib
import subprocess
import sys
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parent.parent / "python/turbo"
LAYERS = [
    "_kernels _radio _support limits __version__",
    "core",
    "stages codes modem linear channels",
    "estimation detectors footprint link",
    "loop linkfile interop radio",
    "analysis",
    "design",
    "reproduce",
    "_blocks blocks testing doctor cli __init__ __main__",
]
LAYER_OF = {name: level for level, names in enumerate(LAYERS) for name in names.split()}
SOURCES = sorted(path.relative_to(PACKAGE) for path in PACKAGE.rglob("*.py"))


def imports(source):
    """The dotted name of everything imported; the package's own start with a dot."""
    for node in ast.walk(ast.parse((PACKAGE / source).read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = ["", *source.parts[: len(source.parts) - node.level]] if node.level else []
            yield from (
                ".".join([*base, *filter(None, [node.module]), alias.name]) for alias in node.names
            )


@pytest.mark.parametrize("source", SOURCES, ids=str)
def test_a_module_imports_nothing_above_it(source):
    own = source.with_suffix("").parts[0]
    names = list(imports(source))
    inside = {name.split(".")[1] for name in names if name.startswith(".")}
    assert {name for name in inside if LAYER_OF[name] > LAYER_OF[own]} == set()
    assert own != "detectors" or "codes" not in inside
    outside = {name.split(".")[0] for name in names}
    assert own in ("blocks", "testing") or not outside & {"gnuradio", "pmt", "PyQt5", "pyqtgraph"}


def test_the_library_loads_neither_gnu_radio_nor_scipy():
    script = "import sys; from gnuradio import turbo; turbo.load('mc-cdm'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True, timeout=60).split()
    assert "gnuradio.turbo.loop.receiver" in loaded
    assert not {"gnuradio.gr", "scipy", "matplotlib"} & set(loaded)


def module_name(source):
    return "".join(f".{part}" for part in source.with_suffix("").parts if part != "__init__")


def test_no_imports_form_a_cycle():
    """Those inside functions and those for type checkers count too."""
    modules = {module_name(source): source for source in SOURCES}
    graph = {}
    for name, source in modules.items():
        inside = (one for one in imports(source) if one.startswith("."))
        homes = {one if one in modules else one.rpartition(".")[0] for one in inside}
        graph[name] = homes - {""}  # the package itself only lends its extensions and its version
    assert ".blocks.qt.view" in graph[".blocks.qt.exit_view"]
    graphlib.TopologicalSorter(graph).prepare()
