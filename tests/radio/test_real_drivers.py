# SPDX-License-Identifier: GPL-3.0-or-later
"""--device through Debian's own RTL-SDR and HackRF modules, over the stand-ins in drivers/."""

import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from gnuradio import pscc
from gnuradio.pscc.radio import device
from radio_bench import BUFFER, await_log, logged, put_on_air, run, said, started, transmitted

import grc

MESSAGE = np.random.default_rng(0).bytes(96)
LINK = pscc.link(pscc.code(1, 4), sample_rate=2e6)
OPTIONS = "--code 1,4 --sample-rate 2e6"
TX = f"tx {OPTIONS} --packet-bytes 32"
RADIO = "--frequency 433.92e6 --device driver="

each_receiver = pytest.mark.parametrize("driver", ["rtlsdr", "hackrf"])


@pytest.fixture(autouse=True)
def _message(tmp_path):
    (tmp_path / "message").write_bytes(MESSAGE)


def send(driver, packets=3):
    """Puts the first packets of MESSAGE on the air, one in every fourth buffer."""
    assert run(f"{TX} --gap 0 message sent.cf32") == 0
    bursts = np.fromfile("sent.cf32", np.complex64).reshape(3, -1)[:packets]
    put_on_air(np.pad(bursts, ((0, 0), (0, 4 * BUFFER - bursts.shape[1]))).ravel(), driver)


@pytest.mark.parametrize("link", ["--code 1,6", "--code turbo:1,5"])
def test_a_file_crosses_from_the_hackrf_to_the_rtl_sdr(plug_in, link):
    plug_in("hackrf")
    assert run(f"{TX} {link} {RADIO}hackrf --gain 20 --gap 0.05 message") == 0
    assert {"frequency 433920000", "start", "stop"} <= set(logged())
    put_on_air(np.trim_zeros(transmitted()), "rtlsdr")
    plug_in("rtlsdr")
    assert run(f"rx {OPTIONS} {link} {RADIO}rtlsdr --gain 30 out") == 0
    assert Path("out").read_bytes() == MESSAGE
    assert {"frequency 433920000", "manual_gain 1", "gain 300"} <= set(logged())
    assert logged()[-2:] == ["start", "stop"]


def test_the_hackrf_sends_each_sample_once_although_its_writes_time_out(plug_in):
    """They do at 1 MS/s, once the driver's two seconds of buffers are full."""
    plug_in("hackrf")
    Path("long").write_bytes(MESSAGE * 4)
    options = "--code 1,8 --sample-rate 1e6 --raw --packet-bytes 384"
    assert run(f"tx {options} {RADIO}hackrf long") == 0
    burst = pscc.modulate(pscc.link(pscc.code(1, 8)), MESSAGE * 4)
    expected, sent = np.trunc(burst.real.astype(float) * 127), np.rint(127 * transmitted().real)
    assert np.array_equal(sent[sent != 0], expected[expected != 0])


def test_direct_sampling_below_the_advertised_range_gets_a_warning(plug_in, capsys):
    send("rtlsdr")
    plug_in("rtlsdr")
    assert run(f"rx {OPTIONS} --device driver=rtlsdr,direct_samp=2 --frequency 14e6 out") == 0
    assert "warning: trying a frequency of 1.4e+07 Hz" in capsys.readouterr().err
    assert {"direct_sampling 2", "frequency 14000000", "manual_gain 0"} <= set(logged())
    assert Path("out").read_bytes() == MESSAGE


def test_a_rate_that_is_not_advertised_is_tried(plug_in, capsys):
    plug_in("hackrf")
    assert run(f"{TX} --sample-rate 12.5e6 {RADIO}hackrf message") == 0
    assert "warning: trying a sample rate of 1.25e+07 Hz" in capsys.readouterr().err
    assert "rate 12500000" in logged()
    plug_in("rtlsdr")
    assert run(f"rx {OPTIONS} --sample-rate 500e3 {RADIO}rtlsdr out") == 2
    assert "RTL-SDR does not support this sample rate" in capsys.readouterr().err


@each_receiver
def test_an_absent_radio_is_named(plug_in, driver, capsys):
    plug_in(driver, air="")
    assert run(f"rx {OPTIONS} {RADIO}{driver} out") == 2
    assert "check that it is plugged in" in capsys.readouterr().err.splitlines()[-1]


@each_receiver
def test_reception_goes_on_after_an_overflow(plug_in, driver, capfd):
    send(driver)
    plug_in(driver, overflow=4)
    assert run(f"rx {OPTIONS} {RADIO}{driver} out") == 0
    assert "sO" in capfd.readouterr().err
    assert Path("out").read_bytes() == MESSAGE


@each_receiver
def test_an_unplugged_receiver_keeps_what_has_arrived(plug_in, driver, capsys, monkeypatch):
    send(driver, packets=2)
    plug_in(driver, unplug=30)
    monkeypatch.setattr(device, "STALL_SECONDS", 2)
    assert run(f"rx {OPTIONS} {RADIO}{driver} out") == 1
    assert capsys.readouterr().err.endswith("is it unplugged?\nreceived 2 of 3; missing: 3\n")
    assert Path("out").read_bytes() == MESSAGE[:64]


def test_an_unplugged_transmitter_is_reported(plug_in, capsys, monkeypatch):
    plug_in("hackrf", unplug=5)
    monkeypatch.setattr(device, "STALL_SECONDS", 2)
    assert run(f"{TX} {RADIO}hackrf message") == 2
    assert capsys.readouterr().err.endswith("is it unplugged?\n")


@each_receiver
def test_ctrl_c_stops_the_receiver_and_keeps_what_has_arrived(plug_in, driver):
    send(driver, packets=2)
    plug_in(driver)
    with started("pscc", *f"rx {OPTIONS} {RADIO}{driver} out".split()) as process:
        grc.wait_until(lambda: "packet 1/3" in said() and "packet 2/3" in said())
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 1
    assert Path("out").read_bytes() == MESSAGE[:64]
    assert logged()[-1] == "stop"


def test_ctrl_c_works_before_the_rtl_sdrs_thread_has_begun(plug_in):
    plug_in("rtlsdr", late_ms=1500)
    with started("pscc", *f"rx {OPTIONS} {RADIO}rtlsdr out".split()) as process:
        await_log("thread")
        process.send_signal(signal.SIGINT)
        assert process.wait(60) in (1, 130)
    assert not Path("out").exists()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_a_live_packet_leaves_at_once_and_the_transmitter_ends_with_the_command(plug_in, stop):
    plug_in("hackrf")
    command = f"{TX} --raw {RADIO}hackrf -".split()
    with started("pscc", *command, stdin=subprocess.PIPE) as process:
        process.stdin.write(MESSAGE[:32])
        process.stdin.flush()
        grc.wait_until(lambda: Path("air").exists() and np.fromfile("air", np.int64).any())
        size = Path("air").stat().st_size
        grc.wait_until(lambda: Path("air").stat().st_size > size + 2 * BUFFER)
        process.send_signal(stop)
        assert process.wait(60) == (130 if stop == signal.SIGINT else -stop)
    await_log("stop")
    packets = pscc.demodulate(LINK, np.trim_zeros(transmitted()))
    assert [packet.payload for packet in packets] == [MESSAGE[:32]]
