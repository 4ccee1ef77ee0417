# SPDX-License-Identifier: GPL-3.0-or-later
"""Encode bits from the command line, or a file or a pipe of any length."""

import argparse

from ..convolutional import encode
from ..files.forms import as_bits, read_bits, store
from ..output import atomic_output
from .coding_options import (
    add_coding_options,
    file_layout,
    frame_mode,
    symbols_a_line,
    typed_values,
    write_all,
)
from .paths import open_input

EXAMPLES = """
pscc encode --code 1,2 --bits 1011
pscc encode --code ccsds photo.jpg photo.f32
pscc encode --code turbo:1,5 photo.jpg photo.packed
echo hello | pscc encode --code 2,3 --format text - -
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_coding_options(parser, "the message", "the symbols")


def run(args: argparse.Namespace) -> int:
    if args.bits is not None:
        symbols = encode(args.code, as_bits(typed_values(args)), frame_mode(args))
        print(*b"".join(store([symbols], "text", symbols_a_line(args))).decode().split())
        return 0
    layout, message_form, form = file_layout(args, args.output)
    with open_input(args.input) as file, atomic_output(args.output) as out:
        if form != "text" and out.isatty():
            raise ValueError("a terminal can show only --format text; name a file or use a pipe")
        coded = layout.encode(read_bits(file, message_form, args.heading_lines))
        write_all(out, store(coded, form, symbols_a_line(args)))
    return 0
