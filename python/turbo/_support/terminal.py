"""Keeps control characters, with which a file's text could drive a terminal, out of all output."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout
from typing import Any, TextIO

_CONTROL = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")  # all but tabs and line ends


def printable(text: str) -> str:
    """Text whose control characters are spelt out, as JSON and TOML spell them."""
    return _CONTROL.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


class _Printable:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        return self._stream.write(printable(text))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


@contextmanager
def without_escapes() -> Iterator[None]:
    """Within this, all text on standard output and standard error is ``printable``."""
    out: Any = sys.stdout and _Printable(sys.stdout)
    errors: Any = sys.stderr and _Printable(sys.stderr)
    with redirect_stdout(out), redirect_stderr(errors):
        yield
