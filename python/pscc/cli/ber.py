# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure bit and frame error rates, with 95 % intervals.

The seed fixes the counts, whatever the workers. With --json or --csv the results
are saved as they come, and the same command goes on from where it was stopped.
"""

import argparse
import contextlib
import inspect
import os
import sys
from decimal import Decimal
from pathlib import Path

from ..output import is_stream
from ..simulation.checkpoint import ExistingResultsError
from ..simulation.settings import CHANNELS, DECISIONS, MAX_POINTS, MODES
from ..simulation.sweep import simulate
from .ber_display import open_display
from .options import add_code_option, whole_number

EXAMPLES = """
pscc ber --code 1,6 --code 2,4 --ebn0 0:4:0.5 --json out.json --plot out.png
pscc ber --code turbo:1,5 --frame-bits 560 --ebn0 -0.6:0:0.2 --fer-plot frames.png
pscc ber --code ccsds-3/4 --ebn0 3:5 --decisions int8
pscc ber --code 1,6 --ebn0 -1,0,1.5 --channel rayleigh --baseline
pscc ber --code 1,6 --ebn0 6 --max-bits 1e12 --scheduler tcp://head:8786 --json deep.json
"""


def parse_values(text: str) -> list[float]:
    """The values of "2", "0,1.5,3" or "0:4:0.5". A range includes its end."""
    try:
        return [float(value) for item in text.split(",") for value in _expand(item)]
    except (ArithmeticError, ValueError):
        raise argparse.ArgumentTypeError(
            f"expected a value, a list such as 0,1.5,3 or a range such as 0:4:0.5, got {text!r}"
        ) from None


def _expand(item: str) -> list[Decimal]:
    # In decimal, so that 0:0.3:0.1 reaches its end.
    numbers = [Decimal(part) for part in item.split(":")]
    if len(numbers) == 1:
        return numbers
    start, stop, step = numbers if len(numbers) > 2 else [*numbers, Decimal(1)]
    if step == 0 or (stop - start) / step < 0:
        raise argparse.ArgumentTypeError(
            f"in START:STOP:STEP the step must lead from start to stop, got {item!r}"
        )
    if (stop - start) / step >= MAX_POINTS:
        raise argparse.ArgumentTypeError(f"a range holds at most {MAX_POINTS} values, got {item!r}")
    return [start + i * step for i in range(int((stop - start) / step) + 1)]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_code_option(
        parser,
        dest="codes",
        action="append",
        help="such as 1,6, ccsds or turbo:1,5; repeat it for more curves",
    )
    points = parser.add_mutually_exclusive_group(required=True)
    points.add_argument(
        "--ebn0",
        dest="ebn0_db",
        type=parse_values,
        action="extend",
        metavar="DB",
        help="Eb/N0, the tail's energy included: 2, a list 0,1.5,3 or a range 0:4:0.5 with its end",
    )
    points.add_argument(
        "--crossover",
        type=parse_values,
        action="extend",
        metavar="P",
        help="with --channel bsc, probabilities to use in place of --ebn0",
    )

    link = parser.add_argument_group("the link").add_argument
    link("--channel", choices=CHANNELS, help="default: %(default)s")
    link("--decisions", choices=DECISIONS, help="default: soft, but hard for bsc")
    link("--mode", choices=MODES, help="default: %(default)s")
    link(
        "--frame-bits",
        type=whole_number,
        metavar="N",
        help="message bits a frame, rounded up to a multiple of k (default: %(default)s)",
    )
    link("--baseline", action="store_true", help="add GNU Radio's K=7 rate-1/2 code")

    work = parser.add_argument_group("the work").add_argument
    for flag, text in {
        "--errors": "stop a point at this many wrong frames (default: %(default)s)",
        "--max-bits": "or at this many bits (default: %(default).0e)",
        "--seed": "fixes the counts (default: %(default)s)",
        "--jobs": "cores to use (default: all)",
    }.items():
        work(flag, type=whole_number, metavar="N", help=text)
    work("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler's workers")

    files = parser.add_argument_group("the results")
    files.add_argument("--json", metavar="FILE", help="save as JSON; - is standard output")
    files.add_argument("--csv", metavar="FILE", help="save as CSV; - is standard output")
    files.add_argument("--plot", metavar="FILE", help="bit error rates as a .png, .svg or .pdf")
    files.add_argument(
        "--fer-plot", metavar="FILE", help="frame error rates, with the limit for the frame length"
    )
    existing = files.add_mutually_exclusive_group()
    for choice, text in {
        "extend": "add codes or points to the results in the file, or raise their limits",
        "overwrite": "start afresh, whatever the file holds",
    }.items():
        existing.add_argument(
            f"--{choice}", dest="existing", action="store_const", const=choice, help=text
        )

    parser.set_defaults(**inspect.getfullargspec(simulate).kwonlydefaults or {})


def run(args: argparse.Namespace) -> int:
    outputs = [path for path in (args.json, args.csv) if path is not None]
    table = sys.stderr if any(map(_is_stdout, outputs)) else sys.stdout
    try:
        with open_display(table) as display:
            args.progress = display.update
            simulate(**vars(args))
    except ExistingResultsError as error:
        remedies = " or ".join(f"--{choice}" for choice in error.choices)
        raise ValueError(f"{error.problem}; choose another file, or add {remedies}") from None
    except ValueError as error:
        raise ValueError(_with_flag(str(error), args)) from None
    except KeyboardInterrupt:
        if all(map(is_stream, outputs)):
            advice = "with --json FILE a run can go on from where it stopped"
        elif args.existing == "overwrite":
            advice = "the same command without --overwrite goes on from here"
        else:
            advice = "the same command goes on from here"
        print(f"pscc ber: stopped; {advice}", file=sys.stderr)
        raise
    return 0


def _with_flag(message: str, args: argparse.Namespace) -> str:
    """A message that opens with one of simulate()'s arguments, with its flag there instead."""
    name, _, rest = message.partition(" ")
    if name not in args or not rest.startswith(("must", "needs")):
        return message
    return f"--{name.removesuffix('_db').replace('_', '-')} {rest}"


def _is_stdout(path: str) -> bool:
    with contextlib.suppress(OSError):
        return path == "-" or os.path.samestat(Path(path).stat(), os.fstat(1))
    return False
