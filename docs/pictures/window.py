# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a Qt flowgraph off screen for a while, and saves a picture of its window."""

import argparse
import os
import runpy
import subprocess
import tempfile
from pathlib import Path

from PyQt5.QtCore import QTimer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("flowgraph", type=Path, help="a .grc file, named after its ID")
    parser.add_argument("picture", type=Path)
    parser.add_argument("--seconds", type=int, default=10, help="how long it runs first")
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as folder:
        compiler = ["grcc", "--output", folder, str(args.flowgraph)]
        subprocess.run(compiler, stdout=subprocess.DEVNULL, check=True)
        # With settings of its own, the window opens at its default size.
        os.environ.update(QT_QPA_PLATFORM="offscreen", XDG_CONFIG_HOME=folder)
        script = runpy.run_path(f"{folder}/{args.flowgraph.stem}.py")

        def make_window() -> object:
            window = script[args.flowgraph.stem]()

            def finish() -> None:
                if not window.grab().save(str(args.picture)):
                    raise OSError(f"cannot write {args.picture}")
                window.close()

            QTimer.singleShot(1000 * args.seconds, finish)
            return window

        script["main"](make_window)


if __name__ == "__main__":
    main()
