"""Text as other programs save it."""

import re

# What a word processor or a web page puts for a space, a minus sign and quotation marks.
LOOKALIKES = str.maketrans(
    "\u00a0\u2009\u202f\u200b\ufeff\u2212\u2013\u201c\u201d\u2018\u2019", "     --\"\"''"
)

# The lines of words above a file's numbers. A row of numbers with one bad cell in front is none.
_BAD_ROW = r"[^\s,;]+(?:[ \t,;]+[\d.]+){3,}[ \t,;]*\n"
TITLE = re.compile(rf"\A(?:[\s\",;]*(?:(?!{_BAD_ROW})[^\W\d][^\n=(]*|[#%`].*|sep=.)\n)+")


def decoded(data: bytes) -> str:
    """Text by its byte-order mark, or else from the first of these encodings that fits."""
    from bs4 import UnicodeDammit

    return UnicodeDammit(data, user_encodings=["utf-8", "cp1252", "latin-1"]).unicode_markup or ""
