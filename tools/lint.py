# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks the style and types of the given files, or of every file. Run it as `./run lint`."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = Path("python/pscc")
RUFF = [sys.executable, "-m", "ruff"]


def passes(*command: str | Path) -> bool:
    """Run a checker, and show its output in one piece if it fails."""
    result = subprocess.run(
        command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    )
    if result.returncode:
        print(result.stdout, end="", flush=True)
    return result.returncode == 0


def project_files(paths: list[Path]) -> list[Path]:
    """The files under these paths that git does not ignore, relative to the checkout."""
    git = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", "--"]
    listing = subprocess.check_output([*git, *(p.resolve() for p in paths)], cwd=ROOT, text=True)
    return [Path(name) for name in listing.split("\0") if (ROOT / name).is_file()]


def written_in(language: bytes, suffixes: set[str], files: list[Path]) -> list[Path]:
    """The files with one of these suffixes, and the scripts whose first line names the language."""
    return [
        file
        for file in files
        if file.suffix in suffixes
        or (not file.suffix and re.match(b"#!.*" + language, (ROOT / file).read_bytes()))
    ]


def mypy(files: list[Path], build: Path) -> bool:
    """Check the package under its real name, inside a `gnuradio` whose other parts are untyped."""
    with tempfile.TemporaryDirectory() as folder:
        parent = Path(folder, "gnuradio")
        parent.mkdir()
        stub = "from typing import Any\ndef __getattr__(name: str) -> Any: ...\n"
        (parent / "__init__.pyi").write_text(stub)
        (parent / "pscc").symlink_to(ROOT / PACKAGE)
        named = [
            parent / "pscc" / file.relative_to(PACKAGE) if PACKAGE in file.parents else file
            for file in files
        ]
        command = [sys.executable, "-m", "mypy", f"--cache-dir={build / 'mypy'}"]
        return passes("env", "-u", "PYTHONPATH", f"MYPYPATH={folder}", *command, *named)


def translation_units(files: list[Path], folder: Path) -> list[Path]:
    """Join the files of each layer in one, as clang-tidy spends most of its time on the headers."""
    units: list[Path] = []
    layers: dict[Path, list[Path]] = {}
    for file in files:
        # A file with vector code includes itself once for each target.
        if file.parts[0] == "lib" and "foreach_target" not in (ROOT / file).read_text():
            layers.setdefault(Path(*file.parts[:2]), []).append(file)
        else:
            units.append(file)
    for layer, members in layers.items():
        # The static analyser follows included sources only from a file of this name.
        unit = folder / layer / "UnifiedSource.cc"
        unit.parent.mkdir(parents=True)
        unit.write_text("".join(f'#include "{ROOT / file}" // NOLINT\n' for file in members))
        units.insert(0, unit)
    return units


def clang_tidy(files: list[Path], build: Path) -> bool:
    """Check on all cores. A file that the build leaves out borrows a neighbour's flags."""
    flags = [f"-I{ROOT / folder}" for folder in ("include", "lib")]
    # A kernel is one source for every vector target, so checking two of them is enough.
    flags += ["-UHWY_DISABLED_TARGETS", "-DHWY_DISABLED_TARGETS=~(HWY_AVX2|HWY_EMU128|HWY_SCALAR)"]
    command = ["clang-tidy", "--quiet", f"-p={build}", f"--config-file={ROOT / '.clang-tidy'}"]
    command += [f"--extra-arg={flag}" for flag in flags]
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        units = translation_units(files, Path(folder))
        return all(list(pool.map(lambda unit: passes(*command, unit), units)))


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run lint", usage="%(prog)s [--quick] [FILES]")
    parser.add_argument("build", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("files", type=Path, nargs="*", help="files or folders (default: all)")
    parser.add_argument("--quick", action="store_true", help="leave out clang-tidy")
    args = parser.parse_intermixed_args()
    for path in args.files:
        if not path.exists() or not path.resolve().is_relative_to(ROOT):
            parser.error(f"not in the checkout: {path}")

    files = project_files(args.files)
    python = written_in(b"python", {".py", ".pyi"}, files)
    cpp = [file for file in files if file.suffix in {".cc", ".h"}]
    checks: list[tuple[str, list[Path], Callable[[list[Path]], bool]]] = [
        ("ruff check", python, lambda f: passes(*RUFF, "check", *f)),
        ("ruff format", python, lambda f: passes(*RUFF, "format", "--diff", *f)),
        ("clang-format", cpp, lambda f: passes("clang-format", "--dry-run", "--Werror", *f)),
        (
            "shellcheck",
            written_in(rb"\b(ba)?sh\b", {".sh"}, files),
            lambda f: passes("shellcheck", "--external-sources", *f),
        ),
        ("mypy", [f for f in python if f.parts[0] != "tests"], lambda f: mypy(f, args.build)),
        (
            "clang-tidy",
            [f for f in cpp if f.suffix == ".cc" and not args.quick],
            lambda f: clang_tidy(f, args.build),
        ),
    ]
    failed = False
    for name, chosen, check in checks:
        if chosen:
            passed = check(chosen)
            print(f"{name}: {len(chosen)} files, {'ok' if passed else 'FAILED'}", flush=True)
            failed |= not passed
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
