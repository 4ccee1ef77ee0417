# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive what pscc tx sent, from a recording, a pipe or a radio.

Each packet gets a line on standard error. The exit status is 1 if any is missing; OUT then holds
the rest. Ctrl-C stops listening and keeps what has arrived. A radio also stops when a whole file
has arrived.
"""

import argparse
import contextlib
from collections.abc import Iterator

from ..modem import Receiver, link
from ..output import atomic_output, check_writable, is_stream
from ..radio import recordings
from ..radio.advice import Survey
from ..radio.device import receiving
from ..radio.listener import Listener
from ..radio.reception import Reception
from ..radio.samples import Samples
from ..radio.tuning import shifted, swapped
from .paths import check_distinct, open_input
from .radio_options import (
    add_radio_options,
    check_device_options,
    make_link,
    make_radio,
    number,
    report,
)

EXAMPLES = """
pscc rx --code 1,6 --sample-rate 1e6 --chip-rate 250e3 note.cf32 note.txt
pscc rx --code 1,6 hello.sigmf -
rtl_sdr -f 433.92e6 -s 2.4e6 - | pscc rx --code 1,6 --sample-rate 2.4e6 --format cu8 - note.txt
pscc rx --code 1,6 --sample-rate 2.4e6 --device driver=rtlsdr --frequency 433.92e6 note.txt
"""

_INCOMPLETE = 1


class _NothingReceivedError(Exception):
    """Leaves the output as it was."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", nargs="?", metavar="IN", help="the recording; - is standard input")
    parser.add_argument("output", metavar="OUT", help="the file; - is standard output")
    add_radio_options(
        parser,
        "samples a second, such as 1e6; WAV and SigMF state their own",
        "the gain (default: automatic, where the device has that)",
    )
    parser.add_argument("--swap-iq", action="store_true", help="exchange I and Q")
    parser.add_argument(
        "--duration", type=number, metavar="SECONDS", help="stop after this much signal"
    )


def run(args: argparse.Namespace) -> int:
    if (args.input is None) == (args.device is None):
        raise ValueError("name IN and OUT, or OUT alone with --device")
    if args.duration is not None and args.duration <= 0:
        raise ValueError(f"--duration must be more than 0, got {args.duration:g}")
    if args.device is None and args.frequency is not None:
        raise ValueError("--frequency needs --device; for a signal off centre, give --shift")
    check_device_options(args)
    check_writable(args.output)
    with contextlib.ExitStack() as stack:
        if args.device is None:
            recording = _open_recording(args, stack)
            modem = make_link(args, recording.sample_rate)
            chunks, format_name = recording.chunks, recording.format
        else:
            modem = make_link(args)
            chunks, format_name = stack.enter_context(receiving(make_radio(args), report)), None
        try:
            return 0 if _receive(args, modem, chunks, format_name) else _INCOMPLETE
        except _NothingReceivedError:
            return _INCOMPLETE


def _open_recording(args: argparse.Namespace, stack: contextlib.ExitStack) -> recordings.Recording:
    check_distinct([args.input], [args.output])
    format_name = args.format or recordings.format_of(args.input)
    if format_name != "sigmf":
        return recordings.read_file(stack.enter_context(open_input(args.input)), format_name)
    recording = recordings.read_sigmf(args.input, stack)
    check_distinct(recording.files, [args.output])
    return recording


def _receive(
    args: argparse.Namespace, modem: link, chunks: Iterator[Samples], format_name: str | None
) -> bool:
    """Returns whether all was received."""
    receiver, survey = Receiver(modem), Survey()
    limit = float("inf") if args.duration is None else args.duration * modem.sample_rate
    with Listener(chunks) as listener, atomic_output(args.output) as out:
        reception = Reception(out, report, raw=args.raw, in_place=not is_stream(args.output))
        heard = survey.watch(listener.chunks())
        if args.swap_iq:
            heard = map(swapped, heard)
        for samples in shifted(heard, -args.shift / modem.sample_rate):
            for packet in receiver.push(samples):
                reception.add(packet)
            if survey.samples >= limit or (args.device is not None and reception.complete):
                break
        for packet in receiver.flush():
            reception.add(packet)
        if listener.error:
            report(f"stopped early: {listener.error}")
        whole = reception.finish()
        if reception.foreign and not reception.written:
            report("no packet came from this version of pscc tx; --raw writes payloads as they are")
            raise _NothingReceivedError
        if not reception.written:
            report(f"no packets found in {survey.samples / modem.sample_rate:.2f} s. To check:")
            for line in survey.advice(modem, format_name, receiver.failed_bursts):
                report(f"- {line}")
            raise _NothingReceivedError
        if args.raw and receiver.failed_bursts:  # without numbers, the only sign of a loss
            report(f"missing: bursts that were heard but not decoded ({receiver.failed_bursts})")
            whole = False
    return whole and listener.error is None
