# SPDX-License-Identifier: GPL-3.0-or-later
"""The wheel's dependencies, as a plug-in for scikit-build-core.

GNU Radio works only with the NumPy that it was built for. The wheel asks for exactly that one, so
that pip does not replace it to suit a newer SciPy or Matplotlib.
"""

import subprocess
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

FIND_PYTHON = Path(__file__).resolve().parents[1] / "tools/find-python"


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


def numpy_of_gnuradio() -> str:
    """The version of NumPy beside GNU Radio. Ends the build if this Python has no GNU Radio."""
    question = "import gnuradio.gr, numpy; print(numpy.__version__)"
    # -E looks past the PYTHONPATH with which pip hides the system's packages during a build.
    for flag in ("-E", "-B"):
        if version := output_of(sys.executable, flag, "-c", question):
            return version
    if owner := output_of("bash", FIND_PYTHON):
        sys.exit(
            f"{sys.executable} has no GNU Radio, but {owner} has. Install into a venv made with:\n"
            f"    {owner} -m venv --system-site-packages VENV"
        )
    sys.exit("No Python here can run 'from gnuradio import gr'. Install GNU Radio 3.10 first.")


def dynamic_metadata(settings: Mapping[str, Any], _project: Mapping[str, Any]) -> dict[str, Any]:
    return {"dependencies": [f"numpy=={numpy_of_gnuradio()}", *settings["others"]]}


def dynamic_wheel(_settings: Mapping[str, Any]) -> dict[str, bool]:
    """A source archive does not promise the NumPy of the machine that made it."""
    return {"dependencies": True}
