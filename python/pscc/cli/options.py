# SPDX-License-Identifier: GPL-3.0-or-later
"""Options and value types that several commands share."""

import argparse
from decimal import Decimal
from typing import Any

from ..turbo import AnyCode, any_code


def parse_code(text: str) -> AnyCode:
    try:
        return any_code(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_code_option(parser: argparse.ArgumentParser, **overrides: Any) -> None:
    """Add ``--code``. It is required, unless a default is given or that is overridden."""
    settings: dict[str, Any] = {
        "type": parse_code,
        "metavar": "CODE",
        "required": "default" not in overrides,
        "help": "the code, such as 1,6, ccsds or turbo:1,5; 'pscc info' lists them",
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
