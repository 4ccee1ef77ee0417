# SPDX-License-Identifier: GPL-3.0-or-later
"""Streams samples from and to a radio through gr-soapy."""

import contextlib
import queue
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import gr, soapy

from .samples import Samples

_POLL_SECONDS = 0.01
_STALL_SECONDS = 10
# Closing a stream discards what the driver has not sent, so this much silence follows the last
# burst. It is more than the 15 buffers of 131,072 samples in the HackRF's driver.
_DRAIN_SAMPLES = 1 << 21


@dataclass(frozen=True)
class Radio:
    """A device and how to set it. A gain or an antenna of None is left to the device."""

    device: str  # SoapySDR's arguments, such as "driver=rtlsdr", or just the driver's name
    sample_rate: float
    frequency: float
    gain: float | None = None
    antenna: str | None = None


@contextlib.contextmanager
def receiving(radio: Radio) -> Iterator[Iterator[Samples]]:
    """Starts a radio, and gives its endless samples. Raises ValueError if it cannot be set."""
    source = _open(soapy.source, radio)
    if source.has_gain_mode(0):
        source.set_gain_mode(0, radio.gain is None)
    _set_gain(source, radio)
    _try_stream(source, radio)
    tap = _Tap()
    with _running(source, tap):
        try:
            yield tap.chunks()
        finally:
            tap.closed.set()


def transmit(radio: Radio, bursts: Iterable[Samples]) -> None:
    """Sends each array without a break, and silence while it waits for the next.

    The stream is continuous and untagged, because gr-soapy's sink starts with its count of burst
    samples uninitialised, and can drop tagged bursts that follow each other closely.
    """
    sink = _open(soapy.sink, radio)
    _set_gain(sink, radio)
    _try_stream(sink, radio)
    feed = _Feed(idle_samples=round(4 * _POLL_SECONDS * radio.sample_rate))
    with _running(feed, sink) as flowgraph:
        for burst in bursts:
            feed.put(burst)
        feed.put(np.zeros(_DRAIN_SAMPLES, np.complex64))
        feed.put(None)
        feed.wait_until_sent()
        flowgraph.wait()


def _open(make: Any, radio: Radio) -> Any:
    if not radio.device.strip():
        raise ValueError("a device is named by its driver, such as driver=rtlsdr, got ''")
    arguments = radio.device if "=" in radio.device else f"driver={radio.device}"
    try:
        block = make(arguments, "fc32", 1, "", "", [""], [""])
    except Exception as error:  # a driver may throw anything
        raise ValueError(
            f"cannot open the device {arguments!r} ({error}); check that it is plugged in and "
            "that its SoapySDR module is installed: SoapySDRUtil --find"
        ) from error
    with _named_errors(radio):
        block.set_sample_rate(0, radio.sample_rate)
        _check_range("frequency", radio.frequency, block.get_frequency_range(0))
        block.set_frequency(0, radio.frequency)
        if radio.antenna is not None:
            block.set_antenna(0, radio.antenna)
        rate = block.get_sample_rate(0)
    if abs(rate - radio.sample_rate) > 5e-6 * radio.sample_rate:
        raise ValueError(
            f"the device runs at {rate:.10g} samples a second when asked for "
            f"{radio.sample_rate:.10g}; ask for a rate that it has"
        )
    return block


def _set_gain(block: Any, radio: Radio) -> None:
    if radio.gain is not None:
        with _named_errors(radio):
            # gr-soapy would only log a gain that is out of range, and go on with another.
            _check_range("gain", radio.gain, [block.get_gain_range(0)])
            block.set_gain(0, radio.gain)


def _try_stream(block: Any, radio: Radio) -> None:
    """A stream that failed on a scheduler thread would leave top_block.start() waiting for ever."""
    with _named_errors(radio):
        block.start()
        block.stop()


def _check_range(name: str, value: float, ranges: list[Any]) -> None:
    if ranges and not any(span.minimum() <= value <= span.maximum() for span in ranges):
        spans = " or ".join(f"{span.minimum():g} to {span.maximum():g}" for span in ranges)
        raise ValueError(f"the {name} must be {spans}, got {value:g}")


@contextlib.contextmanager
def _named_errors(radio: Radio) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError) as error:
        raise ValueError(f"device {radio.device!r}: {error}") from error


@contextlib.contextmanager
def _running(source: Any, sink: Any) -> Iterator[Any]:
    flowgraph = gr.top_block("pscc")
    flowgraph.connect(source, sink)
    flowgraph.start()
    try:
        yield flowgraph
    finally:
        flowgraph.stop()
        flowgraph.wait()


class _Tap(gr.sync_block):
    """Hands a flowgraph's samples to another thread."""

    def __init__(self) -> None:
        super().__init__("pscc_tap", in_sig=[np.complex64], out_sig=None)
        self.closed = threading.Event()
        # Room for what arrives while a long burst is decoded: at most 64 MiB.
        self._queue: queue.Queue[Samples] = queue.Queue(1024)

    def work(self, input_items: list[Samples], _: object) -> int:
        samples = input_items[0].copy()
        while not self.closed.is_set():
            with contextlib.suppress(queue.Full):
                self._queue.put(samples, timeout=_POLL_SECONDS)
                break
        return len(samples)

    def chunks(self) -> Iterator[Samples]:
        while True:
            try:
                yield self._queue.get(timeout=_STALL_SECONDS)
            except queue.Empty:
                raise OSError(f"the device has given no samples for {_STALL_SECONDS} s") from None


class _Feed(gr.sync_block):
    """Plays arrays from another thread into a flowgraph, until it is given None."""

    def __init__(self, idle_samples: int) -> None:
        super().__init__("pscc_feed", in_sig=None, out_sig=[np.complex64])
        self._queue: queue.Queue[Samples | None] = queue.Queue(2)
        self._idle = np.zeros(idle_samples, np.complex64)
        self._rest = self._idle
        self._calls = 0
        self._ended = threading.Event()

    def work(self, _: object, output_items: list[Samples]) -> int:
        self._calls += 1
        if not self._rest.size:
            try:
                following = self._queue.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                following = self._idle
            if following is None:
                self._ended.set()
                return -1  # WORK_DONE
            self._rest = following
        count = min(self._rest.size, output_items[0].size)
        output_items[0][:count] = self._rest[:count]
        self._rest = self._rest[count:]
        return count

    def put(self, samples: Samples | None) -> None:
        while True:
            calls = self._calls
            try:
                return self._queue.put(samples, timeout=_STALL_SECONDS)
            except queue.Full:
                self._check_progress(calls)

    def wait_until_sent(self) -> None:
        calls = self._calls
        while not self._ended.wait(_STALL_SECONDS):
            self._check_progress(calls)
            calls = self._calls

    def _check_progress(self, calls: int) -> None:
        if self._calls == calls:
            raise OSError(f"the device has taken no samples for {_STALL_SECONDS} s")
