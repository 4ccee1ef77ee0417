# SPDX-License-Identifier: GPL-3.0-or-later
"""What pscc encode and pscc decode share."""

import argparse
from collections.abc import Iterable
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ..files.coding import MODES, Layout
from ..files.forms import FORMS, MESSAGE_FORMS, form_of
from ..files.text import parse_text
from .options import add_code_option
from .paths import check_distinct


def add_coding_options(parser: argparse.ArgumentParser, source: str, result: str) -> None:
    """Add the options of a command that turns `source` into `result`."""
    parser.add_argument("input", nargs="?", metavar="IN", help=f"{source}; - is standard input")
    parser.add_argument("output", nargs="?", metavar="OUT", help=f"{result}; - is standard output")
    add_code_option(parser)
    parser.add_argument("--bits", metavar="TEXT", help=f"{source} as text, in place of IN and OUT")
    parser.add_argument(
        "--format",
        choices=FORMS,
        help="how the symbols are stored (default: by the extension .packed, .f32, .i8 or .txt, "
        "and otherwise bits, one to a byte)",
    )
    parser.add_argument(
        "--message-format",
        choices=MESSAGE_FORMS,
        help="how the message is stored (default: packed, which is any ordinary file)",
    )
    parser.add_argument(
        "--mode",
        choices=(*MODES, "tailbiting"),
        default="terminated",
        help="terminated (the default) ends with a tail and truncated does not; streaming may "
        "also be cut anywhere, as a flowgraph's output is; tailbiting needs --bits",
    )


def typed_values(args: argparse.Namespace) -> NDArray[Any]:
    """The values given with --bits."""
    if args.input is not None:
        raise ValueError(
            f"give --bits or files, not both, got {args.input!r}; quote spaces in bits"
        )
    if {args.format, args.message_format} - {None, "text"}:
        raise ValueError("--bits reads and prints text; the other formats are for files")
    values = list(parse_text([args.bits]))
    if not values:
        raise ValueError(f"--bits needs at least one bit, got {args.bits!r}")
    return np.concatenate(values)


def frame_mode(args: argparse.Namespace) -> str:
    """The mode for --bits, where a stream that ends is a truncated frame."""
    return "truncated" if args.mode == "streaming" else str(args.mode)


def file_layout(args: argparse.Namespace, symbols: str | None) -> tuple[Layout, str, str]:
    """The layout, the message's form and the form of the file named `symbols`."""
    if symbols is None or args.output is None:
        raise ValueError("name IN and OUT (- for standard input or output), or give --bits")
    check_distinct([args.input], [args.output])
    message_form, form = args.message_format or "packed", args.format or form_of(symbols)
    layout = Layout(args.code, args.mode, message_form == "packed", form == "packed")
    return layout, message_form, form


def write_all(out: IO[bytes], blocks: Iterable[bytes]) -> None:
    """Write each block at once, for whoever waits at the other end of a pipe."""
    for block in blocks:
        out.write(block)
        out.flush()
