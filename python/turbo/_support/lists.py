"""The one reader of lists and tables: sequences, arrays, and text as people type or paste it.

It finds the items and their rows. What an item means is left to the caller, so those of a text
stay words: "0133" may be octal, and "0110" four bits.
"""

import re
from collections.abc import Sequence
from typing import Any

from .errors import InputError
from .text import LOOKALIKES

Table = list[list[Any]]

_DEEPEST = 8  # lists around lists
_REAL = r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?"
_IMAGINARY = rf"(?:{_REAL})?[ij]"
_ONE_COMPLEX = re.compile(rf"\s*(?:[-+] *)?(?:{_REAL} *[-+] *)?(?:{_REAL} *)?[ij]\s*", re.I)
_SPACED_COMPLEX = re.compile(rf"(?<=[\d.]) *([-+]) +(?={_IMAGINARY}\b)", re.I)
_PRINTED = r"\d+\.\d*(?:e[-+]\d+)?"
_PADDED_COMPLEX = re.compile(rf"(?<![\w.])-?{_PRINTED}( *)[-+]{_PRINTED}j")
_ALONE_IN_QUOTES = re.compile(r"""(["'])([^\s,;"']+)\1|\(([^\s,;()]+)\)""")
_COMMENT = re.compile(r"(?<!\S)[#%].*")
_CONTINUED = re.compile(r"(?<=[\d,;ij]) *\.\.\. *\n")
# What MATLAB, Octave and NumPy print around the numbers.
_HEADING = re.compile(r"\A\s*(?:[a-z]\w* *=\s*)?(?:\d+[x\u00d7]\d+ [a-z][\w ]*\n)?", re.I)
_FACTOR = re.compile(r"\s*1\.0*(e[-+]\d+) *\* *\n")
_COLUMNS = re.compile(r"^ *Columns? \d+(?: (?:through|and) \d+)?:? *$", re.M)
_NUMPY = re.compile(r"\b(?:np\.|numpy\.)?(?:array|u?int\d+|float\d+|complex\d+)(?=\()|dtype=[\w.]+")
_FORMULA = re.compile(r"[\])] *\.?[*/]|[*/] *[\[(]|sqrt")
_TRANSPOSED = re.compile(r"\s*(\[.*\])(\.?)'[\s;]*", re.S)


def items(name: str, given: Any) -> list[Any]:
    """The items of a row, of a column or of a single value. Text may run over several lines.

    >>> items("taps", "[.8; 0.3 + 0.4i]"), items("taps", [[1, 2]])
    (['.8', '0.3+0.4i'], [1, 2])
    """
    rows = _table(name, given, by_lines=False)
    if len(rows) > 1:
        advice = "; a decimal comma must be a point" * bool(re.search(r"\d,\d", str(given)))
        if isinstance(given, str) and _FORMULA.search(given):
            raise InputError(f"{name} must be plain numbers; no formula is evaluated")
        raise InputError(f"{name} must be one row or one column, not {len(rows)} rows{advice}")
    return rows[0]


def table(name: str, given: Any) -> Table:
    """The rows of a table, which may differ in length. A single column counts as one row.

    >>> table("generators", "[3 1 3; 1 2 2]")
    [['3', '1', '3'], ['1', '2', '2']]
    """
    return _table(name, given, by_lines=True)


def digits(item: object) -> str:
    """An item as a word. The digits of a number are the same whether it was 1, 1.0 or True."""
    word = str(item).lower()
    if saved := re.fullmatch(r"(-?\d+)\.0*|-?\d(\.\d+)?e\+?\d\d?", word):
        return saved[1] or f"{float(word):.15g}"
    return {"true": "1", "false": "0"}.get(word, word)


def _table(name: str, given: Any, by_lines: bool) -> Table:
    try:
        return _rows(given, by_lines, _DEEPEST)
    except InputError as error:
        raise InputError(f"{name} must {error}", name) from None


def _rows(given: Any, by_lines: bool, depth: int) -> Table:
    given = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(given, str):
        rows = _rows_of_text(given, by_lines)
    elif not isinstance(given, Sequence) or isinstance(given, bytes | bytearray):
        rows = [[given]]
    elif set(map(type, given)) <= {bool, int, float, complex}:
        rows = [list(given)]
    else:
        parts = [_part(one, by_lines, depth - 1) for one in given] if depth else []
        if not parts or (len(parts) > 1 and any(len(part) > 1 for part in parts)):
            raise InputError("have at most rows and columns, not more dimensions")
        rows = [row for part in parts for row in part]
    return [[row[0] for row in rows]] if all(len(row) == 1 for row in rows) else rows


def _part(one: Any, by_lines: bool, depth: int) -> Table:
    if isinstance(one, str) and _ONE_COMPLEX.fullmatch(one.translate(LOOKALIKES)):
        return [[one.translate(LOOKALIKES).replace(" ", "")]]
    return _rows(one, by_lines, depth)


def _rows_of_text(text: str, by_lines: bool) -> Table:
    lines = _COMMENT.sub("", "\n".join(text.translate(LOOKALIKES).splitlines())).split("\n")
    text = "\n".join(" ".join(line.split()) for line in lines) + "\n"
    text = _NUMPY.sub("", _HEADING.sub("", _CONTINUED.sub(" ", text)))
    if factor := _FACTOR.match(text):
        text = re.sub(r"\d+\.\d+", rf"\g<0>{factor[1]}", text[factor.end() :])
    if transposed := _TRANSPOSED.fullmatch(text):
        if not transposed[2] and re.search("[ij]", text):
            raise InputError("be written without the ' that conjugates it")
        return _transposed(_typed_rows(transposed[1], by_lines))
    # MATLAB prints a wide table as several narrow ones.
    blocks = [rows for block in _COLUMNS.split(text) if (rows := _typed_rows(block, by_lines))]
    if len({len(rows) for rows in blocks}) > 1:
        raise InputError("have the same rows in all of its columns")
    return [[word for part in parts for word in part] for parts in zip(*blocks, strict=True)]


def _transposed(rows: Table) -> Table:
    if len({len(row) for row in rows}) > 1:
        raise InputError("have rows of one length")
    return [list(column) for column in zip(*rows, strict=True)]


def _typed_rows(text: str, by_lines: bool) -> Table:
    """Brackets, quotes and semicolons end a row. So does a line, unless a comma carries it on."""
    text = _ALONE_IN_QUOTES.sub(lambda one: one[2] or one[3], _with_whole_complex_numbers(text))
    if re.search(r"[\])}] ?[\])}][\s,;]*[\[({]|[\])}][\s,;]*[\[({] ?[\[({]", text):
        raise InputError("have at most rows and columns, not more dimensions")
    if by_lines and text.count("[") < 2:
        text = re.sub(r"(?<!,)\n(?!,)", ";", text)
    return [row for part in re.split(r"""[][(){};"']""", text) for row in _comma_rows(part)]


def _with_whole_complex_numbers(text: str) -> str:
    """As in MATLAB, "1 - 2i" is one number and "1 -2i" two, except where NumPy has padded it."""
    paddings = _PADDED_COMPLEX.findall(text)
    if "" in paddings and not re.search(r"\d", _PADDED_COMPLEX.sub("", text)):
        return _PADDED_COMPLEX.sub(lambda one: one[0].replace(" ", ""), text)
    cells = re.split(r"""([][(){},"'])""", _SPACED_COMPLEX.sub(r"\1", text))
    is_whole = _ONE_COMPLEX.fullmatch if "," in text else lambda cell: False
    return "".join(cell.replace(" ", "") if is_whole(cell) else cell for cell in cells)


def _comma_rows(text: str) -> Table:
    """One row; or where commas stand between equal groups, as in "1 1 0, 1 0 1", those groups."""
    if re.search(r",\s*,", text.strip(", \n")):
        raise InputError("have an item between any two commas")
    groups = [words for group in text.split(",") if (words := group.split())]
    if len(groups) > 1 and re.search(r"[^\s,] [^\s,]", text):
        if len({len(group) for group in groups}) == 1:
            return groups
        if re.search(r"\d,\d", text):
            raise InputError(
                "have either commas or spaces between its items, and ; between any rows; "
                "a decimal comma must be a point"
            )
    return [[word for group in groups for word in group]] if groups else []
