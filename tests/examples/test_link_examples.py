# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles the example flowgraphs with grcc, and checks what they do."""

import functools
import re

import pytest
from scipy import stats

from grc import EXAMPLES, compile_flowgraph, load, running, wait_until


@pytest.fixture(scope="module")
def script(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    return functools.cache(lambda name: compile_flowgraph(EXAMPLES / f"{name}.grc", folder))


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
