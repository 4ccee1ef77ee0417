# SPDX-License-Identifier: GPL-3.0-or-later
import os
import subprocess
import sys

import hypothesis
import pytest
from gnuradio import pscc

hypothesis.settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis.settings.load_profile("seeded")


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
