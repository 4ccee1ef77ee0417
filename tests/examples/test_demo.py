# SPDX-License-Identifier: GPL-3.0-or-later
import re
import runpy
import sys

import pytest
from gnuradio import pscc
from scipy import stats

from grc import ROOT, run_script

DEMO = ROOT / "apps/demo.py"
BITS = 8 * 182


def figures(printed):
    """Symbols a bit, and the shares of wrong symbols and bits, for each link."""
    rows = re.findall(r"(\d+) +([\d.]+)% +([\d.]+)%", printed)
    return [(int(n), float(symbols) / 100, float(bits) / 100) for n, symbols, bits in rows]


def test_each_code_beats_the_one_before_at_equal_energy(tmp_path):
    bare = tmp_path / "bare.py"  # without the packages that `./run demo` does not install
    bare.write_text(
        "import runpy, sys\n"
        "sys.modules.update(scipy=None, matplotlib=None, zfec=None)\n"
        f"runpy.run_path({str(DEMO)!r}, run_name='__main__')\n"
    )
    printed = run_script(bare).stdout

    message = runpy.run_path(str(DEMO))["MESSAGE"].decode()
    shown = [re.sub(r"\n  ", "\n", part).split(":\n", 1)[1] for part in printed.split("\n\n")[1:5]]
    wrong = [sum(a != b for a, b in zip(message, text, strict=True)) for text in shown]
    assert wrong[0] > wrong[1] > wrong[2] > wrong[3] == 0

    sizes, symbols, bits = zip(*figures(printed), strict=True)
    assert sizes == (1, 2, 64, 64)
    for size, tail, rate in zip(sizes, (0, 6, 6, 0), symbols, strict=True):
        esn0 = 10**0.1 * BITS / (size * (BITS + tail))
        assert rate == pytest.approx(stats.norm.sf((2 * esn0) ** 0.5), abs=0.002)
    assert bits == pytest.approx((5.6e-2, 4.1e-2, 6.4e-3, 0), rel=0.2)
    assert pscc.vector_target() in printed


def test_the_option_sets_the_noise():
    uncoded = figures(run_script(DEMO, "--ebn0", 3).stdout)[0][2]
    assert uncoded == pytest.approx(stats.norm.sf((2 * 10**0.3) ** 0.5), rel=0.04)


def test_an_impossible_level_is_refused(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["demo", "--ebn0", "nan"])
    with pytest.raises(SystemExit, match="2"):
        runpy.run_path(str(DEMO), run_name="__main__")
    assert "nan" in capsys.readouterr().err
