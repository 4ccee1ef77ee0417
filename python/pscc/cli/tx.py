# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file or a pipe as numbered bursts, to a recording or through a radio.

Transmitting needs a licence, or a band and a power that are permitted without one.
"""

import argparse
import contextlib
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from typing import IO

import numpy as np

from ..modem import link, modulate_in_pieces
from ..output import check_writable, is_stream
from ..radio import recordings
from ..radio.device import transmit
from ..radio.pieces import HEADER_BYTES, cut_file, cut_stream
from ..radio.repair import MAX_LOSS
from ..radio.samples import Samples
from ..radio.tuning import shifted
from .options import whole_number
from .paths import check_distinct, open_input
from .radio_options import (
    add_radio_options,
    check_options,
    make_link,
    make_radio,
    number,
    report,
    signal_shift,
)

EXAMPLES = """
pscc tx --code 1,6 --sample-rate 1e6 --chip-rate 250e3 note.txt note.cf32
echo hello | pscc tx --code 1,6 --sample-rate 2e6 - hello.sigmf
pscc tx --code turbo:1,3 --sample-rate 48e3 --chip-rate 14e3 --audio 10.3e3 note.txt note.wav
pscc tx --code turbo:1,5 --sample-rate 2e6 --device driver=hackrf --frequency 433.92e6 note.txt
"""

_LONGEST_GAP = 3600  # seconds


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", metavar="IN", help="any file; - is standard input")
    parser.add_argument(
        "output", nargs="?", metavar="OUT", help="the recording; - is standard output"
    )
    add_radio_options(
        parser, "samples a second, such as 1e6", "the gain (default: the device's own)"
    )
    parser.add_argument(
        "--packet-bytes",
        type=whole_number,
        default=256,
        metavar="N",
        help=f"bytes of IN in a packet, at most {link.max_payload_bytes - HEADER_BYTES[1]} "
        "(default: 256)",
    )
    parser.add_argument(
        "--repair",
        type=lambda text: number(text.removesuffix("%")),
        default=0.0,
        metavar="PERCENT",
        help="add repair packets, so that the file is whole when this share of all packets is lost",
    )
    parser.add_argument(
        "--gap",
        type=number,
        default=0.01,
        metavar="SECONDS",
        help="silence before, between and after the bursts (default: 0.01)",
    )


def run(args: argparse.Namespace) -> int:
    _check_arguments(args)
    modem, audio = make_link(args, args.sample_rate), args.audio is not None
    if args.device is None:
        format_name = args.format or recordings.format_by_name(args.output, audio=audio)
        outputs = recordings.files_written(args.output, format_name)
        check_distinct([args.input], outputs)
        for name in outputs:
            check_writable(name)
    with contextlib.ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(open_input(args.input))
        live = args.device is not None or is_stream(args.output)
        if not file.seekable() and (args.repair or not live):
            # Unless somebody waits for the first burst, learn the count for every packet to tell.
            pipe, file = file, stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(pipe, file)
            file.seek(0)
        bursts = _bursts(modem, _payloads(file, args), round(args.gap * modem.sample_rate))
        chunks = shifted(bursts, signal_shift(args) / modem.sample_rate)
        if args.device is not None:
            transmit(make_radio(args), chunks, report)
        else:
            description = (
                f"gr-pscc bursts: --code {modem.code} "
                f"--chip-rate {modem.chip_rate:.10g} --shift {args.shift:.10g}"
            )
            centre = None if args.frequency is None else args.frequency - args.shift
            recordings.write(
                args.output,
                format_name,
                chunks,
                modem.sample_rate,
                description,
                centre,
                audio=audio,
            )
    return 0


def _check_arguments(args: argparse.Namespace) -> None:
    if (args.output is None) == (args.device is None):
        raise ValueError("name IN and OUT, or IN alone with --device")
    check_options(args)
    if args.repair and not 1 <= args.repair <= 100 * MAX_LOSS:
        raise ValueError(
            f"--repair is a percentage from 1 to {100 * MAX_LOSS:g}, got {args.repair:g}"
        )
    if args.repair and args.raw:
        raise ValueError("--repair needs packet numbers, and cannot go with --raw")
    most = link.max_payload_bytes - (0 if args.raw else HEADER_BYTES[2 if args.repair else 1])
    if not 1 <= args.packet_bytes <= most:
        raise ValueError(f"--packet-bytes must be from 1 to {most}, got {args.packet_bytes}")
    if not 0 <= args.gap <= _LONGEST_GAP:
        raise ValueError(f"--gap must be from 0 to {_LONGEST_GAP} seconds, got {args.gap:g}")


def _payloads(file: IO[bytes], args: argparse.Namespace) -> Iterator[bytes]:
    if args.raw:
        return iter(lambda: file.read(args.packet_bytes), b"")
    size = args.packet_bytes
    pieces = cut_file(file, size, args.repair / 100) if file.seekable() else cut_stream(file, size)
    return (piece.to_payload() for piece in pieces)


def _bursts(modem: link, payloads: Iterable[bytes], gap: int) -> Iterator[Samples]:
    """Yields the bursts with `gap` samples of silence round each, and then reports on them."""
    zeros = np.zeros(min(gap, 1 << 20) + 1, np.complex64)
    silence = [zeros[: gap - start] for start in range(0, gap, zeros.size)]
    silence.append(zeros[:0])  # lets a radio pause
    yield from silence
    count, samples = 0, gap
    for payload in payloads:
        count, samples = count + 1, samples + modem.burst_samples(len(payload)) + gap
        yield from modulate_in_pieces(modem, payload)
        yield from silence
    report(
        f"{count} packet{'' if count == 1 else 's'}, {samples / modem.sample_rate:.2f} s of signal"
    )
