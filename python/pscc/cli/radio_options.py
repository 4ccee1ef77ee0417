# SPDX-License-Identifier: GPL-3.0-or-later
"""What pscc tx and pscc rx share."""

import argparse
import math
import re
import sys

from ..modem import link
from ..radio.device import Radio
from ..radio.recordings import FORMATS
from .options import add_code_option

_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
_BANDWIDTH = 1.35  # of a burst, in chip rates


def number(text: str) -> float:
    """A finite number, written as 2400000, 2.4e6 or 2.4M."""
    digits, prefix = re.split(r"([kKMG]?)$", text.strip(), maxsplit=1)[:2]
    try:
        value = float(digits) * _PREFIXES[prefix]
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise argparse.ArgumentTypeError(f"expected a number, such as 250e3 or 2.4M, got {text!r}")
    return value


def add_radio_options(parser: argparse.ArgumentParser, rate_help: str, gain_help: str) -> None:
    """Add the options of the link, the recording and the device."""
    add_code_option(parser, help="the code, such as 1,6, with n from 16 to 256")
    parser.add_argument("--sample-rate", type=number, metavar="HZ", help=rate_help)
    parser.add_argument(
        "--chip-rate",
        type=number,
        default=250e3,
        metavar="HZ",
        help="1/16 to 1/2 of the sample rate (default: 250e3)",
    )
    parser.add_argument(
        "--max-offset",
        type=number,
        default=5e3,
        metavar="HZ",
        help="how far the receiver searches for the carrier (default: 5e3)",
    )
    parser.add_argument(
        "--shift",
        type=number,
        default=0.0,
        metavar="HZ",
        help="how far the signal is above the centre of the samples (default: 0)",
    )
    parser.add_argument(
        "--format",
        choices=FORMATS,
        help="the recording's format (default: by its extension, and cf32 in a pipe)",
    )
    parser.add_argument(
        "--raw", action="store_true", help="payloads hold only data, and have no numbers"
    )
    group = parser.add_argument_group("a radio in place of the recording")
    group.add_argument("--device", metavar="ARGS", help="a SoapySDR device, such as driver=hackrf")
    group.add_argument("--frequency", type=number, metavar="HZ", help="the signal's frequency")
    group.add_argument("--gain", type=number, metavar="DB", help=gain_help)
    group.add_argument("--antenna", metavar="NAME", help="the port (default: the device's own)")


def check_device_options(args: argparse.Namespace) -> None:
    """Refuse options that would have no effect, with a radio or without one."""
    if args.device is None:
        for name in ("gain", "antenna"):
            if getattr(args, name) is not None:
                raise ValueError(f"--{name} is for a radio, and needs --device")
    elif args.frequency is None:
        raise ValueError("--device needs --frequency, such as 433.92e6")
    elif args.format is not None:
        raise ValueError("--format is for a recording, and cannot go with --device")


def make_link(args: argparse.Namespace, stated_rate: float | None = None) -> link:
    """The link of these options. `stated_rate` is the sample rate that a recording states."""
    rate = args.sample_rate if stated_rate is None else stated_rate
    if rate is None:
        raise ValueError("give --sample-rate, such as 1e6")
    if args.sample_rate is not None and not math.isclose(rate, args.sample_rate, rel_tol=1e-6):
        raise ValueError(
            f"the recording's sample rate is {rate:.10g}, but --sample-rate is "
            f"{args.sample_rate:.10g}; leave the option out"
        )
    result = link(args.code, rate, args.chip_rate, args.max_offset)
    room = (rate - _BANDWIDTH * args.chip_rate) / 2
    if abs(args.shift) > room:
        raise ValueError(f"--shift must be within {room:g} Hz at these rates, got {args.shift:g}")
    return result


def make_radio(args: argparse.Namespace) -> Radio:
    """The device of these options, tuned so that the shifted signal is at --frequency."""
    return Radio(
        args.device, args.sample_rate, args.frequency - args.shift, args.gain, args.antenna
    )


def report(line: str) -> None:
    """Tell the user, apart from the data."""
    if sys.stderr is not None:  # print() would fall back on standard output
        print(line, file=sys.stderr, flush=True)
