# SPDX-License-Identifier: GPL-3.0-or-later
"""The examples of streams and frames, as shipped and after a newcomer's first edits."""

import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from companion import errors, generate, platform

import grc

PRESETS = grc.code_presets()
TEXT = "Hi.\nEach line is one frame,\nas long or as short as it needs to be.\n"


def script(name, folder, **edits):
    return generate(grc.edited_example(name, folder, **edits), folder)


def send_file(path, sent, **parameters):
    received = path.with_name("received.bin")
    received.write_bytes(b"an older, longer file")
    top = grc.load(path, input_file=str(sent), output_file=str(received), **parameters)
    top.run()
    return received.read_bytes()


@pytest.mark.parametrize(
    ("preset", "size"),
    [*((preset, 301) for preset in PRESETS), ("1,6", 0), ("1,6", 1), ("1,6", 100_003)],
)
def test_the_file_link_returns_any_file_byte_for_byte(tmp_path, preset, size):
    sent = tmp_path / "sent 'é'.bin"
    sent.write_bytes(np.random.default_rng(size).bytes(size))
    assert (
        send_file(script("file_link", tmp_path, code={"preset": preset}), sent) == sent.read_bytes()
    )


def test_the_file_link_runs_as_it_is_and_its_noise_is_real(tmp_path):
    path, sent = script("file_link", tmp_path), Path("/etc/os-release")
    assert grc.run_script(path).stderr == ""
    assert path.with_name("received.bin").read_bytes() == sent.read_bytes()
    assert send_file(path, sent, ebn0_db=-5) != sent.read_bytes()


@pytest.mark.parametrize(
    ("input_file", "message"),
    [("kept", "would overwrite"), ("alias", "would overwrite"), ("missing", "can be read")],
)
def test_the_file_link_refuses_before_it_empties_a_file(tmp_path, input_file, message):
    (tmp_path / "kept").write_text("precious")
    (tmp_path / "alias").symlink_to("kept")
    command = [
        sys.executable,
        script("file_link", tmp_path),
        "--output-file",
        "kept",
        "--input-file",
        input_file,
    ]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    (line,) = done.stderr.splitlines()
    assert (done.returncode, (tmp_path / "kept").read_text()) == (1, "precious")
    assert message in line


def test_companion_shows_the_same_refusal(tmp_path):
    path = grc.edited_example("file_link", tmp_path, output_file={"value": "/etc/os-release"})
    assert "would overwrite" in "".join(errors(platform().make_flow_graph(str(path))))


def printed_by(name, folder, **edits):
    output = folder / "console"
    top = grc.load(script(name, folder, console={"file": f'"{output}"'}, **edits))
    top.run()
    return output.read_text()


def test_the_tagged_stream_link_prints_its_lines(tmp_path):
    assert grc.run_script(script("tagged_stream_link", tmp_path)).stdout == TEXT


@pytest.mark.parametrize("preset", PRESETS)
def test_the_tagged_stream_link_works_with_each_preset(tmp_path, preset):
    printed = printed_by("tagged_stream_link", tmp_path, code={"preset": preset})
    assert re.sub(" +\n", "\n", printed) == TEXT


def test_the_tagged_stream_link_takes_lines_of_any_length(tmp_path):
    lines = {"value": 'list((b"\\n", b"x" * 20000 + b"\\n") + (b"more\\n",) * 300)'}
    printed = printed_by("tagged_stream_link", tmp_path, lines=lines)
    assert printed.split() == ["x" * 20000] + ["more"] * 300


@pytest.mark.parametrize(
    "message", ["all systems nominal", "ok", "a longer message " * 100], ids=len
)
def test_the_ccsds_receiver_prints_every_frame_after_it_has_locked(tmp_path, message):
    printed = printed_by("ccsds_receiver", tmp_path, message={"value": repr(message.encode())})
    first = int(printed[6:8])
    assert 3 <= first <= 5
    assert printed == "".join(f"Frame {i:02}: {message}\n" for i in range(first, 20))


def error_rate_of(top):
    top.run()
    return 10 ** top.probe.level()


def test_the_stock_modem_link_has_the_known_error_rate(tmp_path):
    printed = grc.run_script(script("stock_modem_link", tmp_path)).stdout
    assert float(printed.split()[-1]) == pytest.approx(1.39e-2, rel=0.1)


@pytest.mark.parametrize(
    ("preset", "most"), [("3,4", 1e-2), ("ccsds", 2e-2), ("802.11-3/4", 0.2), ("turbo:1,3", 1e-4)]
)
def test_the_stock_modem_link_works_with_each_kind_of_code(tmp_path, preset, most):
    top = grc.load(script("stock_modem_link", tmp_path, code={"preset": preset}), bits=20_000)
    assert error_rate_of(top) < most


@pytest.mark.parametrize("preset", PRESETS)
def test_the_sync_link_takes_each_preset_but_a_turbo_code(tmp_path, preset):
    path = grc.edited_example("sync_link", tmp_path, code={"preset": preset})
    assert bool(errors(platform().make_flow_graph(str(path)))) == preset.startswith("turbo")


def test_the_sync_example_shows_its_quality_and_locks_again(tmp_path, capfd):
    top = grc.load(script("sync_link", tmp_path))
    from PyQt5.QtWidgets import QLineEdit

    console = []

    def has_printed(text):
        console.append(capfd.readouterr().out)
        return text in "".join(console)

    def shows(box, value, tolerance):
        text = box.findChildren(QLineEdit)[0].text()
        return text != "" and abs(float(text) - value) < tolerance

    with grc.running(top):
        grc.wait_until(lambda: has_printed("(inverted . #f)"))
        grc.wait_until(lambda: shows(top._ebn0_box_win, 4, 0.5))
        grc.wait_until(lambda: shows(top._error_rate_box_win, 0.39, 0.01))
        grc.wait_until(lambda: top.lock_light.numberControl.curState)
        top.set_polarity(-1)
        grc.wait_until(lambda: has_printed("(inverted . #t)"))
        top.set_ebn0_db(-20)
        grc.wait_until(lambda: not top.lock_light.numberControl.curState)
