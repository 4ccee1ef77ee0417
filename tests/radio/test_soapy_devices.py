# SPDX-License-Identifier: GPL-3.0-or-later
"""--device, through the real soapy.source and soapy.sink and the driver in file_driver.cc."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio.pscc.cli.main import main

pytestmark = pytest.mark.usefixtures("file_radio")

MESSAGE = np.random.default_rng(0).bytes(600)
LINK = "--code 1,4 --sample-rate 1e6"
RADIO = "--device driver=pscc_file,path=air --frequency 433.92e6"


@pytest.fixture(autouse=True)
def _message(tmp_path):
    (tmp_path / "message").write_bytes(MESSAGE)


def command(line, **options):
    return subprocess.run(
        ["pscc", *line.split()], capture_output=True, text=True, check=False, timeout=120, **options
    )


def record(options=""):
    assert main(f"tx {LINK} {options} message air".split()) == 0


def settings():
    return Path("air.log").read_text().splitlines()


def test_the_receiver_sets_the_radio_and_stops_when_the_file_is_whole():
    record("--shift 300e3")
    done = command(f"rx {LINK} {RADIO} --shift 300e3 --gain 21 --antenna RX out")
    assert done.returncode == 0, done.stderr
    assert Path("out").read_bytes() == MESSAGE
    assert settings() == ["rate 1000000", "frequency 433620000", "antenna RX", "agc 0", "gain 21"]


def test_an_overflow_costs_one_packet():
    record()
    done = command(f"rx {LINK} {RADIO} --device driver=pscc_file,path=air,overflow=200000 "
                   "--duration 0.6 out")  # fmt: skip
    assert done.returncode == 1
    assert done.stderr.endswith("missing: 2\n")
    assert Path("out").read_bytes() == MESSAGE[:256] + bytes(256) + MESSAGE[512:]
    assert "agc 1" in settings()


def test_the_transmitter_sends_every_burst_whole():
    done = command(f"tx {LINK} {RADIO} --gain 7 --gap 0 message")
    assert done.returncode == 0, done.stderr
    assert settings() == ["rate 1000000", "frequency 433920000", "gain 7"]
    assert main(f"tx {LINK} --gap 0 message recorded.cf32".split()) == 0
    sent, recorded = (np.fromfile(name, np.complex64) for name in ("air", "recorded.cf32"))
    assert np.array_equal(sent[sent != 0], recorded[recorded != 0])
    assert main(f"rx {LINK} air out".split()) == 0
    assert Path("out").read_bytes() == MESSAGE


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("--device pscc_file", "cannot open the device 'driver=pscc_file'"),
        ("--gain 61", "gain must be 0 to 60, got 61"),
        ("--frequency 433.92", "frequency must be 1e+06 to 6e+09, got 433.92"),
        ("--antenna dish", "dish"),
        ("--sample-rate 1000400", "runs at 1000000 samples a second"),
        ("--sample-rate 2e5 --chip-rate 5e4", "Unsupported sample rate"),
        ("--device driver=pscc_file,path=nowhere/air", "cannot stream"),
    ],
)
def test_a_setting_that_the_radio_lacks_gets_one_line(options, named):
    Path("out").write_text("precious")
    done = command(f"rx {LINK} {RADIO} {options} out")
    (error,) = done.stderr.splitlines()
    assert named in error
    assert (done.returncode, Path("out").read_text()) == (2, "precious")
