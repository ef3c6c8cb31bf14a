"""Text as other programs save it."""

import codecs
import re

# What a word processor or a web page puts for a space, a minus sign and quotation marks.
LOOKALIKES = str.maketrans(
    "\u00a0\u2009\u202f\u200b\ufeff\u2212\u2013\u201c\u201d\u2018\u2019", "     --\"\"''"
)

# The lines of words above a file's numbers. A row of numbers with one bad cell in front is none.
_BAD_ROW = r"[^\s,;]+(?:[ \t,;]+[\d.]+){3,}[ \t,;]*\n"
TITLE = re.compile(rf"\A(?:[\s\",;]*(?:(?!{_BAD_ROW})[^\W\d][^\n=(]*|[#%`].*|sep=.)\n)+")


def decoded(data: bytes) -> str:
    """Text from UTF-8, from UTF-16 with its byte-order mark, or else from Windows-1252."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")
