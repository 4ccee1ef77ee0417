# SPDX-License-Identifier: GPL-3.0-or-later
"""Describe a code, or without --code list codes to choose from."""

import argparse
import textwrap
from collections.abc import Iterator, Sequence
from fractions import Fraction

from .._codec import code as Code
from .._codec import vector_target
from .._version import __version__
from ..fsm import write_fsm, write_fsm_table
from ..output import atomic_output, check_outputs
from ..simulation.settings import whole
from ..simulation.spectrum import distance_spectrum
from ..simulation.theory import asymptotic_gain_db
from ..simulation.trellis_events import obstacle
from ..turbo import turbo_code
from .options import add_code_option, whole_number

EXAMPLES = """
pscc info
pscc info --code 2,3
pscc info --code ccsds-3/4
pscc info --code poly:4:13,15:feedback=13
pscc info --code 1,4 --fsm code.fsm --fsm-table code.txt
"""

_LISTED = [(1, delta) for delta in (2, 3, 4, 5, 6, 7, 8, 10, 12)] + [
    *((2, 2), (2, 4), (2, 6), (2, 8)),
    *((3, 3), (3, 6), (4, 4), (4, 8)),
]
_SEARCHED = ("searched:6,4", "searched:8,8", "searched:10,8", "searched:12,16")
_SHOWN_COLUMNS = 64
_MAX_TERMS = 200


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_code_option(parser, default=None, help="the code to describe, such as 1,6 or ccsds")
    parser.add_argument(
        "--terms",
        type=whole_number,
        default=8,
        metavar="N",
        help="terms of the distance spectrum (default: %(default)s)",
    )
    parser.add_argument(
        "--all",
        action="store_true",
        help=f"show every generator polynomial, not only the first {_SHOWN_COLUMNS} of each row",
    )
    parser.add_argument("--fsm", metavar="FILE", help="write the trellis for gr-trellis")
    parser.add_argument(
        "--fsm-table", metavar="FILE", help="write the symbols of each of that FSM's outputs"
    )


def run(args: argparse.Namespace) -> int:
    exports = [(args.fsm, write_fsm), (args.fsm_table, write_fsm_table)]
    exports = [(path, write) for path, write in exports if path is not None]
    terms = whole("--terms", args.terms, 1, _MAX_TERMS)
    if args.code is None:
        if exports:
            raise ValueError("an FSM file needs a code: add --code")
        print("\n".join(_catalogue()))
        return 0
    if isinstance(args.code, turbo_code):
        if exports:
            raise ValueError(f"an FSM file holds one trellis, and {args.code} has two")
        print("\n".join(_turbo_description(args.code)))
        return 0

    check_outputs(args.fsm, args.fsm_table)
    for path, write in exports:
        with atomic_output(path) as file:
            write(args.code, file)
    if "-" not in (args.fsm, args.fsm_table):
        print("\n".join(_description(args.code, terms, args.all)))
    return 0


def _catalogue() -> Iterator[str]:
    yield f"gr-pscc {__version__}, vector target {vector_target()}"
    yield ""
    names = [*(f"{k},{delta}" for k, delta in _LISTED), *_SEARCHED, *Code.names()]
    yield from _table(
        ["--code", "rate", "n", "memory", "states", "free distance", "asymptotic gain"],
        [
            [name, _rate(c), c.n, c.memory, c.states, c.free_distance, _gain(c)]
            for name, c in zip(names, map(Code, names), strict=True)
        ],
    )
    yield from textwrap.dedent("""
        K,DELTA           the paper's codes, with k + delta <= 16; 1,6 is a good start
        searched:DELTA,N  rate 1/n, with delta 2 to 14 and n 2, 3, 4, 6, 8 or 16
        turbo:1,DELTA     two copies of the paper's code, with delta 2 to 8
        poly:7:171,-133   constraint length and generators in octal; a minus inverts,
                          and :feedback=171 or :puncture=1101 may follow

        'pscc info --code 1,6' describes a code, and 'pscc ber' measures what it gains.
    """).splitlines()


def _turbo_description(code: turbo_code) -> Iterator[str]:
    yield from _facts(
        {
            "code": f"{code}, in format {code.format_version}",
            "copies": f"two recursive ones of the code {code.component}",
            "rate": f"1/{code.n}, with no tail",
            "states": f"{code.component.states} in each copy",
            "frames": f"{code.min_bits} to {code.max_bits} bits",
        }
    )
    yield "\nIts distances depend on the frame's length. 'pscc ber' measures what it gains."


def _description(code: Code, terms: int, every_column: bool) -> Iterator[str]:
    shape = f"k = {code.k}, delta = {code.delta}"
    step = f"k = {code.k} in, n = {code.n} out, each step"
    gain = f"{_gain(code)} over uncoded BPSK, with soft decisions"
    inverted = [j + 1 for j, flipped in enumerate(code.inverted) if flipped]
    yield from _facts(
        {
            "code": shape if code.is_partial_simplex else f"{code} ({shape})",
            "rate": f"{_rate(code)} ({step}{', before puncturing' if code.punctured else ''})",
            "puncturing": code.punctured and f"{code.puncture}, where 1 keeps a symbol",
            "feedback": code.feedback_mask
            and _polynomial([1, *(code.feedback_mask >> i & 1 for i in range(code.delta))]),
            "inverted": inverted and f"output {', '.join(map(str, inverted))} of {code.n}",
            "memory": code.memory,
            "states": code.states,
            "column distances": ", ".join(
                map(str, map(code.column_distance, range(code.memory + 1)))
            ),
            "free distance": str(code.free_distance),
            "asymptotic gain": not code.catastrophic and gain,
            "catastrophic": code.catastrophic
            and "yes: a few wrong symbols can cause endless wrong bits",
        }
    )

    yield "\ngenerator polynomials, a row of G(z) for each input bit"
    columns = code.n if every_column else min(code.n, _SHOWN_COLUMNS)
    generator = code.generator[:, :, :columns]
    for row in range(code.k):
        text = ", ".join(_polynomial(column) for column in generator[:, row].T.tolist())
        more = ", ..." if columns < code.n else ""
        yield textwrap.fill(text + more, 80, initial_indent=f"{row:3}: ", subsequent_indent=" " * 5)
    if columns < code.n:
        yield f"     ({columns} of {code.n} columns; --all shows every one)"

    if not code.is_partial_simplex and (cause := obstacle(code)):
        yield f"\nno distance spectrum, because {cause}"
        return
    summed = f", summed over the {code.period} steps of a period" if code.period > 1 else ""
    yield f"\ndistance spectrum{summed}"
    yield from _table(["distance", "paths", "bit errors"], distance_spectrum(code, terms))


def _facts(facts: dict[str, object]) -> Iterator[str]:
    """Those that apply."""
    return (f"{name:18}{value}" for name, value in facts.items() if value)


def _polynomial(coefficients: list[int]) -> str:
    names = {0: "1", 1: "z"}
    powers = [power for power, present in enumerate(coefficients) if present]
    return "+".join(names.get(power, f"z^{power}") for power in powers) or "0"


def _rate(code: Code) -> str:
    return str(Fraction(code.k * code.period, code.symbols_in(code.period)))


def _gain(code: Code) -> str:
    return f"{asymptotic_gain_db(code):.2f} dB"


def _table(heading: list[str], rows: Sequence[Sequence[object]]) -> Iterator[str]:
    lines = [[str(cell) for cell in row] for row in [heading, *rows]]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        yield "".join(cell.rjust(width + 2) for cell, width in zip(line, widths, strict=True))
