# SPDX-License-Identifier: GPL-3.0-or-later
"""Options and value types that several commands share."""

import argparse
import re
from decimal import Decimal
from typing import Any

from .._codec import code


def parse_code(text: str) -> code:
    """The code written as K,DELTA."""
    match = re.fullmatch(r"\s*\(?\s*(-?\d{1,9})\s*,\s*(-?\d{1,9})\s*\)?\s*", text)
    if not match:
        raise argparse.ArgumentTypeError(f"a code is K,DELTA, such as 1,6, got {text!r}")
    try:
        return code(int(match[1]), int(match[2]))
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_code_option(parser: argparse.ArgumentParser, **overrides: Any) -> None:
    """Add ``--code K,DELTA``. It is required, unless a default is given or that is overridden."""
    settings: dict[str, Any] = {
        "type": parse_code,
        "metavar": "K,DELTA",
        "required": "default" not in overrides,
        "help": "the code, such as 1,6; 'pscc info' lists some",
    }
    parser.add_argument("--code", **(settings | overrides))


def whole_number(text: str) -> int:
    """A count, written as 1000000, 1_000_000 or 1e6."""
    try:
        value = Decimal(text)
        if abs(value) < 10**30 and value == int(value):
            return int(value)
    except ArithmeticError:
        pass
    raise argparse.ArgumentTypeError(f"expected a whole number, such as 100 or 1e6, got {text!r}")
