# SPDX-License-Identifier: GPL-3.0-or-later
"""pscc ber, and the frame that all commands share."""

import contextlib
import json
import os
import pty
import re
import shlex
import signal
import subprocess
import sys
import time
import warnings

import pytest
from gnuradio import pscc
from gnuradio.pscc.cli import info
from gnuradio.pscc.cli.ber import parse_values
from gnuradio.pscc.cli.main import COMMANDS, main

PSCC = [sys.executable, "-m", "gnuradio.pscc"]
QUICK = ["ber", "--code", "1,2", "--ebn0", "1"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("0:2:0.5", [0, 0.5, 1, 1.5, 2]),
        ("0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("0:1:0.4", [0, 0.4, 0.8]),
        ("-2:0", [-2, -1, 0]),
        ("1:-1:-1", [1, 0, -1]),
        ("-1.5, 2,3:4", [-1.5, 2, 3, 4]),
        ("2:2:1", [2]),
    ],
)
def test_a_range_includes_its_end(text, values):
    assert parse_values(text) == values


def test_the_command_gives_the_functions_counts_as_plain_lines(capsys):
    words = "ber --code 1,2 --code 2,2 --ebn0 -1:7:2 --errors 30 --seed 3 --baseline --max-bits 2e6"
    assert main([*words.split(), "--json", "out.json"]) == 0
    expected = pscc.simulate(
        [(1, 2), (2, 2)], range(-1, 8, 2), errors=30, seed=3, baseline=True, max_bits=2e6
    )
    assert pscc.load_results("out.json") == expected

    text = capsys.readouterr().out
    assert not re.search(r"[^ -~\n]", text)
    lines = text.splitlines()
    for line, point in zip(lines[4:19], expected.points, strict=True):
        ber = f"{point.ber:.2e}" if point.bit_errors else f"<{point.ber_high:.1e}"
        assert line.split()[:2] == [point.framing.label, f"{point.ebn0_db:.2f}"]
        assert line.split()[5] == ber
    needs = [f"{expected.curves[0].required_ebn0_db(ber):.2f}" for ber in (1e-3, 1e-5)]
    assert lines[-3].split() == ["(1,2)", needs[0], "dB", needs[1], "dB"]


def test_long_names_keep_the_columns_straight(capsys):
    assert main([*QUICK, "--code", "cdma2000-1/2", "--code", "turbo:1,2", "--errors", "2"]) == 0
    table = capsys.readouterr().out.splitlines()[3:7]
    assert [line.split()[0] for line in table] == ["code", "(1,2)", "cdma2000-1/2", "turbo:1,2"]
    assert len(set(map(len, table))) == 1


def test_a_warning_is_one_line(capsys, monkeypatch):
    monkeypatch.setattr(info, "run", lambda _: warnings.warn("odd\ninput", stacklevel=1) or 0)
    assert main(["info"]) == 0
    assert capsys.readouterr().err == "pscc info: warning: odd input\n"


def test_json_on_standard_output_stands_alone(capsys):
    assert main([*QUICK, "--json", "-"]) == 0
    out, err = capsys.readouterr()
    assert json.loads(out)["curves"][0]["points"][0]["frame_errors"] == 100
    assert "Eb/N0 needed" in err


def test_a_terminal_gets_a_progress_bar_and_its_cursor_back():
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen([*PSCC, *QUICK], stdout=theirs, env=environment) as process:
        os.close(theirs)
        screen = b""
        with contextlib.suppress(OSError):
            while chunk := os.read(ours, 4096):
                screen += chunk
    os.close(ours)
    assert process.returncode == 0
    assert b"0 of 1 points" in screen
    assert b"Eb/N0 needed" in screen
    assert screen.rindex(b"\x1b[?25h") > screen.rindex(b"\x1b[?25l")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_after_a_signal_the_same_command_ends_with_the_same_counts(tmp_path, stop):
    words = shlex.split("ber --code 1,6 --ebn0 0,9 --max-bits 1e7 --jobs 1 --json out.json")
    with subprocess.Popen(
        [*PSCC, *words],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        # A shell starts a background job with SIGINT ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        while process.poll() is None and not (tmp_path / "out.json").exists():
            time.sleep(0.005)
        process.send_signal(stop)
        complaint = process.stderr.read()
    if stop != signal.SIGKILL:
        assert process.returncode == 128 + stop
        assert complaint == "pscc ber: stopped; the same command goes on from here\n"
    part = pscc.load_results("out.json")
    assert part.points[0].frames > 0
    assert not part.complete

    assert main([*words, "--jobs", "2"]) == 0
    assert pscc.load_results("out.json") == pscc.simulate((1, 6), [0, 9], max_bits=1e7)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "name a command"),
        ("bre", "unknown command 'bre'"),
        ("ber --ebn0 1", "--code"),
        ("ber --code 1,2", "--ebn0"),
        ("ber --code 16 --ebn0 1", "K,DELTA"),
        ("ber --code 8,9 --ebn0 1", "at most 16"),
        ("ber --code 1,2 --ebn0 4:0:1", "step must lead"),
        ("ber --code 1,2 --ebn0 0:4:0", "step must lead"),
        ("ber --code 1,2 --ebn0 0:4:1e-9", "at most 1000"),
        ("ber --code 1,2 --ebn0 0:inf:1", "at most 1000"),
        ("ber --code 1,2 --ebn0 1:2:3:4", "'1:2:3:4'"),
        ("ber --code 1,2 --ebn0 nan", "got nan"),
        ("ber --code 1,2 --ebn0 1,,2", "'1,,2'"),
        ("ber --code 1,2 --ebn0 1 --errors 1.5", "whole number"),
        ("ber --code 1,2 --ebn0 1 --max-bits nan", "whole number"),
        ("ber --code 1,2 --ebn0 1 --frame-bits 0", "--frame-bits must be at least 1"),
        ("ber --code 1,2 --ebn0 1 --mode streaming", "'streaming'"),
        ("ber --code 1,2 --ebn0 1 --plot no/out.png", "no/out.png: cannot write"),
        ("ber --code 1,2 --ebn0 1 --json notes", "add --overwrite"),
        ("ber --code 1,2 --ebn0 1 --scheduler nowhere", "such as tcp://"),
        ("ber --code 1,2 --ebn0 1 --scheduler http://127.0.0.1:1", "such as tcp://"),
        ("ber --code 1,2 --ebn0 1 --fast", "--fast"),
        ("ber --code turbo:1,5 --ebn0 1 --fer-plot notes", "must end in"),
        ("info --code turbo:1,5 --fsm notes", "has two"),
        ("info --fsm notes", "needs a code"),
        ("info --code 1,2 --fsm notes --fsm-table no/table", "cannot write"),
        ("info --code 1,2 --terms 0", "at least 1"),
    ],
)
def test_a_mistake_gets_one_line_and_status_2(tmp_path, capsys, words, message):
    (tmp_path / "notes").write_text("mine")
    assert main(words.split()) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)])
def test_help_has_an_example(capsys, command):
    with pytest.raises(SystemExit, match="0"):
        main([*command, "--help"])
    examples = capsys.readouterr().out.partition("examples:\n")[2]
    assert " ".join(["pscc", *command]) in examples


def test_a_closed_pipe_ends_a_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*PSCC, *QUICK], stdout=writer, stderr=subprocess.PIPE, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (128 + signal.SIGPIPE, b"")
