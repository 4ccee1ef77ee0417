# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive what pscc tx sent, from a recording, a pipe or a radio.

Each packet gets a line on standard error. The exit status is 1 if any is missing; OUT then holds
the rest. Ctrl-C stops listening and keeps what has arrived. A radio also stops when a whole file
has arrived, unless OUT is a folder.
"""

import argparse
import contextlib
import functools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from ..modem import Packet, Receiver, link
from ..output import atomic_output, check_writable, is_stream
from ..radio import recordings
from ..radio.advice import Survey
from ..radio.device import receiving
from ..radio.formats.recording import Chunk, Recording
from ..radio.listener import Listener
from ..radio.reception import Reception
from ..radio.tuning import centred, swapped
from .options import whole_number
from .paths import check_distinct, open_input
from .radio_options import (
    add_radio_options,
    check_options,
    make_link,
    make_radio,
    number,
    report,
    room,
    signal_shift,
)

EXAMPLES = """
pscc rx --code 1,6 --sample-rate 1e6 --chip-rate 250e3 note.cf32 note.txt
pscc rx --code 1,6 hello.sigmf -
rtl_sdr -f 433.92e6 -s 2.4e6 - | pscc rx --code 1,6 --sample-rate 2.4e6 --format cu8 - note.txt
pscc rx --code turbo:1,5 --sample-rate 2.4e6 --device driver=rtlsdr --frequency 433.92e6 note.txt
"""

_INCOMPLETE = 1
_MOST_THREADS = 1024
_QUIET_SECONDS = 10  # between the reports of a radio that has given no packet yet


class _NothingReceivedError(Exception):
    """Leaves the output as it was."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("input", nargs="?", metavar="IN", help="the recording; - is standard input")
    parser.add_argument(
        "output", metavar="OUT", help="the file, or a folder for each file; - is standard output"
    )
    add_radio_options(
        parser,
        "samples a second, such as 1e6; many recordings state their own",
        "the gain (default: automatic, where the device has that)",
    )
    parser.add_argument(
        "--threads", type=whole_number, metavar="N", help="the most to use (default: one a core)"
    )
    parser.add_argument("--swap-iq", action="store_true", help="exchange I and Q")
    parser.add_argument(
        "--duration", type=number, metavar="SECONDS", help="stop after this much signal"
    )


def run(args: argparse.Namespace) -> int:
    _check_arguments(args)
    with contextlib.ExitStack() as stack:
        if args.device is None:
            recording = _open_recording(args, stack)
            modem, chunks = make_link(args, _sample_rate(args, recording)), recording.chunks
        else:
            recording, modem = None, make_link(args, args.sample_rate)
            samples = stack.enter_context(receiving(make_radio(args), report))
            chunks = ((None, each) for each in samples)
        try:
            return 0 if _receive(args, modem, chunks, recording) else _INCOMPLETE
        except _NothingReceivedError:
            return _INCOMPLETE


def _check_arguments(args: argparse.Namespace) -> None:
    if (args.input is None) == (args.device is None):
        raise ValueError("name IN and OUT, or OUT alone with --device")
    if args.duration is not None and args.duration <= 0:
        raise ValueError(f"--duration must be more than 0, got {args.duration:g}")
    if args.threads is not None and not 1 <= args.threads <= _MOST_THREADS:
        raise ValueError(f"--threads must be from 1 to {_MOST_THREADS}, got {args.threads}")
    if args.device is None and args.frequency is not None and args.shift:
        raise ValueError("for a recording give --frequency or --shift, not both")
    check_options(args)
    if (folder := _folder(args)) and args.raw:
        raise ValueError(f"{folder}: --raw needs a file or a pipe, not a folder")
    check_writable(folder / "00000000.part" if folder else args.output)


def _folder(args: argparse.Namespace) -> Path | None:
    named = args.output not in ("", "-") and Path(args.output).is_dir()
    return Path(args.output) if named else None


def _open_recording(args: argparse.Namespace, stack: contextlib.ExitStack) -> Recording:
    check_distinct([args.input], [args.output])
    audio = args.audio is not None
    if recordings.is_sigmf(args.input, args.format):
        recording = recordings.read_sigmf(args.input, stack)
    else:
        file = stack.enter_context(open_input(args.input))
        recording = recordings.read_file(file, args.input, args.format, stack, audio=audio)
    check_distinct(recording.files, [args.output])
    if recording.stored.real and not audio:
        raise ValueError(
            "the recording has one channel, not I and Q; if it is audio, give --audio with the "
            "signal's frequency in it"
        )
    if not audio or recording.stored.real:
        return recording
    if recording.format != "wav":
        raise ValueError(f"--audio needs one channel, but {recording.format} holds I and Q")
    left = ((None, samples.real.astype(samples.dtype)) for _, samples in recording.chunks)
    return replace(recording, stored=replace(recording.stored, real=True), chunks=left)


def _sample_rate(args: argparse.Namespace, recording: Recording) -> float:
    stated, given = recording.sample_rate, args.sample_rate
    if stated is None and given is None:
        raise ValueError("the recording does not state its rate; give --sample-rate, such as 1e6")
    if stated is None or given is None or math.isclose(stated, given, rel_tol=1e-6):
        return float(given if stated is None else stated)
    difference = f"the recording's sample rate is {stated:.10g}, but --sample-rate is {given:.10g}"
    if not recording.rate_is_hint:
        raise ValueError(f"{difference}; leave the option out")
    report(f"warning: {difference}; using the latter")
    return float(given)


def _tuner(args: argparse.Namespace, modem: link) -> Callable[[float | None], float | None]:
    """Says where the signal is at each tuning of the recorder. See tuning.centred()."""

    @functools.lru_cache(maxsize=1024)  # so that each is reported once
    def offset_at(centre: float | None) -> float | None:
        if args.frequency is None or args.device is not None:
            if offset_at.cache_info().misses == 2:
                report("warning: the recorder was retuned; --frequency follows one signal")
            return signal_shift(args) / modem.sample_rate
        if centre is None:
            raise ValueError("the recording does not state its frequency; give --shift instead")
        if abs(offset := args.frequency - centre) > room(modem):
            report(f"warning: --frequency is outside what was recorded at {centre:.10g} Hz")
            return None
        return float(offset / modem.sample_rate)

    return offset_at


def _receive(
    args: argparse.Namespace, modem: link, chunks: Iterator[Chunk], recording: Recording | None
) -> bool:
    """Returns whether all was received."""
    receiver = Receiver(modem, args.threads)
    survey, folder, reports = Survey(recording, report), _folder(args), 0
    limit = float("inf") if args.duration is None else args.duration * modem.sample_rate
    one_file = args.device is not None and folder is None
    with Listener(chunks) as listener, contextlib.ExitStack() as stack:
        out = folder or stack.enter_context(atomic_output(args.output))
        reception = Reception(out, report, raw=args.raw, in_place=not is_stream(args.output))
        heard = survey.watch(listener.chunks())
        if args.swap_iq:
            heard = ((centre, swapped(samples)) for centre, samples in heard)
        for samples in centred(heard, _tuner(args, modem)):
            for packet in receiver.push(samples):
                reception.add(packet.payload, _measures(packet, modem))
            due = survey.samples // (_QUIET_SECONDS * modem.sample_rate) > reports
            if due and recording is None and not reception.used:
                report(f"no packets yet; {survey.summary(receiver.heard)}")
                reports += 1
            if survey.samples >= limit or (one_file and reception.complete):
                break
        for packet in receiver.flush():
            reception.add(packet.payload, _measures(packet, modem))
        if listener.error:
            report(f"stopped early: {listener.error}")
        whole = reception.finish()
        if reception.foreign and not reception.used:
            report("no packet came from this version of pscc tx; --raw writes payloads as they are")
            raise _NothingReceivedError
        if not reception.used:
            seconds, summary = survey.samples / modem.sample_rate, survey.summary(receiver.heard)
            report(f"no packets found in {seconds:.2f} s; {summary}. To check:")
            for line in survey.advice(modem, receiver.heard):
                report(f"- {line}")
            raise _NothingReceivedError
        if args.raw and receiver.failed_bursts:  # without numbers, the only sign of a loss
            report(f"missing: bursts that were heard but not decoded ({receiver.failed_bursts})")
            whole = False
    return whole and listener.error is None


def _measures(packet: Packet, modem: link) -> str:
    # Programs read the lines of version 1, so those stay as they are.
    drift = f"drift {packet.drift_hz_per_s:+.1f} Hz/s, " if modem.version > 1 else ""
    return (
        f"start {packet.start}, offset {round(packet.offset_hz):+d} Hz, "
        f"{drift}Eb/N0 {packet.ebn0_db:.1f} dB"
    )
