# SPDX-License-Identifier: GPL-3.0-or-later
"""./run, on this checkout and on a tiny one whose packages and apt-get are made up."""

import os
import shutil
import subprocess
import zipfile
from pathlib import Path

import pytest
from gnuradio import pscc

from grc import ROOT

# Its build fails if another is running at the same time.
TINY_PROJECT = """
cmake_minimum_required(VERSION 3.18)
project(tiny NONE)
add_custom_command(OUTPUT built COMMAND mkdir busy COMMAND sleep 0.3 COMMAND rmdir busy
  COMMAND cp ${PROJECT_SOURCE_DIR}/source built DEPENDS source VERBATIM)
add_custom_target(tiny ALL DEPENDS built)
"""


def run(checkout, *arguments, **options):
    return subprocess.run([checkout / "run", *arguments], capture_output=True, text=True, **options)


def write_script(path, body):
    path.unlink(missing_ok=True)  # it may be a link to the real program
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)


@pytest.fixture
def programs(tmp_path, monkeypatch):
    """The only folder on PATH: every program but apt-get and sudo, and a python3 that is no use."""
    folder = tmp_path / "bin"
    folder.mkdir()
    write_script(folder / "python3", "exit 1")
    for place in filter(Path.is_dir, map(Path, os.get_exec_path())):
        for program in place.iterdir():
            if program.name not in ("apt-get", "sudo") and not os.path.lexists(
                folder / program.name
            ):
                (folder / program.name).symlink_to(program)
    monkeypatch.setenv("PATH", str(folder))
    monkeypatch.delenv("PSCC_NO_INSTALL", raising=False)
    return folder


@pytest.fixture
def tiny(tmp_path, programs):
    checkout = tmp_path / "my radio"
    shutil.copytree(ROOT / "tools", checkout / "tools")
    shutil.copy(ROOT / "run", checkout)
    (checkout / "CMakeLists.txt").write_text(TINY_PROJECT)
    (checkout / "source").write_text("first")
    (checkout / "tools/needs.txt").write_text("exec,test python3-numpy module numpy\n")
    return checkout


@pytest.fixture
def apt(programs):
    """An apt that only says what it is asked, and has version 0.16.0 of everything."""
    write_script(programs / "sudo", 'exec "$@"')
    write_script(programs / "apt-get", 'echo "apt-get $*"')
    write_script(
        programs / "apt-cache", 'echo "  Installed: (none)"; echo "  Candidate: 2:0.16.0-2"'
    )


def need(checkout, *lines):
    with (checkout / "tools/needs.txt").open("a") as needs:
        print(*lines, sep="\n", file=needs)


def test_exec_passes_on_the_folder_arguments_input_and_status(tmp_path):
    script = 'pwd; printf "[%s]" "$@"; cat; exit 7'
    result = run(ROOT, "exec", "sh", "-c", script, "-", "a b", "", "*", cwd=tmp_path, input="in")
    assert (result.returncode, result.stdout) == (7, f"{tmp_path}\n[a b][][*]in")


def test_exec_can_be_nested_and_uses_this_build_whatever_python3_is_first(programs, monkeypatch):
    monkeypatch.delenv("PYTHONPATH")
    script = "from gnuradio import pscc; print(pscc.__file__)"
    result = run(ROOT, "exec", ROOT / "run", "exec", "python3", "-c", script)
    assert result.stdout == f"{pscc.__file__}\n"


def test_this_build_wins_over_installed_blocks(tmp_path, monkeypatch):
    stale = (ROOT / "grc/pscc_decoder.block.yml").read_text() + "# another version\n"
    (tmp_path / "pscc_decoder.block.yml").write_text(stale)
    monkeypatch.setenv("GRC_BLOCKS_PATH", str(tmp_path))
    assert run(ROOT, "exec", "pscc", "doctor").returncode == 0


@pytest.mark.parametrize("arguments", [[], ["exec"], ["build"], ["setup", "more"]])
def test_a_wrong_command_shows_the_usage(arguments):
    result = run(ROOT, *arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.startswith("usage: ./run")


def test_set_up_speaks_on_stderr_and_only_when_it_has_work(tiny):
    first, second = (run(tiny, "exec", "cat", tiny / "build/built") for _ in range(2))
    assert (first.stdout, second.stdout) == ("first", "first")
    assert "building" in first.stderr
    assert second.stderr == ""


def test_two_at_once_take_turns(tiny):
    both = [
        subprocess.Popen([tiny / "run", "exec", "test", "-f", tiny / "build/built"]) for _ in "ab"
    ]
    assert [process.wait() for process in both] == [0, 0]


def test_a_copied_checkout_builds_its_own_sources(tiny, tmp_path):
    run(tiny, "exec", "true")
    copy = shutil.copytree(tiny, tmp_path / "copy", symlinks=True)
    (copy / "source").write_text("second")
    assert run(copy, "exec", "cat", copy / "build/built").stdout == "second"


def test_a_failed_build_stops_the_command(tiny):
    (tiny / "source").unlink()
    result = run(tiny, "exec", "echo", "ran")
    assert (result.returncode, result.stdout) == (1, "")


def test_only_what_the_command_lacks_is_installed_and_announced_first(tiny, apt):
    need(tiny, "exec lacking program lacking", "test unasked program unasked")
    result = run(tiny, "exec", "true")
    said, _, installed, *_ = result.stderr.splitlines()
    assert said.endswith("apt-get: lacking")
    assert installed.startswith("apt-get install")
    assert installed.endswith(" lacking")
    assert "unasked" not in result.stderr
    assert (result.returncode, result.stdout) == (1, "")  # as this apt-get installs nothing
    assert "still missing after the installation: lacking." in result.stderr


@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("exec lacking program lacking 1.0", "lacking 0.16.0 (it takes 1.0 or later)"),
        ("exec cmake program cmake 99.1", "(it takes 99.1 or later)"),
        ("exec libhwy-dev header hwy/highway.h 1.100 libhwy", "(it takes 1.100 or later)"),
        ("exec lacking program lacking 0.9", None),
    ],
)
def test_nothing_is_installed_where_a_package_is_too_old(tiny, apt, line, complaint):
    need(tiny, line, "exec other program other")
    said = run(tiny, "exec", "true").stderr
    assert ("apt-get install" in said) == (complaint is None)
    assert complaint is None or complaint in said


def test_under_conda_pip_serves_gnuradios_python_and_apt_is_left_alone(
    tiny, apt, programs, tmp_path, monkeypatch
):
    (tmp_path / "env/conda-meta").mkdir(parents=True)
    write_script(programs / "gnuradio-config-info", f"echo '{tmp_path}/env'")
    with zipfile.ZipFile(tmp_path / "lacking-1-py3-none-any.whl", "w") as wheel:
        wheel.writestr("lacking.py", "print('imported')")
        wheel.writestr("lacking-1.dist-info/METADATA", "Name: lacking\nVersion: 1\n")
        wheel.writestr("lacking-1.dist-info/WHEEL", "Wheel-Version: 1.0\nRoot-Is-Purelib: true\n")
        wheel.writestr("lacking-1.dist-info/RECORD", "")
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))

    need(tiny, "exec python3-lacking module lacking")
    assert run(tiny, "exec", "python3", "-m", "lacking").stdout == "imported\n"
    need(tiny, "exec libc6-dev header stdio.h")  # which only the system has
    said = run(tiny, "exec", "true").stderr
    assert said.endswith(f"into {tmp_path}/env, and run this again: libc6-dev\n")
    assert "apt-get" not in said


def test_a_gnuradio_without_companion_is_not_given_the_python_of_another(tmp_path, monkeypatch):
    write_script(tmp_path / "gnuradio-config-info", "")
    write_script(tmp_path / "python3", 'echo "$0"')
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    found = subprocess.check_output([ROOT / "tools/find-python"], text=True)
    assert found == f"{tmp_path}/python3\n"


def test_without_apt_the_missing_packages_are_named(tiny, monkeypatch):
    kinds = ["program", "header", "library", "module"]
    need(tiny, *(f"exec a-{kind} {kind} lacking" for kind in kinds))
    result = run(tiny, "exec", "echo", "ran")
    assert (result.returncode, result.stdout) == (1, "")
    assert result.stderr.endswith(": a-program a-header a-library a-module\n")

    monkeypatch.setenv("PSCC_NO_INSTALL", "1")
    assert run(tiny, "exec", "echo", "ran").stdout == "ran\n"
