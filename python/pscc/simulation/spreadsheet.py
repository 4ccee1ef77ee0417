# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a CSV file that a spreadsheet may have saved again."""

import csv
import io
import re
from decimal import Decimal

_DELIMITERS = ",;\t|"
_GROUPED = re.compile(
    r"\d{1,3}(?P<mark>[,. '\u2019\u00a0\u202f])\d{3}((?P=mark)\d{3})*([,.]0{1,2})?"
)


class Row:
    """The cells of one line, by the names of their columns."""

    def __init__(self, line: int, cells: dict[str, str]) -> None:
        self._line = line
        self._cells = cells

    def text(self, column: str) -> str:
        """Empty if there is no such cell."""
        return self._cells.get(column, "")

    def real(self, column: str) -> float:
        """A number below 1,000, so that a comma in it can only be a decimal one."""
        return float(self._decimal(column, self.text(column)))

    def whole(self, column: str, *, may_be_round: bool = False) -> int:
        """Refuses 1.23E+11, which has lost digits, unless the number may well be a round one."""
        text = self.text(column)
        if match := _GROUPED.fullmatch(text):
            text = text.replace(match["mark"], "")
        value = self._decimal(column, text)
        if value != value.to_integral_value():
            raise self.error(column, "is not a whole number")
        if int(value.as_tuple().exponent) > 0 and not may_be_round:
            raise self.error(column, "has lost digits; save the column with all of them")
        return int(value)

    def _decimal(self, column: str, text: str) -> Decimal:
        text = text.replace(",", ".").replace("\u2212", "-")
        if not re.fullmatch(r"[-+]?(\d{1,30}\.?\d*|\.\d+)(e[-+]?\d{1,2})?", text):
            raise self.error(column, "is not a number")
        return Decimal(text)

    def error(self, column: str, problem: str) -> ValueError:
        """An error that names the line, the column and what the cell holds."""
        return ValueError(f"line {self._line}: {column} {self.text(column)!r} {problem}")


def read_rows(text: str, column: str) -> list[Row]:
    """The rows below the heading, which is the first line that names this column."""
    for delimiter in _DELIMITERS:
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter)
        lines = ([cell.strip().strip("\"'").lower() for cell in line] for line in reader)
        if heading := next((cells for cells in lines if column in cells), None):
            return [
                Row(reader.line_num, dict(zip(heading, cells, strict=False)))
                for cells in lines
                if any(cells) and cells != heading
            ]
    return []
