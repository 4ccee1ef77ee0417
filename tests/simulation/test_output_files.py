# SPDX-License-Identifier: GPL-3.0-or-later
"""Output files are written whole or left as they were."""

import os
import stat

import pytest
from gnuradio.pscc.output import atomic_output, check_writable


def write(path, data=b"new"):
    with atomic_output(path) as file:
        file.write(data)


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "out"
    path.write_bytes(b"old")
    check_writable(path)
    with pytest.raises(TypeError):
        write(path, "not bytes")
    assert (path.read_bytes(), list(tmp_path.iterdir())) == (b"old", [path])


def test_a_link_is_written_through_and_the_mode_is_kept(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_bytes(b"old")
    target.chmod(0o604)
    link.symlink_to("target")
    write(link)
    assert link.is_symlink()
    assert (target.read_bytes(), stat.S_IMODE(target.stat().st_mode)) == (b"new", 0o604)


def test_a_new_file_gets_the_usual_mode_and_may_have_the_longest_name(tmp_path):
    (tmp_path / "usual").touch()
    write(tmp_path / ("x" * 255))
    assert (tmp_path / ("x" * 255)).stat().st_mode == (tmp_path / "usual").stat().st_mode


def test_a_fifo_is_written_to_and_not_replaced(tmp_path):
    fifo = tmp_path / "fifo"
    os.mkfifo(fifo)
    check_writable(fifo)  # must not wait for a reader
    with os.fdopen(os.open(fifo, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write(fifo)
        assert reader.read() == b"new"
    assert fifo.is_fifo()


def test_a_descriptors_file_is_appended_to(tmp_path):
    with (tmp_path / "log").open("ab", buffering=0) as log:
        log.write(b"old ")
        write(f"/dev/fd/{log.fileno()}")
    assert (tmp_path / "log").read_bytes() == b"old new"


@pytest.mark.parametrize("name", ["missing/out", ".", "folder/", "file/out", "loop", "x" * 256])
def test_an_impossible_path_is_named(tmp_path, name):
    (tmp_path / "file").touch()
    (tmp_path / "loop").symlink_to("loop")
    with pytest.raises(OSError, match="cannot write") as caught:
        check_writable(f"{tmp_path}/{name}")
    assert caught.value.filename == f"{tmp_path}/{name}"


@pytest.mark.skipif(os.geteuid() == 0, reason="root may write to any file")
def test_a_read_only_file_is_not_replaced(tmp_path):
    (tmp_path / "out").touch(0o444)
    with pytest.raises(PermissionError):
        write(tmp_path / "out")


def test_a_full_disk_is_blamed_on_the_output():
    with pytest.raises(OSError, match="/dev/full"), atomic_output("/dev/full") as file:
        file.write(b"x")
