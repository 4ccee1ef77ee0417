# SPDX-License-Identifier: GPL-3.0-or-later
"""--device, through the real Soapy blocks and the driver in drivers/file_driver.cc."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio.pscc.cli import rx
from radio_bench import run

pytestmark = pytest.mark.usefixtures("file_radio")

MESSAGE = np.random.default_rng(0).bytes(600)
LINK = "--code 1,4 --sample-rate 1e6"
RADIO = "--device driver=pscc_file,path=air --frequency 433.92e6"


@pytest.fixture(autouse=True)
def _message(tmp_path):
    (tmp_path / "message").write_bytes(MESSAGE)


def record(options=""):
    assert run(f"tx {LINK} {options} message air") == 0


def settings():
    return Path("air.log").read_text().splitlines()


def test_the_receiver_sets_the_radio_and_stops_when_the_file_is_whole():
    record("--shift 300e3")
    assert run(f"rx {LINK} {RADIO} --shift 300e3 --gain 21 --antenna RX out") == 0
    assert Path("out").read_bytes() == MESSAGE
    assert settings() == ["rate 1000000", "frequency 433620000", "antenna RX", "agc 0", "gain 21"]


def test_an_overflow_costs_one_packet(capsys):
    record()
    device = "driver=pscc_file,path=air,overflow=200000"
    assert run(f"rx {LINK} {RADIO} --device {device} --duration 0.6 out") == 1
    assert capsys.readouterr().err.endswith("missing: 2\n")
    assert Path("out").read_bytes() == MESSAGE[:256] + bytes(256) + MESSAGE[512:]
    assert "agc 1" in settings()


def test_the_transmitter_sends_every_burst_whole():
    assert run(f"tx {LINK} {RADIO} --gain 7 --gap 0 message") == 0
    assert settings() == ["rate 1000000", "frequency 433920000", "gain 7"]
    assert run(f"tx {LINK} --gap 0 message recorded.cf32") == 0
    sent, recorded = (np.fromfile(name, np.complex64) for name in ("air", "recorded.cf32"))
    assert np.array_equal(sent[sent != 0], recorded[recorded != 0])


def test_a_radio_that_gives_no_packets_says_so_while_it_listens(capsys, monkeypatch):
    np.full(300_000, 0.1, np.complex64).tofile("air")
    monkeypatch.setattr(rx, "_QUIET_SECONDS", 0.1)
    assert run(f"rx {LINK} {RADIO} --duration 0.25 out") == 1
    assert capsys.readouterr().err.count("no packets yet; heard a level of -23 dB") == 2


def test_a_setting_outside_the_advertised_range_gets_a_warning(capsys):
    record()
    assert run(f"rx {LINK} {RADIO} --frequency 5e5 --gain 61 out") == 0
    error = capsys.readouterr().err
    assert "a frequency of 500000 Hz, though the driver advertises from 1e+06 to 6e+09" in error
    assert "warning: the driver advertises gains of 0 to 60 dB; using 60 for 61" in error
    assert {"frequency 500000", "gain 60"} <= set(settings())


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("--device pscc_file", "cannot open the device 'driver=pscc_file'"),
        ("--antenna dish", "dish"),
        ("--sample-rate 1000400", "runs at 1000000 samples a second"),
        ("--device driver=pscc_file,path=nowhere/air", "cannot stream"),
    ],
)
def test_a_setting_that_the_radio_lacks_gets_one_line(options, named, capfd):
    Path("out").write_text("precious")
    assert run(f"rx {LINK} {RADIO} {options} out") == 2
    (error,) = capfd.readouterr().err.splitlines()
    assert named in error
    assert Path("out").read_text() == "precious"
