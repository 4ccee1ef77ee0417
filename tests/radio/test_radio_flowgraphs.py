# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio flowgraphs in apps/, the loopback example, and their packet view."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import pscc

import grc

APPS = grc.ROOT / "apps"
LINK = pscc.link(pscc.code(1, 6), sample_rate=2e6)


def rows(flowgraph):
    """The packet view as a list of dictionaries, the oldest first."""
    table = flowgraph.packets.widget
    columns = range(table.columnCount())
    return [
        {table.horizontalHeaderItem(c).text(): table.item(row, c).text() for c in columns}
        for row in reversed(range(table.rowCount()))
    ]


@pytest.mark.usefixtures("file_radio")
def test_the_soapy_receiver_shows_packets(tmp_path):
    payloads = [b"<b>plain</b> text", b"\xff\x00"]
    np.concatenate([pscc.modulate(LINK, payload) for payload in payloads]).tofile("air")
    script = grc.compile_flowgraph(APPS / "pscc_soapy_rx.grc", tmp_path)
    flowgraph = grc.load(script, driver="pscc_file", device_args="path=air")
    with grc.running(flowgraph):
        grc.wait_until(lambda: len(rows(flowgraph)) == 2)
        flowgraph.packets._post(pmt.intern("in"), pmt.intern("not a PDU"))
        flowgraph.packets._post(pmt.intern("in"), pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(1, 65)))
        grc.wait_until(lambda: len(rows(flowgraph)) == 3)
    assert [row["Payload"] for row in rows(flowgraph)] == ["<b>plain</b> text", "ff 00", "A"]


@pytest.mark.usefixtures("file_radio")
def test_the_soapy_transmitter_ends_each_burst_at_the_driver(tmp_path, monkeypatch):
    script = grc.compile_flowgraph(APPS / "pscc_soapy_tx.grc", tmp_path)
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    # gr-soapy's sink never initialises its count of burst samples. This clears all new memory.
    monkeypatch.setenv("GLIBC_TUNABLES", "glibc.malloc.tcache_count=0:glibc.malloc.perturb=255")
    log = Path("sent.log")
    log.touch()

    def ends():
        return [int(end) for end in re.findall(r"end_burst (\d+)\n", log.read_text())]

    options = ["--driver", "pscc_file", "--device-args", "path=sent", "--message", "CQ"]
    with subprocess.Popen([sys.executable, script, *options]) as process:
        try:
            grc.wait_until(lambda: len(ends()) >= 2)
        finally:
            process.kill()
    length = LINK.burst_samples(2)
    assert ends()[:2] == [length, 2 * length]
    packets = pscc.demodulate(LINK, np.fromfile("sent", np.complex64, 2 * length))
    assert [packet.payload for packet in packets] == [b"CQ", b"CQ"]


def test_the_uhd_flowgraphs_compile_and_agree_on_the_length_tag(tmp_path):
    """They are never run, because UHD would search for devices."""
    receiver, transmitter = (
        grc.compile_flowgraph(APPS / f"pscc_uhd_{way}.grc", tmp_path).read_text()
        for way in ("rx", "tx")
    )
    compile(receiver, "receiver", "exec")
    compile(transmitter, "transmitter", "exec")
    assert "self.connect((self.radio, 0), (self.receiver, 0))" in receiver
    assert re.search(r'uhd\.usrp_sink\(.*?\),\s+"packet_len",\s+\)', transmitter, re.DOTALL)
    assert re.search(r'pscc\.burst_tx\(link, (length_tag=)?"packet_len"\)', transmitter)


def test_the_loopback_measures_what_its_sliders_set(tmp_path):
    flowgraph = grc.load(grc.compile_flowgraph(grc.EXAMPLES / "burst_loopback.grc", tmp_path))

    def latest(column):
        return float(rows(flowgraph)[-1][column])

    with grc.running(flowgraph):
        grc.wait_until(lambda: rows(flowgraph))
        assert latest("Eb/N0 (dB)") == pytest.approx(6, abs=1.5)
        assert latest("Offset (Hz)") == pytest.approx(2000, abs=10)
        flowgraph.set_ebn0_db(15)
        flowgraph.set_clock_ppm(-20)
        flowgraph.set_offset_hz(-4000)
        grc.wait_until(lambda: abs(latest("Offset (Hz)") + 4000) < 10)
        assert latest("Eb/N0 (dB)") == pytest.approx(15, abs=1.5)
    assert {row["Payload"] for row in rows(flowgraph)} == {flowgraph.payload.decode()}
