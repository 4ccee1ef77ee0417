# SPDX-License-Identifier: GPL-3.0-or-later
"""Answers CMake's questions about an install prefix. Runs on GNU Radio's Python.

prefix.py site PREFIX                     the folder for Python packages, relative to PREFIX
prefix.py advise BIN SITE BLOCKS PREFIX   what to export so that those folders are searched
"""

import os
import shlex
import site
import sys
from collections.abc import Iterable
from pathlib import Path


def site_folders() -> list[str]:
    """Where this Python looks for packages, including folders that do not exist yet."""
    return [*site.getsitepackages(), site.getusersitepackages()]


def site_under(prefix: Path) -> Path:
    for folder in map(Path, site_folders()):
        if prefix in folder.parents and folder.relative_to(prefix).parts[0].startswith("lib"):
            return folder.relative_to(prefix)
    return Path("lib/python{}.{}/site-packages".format(*sys.version_info))


def advise(programs: str, packages: str, blocks: str, prefix: Path) -> None:
    from gnuradio import gr

    configured = [
        gr.prefs().get_string("grc", f"{scope}_blocks_path", "") for scope in ("global", "local")
    ]
    exports = [
        *export("PATH", prefix / programs, ["/usr/local/bin"]),
        *export("PYTHONPATH", prefix / packages, site_folders()),
        *export("GRC_BLOCKS_PATH", prefix / blocks, configured),
    ]
    if exports:
        print(f"-- {prefix} is off the search paths. To use gr-pscc from there, run:")
        print(*exports, sep="\n")


def export(variable: str, folder: Path, searched_anyway: Iterable[str]) -> list[str]:
    """The shell line that adds a folder to a search path, if it is needed."""
    searched = os.pathsep.join([os.environ.get(variable, ""), *searched_anyway]).split(os.pathsep)
    if folder.resolve() in (Path(entry).resolve() for entry in searched if entry):
        return []
    return [f'export {variable}={shlex.quote(str(folder))}"${{{variable}:+:${variable}}}"']


if __name__ == "__main__":
    question, *folders, last = sys.argv[1:]
    if question == "site":
        print(site_under(Path(last).absolute()))
    else:
        advise(folders[0], folders[1], folders[2], Path(last).absolute())
