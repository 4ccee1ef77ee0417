# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio flowgraphs in apps/, and their packet view."""

import functools
import os
import re
import signal
import sys
import time
from pathlib import Path

import companion
import numpy as np
import pmt
import pytest
from gnuradio import pscc
from radio_bench import BUFFER, await_log, logged, put_on_air, said, started, transmitted

import grc

APPS = grc.ROOT / "apps"
LINK = pscc.link(pscc.code(1, 6), sample_rate=2e6)


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    """Gives the script of a flowgraph in apps/."""
    folder = tmp_path_factory.mktemp("apps")
    return functools.cache(lambda name: companion.generate(APPS / f"{name}.grc", folder))


def rows(flowgraph):
    """The packet view as a list of dictionaries, the oldest first."""
    table = flowgraph.packets.widget
    columns = range(table.columnCount())
    return [
        {table.horizontalHeaderItem(c).text(): table.item(row, c).text() for c in columns}
        for row in reversed(range(table.rowCount()))
    ]


@pytest.mark.usefixtures("file_radio")
@pytest.mark.parametrize("options", [{}, {"code": "turbo:1,5"}], ids=["default", "turbo"])
def test_the_soapy_receiver_shows_packets(compiled, options):
    link = pscc.link(options.get("code", "1,6"), sample_rate=2e6)
    payloads = [b"<b>plain</b> text", b"\xff\x00"]
    np.concatenate([pscc.modulate(link, payload) for payload in payloads]).tofile("air")
    flowgraph = grc.load(
        compiled("pscc_soapy_rx"), driver="pscc_file", device_args="path=air", **options
    )
    with grc.running(flowgraph):
        grc.wait_until(lambda: len(rows(flowgraph)) == 2)
        flowgraph.packets._post(pmt.intern("in"), pmt.intern("not a PDU"))
        flowgraph.packets._post(pmt.intern("in"), pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(1, 65)))
        grc.wait_until(lambda: len(rows(flowgraph)) == 3)
    assert [row["Payload"] for row in rows(flowgraph)] == ["<b>plain</b> text", "ff 00", "A"]


def launch(script, *options):
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    return started(sys.executable, "-u", script, *options, env=environment)


def interrupt(process):
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0, said()


@pytest.mark.parametrize("driver", ["rtlsdr", "hackrf"])
@pytest.mark.parametrize("fault", [{"overflow": 4}, {"unplug": 30}], ids=str)
def test_the_soapy_receiver_runs_on_the_real_drivers(compiled, plug_in, driver, fault):
    bursts = [np.pad(pscc.modulate(LINK, word), (0, 4 * BUFFER)) for word in (b"one", b"two")]
    put_on_air(np.concatenate(bursts), driver)
    plug_in(driver, **fault)
    options = ["--driver", driver, "--antenna", "RX" if driver == "rtlsdr" else "TX/RX"]
    with launch(compiled("pscc_soapy_rx"), *options) as process:
        grc.wait_until(lambda: b"two".hex(" ") in said())
        if "unplug" in fault:
            await_log("unplugged")
        interrupt(process)
    assert "sO" in said() or "overflow" not in fault
    assert logged()[-1] == ("unplugged" if "unplug" in fault else "stop")


@pytest.mark.parametrize(
    ("message", "code"), [("Hello from gr-pscc", "1,6"), ("x" * 40, "1,6"), ("CQ", "turbo:1,5")]
)
def test_the_soapy_transmitter_delivers_every_message_through_the_hackrf(
    compiled, plug_in, message, code
):
    script = compiled("pscc_soapy_tx")
    # Three messages take the beacon's place, so that no later one pushes the last out.
    counted = Path("three_messages.py")
    counted.write_text(f"""
import runpy, time, pmt
script = runpy.run_path({str(script)!r})
class Three(script["pscc_soapy_tx"]):
    def start(self):
        self.msg_disconnect((self.beacon, "strobe"), (self.transmitter, "in"))
        super().start()
        for _ in range(3):
            self.transmitter._post(pmt.intern("in"), self.beacon.msg())
            time.sleep(0.3)
script["main"](Three)
""")
    plug_in("hackrf")
    link = pscc.link(code, sample_rate=2e6)
    length = 3 * np.trim_zeros(pscc.modulate(link, message.encode())).size

    def all_has_left():
        time.sleep(0.2)
        fours = np.fromfile("air", np.int64)  # of samples
        return 4 * np.count_nonzero(fours) > 0.99 * length and not fours[-100:].any()

    with launch(counted, "--message", message, "--code", code) as process:
        grc.wait_until(lambda: Path("air").exists() and all_has_left())
        interrupt(process)
    assert logged()[-1] == "stop"
    packets = pscc.demodulate(link, np.pad(np.trim_zeros(transmitted()), 10_000))
    assert [packet.payload.decode() for packet in packets] == [message] * 3


def test_the_soapy_transmitter_stops_after_its_radio_is_unplugged(compiled, plug_in):
    plug_in("hackrf", unplug=20)
    with launch(compiled("pscc_soapy_tx")) as process:
        await_log("unplugged")
        grc.wait_until(lambda: "TIMEOUT" in said())
        interrupt(process)


def test_the_uhd_flowgraphs_compile_and_agree_on_the_length_tag(compiled):
    """They are never run, because UHD would search for devices."""
    receiver, transmitter = (compiled(f"pscc_uhd_{way}").read_text() for way in ("rx", "tx"))
    compile(receiver, "receiver", "exec")
    compile(transmitter, "transmitter", "exec")
    assert "self.connect((self.radio, 0), (self.receiver, 0))" in receiver
    assert re.search(r'uhd\.usrp_sink\(.*?\),\s+"packet_len",\s+\)', transmitter, re.DOTALL)
    assert re.search(r'pscc\.burst_tx\(link, (length_tag=)?"packet_len", False\)', transmitter)
