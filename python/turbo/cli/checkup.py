"""The doctor's checks. Each tries its part in a new interpreter, which may even crash."""

import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

OK, NOTE, FAULT = "ok", "note", "fault"

_PACKAGE = Path(__file__).absolute().parent.parent
_MODULES = str(_PACKAGE.parent.parent)
_VIRTUAL_RADIO = _PACKAGE / "libturbo_virtual_radio.so"
_OURS = f"""
import gnuradio
gnuradio.__path__.insert(0, {str(_PACKAGE.parent)!r})
from gnuradio import turbo
"""
_REBUILD = "delete the build folder, then build and install gr-turbo again"
_BLOCK_PATHS = """
import inspect
from gnuradio import gr
from gnuradio.grc.core.Config import Config
offered = {"version": "3.10.0", "prefs": gr.prefs(), "install_prefix": gr.prefix()}
taken = offered.keys() & inspect.signature(Config).parameters.keys()
print(*Config(**{key: offered[key] for key in taken}).block_paths, sep="\\t")
"""
_KERNELS = """
code, mapping = turbo.ConvolutionalCode("7,5", 3), turbo.Mapping([-1, 1])
soft = code.decode(mapping.demap(mapping.map(code.encode([1, 0, 1])), 1.0))[1]
assert (soft > 0).tolist() == [True, False, True], "the kernels compute nonsense"
print(turbo.vector_target())
"""


@dataclass(frozen=True)
class Finding:
    """The outcome of one check."""

    check: str
    status: str
    detail: str
    cure: str = ""


def findings() -> Iterator[Finding]:
    """Every check in turn, but for those that an earlier fault makes pointless."""
    for essential in (_numpy, _interpreter, _kernels):
        yield (finding := essential())
        if finding.status == FAULT:
            return
    for check in (_module, _abi, _libraries, _block_path, _gtk, _soapy, _dask):
        yield check()


def _try(code: str, python: str = sys.executable) -> tuple[bool, str]:
    """Whether some code runs, and the last line of its output or else of its complaint."""
    try:
        done = subprocess.run(
            [python, "-c", code], capture_output=True, text=True, errors="replace", timeout=120
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return False, f"{python} does not answer ({type(error).__name__})"
    if done.returncode < 0:
        return False, f"Python crashes with signal {-done.returncode}"
    if done.returncode and re.search(r"_ARRAY_API|NumPy 1\.x|multiarray failed", done.stderr):
        return False, "it was built for another NumPy"
    lines = (done.stderr if done.returncode else done.stdout).strip().splitlines()
    return not done.returncode, "".join(lines[-1:])


def _install(debian: str, conda: str) -> str:
    if Path(sys.prefix, "conda-meta").is_dir():
        return f"conda install -c conda-forge {conda}"
    return f"sudo apt install --no-install-recommends {debian}"


def _companion() -> tuple[str, str] | None:
    """GNU Radio Companion's script, and the Python that starts it."""
    if not (script := shutil.which("gnuradio-companion")):
        return None
    with open(script, errors="replace") as file:
        python = re.match(r"#!.*?(\S*python[\d.]*)\s", file.readline(1000))
    return script, python[1] if python else sys.executable


def _numpy() -> Finding:
    works, detail = _try("import numpy; print(numpy.__version__, 'in', *numpy.__path__)")
    if not works:
        return Finding("NumPy", FAULT, detail, _install("python3-numpy", "numpy"))
    if "NumPy" in (complaint := _try("from gnuradio import gr")[1]):
        cure = f"{sys.executable} -m pip uninstall numpy, so that GNU Radio's own is used"
        return Finding("NumPy", FAULT, f"{detail} breaks GNU Radio: {complaint}", cure)
    return Finding("NumPy", OK, detail)


def _interpreter() -> Finding:
    works, detail = _try("from gnuradio import gr; print(gr.version())")
    python = f"{sys.executable} ({sys.version.split()[0]})"
    if works:
        return Finding("interpreter", OK, f"{python} has GNU Radio {detail}")
    cure = _install("gnuradio", "gnuradio-core")
    if companion := _companion():
        cure = (
            f"install gr-turbo into a venv made by: {companion[1]} -m venv --system-site-packages"
        )
    return Finding("interpreter", FAULT, f"{python} cannot import GNU Radio: {detail}", cure)


def _kernels() -> Finding:
    works, detail = _try(_OURS + _KERNELS)
    if "'tomli'" in detail:
        return Finding("libraries", FAULT, detail, _install("python3-tomli", "tomli"))
    if not works:
        return Finding("vector target", FAULT, f"the kernels do not run: {detail}", _REBUILD)
    if detail.upper() in ("SCALAR", "EMU128"):
        cure = "it needs SSE4, AVX2, AVX-512 or NEON; let a virtual machine see the host's CPU"
        return Finding("vector target", NOTE, f"{detail}, the slow fallback", cure)
    return Finding("vector target", OK, detail)


def _module() -> Finding:
    """The command finds its package by itself. Scripts and flowgraphs must do so too."""
    code = "from gnuradio import turbo; print(turbo.__version__, 'in', *turbo.__path__)"
    works, detail = _try(code)
    cure = f"export PYTHONPATH={shlex.quote(_MODULES)}"
    if not works:
        return Finding("module", FAULT, f"scripts cannot import it: {detail}", cure)
    if Path(detail.partition(" in ")[2]).resolve() != _PACKAGE.resolve():
        return Finding(
            "module", FAULT, f"scripts get another copy, {detail}", f"remove that one; {cure}"
        )
    if (companion := _companion()) and not _try(code, companion[1])[0]:
        cure = f"start GRC as: {shlex.join([sys.executable, companion[0]])}"
        return Finding("module", NOTE, f"{detail}, which {companion[1]} does not see", cure)
    return Finding("module", OK, detail)


def _pybind11_abi(folder: Path, pattern: str) -> str:
    binaries = b"".join(path.read_bytes() for path in folder.glob(pattern))
    found = re.search(rb"__pybind11_internals_(\w+?)__\0", binaries)
    return found[1].decode() if found else "unknown"


def _abi() -> Finding:
    runtime = Path(_try("from gnuradio import gr; print(*gr.__path__)")[1])
    ours, theirs = _pybind11_abi(_PACKAGE, "_blocks*.so"), _pybind11_abi(runtime, "gr_python*.so")
    works, detail = _try(_OURS + "turbo.blocks")
    if works:
        return Finding("pybind11 ABI", OK, f"{ours}; the blocks load")
    if ours != theirs and "unknown" not in (ours, theirs):
        cure = f"build with GNU Radio's pybind11, not pip's: pip uninstall pybind11, {_REBUILD}"
        return Finding("pybind11 ABI", FAULT, f"ours is {ours}, GNU Radio's is {theirs}", cure)
    return Finding("pybind11 ABI", FAULT, f"the blocks do not load: {detail}", _REBUILD)


def _libraries() -> Finding:
    imports = {
        "scipy": "scipy.special",
        "matplotlib": "matplotlib.figure",
        "soundfile": "soundfile",
        "tqdm": "tqdm",
        "threadpoolctl": "threadpoolctl",
        "bs4": "bs4",
    }
    if not (missing := [name for name, one in imports.items() if not _try(f"import {one}")[0]]):
        return Finding("libraries", OK, ", ".join(imports))
    conda = " ".join(missing).replace("soundfile", "pysoundfile").replace("bs4", "beautifulsoup4")
    cure = _install(" ".join(f"python3-{name}" for name in missing), conda)
    return Finding("libraries", FAULT, f"cannot import {', '.join(missing)}", cure)


def _has_blocks(folder: Path) -> bool:
    return any(folder.rglob("turbo_*.block.yml"))


def _block_path() -> Finding:
    works, detail = _try(_BLOCK_PATHS)
    if not works:
        return Finding(
            "GRC blocks", NOTE, f"no GRC: {detail}", _install("gnuradio", "gnuradio-grc")
        )
    seen = list(dict.fromkeys(Path(one).resolve() for one in detail.split("\t") if one))
    seen = [folder for folder in seen if _has_blocks(folder)]
    if len(seen) == 1:
        return Finding("GRC blocks", OK, str(seen[0]))
    if seen:
        detail = f"GRC finds them more than once: {', '.join(map(str, seen))}"
        return Finding("GRC blocks", NOTE, detail, "remove the copies that you do not use")
    installed = (parent / "share/gnuradio/grc/blocks" for parent in _PACKAGE.parents)
    folder = next(filter(_has_blocks, installed), None)
    cure = f"export GRC_BLOCKS_PATH={shlex.quote(str(folder))}" if folder else _REBUILD
    return Finding("GRC blocks", FAULT, "they are not on GRC's block path", cure)


def _gtk() -> Finding:
    works, detail = _try("import gi; gi.require_version('Gtk', '3.0')")
    if works:
        return Finding("GTK", OK, "3.0, for GRC's window")
    cure = _install("python3-gi gir1.2-gtk-3.0", "gnuradio-grc")
    return Finding("GTK", FAULT if _companion() else NOTE, f"GRC cannot open: {detail}", cure)


def _soapy() -> Finding:
    works, detail = _try("from gnuradio import soapy")
    if not works:
        return Finding(
            "Soapy", NOTE, f"no radios: {detail}", _install("gnuradio", "gnuradio-soapy")
        )
    works, detail = _try(f"import ctypes; ctypes.CDLL({str(_VIRTUAL_RADIO)!r})")
    if not works:
        cure = f"{_install('libsoapysdr-dev', 'soapysdr')}; {_REBUILD}"
        return Finding("Soapy", FAULT, f"the virtual radio does not load: {detail}", cure)
    return Finding("Soapy", OK, "gr-soapy and the virtual radio load; no device was looked for")


def _dask() -> Finding:
    works, detail = _try("import distributed; print(distributed.__version__)")
    if works:
        return Finding("Dask", OK, detail)
    cure = _install("python3-distributed", "distributed")
    return Finding("Dask", NOTE, "missing; only --scheduler needs it", cure)
