# SPDX-License-Identifier: GPL-3.0-or-later
"""`pscc doctor` and `pscc examples`. check.sh tries them on real installations too."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import pscc
from gnuradio.pscc.cli import doctor
from gnuradio.pscc.cli.main import main

from grc import EXAMPLES, ROOT, compile_flowgraph

SITE = Path(pscc.__path__[0]).parents[1]


def pscc_doctor(*arguments):
    """Runs it on a Python that finds the package by itself, as a venv's does."""
    program = (
        f"import runpy, sys; sys.path.insert(0, {str(SITE)!r}); "
        "runpy.run_module('gnuradio.pscc', run_name='__main__')"
    )
    command = [sys.executable, "-c", program, "doctor", *arguments]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.fixture
def hidden(tmp_path, monkeypatch):
    """A new home folder, in which Companion knows nothing of gr-pscc."""
    for name in [name for name in os.environ if name.startswith(("GR", "PYTHON", "XDG_"))]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(tmp_path))
    if "imports another copy" in pscc_doctor().stdout:
        pytest.skip("gr-pscc is installed on this machine, so it cannot be hidden")


def test_a_checkout_is_healthy():
    result = pscc_doctor()
    assert result.returncode == 0, result.stdout
    assert "PROBLEM" not in result.stdout


@pytest.mark.usefixtures("hidden")
def test_hidden_blocks_are_reported_with_their_fix(tmp_path):
    result = pscc_doctor()
    assert result.returncode == 1
    assert f"export GRC_BLOCKS_PATH={shlex.quote(str(ROOT / 'grc'))}" in result.stdout
    assert f"export PYTHONPATH={shlex.quote(str(SITE))}" in result.stdout
    assert not list(tmp_path.rglob("*pscc*"))


@pytest.mark.usefixtures("hidden")
def test_fix_lets_companion_use_the_blocks_and_renews_stale_ones(tmp_path):
    assert pscc_doctor("--fix").returncode == 0
    compile_flowgraph(EXAMPLES / "file_link.grc", tmp_path)

    [copy] = tmp_path.rglob("pscc_decoder.block.yml")
    copy.write_text("id: pscc_decoder\n")
    assert "another version" in pscc_doctor().stdout
    assert pscc_doctor("--fix").returncode == 0
    assert copy.read_text() == (ROOT / "grc" / copy.name).read_text()


def test_an_unknown_vector_target_is_a_problem(monkeypatch):
    monkeypatch.setenv("PSCC_TARGET", "abacus")
    result = pscc_doctor()
    assert result.returncode == 1
    assert "abacus" in result.stdout
    assert "fix: unset PSCC_TARGET" in result.stdout


def test_another_gnuradio_is_a_problem(monkeypatch):
    monkeypatch.setattr(doctor, "GNURADIO_VERSION", "3.9.0.0")
    assert doctor.check_gnuradio().state == "PROBLEM"


def test_a_foreign_python3_on_path_gets_a_note(tmp_path, monkeypatch):
    (tmp_path / "python3").symlink_to("/bin/false")
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    finding = doctor.check_python()
    assert finding.state == "note"
    assert sys.executable in finding.fix


def test_examples_lists_every_flowgraph(capsys):
    assert main(["examples"]) == 0
    listed = {line.split()[0] for line in capsys.readouterr().out.splitlines() if line[0] == " "}
    assert listed == {path.stem for path in [*EXAMPLES.glob("*.grc"), *ROOT.glob("apps/*.grc")]}


def test_examples_prints_a_path_or_the_choices(capsys):
    assert main(["examples", "live_link"]) == 0
    assert capsys.readouterr().out == f"{EXAMPLES / 'live_link.grc'}\n"
    assert main(["examples", "dead_link"]) == 2
    assert "live_link" in capsys.readouterr().err


def test_copying_examples_never_overwrites_an_edited_one(tmp_path):
    edited = tmp_path / "new" / "live_link.grc"
    assert main(["examples", "live_link", "--copy", str(edited.parent)]) == 0
    assert edited.read_bytes() == (EXAMPLES / edited.name).read_bytes()

    edited.write_text("mine")
    assert main(["examples", "--copy", str(edited.parent)]) == 2
    assert [path.read_text() for path in edited.parent.iterdir()] == ["mine"]
