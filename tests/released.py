# SPDX-License-Identifier: GPL-3.0-or-later
"""The files of the latest release, from git's history."""

import subprocess

import pytest

from grc import ROOT

RELEASE = "f438d8b"


def unpack(folder, *paths):
    """Copies these paths of the release into `folder`. Skips the test without the history."""
    archive = subprocess.run(["git", "archive", RELEASE, *paths], cwd=ROOT, capture_output=True)
    if archive.returncode:
        pytest.skip(f"this checkout does not hold the commit {RELEASE}")
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder
