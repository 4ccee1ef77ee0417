# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles the example flowgraphs with grcc, and checks what they do."""

import functools
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from grc import EXAMPLES, compile_flowgraph, load, run_script, running, wait_until


@pytest.fixture(scope="module")
def script(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    return functools.cache(lambda name: compile_flowgraph(EXAMPLES / f"{name}.grc", folder))


def printed_error_rate(done):
    return float(re.search(r"bit error rate (\S+)", done.stdout)[1])


def test_the_live_link_follows_its_slider(script):
    window = load(script("live_link"))
    window.set_symbol_rate(64e6)
    raw, decoded = window.raw_counter, window.decoded_counter
    with running(window):
        wait_until(lambda: decoded.bits() > 600_000)
        assert decoded.rate() == pytest.approx(1.04e-3, rel=0.4)
        assert raw.rate() == pytest.approx(stats.norm.sf((2 * 10**0.2 / 64) ** 0.5), rel=0.01)

        window._ebn0_db_win.d_widget.counter.setValue(8)
        wait_until(lambda: decoded.bits() > 200_000)
        assert decoded.errors() < 30  # only from symbols that were already on their way
        assert raw.rate() == pytest.approx(stats.norm.sf((2 * 10**0.8 / 64) ** 0.5), rel=0.01)
        wait_until(lambda: shows(window._raw_rate_win, r"0\.32\d+"))


def shows(widget, pattern):
    from PyQt5.QtWidgets import QLabel

    return any(re.search(pattern, label.text()) for label in widget.findChildren(QLabel))


def test_the_stock_modem_link_has_the_known_error_rate(script):
    done = run_script(script("stock_modem_link"))
    assert printed_error_rate(done) == pytest.approx(1.39e-2, rel=0.1)


@pytest.mark.parametrize("size", [0, 1, 7, 100_003])
def test_the_file_link_returns_any_file_byte_for_byte(script, tmp_path, size):
    sent, received = tmp_path / "sent 'é'.bin", tmp_path / "received.bin"
    sent.write_bytes(np.random.default_rng(size).bytes(size))
    received.write_bytes(b"an older, longer file")
    run_script(script("file_link"), "--input-file", sent, "--output-file", received)
    assert received.read_bytes() == sent.read_bytes()


def test_the_file_link_runs_as_it_is_and_its_noise_is_real(script):
    sent, received = Path("/etc/os-release"), script("file_link").with_name("received.bin")
    run_script(script("file_link"))
    assert received.read_bytes() == sent.read_bytes()
    run_script(script("file_link"), "--ebn0-db=-5")
    assert received.read_bytes() != sent.read_bytes()
