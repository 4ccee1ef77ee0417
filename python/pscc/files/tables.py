# SPDX-License-Identifier: GPL-3.0-or-later
"""Takes out of a table what pandas, R and spreadsheets put around its values."""

import itertools
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

_OPENING = 1 << 16  # characters that show a table's shape, if they make a few rows
_LONGEST_OPENING = 1 << 22
_FEW_ROWS = 8
_ROWS_OF_A_TREND = 16  # noise rises this often in a row once in 16! columns

_LINE_END = re.compile(r"\r\n?|\n")
_COMMENT = re.compile(r"(?:^|\s)#(?!N/A|[A-Z/0]+[!?]).*")
_WORD = re.compile(r"[^\s,;|\"'\ufeff]+")
_BRACKET = re.compile(r"[][(){}]")
_NAME = re.compile(r"(?!(?:nan|na|inf|infinity|true|false)$)[^\W\d].*", re.IGNORECASE)
_MISTYPED_BITS = re.compile(r"[01oil]+", re.IGNORECASE)
_ARRAY = re.compile(r"\s*(array\(|np\.)")
_DECIMAL = re.compile(r"\.|nan|inf|e-", re.IGNORECASE)


def without_labels(pieces: Iterable[str], heading_lines: int | None = None) -> Iterator[str]:
    """Yields the text without its heading and its column of row numbers. Every line end stays.

    The heading is `heading_lines` and any more that show themselves, or nothing if that is 0.
    Raises ValueError for a table that would be misread, and warns of one that may be.
    """
    rest = iter(pieces)
    opening = _opening(rest)
    lines = _LINE_END.split(opening)
    whole = lines if len(opening) < _OPENING else lines[:-1]
    rows = [(number, row) for number, row in enumerate(map(_uncommented, whole), 1) if _words(row)]
    heading = 0 if heading_lines == 0 else _heading_length(rows, heading_lines or 0)
    above = [row for number, row in rows if number <= heading]
    shape = _Shape.of([row for _, row in rows[len(above) :]], above[-1] if above else "")
    text = itertools.chain([opening], rest)
    if shape is None and not heading:
        yield from text
    else:
        yield from _values(_lines(text), heading, shape)


@dataclass(frozen=True)
class _Shape:
    """What every row of a table has in common."""

    delimiter: str
    indexed: bool  # the first cell of a row is its label
    width: int  # values in a full row

    @classmethod
    def of(cls, rows: list[str], heading: str) -> "_Shape | None":
        """None for a list, for runs of bits, and for rows that differ."""
        if not rows or any(map(_BRACKET.search, rows)):
            return None
        delimiter = next((mark for mark in ";\t, " if mark in rows[0].strip(" ")), ",")
        cells = [_cells(row, delimiter) for row in rows]
        if len({len(row) for row in cells}) > 1 or len(rows) + bool(heading) < 2:
            return None
        columns = list(zip(*cells, strict=True))
        if all(len(cell) > 1 and not cell.strip("01") for row in cells for cell in row):
            return None
        unnamed = bool(heading) and not _cells(heading, delimiter)[0]
        indexed = len(columns) > 1 and (unnamed or _counts_up(columns[0], least=4))
        for number, column in enumerate(columns[indexed:], 1 + indexed):
            if _rises(column):
                raise ValueError(
                    f"column {number} only rises, as times do; save the table without it"
                )
        named = sum(map(bool, _cells(heading, delimiter)[indexed : len(columns)]))
        return cls(delimiter, indexed, max(named, sum(map(any, columns[indexed:]))))


def _opening(pieces: Iterator[str]) -> str:
    text = ""
    for piece in pieces:
        text += piece
        rows = max(text.count("\n"), text.count("\r"))
        if len(text) >= (_OPENING if rows > _FEW_ROWS else _LONGEST_OPENING):
            return text
    return text + "\n"


def _uncommented(line: str) -> str:
    return _COMMENT.sub("", line) if "#" in line else line


def _words(row: str) -> list[str]:
    return _WORD.findall(row)


def _cells(row: str, delimiter: str) -> list[str]:
    cells = row.split() if delimiter == " " else row.split(delimiter)
    return [cell.strip(" \"'\ufeff") for cell in cells]


def _numbers(words: Iterable[str]) -> list[float]:
    """Empty unless every word is a number."""
    try:
        return list(map(float, words))
    except ValueError:
        return []


def _counts_up(words: Iterable[str], least: int) -> bool:
    """Whether these are 0, 1, 2, ... or 1, 2, 3, ..."""
    found = _numbers(words)
    counts = (list(range(first, first + len(found))) for first in (0, 1))
    return len(found) >= least and any(found == count for count in counts)


def _rises(column: Iterable[str]) -> bool:
    found = _numbers(column)
    return len(found) >= _ROWS_OF_A_TREND and all(a < b for a, b in itertools.pairwise(found))


def _heading_length(rows: list[tuple[int, str]], known: int) -> int:
    """The number of the last line that is plainly a heading, given that `known` lines are."""
    last = known
    below = [(number, row) for number, row in rows if number > known]
    for place, (number, row) in enumerate(below[:-1]):
        words = _words(row)
        if _are_names(words) and not _ARRAY.match(row):
            if len(words) > 1 and not _are_one_series(words):
                raise ValueError(
                    f"line {number} is a heading, {row.strip()[:40]!r}; if it has only symbols "
                    f"under it, in the order sent, give --heading-lines {number}"
                )
        elif not _counts_up(words, least=3) and not _is_numbered_heading(below[place:]):
            break
        last = number
    return last


def _are_names(words: list[str]) -> bool:
    joined = "".join(words)
    if _MISTYPED_BITS.fullmatch(joined) or not joined.isprintable():
        return False
    return all(map(_NAME.fullmatch, words))


def _are_one_series(names: list[str]) -> bool:
    """Whether these are like V1, V2, V3. Other columns may hold different things."""
    stem = names[0].rstrip("0123456789")
    numbers = [name.removeprefix(stem) for name in names if name.startswith(stem)]
    return _counts_up(numbers, least=len(names))


def _is_numbered_heading(rows: list[tuple[int, str]]) -> bool:
    """pandas heads its columns with their numbers, which could be values too."""
    (number, first), *below = rows
    words = _words(first)
    if not all(map(str.isdigit, words)):
        return False
    narrow = words in (["0"], ["0", "1"]) and " " not in first
    decimals = all(_DECIMAL.search(word) for _, row in below for word in _words(row))
    if narrow and (decimals or first.lstrip('"\ufeff')[0] != "0"):
        return True
    if narrow or (decimals and len(set(words)) == len(words)):
        warnings.warn(
            f"line {number}, {first[:40]!r}, is read as values, but pandas writes such a heading; "
            f"--heading-lines {number} skips it, and --heading-lines 0 keeps it",
            stacklevel=2,
        )
    return False


def _lines(pieces: Iterable[str]) -> Iterator[list[str]]:
    """Yields the lines that each piece completes."""
    held = ""
    for piece in pieces:
        text = held + piece
        cut = len(text) - text.endswith("\r")
        *lines, last = _LINE_END.split(text[:cut])
        held = last + text[cut:]
        yield lines
    yield [held.rstrip("\r")]


def _values(batches: Iterable[list[str]], heading: int, shape: _Shape | None) -> Iterator[str]:
    """The last row may be short. An empty cell in any other would move every later value."""
    number = short_row = 0
    for lines in batches:
        kept = []
        for line in lines:
            number += 1
            row = "" if number <= heading else _uncommented(line)
            if shape is not None and row.strip():
                cells = _cells(row, shape.delimiter)[shape.indexed :]
                filled = sum(map(bool, cells))
                if filled and short_row:
                    raise empty_cell(short_row)
                if not all(cells[:filled]):
                    raise empty_cell(number)
                # Spreadsheets write a blank row as delimiters alone, and pandas a NaN as "".
                blank = not filled and not shape.indexed and len(cells) > 1
                if filled < shape.width <= len(cells) and not blank:
                    short_row = short_row or number
                if shape.indexed:
                    row = ", ".join(cells)
            kept.append(row + "\n")
        yield "".join(kept)


def empty_cell(line: int) -> ValueError:
    return ValueError(
        f"line {line}: a cell is empty; write an erasure as nan (na_rep='nan' in pandas), or "
        "remove the cell's separator"
    )
