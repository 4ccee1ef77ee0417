# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams samples from and to a radio, whose driver runs in another process."""

import contextlib
import json
import os
import queue
import select
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass
from io import FileIO

import numpy as np

from . import driver
from .samples import Samples

STALL_SECONDS = 5

_POLL_SECONDS = 0.01
_SAMPLE_BYTES = 8
# Closing a stream discards what has not been sent, so this much silence follows the last burst.
# A HackRF has up to 20 buffers of 131,072 samples on their way: 16 in its driver, and 4 in USB.
_DRAIN_SAMPLES = 3 << 20


@dataclass(frozen=True)
class Radio:
    """A device and how to set it. A gain or an antenna of None is left to the device."""

    device: str  # SoapySDR's arguments, such as "driver=rtlsdr", or just the driver's name
    sample_rate: float
    frequency: float
    gain: float | None = None
    antenna: str | None = None


@contextlib.contextmanager
def receiving(radio: Radio, report: Callable[[str], None]) -> Iterator[Iterator[Samples]]:
    """Starts a radio, and gives its endless samples. `report` gets what the driver says meanwhile.

    Raises ValueError if the radio cannot be set. The samples raise OSError if it stops.
    """
    with _running(radio, report, transmit=False) as (pipe, _):
        yield _read(pipe)


def transmit(radio: Radio, chunks: Iterable[Samples], report: Callable[[str], None]) -> None:
    """Sends the arrays without a break. After an empty one, it sends silence while it waits.

    The stream is continuous and untagged. gr-soapy's sink can drop tagged bursts, and SoapyHackRF
    holds back the end of each until more samples fill its buffer.
    """
    with _running(radio, report, transmit=True) as (pipe, process):
        with _Feed(pipe, idle_samples=round(4 * _POLL_SECONDS * radio.sample_rate)) as feed:
            for samples in chunks:
                feed.put(samples)
            feed.put(np.zeros(_DRAIN_SAMPLES, np.complex64))
            feed.finish()
        pipe.close()
        with contextlib.suppress(subprocess.TimeoutExpired):  # only silence is left
            process.wait(STALL_SECONDS)


@contextlib.contextmanager
def _running(
    radio: Radio, report: Callable[[str], None], *, transmit: bool
) -> Iterator[tuple[FileIO, subprocess.Popen[bytes]]]:
    """Gives our end of the pipe of samples, and the driver's process."""
    if not radio.device.strip():
        raise ValueError("a device is named by its driver, such as driver=rtlsdr, got ''")
    arguments = radio.device if "=" in radio.device else f"driver={radio.device}"
    with contextlib.ExitStack() as stack:
        ours, theirs = _pipe(stack)[:: -1 if transmit else 1]
        lifeline, held = _pipe(stack)
        console = stack.enter_context(FileIO(os.dup(2) if sys.stderr else os.devnull, "w"))
        given = {"samples": theirs, "lifeline": lifeline, "console": console}
        descriptors = {name: file.fileno() for name, file in given.items()}
        job = asdict(radio) | descriptors | {"device": arguments, "transmit": transmit}
        process = subprocess.Popen(
            [sys.executable, driver.__file__, json.dumps(job)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            pass_fds=list(descriptors.values()),
            start_new_session=True,  # Ctrl-C is for us to act on
        )
        stack.enter_context(process)
        stack.callback(process.kill)
        theirs.close()
        _await_start(process, arguments, report)
        try:
            yield ours, process
        finally:
            held.close()
            _drain_until_exit(ours, process)


def _pipe(stack: contextlib.ExitStack) -> list[FileIO]:
    ends = zip(os.pipe(), "rw", strict=True)
    return [stack.enter_context(FileIO(descriptor, mode)) for descriptor, mode in ends]


def _await_start(
    process: subprocess.Popen[bytes], arguments: str, report: Callable[[str], None]
) -> None:
    assert process.stdout
    for data in process.stdout:
        line = data.decode(errors="replace").strip()
        if driver.STARTED in line:
            return
        if failure := driver.FAILED.match(line):
            cause = failure[1]
            break
        report(line)
    else:
        late = process.wait() == -signal.SIGALRM
        cause = "its driver " + ("does not answer" if late else f"ended with {process.returncode}")
    raise ValueError(f"cannot open the device {arguments!r}: {cause}")


def _drain_until_exit(pipe: FileIO, process: subprocess.Popen[bytes]) -> None:
    """Lets the driver switch its radio off, which it cannot do while it waits for the pipe."""
    if not pipe.closed and pipe.readable():
        with contextlib.suppress(OSError):
            for _ in _read(pipe):
                pass
    pipe.close()
    with contextlib.suppress(subprocess.TimeoutExpired):
        process.wait(driver.STOP_SECONDS + 1)


def _read(pipe: FileIO) -> Iterator[Samples]:
    data = b""
    while select.select([pipe], [], [], STALL_SECONDS)[0]:
        if not (block := pipe.read(1 << 16)):
            raise OSError("the device's driver has ended")
        data += block
        if count := len(data) // _SAMPLE_BYTES:
            yield np.frombuffer(data, np.complex64, count)
        data = data[count * _SAMPLE_BYTES :]
    raise OSError(f"the device has given no samples for {STALL_SECONDS} s: is it unplugged?")


class _Feed:
    """Writes arrays to a pipe from a thread of its own, and silence in the pauses."""

    def __init__(self, pipe: FileIO, idle_samples: int) -> None:
        os.set_blocking(pipe.fileno(), False)
        self._pipe = pipe
        self._idle = np.zeros(idle_samples, np.complex64)
        self._queue: queue.Queue[Samples | None] = queue.Queue(8)
        self._error: OSError | None = None
        self._cancelled = False
        self._thread = threading.Thread(target=self._run)

    def __enter__(self) -> "_Feed":
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._cancelled = True
        self._thread.join()

    def put(self, samples: Samples | None) -> None:
        """Raises OSError if the radio has stopped."""
        while not self._error:
            with contextlib.suppress(queue.Full):
                return self._queue.put(samples, timeout=_POLL_SECONDS)
        raise self._error

    def finish(self) -> None:
        """Waits until all has been written."""
        self.put(None)
        while self._thread.is_alive():
            self._thread.join(_POLL_SECONDS)
        if self._error:
            raise self._error

    def _run(self) -> None:
        paused = True
        try:
            while not self._cancelled:
                try:
                    samples = self._queue.get(timeout=_POLL_SECONDS)
                except queue.Empty:
                    if paused:
                        self._write(self._idle)
                    continue
                if samples is None:
                    return
                self._write(samples)
                paused = not samples.size
        except BrokenPipeError:
            self._error = OSError("the device's driver has ended")
        except OSError as error:
            self._error = error

    def _write(self, samples: Samples) -> None:
        data, waited = samples.view(np.uint8).data, 0.0
        while data and not self._cancelled:
            if select.select([], [self._pipe], [], _POLL_SECONDS)[1]:
                data, waited = data[self._pipe.write(data) or 0 :], 0
            elif (waited := waited + _POLL_SECONDS) > STALL_SECONDS:
                raise OSError(
                    f"the device has taken no samples for {STALL_SECONDS} s: is it unplugged?"
                )
