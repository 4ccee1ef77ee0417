# SPDX-License-Identifier: GPL-3.0-or-later
import os
import subprocess
import sys
from pathlib import Path

import hypothesis
import pytest
from gnuradio import pscc

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def samples():
    """The folder of inputs that stay outside the project."""
    if not os.environ.get("PSCC_SAMPLES"):
        pytest.skip("PSCC_SAMPLES names no folder of samples")
    return Path(os.environ["PSCC_SAMPLES"])


@pytest.fixture(params=pscc.vector_targets())
def target(request):
    """The name of each vector target that this machine has."""
    return request.param


@pytest.fixture
def run_on_target(target):
    """Runs `python3 ARGUMENTS` with the target forced, and returns what it prints."""

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            env={**os.environ, "PSCC_TARGET": target},
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    return run
