# SPDX-License-Identifier: GPL-3.0-or-later
"""Check that Python, GNU Radio and Companion can all use this copy of gr-pscc.

Each finding comes with its fix. The exit status is 1 if there is a problem; a note is only advice.
"""

import argparse
import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from .._codec import vector_target, vector_targets
from .._version import __version__
from ..installation import GNURADIO_VERSION, PACKAGE, block_descriptions

EXAMPLES = """
pscc doctor
pscc doctor --fix
"""

REBUILD = "build and install gr-pscc again"


@dataclass(frozen=True)
class Finding:
    state: Literal["ok", "note", "PROBLEM"]
    text: str
    fix: str = ""
    repair: Callable[[], str] | None = None
    """What --fix does about it. Returns a line that says what it did."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--fix",
        action="store_true",
        help="make the blocks usable in Companion; writes only under your home folder",
    )


def run(args: argparse.Namespace) -> int:
    checks = {
        "Python": check_python,
        "libraries": check_libraries,
        "GNU Radio": check_gnuradio,
        "vector target": check_vector_target,
        "Companion": check_companion,
        "its blocks": check_blocks,
        "its Python": check_companions_python,
    }
    print(f"gr-pscc {__version__} in {PACKAGE}")
    healthy = True
    for subject, check in checks.items():
        finding = check()
        if args.fix and finding.repair:
            print(f"{'fixed':9}{subject:15}{finding.repair()}")
            finding = check()
        print(f"{finding.state:9}{subject:15}{finding.text}")
        if finding.fix:
            offer = "pscc doctor --fix, or " if finding.repair and not args.fix else ""
            print(f"{'':24}fix: {offer}{finding.fix}")
        healthy &= finding.state != "PROBLEM"
    return 0 if healthy else 1


def check_python() -> Finding:
    """A generated flowgraph starts with `env python3`, which need not be the Python running now."""
    first = shutil.which("python3")
    if first and _ask(first, "import gnuradio.gr; print('yes')"):
        return Finding("ok", sys.executable)
    return Finding(
        "note",
        f"{sys.executable}; the python3 first on PATH ({first}) has no GNU Radio",
        f"run your scripts and generated flowgraphs with {sys.executable}",
    )


def check_libraries() -> Finding:
    names = ["scipy", "matplotlib", "rich", "zfec"]
    if missing := [name for name in names if not importlib.util.find_spec(name)]:
        packages = " ".join(f"python3-{name}" for name in missing)
        return Finding("PROBLEM", f"missing: {', '.join(missing)}", f"apt-get install {packages}")
    return Finding("ok", ", ".join(names))


def check_gnuradio() -> Finding:
    from gnuradio import gr

    running = gr.version().removeprefix("v")
    # GNU Radio's binary interface changes with the third number.
    if running.split(".")[:3] != GNURADIO_VERSION.split(".")[:3]:
        return Finding("PROBLEM", f"{running}, but this is built for {GNURADIO_VERSION}", REBUILD)
    return Finding("ok", running)


def check_vector_target() -> Finding:
    try:
        target, best = vector_target(), vector_targets()[0]
    except ValueError as error:
        return Finding("PROBLEM", str(error), "unset PSCC_TARGET")
    if target != best:
        return Finding("note", f"{target}, though this processor has {best}", "unset PSCC_TARGET")
    if target == "scalar":
        return Finding("note", "scalar, the slowest", "use a 64-bit system with SSE4 or NEON")
    return Finding("ok", target)


def check_companion() -> Finding:
    program = shutil.which("gnuradio-companion")
    if not program:
        return Finding("note", "gnuradio-companion is not on PATH", "apt-get install gnuradio")
    if not _ask(_companions_python(), "import gi; gi.require_version('Gtk', '3.0'); print('yes')"):
        return Finding("note", "its window needs GTK 3", "apt-get install gir1.2-gtk-3.0")
    return Finding("ok", program)


def check_blocks() -> Finding:
    """Companion must read our block descriptions, and not those of another version."""
    ours = block_descriptions()
    if not ours:
        return Finding("PROBLEM", "this copy has lost its block descriptions", REBUILD)
    # Of two files for one block, Companion keeps the later.
    seen = {
        path.name: path
        for folder in _companion_config().block_paths
        for path in Path(folder).rglob("*pscc*.yml")
        if path.exists()
    }
    for path in ours:
        if path.name not in seen:
            fix = _export("GRC_BLOCKS_PATH", path.parent)
            return Finding("PROBLEM", "Companion cannot see them", fix, _copy_blocks)
        if (other := seen[path.name]).read_bytes() != path.read_bytes():
            return Finding(
                "PROBLEM",
                f"Companion reads another version's, in {other.parent}",
                "remove that version",
                _copy_blocks if other.parent == _users_blocks() else None,
            )
    return Finding("ok", f"in {seen[ours[0].name].parent}")


def check_companions_python() -> Finding:
    """Companion evaluates and runs flowgraphs with its own Python, never with a venv's."""
    python = _companions_python()
    found = _ask(python, "from gnuradio import pscc; print(pscc.__path__[0])")
    if found and Path(found).resolve() == PACKAGE:
        return Finding("ok", f"{python} imports this copy")
    if found:
        linked = Path(found).is_symlink()
        text = f"{python} imports another copy, in {Path(found).resolve()}"
        return Finding("PROBLEM", text, "remove that copy", _link_package if linked else None)
    fix = _export("PYTHONPATH", PACKAGE.parents[1])
    return Finding("PROBLEM", f"{python} cannot import gnuradio.pscc", fix, _link_package)


def _copy_blocks() -> str:
    folder = _users_blocks()
    folder.mkdir(parents=True, exist_ok=True)
    for stale in folder.glob("*pscc*.yml"):
        stale.unlink()
    for path in block_descriptions():
        shutil.copyfile(path, folder / path.name)
    return f"copied them to {folder}"


def _link_package() -> str:
    """Show Companion's Python this one package, and nothing else of a venv."""
    python = _companions_python()
    site = _ask(python, "import site; print(site.ENABLE_USER_SITE and site.USER_SITE or '')")
    if not site:
        raise ValueError(
            f"{python} reads no user packages; {_export('PYTHONPATH', PACKAGE.parents[1])}"
        )
    link = Path(site, "gnuradio", "pscc")
    link.parent.mkdir(parents=True, exist_ok=True)
    if link.is_symlink():
        link.unlink()
    link.symlink_to(PACKAGE)
    return f"linked {link} to this copy"


def _companion_config() -> Any:
    from gnuradio import gr
    from gnuradio.grc.core.Config import Config

    return Config(gr.version(), prefs=gr.prefs())


def _users_blocks() -> Path:
    return Path(_companion_config().hier_block_lib_dir, "pscc")


def _companions_python() -> str:
    """The interpreter that the first line of Companion's compiler names."""
    if compiler := shutil.which("grcc"):
        words = Path(compiler).read_bytes().partition(b"\n")[0].removeprefix(b"#!").split()
        for word in map(os.fsdecode, words):
            if "python" in word:
                return shutil.which(word) or word
    return sys.executable


def _ask(python: str, program: str) -> str:
    """What a program prints on another Python, or nothing if it fails."""
    result = subprocess.run(
        [python, "-c", program], stdin=subprocess.DEVNULL, capture_output=True, text=True
    )
    return result.stdout.strip() if result.returncode == 0 else ""


def _export(variable: str, folder: Path) -> str:
    return f"export {variable}={shlex.quote(str(folder))}"
