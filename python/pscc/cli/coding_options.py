# SPDX-License-Identifier: GPL-3.0-or-later
"""What pscc encode and pscc decode share."""

import argparse
from collections.abc import Iterable
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from .._codec import code
from ..files.codeword import MODES, CodewordLayout
from ..files.forms import FORMS, MESSAGE_FORMS, form_of
from ..files.text import parse_text
from ..files.turbo_frames import DEFAULT_FRAME_BITS, TurboLayout
from .options import add_code_option, whole_number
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
        help="how the symbols are stored (default: by the extension .packed, .f32, .i8, .u8 or "
        ".txt, and otherwise bits, one to a byte)",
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
    parser.add_argument(
        "--frame-bits",
        type=whole_number,
        metavar="N",
        help=f"the bits in a frame of a turbo code's file (default: {DEFAULT_FRAME_BITS})",
    )
    parser.add_argument(
        "--heading-lines",
        type=whole_number,
        metavar="N",
        help="lines to skip at the top of a text file (default: those that are plainly a heading)",
    )


def typed_values(args: argparse.Namespace) -> NDArray[Any]:
    """The values given with --bits."""
    if args.input is not None:
        raise ValueError(
            f"give --bits or files, not both, got {args.input!r}; quote spaces in bits"
        )
    if {args.format, args.message_format} - {None, "text"}:
        raise ValueError("--bits reads and prints text; the other formats are for files")
    if args.frame_bits is not None or args.heading_lines is not None:
        raise ValueError("--bits is one frame; --frame-bits and --heading-lines are for files")
    values = list(parse_text([args.bits]))
    if not values:
        raise ValueError(f"--bits needs at least one bit, got {args.bits!r}")
    return np.concatenate(values)


def frame_mode(args: argparse.Namespace) -> str:
    """The mode for --bits, where a stream that ends is a truncated frame."""
    return "truncated" if args.mode == "streaming" else str(args.mode)


def symbols_a_line(args: argparse.Namespace) -> int:
    """One step, or one period of a puncturing pattern."""
    given = args.code
    return int(given.symbols_in(given.period) if isinstance(given, code) else given.n)


def file_layout(
    args: argparse.Namespace, symbols: str | None
) -> tuple[CodewordLayout | TurboLayout, str, str]:
    """The layout, the message's form and the form of the file named `symbols`."""
    if symbols is None or args.output is None:
        raise ValueError("name IN and OUT (- for standard input or output), or give --bits")
    check_distinct([args.input], [args.output])
    message_form, form = args.message_format or "packed", args.format or form_of(symbols)
    if args.heading_lines is not None and args.heading_lines < 0:
        raise ValueError(f"--heading-lines must be at least 0, got {args.heading_lines}")
    packed = message_form == "packed"
    if not isinstance(args.code, code):
        frame_bits = DEFAULT_FRAME_BITS if args.frame_bits is None else args.frame_bits
        return TurboLayout(args.code, args.mode, packed, frame_bits), message_form, form
    if args.frame_bits is not None:
        raise ValueError("--frame-bits is for turbo codes; any other makes a file one codeword")
    return CodewordLayout(args.code, args.mode, packed, form == "packed"), message_form, form


def write_all(out: IO[bytes], blocks: Iterable[bytes]) -> None:
    """Write each block at once, for whoever waits at the other end of a pipe."""
    for block in blocks:
        out.write(block)
        out.flush()
