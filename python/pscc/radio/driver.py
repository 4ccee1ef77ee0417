# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a radio's driver through gr-soapy, as a script that device.py starts.

A driver may hang when it is stopped, crash when its radio is unplugged, or print to standard
output. In a process of its own, none of that reaches the packets or the user's Ctrl-C.

The one argument is a JSON object: the fields of a Radio, and these descriptors.

    samples   a pipe of complex floats, read if `transmit` is true and written otherwise
    lifeline  a pipe whose end means stop; it also ends if the parent dies
    console   where the driver's messages go once the stream runs

Until then they go to standard error, and end with STARTED, or with a line that matches FAILED.
"""

import ctypes
import json
import os
import re
import signal
import sys
import threading
from types import SimpleNamespace
from typing import Any

STARTED = "[the stream has started]"
# A stream is set up on a scheduler thread. If that fails, GNU Radio logs the cause and start()
# waits for ever, so its line counts as a failure too.
FAILED = re.compile(r"(?:failed|.*ERROR thread\[.*?>\]): (.*)")
STOP_SECONDS = 2
# When SoapyHackRF times out in a write that spans two of its buffers, it sends the first part
# twice. At 1 MS/s it times out on every buffer. Writes of this many samples never span two.
WRITE_SAMPLES = 4096

_START_SECONDS = 120  # some radios load their firmware first
_BACKLOG_SAMPLES = 1 << 22  # room for what arrives while a long burst is decoded


def main(job: SimpleNamespace) -> None:
    from gnuradio import blocks, gr, soapy

    signal.alarm(_START_SECONDS)
    flowgraph = gr.top_block("pscc")
    radio = _open(soapy.sink if job.transmit else soapy.source, job)
    size = gr.sizeof_gr_complex
    if job.transmit:
        radio.set_log_level("error")  # it warns of each wait for a full buffer
        pipe = blocks.file_descriptor_source(size * WRITE_SAMPLES, job.samples)
        flowgraph.connect(pipe, blocks.vector_to_stream(size, WRITE_SAMPLES), radio)
    else:
        radio.set_log_level("warn")
        radio.set_min_output_buffer(_BACKLOG_SAMPLES)
        flowgraph.connect(radio, blocks.file_descriptor_sink(size, job.samples))
    flowgraph.start()
    signal.alarm(0)
    print(STARTED, file=sys.stderr, flush=True)
    for stream in (1, 2):
        os.dup2(job.console, stream)

    def stop_with_parent() -> None:
        os.read(job.lifeline, 1)
        # SoapyRTLSDR never returns from a stop that comes before its thread has begun to read.
        signal.alarm(STOP_SECONDS)
        flowgraph.stop()

    threading.Thread(target=stop_with_parent, daemon=True).start()
    flowgraph.wait()


def _open(make: Any, job: SimpleNamespace) -> Any:
    try:
        radio = make(job.device, "fc32", 1, "", "", [""], [""])
    except Exception as error:  # a driver may throw anything
        raise ValueError(
            f"{error}; check that it is plugged in and that its SoapySDR module is installed: "
            "SoapySDRUtil --find"
        ) from error
    if _is_advertised("sample rate", job.sample_rate, radio.get_sample_rate_range(0)):
        radio.set_sample_rate(0, job.sample_rate)
    else:
        _force_sample_rate(job)
    rate = radio.get_sample_rate(0)
    if abs(rate - job.sample_rate) > 5e-6 * job.sample_rate:
        raise ValueError(
            f"it runs at {rate:.10g} samples a second when asked for {job.sample_rate:.10g}; "
            "ask for a rate that it has"
        )
    _is_advertised("frequency", job.frequency, radio.get_frequency_range(0))
    radio.set_frequency(0, job.frequency)
    if job.antenna is not None:
        radio.set_antenna(0, job.antenna)
    if not job.transmit and radio.has_gain_mode(0):
        radio.set_gain_mode(0, job.gain is None)
    if job.gain is not None:
        span = radio.get_gain_range(0)
        gain = min(max(job.gain, span.minimum()), span.maximum())  # gr-soapy ignores any other
        if gain != job.gain:
            _warn(
                f"the driver advertises gains of {span.minimum():g} to {span.maximum():g} dB; "
                f"using {gain:g} for {job.gain:g}"
            )
        radio.set_gain(0, gain)
    return radio


def _is_advertised(name: str, value: float, spans: list[Any]) -> bool:
    """Warns if it is not. Radios do more than their drivers say.

    The RTL-SDR's leaves out direct sampling, and the HackRF's every rate but whole megahertz.
    """
    if any(span.minimum() <= value <= span.maximum() for span in spans):
        return True
    if spans:
        low, high = min(span.minimum() for span in spans), max(span.maximum() for span in spans)
        extent = f"{'only some ' if low < value < high else ''}from {low:g} to {high:g}"
        _warn(f"trying a {name} of {value:g} Hz, though the driver advertises {extent}")
    return False


def _force_sample_rate(job: SimpleNamespace) -> None:
    """gr-soapy refuses such a rate, so ask SoapySDR itself, which shares the open device."""
    from gnuradio.soapy import soapy_python

    library = ctypes.CDLL(soapy_python.__file__)  # also finds what that is linked to
    library.SoapySDRDevice_makeStrArgs.restype = ctypes.c_void_p
    library.SoapySDRDevice_lastError.restype = ctypes.c_char_p
    device = ctypes.c_void_p(library.SoapySDRDevice_makeStrArgs(os.fsencode(job.device)))
    direction, channel = int(not job.transmit), ctypes.c_size_t(0)
    rate = ctypes.c_double(job.sample_rate)
    if not device or library.SoapySDRDevice_setSampleRate(device, direction, channel, rate):
        raise ValueError(library.SoapySDRDevice_lastError().decode(errors="replace"))
    library.SoapySDRDevice_unmake(device)


def _warn(text: str) -> None:
    print(f"warning: {text}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    try:
        main(SimpleNamespace(**json.loads(sys.argv[1])))
    except (RuntimeError, ValueError, ImportError) as failure:
        sys.exit(" ".join(["failed:", *str(failure).split()]))
