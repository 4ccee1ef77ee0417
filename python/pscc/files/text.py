# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads bits and soft symbols from text, as people type it and programs save it."""

import codecs
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._codec import sign_warning
from .tables import empty_cell

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# The last four are DOS's end of file, a zero-width space, a word joiner and a byte-order mark.
_BLANKS = " \t\f\v|()[]{}\"'\u2018\u2019\u201c\u201d\x1a\u200b\u2060\ufeff"
_TO_PLAIN = str.maketrans(dict.fromkeys(_BLANKS, " ") | {";": ", ", "\u2212": "-", "\u2013": "-"})
_LINE_END = re.compile(r"\r\n?")
_COMMENT = re.compile(r"#.*")
_SPREADSHEET_ERROR = re.compile(r"#(?=N/A|DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?)")
_EMPTY_CELL = re.compile(r"[,\n],[^,\n]")
_NUMPY_WORDS = re.compile(r"\barray\b|\bdtype=\w+|\bnp\.\w+")
_SIGN_OF_NUMBERS = re.compile(r"[-+.]|nan|inf", re.IGNORECASE)
_NUMBER = re.compile(
    r"[-+]?(((0|[1-9]\d*)(\.\d*)?|\.\d+)(e[-+]?\d+)?|nan|inf(inity)?)", re.I | re.A
)
_BITS = re.compile(r"[01]+")
_OPENING = 1 << 16  # characters that decide between bits and numbers
_LONGEST_NUMBER = 400  # characters; a longer word can only be a run of bits


def decode_text(blocks: Iterable[bytes]) -> Iterator[str]:
    """Decodes UTF-8, UTF-16 or UTF-32, whichever the first block shows."""
    decoder = None
    for block in blocks:
        if decoder is None:
            decoder = codecs.getincrementaldecoder(_encoding(block))(errors="replace")
        yield decoder.decode(block)
    if decoder is not None:
        yield decoder.decode(b"", final=True)


def parse_text(pieces: Iterable[str]) -> Iterator[NDArray[Any]]:
    """Yields the values in a text that may be cut anywhere: uint8 bits, or float32 numbers.

    The text holds numbers if its first words show a sign, a point, nan or inf. Otherwise each
    digit is a bit, so that a slip such as 0121 is refused and never taken for a soft value.
    """
    passages = _passages(pieces)
    opening = ""
    for _, text in passages:
        opening += text
        if len(opening) >= _OPENING:
            break
    parse = _parse_bits
    if _SIGN_OF_NUMBERS.search(opening):
        _refuse_decimal_commas(opening)
        _refuse_unsigned(_parse_numbers(1, opening))
        parse = _parse_numbers
    for line, text in itertools.chain([(1, opening)], passages):
        if text.strip(" ,\n"):
            yield parse(line, text)


def _encoding(start: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    # With no mark, the zero bytes of the first character tell.
    if start[:4].count(0) == 3:
        return "utf-32-le" if start[0] else "utf-32-be"
    if start[:2].count(0) == 1:
        return "utf-16-le" if start[0] else "utf-16-be"
    return "utf-8"


def _passages(pieces: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Yields a line number and text that ends between words, parted by spaces, commas or lines."""
    line, held, last = 1, "", "\n"
    for piece in itertools.chain(pieces, ["\n"]):
        text = held + unicodedata.normalize("NFKC", piece).translate(_TO_PLAIN)
        # Taken for a comment, a cell such as #N/A would silently hide the rest of its row.
        text, held = _split_unfinished(_SPREADSHEET_ERROR.sub("", text))
        text = _COMMENT.sub("", text)
        squeezed = last + text.replace(" ", "")
        # Skipped, it would move every later value up by one.
        if empty := _EMPTY_CELL.search(squeezed):
            raise empty_cell(line + squeezed.count("\n", len(last), empty.end()))
        last = squeezed[-2:]
        yield line, _NUMPY_WORDS.sub(" ", text)
        line += text.count("\n")


def _split_unfinished(text: str) -> tuple[str, str]:
    """Takes off the end what the next piece may continue: a line end, a comment or a word."""
    if text.endswith("\r"):
        return _LINE_END.sub("\n", text[:-1]), "\r"
    text = _LINE_END.sub("\n", text)
    comment = text.find("#", text.rfind("\n") + 1)
    if comment >= 0:
        return text[:comment], "#"
    word = max(text.rfind(separator) for separator in " ,\n") + 1
    if len(text) - word > _LONGEST_NUMBER:
        return text, ""
    return text[:word], text[word:]


def _parse_bits(line: int, text: str) -> NDArray[Any]:
    digits = text.encode().translate(None, b" ,\n")
    bits = np.frombuffer(digits, np.uint8) - np.uint8(ord("0"))
    if bits.max() > 1:
        raise _first_fault(line, text, _BITS, "bits are 0 or 1")
    return bits


def _parse_numbers(line: int, text: str) -> NDArray[Any]:
    words = text.replace(",", " ").split()
    if not all(map(_NUMBER.fullmatch, words)):
        rule = "in text with signs or decimal points each word must be one number"
        raise _first_fault(line, text, _NUMBER, rule)
    with np.errstate(over="ignore"):
        return np.array([float(word) for word in words]).astype(np.float32)


def _refuse_decimal_commas(text: str) -> None:
    """A list shows itself by a point, a sign after a comma, or two commas in a word."""
    pair = re.search(r"-\d+,\d+", text)
    if pair and not re.search(r"\.|,[-+]|,\d+,\d", text):
        line = 1 + text.count("\n", 0, pair.start())
        raise ValueError(
            f"line {line}: {pair.group()!r} may be one number or two; "
            "write decimals with a point, or put a space after each comma"
        )


def _refuse_unsigned(values: NDArray[Any]) -> None:
    """Probabilities, levels from 0 to 255 and accountants' brackets would all decode as ones."""
    soft = values[(values != 0) & (values != 1) & ~np.isnan(values)]
    if soft.size and not (soft < 0).any():
        raise ValueError(
            sign_warning(values, "float")
            or f"{soft[0]:g} is not a bit, and soft symbols need a minus for 0, which none here has"
        )


def _first_fault(line: int, text: str, valid: re.Pattern[str], rule: str) -> ValueError:
    word = next(w for w in re.finditer(r"[^ ,\n]+", text) if not valid.fullmatch(w.group()))
    line += text.count("\n", 0, word.start())
    shown = word.group()
    if len(shown) > 24:
        good = valid.match(shown)
        start = max(good.end() - 12, 0) if good else 0
        shown = f"...{shown[start : start + 24]}..."
    return ValueError(f"line {line}: {rule}, got {shown!r}")
