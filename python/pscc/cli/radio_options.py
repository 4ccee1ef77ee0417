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
    add_code_option(
        parser,
        help="turbo:1,3 to turbo:1,6, or one of the paper's with n from 16 to 256, such as 1,6",
    )
    parser.add_argument("--sample-rate", type=number, metavar="HZ", help=rate_help)
    parser.add_argument(
        "--chip-rate",
        type=number,
        default=250e3,
        metavar="HZ",
        help="at most half of the sample rate (default: 250e3)",
    )
    parser.add_argument(
        "--max-offset",
        type=number,
        metavar="HZ",
        help="how far the receiver searches for the carrier (default: 5e3, or a tenth of the chip "
        "rate with --audio)",
    )
    parser.add_argument(
        "--shift",
        type=number,
        default=0.0,
        metavar="HZ",
        help="how far the signal is above the centre of the samples (default: 0)",
    )
    parser.add_argument(
        "--audio",
        type=number,
        metavar="HZ",
        help="the samples are one channel of audio, with the signal's centre at this frequency",
    )
    parser.add_argument(
        "--format",
        choices=FORMATS,
        help="the recording's format (default: by its header or extension, and cf32 in a pipe)",
    )
    parser.add_argument(
        "--raw", action="store_true", help="payloads hold only data, and have no numbers"
    )
    group = parser.add_argument_group("a radio in place of the recording")
    group.add_argument("--device", metavar="ARGS", help="a SoapySDR device, such as driver=hackrf")
    group.add_argument("--frequency", type=number, metavar="HZ", help="the signal's frequency")
    group.add_argument("--gain", type=number, metavar="DB", help=gain_help)
    group.add_argument("--antenna", metavar="NAME", help="the port (default: the device's own)")


def check_options(args: argparse.Namespace) -> None:
    """Refuse options that would have no effect together."""
    if args.audio is not None and (args.shift or args.device or args.frequency is not None):
        raise ValueError("--audio cannot go with --shift, --frequency or --device")
    if args.device is None:
        for name in ("gain", "antenna"):
            if getattr(args, name) is not None:
                raise ValueError(f"--{name} is for a radio, and needs --device")
    elif args.frequency is None:
        raise ValueError("--device needs --frequency, such as 433.92e6")
    elif args.format is not None:
        raise ValueError("--format is for a recording, and cannot go with --device")


def make_link(args: argparse.Namespace, rate: float | None) -> link:
    """The link of these options at this sample rate."""
    if rate is None:
        raise ValueError("give --sample-rate, such as 1e6")
    max_offset = args.max_offset
    if args.audio is not None:
        _check_audio(args, rate)
    if max_offset is None:
        max_offset = min(5e3, rate / 2) if args.audio is None else args.chip_rate / 10
    result = link(args.code, rate, args.chip_rate, max_offset)
    if abs(args.shift) > room(result):
        raise ValueError(
            f"--shift must be within {room(result):g} Hz at these rates, got {args.shift:g}"
        )
    return result


def _check_audio(args: argparse.Namespace, rate: float) -> None:
    half = _BANDWIDTH * args.chip_rate / 2
    if not half <= args.audio <= rate / 2 - half:
        raise ValueError(
            f"audio must lie between 0 and {rate / 2:g} Hz at this sample rate, but --audio and "
            f"--chip-rate put it from {args.audio - half:g} to {args.audio + half:g} Hz"
        )
    # Real samples hold the signal twice, at plus and minus its frequency.
    if (args.max_offset or 0) >= (most := min(args.audio, rate / 2 - args.audio)):
        raise ValueError(f"--max-offset must be under {most:g} Hz here, got {args.max_offset:g}")


def signal_shift(args: argparse.Namespace) -> float:
    """Where the options put the signal among the samples, in hertz."""
    return float(args.shift if args.audio is None else args.audio)


def room(modem: link) -> float:
    """How far off centre a signal can be, in hertz."""
    return (modem.sample_rate - _BANDWIDTH * modem.chip_rate) / 2


def make_radio(args: argparse.Namespace) -> Radio:
    """The device of these options, tuned so that the shifted signal is at --frequency."""
    return Radio(
        args.device, args.sample_rate, args.frequency - args.shift, args.gain, args.antenna
    )


def report(line: str) -> None:
    """Tell the user, apart from the data."""
    if sys.stderr is not None:  # print() would fall back on standard output
        print(line, file=sys.stderr, flush=True)
