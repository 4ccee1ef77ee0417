# SPDX-License-Identifier: GPL-3.0-or-later
"""Encode bits from the command line, or a file or a pipe of any length."""

import argparse

from ..convolutional import encode
from ..files.coding import encode_stream
from ..files.forms import as_bits, read_bits, store
from ..output import atomic_output
from .coding_options import add_coding_options, file_layout, frame_mode, typed_values, write_all
from .paths import open_input

EXAMPLES = """
pscc encode --code 1,2 --bits 1011
pscc encode --code 1,6 photo.jpg photo.f32
echo hello | pscc encode --code 2,3 --format text - -
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_coding_options(parser, "the message", "the symbols")


def run(args: argparse.Namespace) -> int:
    if args.bits is not None:
        symbols = encode(args.code, as_bits(typed_values(args)), frame_mode(args))
        print(*b"".join(store([symbols], "text", args.code.n)).decode().split())
        return 0
    layout, message_form, form = file_layout(args, args.output)
    with open_input(args.input) as file, atomic_output(args.output) as out:
        if form != "text" and out.isatty():
            raise ValueError("a terminal can show only --format text; name a file or use a pipe")
        coded = encode_stream(layout, read_bits(file, message_form))
        write_all(out, store(coded, form, args.code.n))
    return 0
