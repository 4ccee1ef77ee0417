# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs commands, and watches the radios of conftest.py."""

import contextlib
import subprocess
from pathlib import Path

import numpy as np
from gnuradio.pscc.cli.main import main

import grc

BUFFER = 131_072  # samples, in both drivers


def run(line):
    """Runs pscc in this process, and returns its exit status."""
    return main(line.split())


def logged():
    """What the library beneath the driver has been asked to do."""
    return Path("log").read_text().splitlines()


def await_log(line):
    grc.wait_until(lambda: line in logged())


def transmitted():
    """What has left the HackRF."""
    values = np.fromfile("air", np.int8) if Path("air").exists() else np.zeros(0)
    return (values[: values.size // 2 * 2].astype(np.float32) / 127).view(np.complex64)


def put_on_air(samples, driver):
    """Has a radio hear these samples, with noise and a carrier offset, after two idle buffers."""
    samples = np.pad(samples, (2 * BUFFER, BUFFER))
    turned = samples * np.exp(2j * np.pi * 5e-4 * np.arange(samples.size))
    values = 20 * turned.view(float) + np.random.default_rng(0).normal(0, 10, 2 * samples.size)
    offset, dtype = (127.4, np.uint8) if driver == "rtlsdr" else (0, np.int8)
    np.rint(values + offset).astype(dtype).tofile("air")


@contextlib.contextmanager
def started(*command, **options):
    """Runs a command that writes all that it says to the file "said"."""
    with (
        Path("said").open("wb") as said,
        subprocess.Popen(command, stdout=said, stderr=said, **options) as process,
    ):
        try:
            yield process
        finally:
            process.kill()


def said():
    return Path("said").read_text(errors="replace")
