# SPDX-License-Identifier: GPL-3.0-or-later
import re

import pytest
from gnuradio import pscc
from scipy import stats

from grc import ROOT, run_script


def test_the_demo_shows_the_message_and_true_figures():
    printed = run_script(ROOT / "apps/demo.py").stdout

    def figure(name):
        return float(re.search(rf"{name}: +(\S+)", printed)[1])

    uncoded, decoded = printed.split("With the (1, 6) code")
    line = "Position 78.22 N, 15.65 E. Wind 19 knots from the north-east."
    assert line in decoded
    assert line not in uncoded
    snr = 2 * 10**0.3
    assert figure("Uncoded bit error rate") == pytest.approx(stats.norm.sf(snr**0.5), rel=0.03)
    assert figure("Raw symbol error rate") == pytest.approx(stats.norm.sf((snr / 64) ** 0.5), 0.01)
    assert figure("Decoded bit error rate") == pytest.approx(1.05e-4, rel=0.7)
    assert figure("Decoding speed") > 0
    assert pscc.vector_target() in printed
