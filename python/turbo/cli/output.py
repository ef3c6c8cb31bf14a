"""What commands print: a readable table, or one JSON object."""

import argparse
import json
import os
import sys
from collections.abc import Iterable, Sequence
from typing import Any


def add_json(parser: argparse.ArgumentParser) -> None:
    """``--json``."""
    parser.add_argument("--json", action="store_true", help="print one JSON object, nothing else")


def discard_output() -> None:
    """After the reader has closed its pipe, so that the last flush does not fail too."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


def print_json(result: dict[str, Any]) -> None:
    """Print a result, in which NumPy's arrays and numbers may stand."""
    print(json.dumps(result, allow_nan=False, default=lambda value: value.tolist()))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], align: str = "") -> None:
    """Print columns. ``align`` has ``<`` or ``>`` for each; those beyond it go right."""
    lines = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    sides = align.ljust(len(header), ">")
    for line in lines:
        cells = zip(line, sides, widths, strict=True)
        print("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip())


def counted(count: int, noun: str) -> str:
    """Such as "1 frame" or "2 frames"."""
    return f"{count} {noun}{'s' * (count != 1)}"


def remark(*lines: str) -> None:
    """Tell the user, beside the result."""
    for line in lines:
        print(f"gr-turbo: {line}", file=sys.stderr)
