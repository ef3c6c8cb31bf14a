"""A user's own Python files, which need not be installed."""

import importlib.util
import os
import sys
from pathlib import Path
from types import ModuleType

from .errors import InputError
from .faults import place_of
from .files import note_input

_loaded: dict[Path, tuple[bytes, ModuleType]] = {}


def load_plugin(file: str | os.PathLike[str]) -> ModuleType:
    """Run a file that registers parts, once for each version of it. It may import neighbours."""
    typed = os.path.expanduser(file)
    path = Path(typed).resolve()
    try:
        source = path.read_bytes()
    except OSError as error:
        raise InputError(f"plugin {typed}: {error.strerror}") from None
    note_input(typed)
    if path in _loaded and _loaded[path][0] == source:
        return _loaded[path][1]
    name, folder = f"_plugin_{len(sys.modules)}_{path.stem}".replace(".", "_"), str(path.parent)
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(path)
    importlib.invalidate_caches()
    sys.path.insert(0, folder)
    try:
        exec(compile(source, typed, "exec"), vars(module))
    except SyntaxError as error:
        place = f"{error.filename or typed}, line {error.lineno}"
        raise InputError(f"plugin {place}: {type(error).__name__}: {error.msg}") from error
    except (Exception, SystemExit) as error:
        raise InputError(f"plugin {place_of(error) or typed}: {error!r}") from error
    finally:
        sys.path.remove(folder)
    if folder not in sys.path:
        sys.path.append(folder)  # for later imports, but behind all that is installed
    _loaded[path] = source, module
    return module


def plugin_modules() -> list[ModuleType]:
    """The plugins, and the neighbours that have been imported."""
    folders = {path.parent for path in _loaded}
    found = [module for _, module in _loaded.values()]
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        if isinstance(file, str) and name.partition(".")[0] not in ("__main__", "gnuradio"):
            depth = name.count(".") + (Path(file).stem == "__init__")
            if file.endswith(".py") and set(Path(file).parents[depth : depth + 1]) & folders:
                found.append(module)
    return list(dict.fromkeys(found))
