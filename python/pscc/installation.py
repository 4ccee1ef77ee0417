# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the rest of this copy of gr-pscc is: in a checkout, under a prefix, or inside a wheel."""

import json
from pathlib import Path

# Only the folder is resolved: in a build tree this file is a link to its source.
PACKAGE = Path(__file__).parent.resolve()
_NOTE = json.loads((PACKAGE / "installation.json").read_text(encoding="utf-8"))

GNURADIO_VERSION: str = _NOTE["gnuradio"]
"""The GNU Radio that this copy was built for."""

EXAMPLE_FOLDERS: list[Path] = [(PACKAGE / folder).resolve() for folder in _NOTE["examples"]]


def block_descriptions() -> list[Path]:
    """The files that describe the blocks to Companion. Their folder may hold other modules' too."""
    return sorted((PACKAGE / _NOTE["blocks"]).resolve().glob("*pscc*.yml"))


def example_flowgraphs() -> dict[str, Path]:
    """The example flowgraphs by name."""
    return {path.stem: path for folder in EXAMPLE_FOLDERS for path in sorted(folder.glob("*.grc"))}
