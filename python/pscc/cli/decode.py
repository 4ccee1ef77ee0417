# SPDX-License-Identifier: GPL-3.0-or-later
"""Decode hard or soft symbols from the command line, or a file or a pipe of any length.

A soft symbol is positive for 1 and negative for 0. With --bits, the message goes to standard
output, and its codeword's distance from the symbols to standard error.
"""

import argparse
import sys

from ..convolutional import decode
from ..files.forms import read_symbols, store
from ..files.signs import checked_signs, with_signs
from ..output import atomic_output
from .coding_options import add_coding_options, file_layout, frame_mode, typed_values, write_all
from .paths import open_input

EXAMPLES = """
pscc decode --code 1,2 --bits "1111 0101 0100 1010 1111 0011"
pscc decode --code ccsds photo.f32 photo.jpg
pscc decode --code 1,6 --format int8 --mode streaming capture.dat -
"""

_BITS_A_LINE = 64


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_coding_options(parser, "the symbols", "the message")


def run(args: argparse.Namespace) -> int:
    if args.bits is not None:
        (typed,) = with_signs([typed_values(args)])
        result = decode(args.code, typed, frame_mode(args))
        print(*result.bits, sep="", flush=True)
        print(f"distance {result.distance:g}", file=sys.stderr)
        return 0
    layout, message_form, form = file_layout(args, args.input)
    with open_input(args.input) as file, atomic_output(args.output) as out:
        cut_ok = layout.mode == "streaming"
        stored = read_symbols(file, form, cut_ok=cut_ok, heading_lines=args.heading_lines)
        received = checked_signs(with_signs(stored), form, layout)
        write_all(out, store(layout.decode(received), message_form, _BITS_A_LINE))
    return 0
