"""What a file holds, as far as its beginning or its name shows."""

import codecs
import re
from enum import Enum
from typing import BinaryIO

_HEAD = 1 << 16  # bytes


class Kind(Enum):
    """The files that gr-turbo reads or writes, by their names in a message."""

    RESULTS = "a result file"
    PROBE = "an EXIT probe's file"
    RECORDING = "a recording"
    PLOT = "a picture or a PDF"
    CSV = "a CSV table of error rates"
    CLAIMS = "a table of claims"
    PYTHON = "Python code"
    FLOWGRAPH = "a flowgraph"
    LINK = "a link file"
    MATRIX = "an alist file"
    INTERLEAVER = "an interleaver's table"
    MESSAGES = "a log of messages"
    RECEIVED = "a received file"  # which may turn out to be any of the others


# The first that matches counts, since a result file quotes its link file, and a plugin may.
_OPENINGS = {
    Kind.RESULTS: r'\{\s*"format":\s*"gr-turbo results"',
    Kind.PROBE: r'\{\s*"format":\s*\d+,\s*"frames"',
    Kind.RECORDING: r'(RIFF|RF64)....WAVE|fLaC\0|OggS\0|\{.*"core:datatype"',
    Kind.PLOT: r"\x89PNG|%PDF-|\xff\xd8\xff|(<\?xml.{0,1000})?<svg",
    Kind.CSV: r'"?name"?[,;]"?seed\b',
    Kind.CLAIMS: r"## [^\n]*\s+\| claim \|",
    Kind.PYTHON: r"(.*\n)?(from [\w.]+ import |import [\w.]+( as \w+)? *\n|class \w+[:(])",
    Kind.FLOWGRAPH: r"options:\s+parameters:",
    Kind.LINK: r"""(.*\n)?[ \t]*["']?info_bits["']?[ \t]*=""",
    Kind.MATRIX: r"(\d+[ \t]+\d+[ \t]*\n\s*){2}\d+([ \t]+\d+){2}",
    Kind.INTERLEAVER: r"\d+[ \t]*\n\s*\d+ \d",
}
# Raw samples look like nothing.
_SAMPLES = re.compile(
    r".*\.(sigmf(-data|\.gz|\.xz|\.zip)?|c[fisu]\d+|[fs]c\d+|cfile|raw|sdriq)", re.I
)


def kind_of(file: BinaryIO, name: str = "") -> Kind | None:
    """The kind of an open file; None if it is empty or of no kind that is known here."""
    file.seek(0)
    head = file.read(_HEAD).removeprefix(codecs.BOM_UTF8)
    is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = head.decode("utf-16" if is_wide else "latin-1", "replace")
    text = text.lstrip().replace("\r", "\n")
    for kind, opening in _OPENINGS.items():
        if re.match(opening, text, re.S):
            return kind
    return Kind.RECORDING if head and _SAMPLES.fullmatch(name) else None
